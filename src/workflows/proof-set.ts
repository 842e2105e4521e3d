import type { Problem } from '../atpg/flow/problem.js';
import type { Certifier } from '../proofs/certifier.js';
import { digestOf, formatManifest, type Manifest, MANIFEST_FILE } from '../proofs/manifest.js';
import type { Test } from '../protocol/pattern/pattern.js';
import { storedRestrictions } from '../protocol/recognise/restrictions.js';
import { UNDETECTED } from '../simulation/grade.js';
import { indices } from '../support/arrays.js';
import { assemblyOf, type Circuit } from './circuit.js';
import type { FaultOptions, GenerateOptions } from './options.js';
import type { Task } from './resolve.js';

export type ProveOptions = FaultOptions &
  Pick<
    GenerateOptions,
    'scan' | 'resetState' | 'jobs' | 'conflicts' | 'timeLimit' | 'signal' | 'onProgress'
  >;

export interface Proofs {
  readonly summary: {
    readonly circuit: string;
    readonly faults: number;
    readonly detected: number;
    /** Each of these has a certificate. */
    readonly untestable: number;
    readonly aborted: number;
    readonly stoppedBy?: 'signal' | 'time-limit';
  };
  /** The folder of certificates by file name: `manifest.json`, and two files for each proof. */
  readonly files: ReadonlyMap<string, string>;
  /** A test for each fault that was asked for by name and has one, which may be the chain test. */
  readonly tests: readonly (Test & { readonly fault: string; readonly byChainTest?: true })[];
  readonly aborted: readonly string[];
}

/** @internal What a run of ATPG has found. Faults go by their place in the list. */
export interface Verdicts
  extends Problem, Pick<Task, 'settings' | 'inputs' | 'deadline' | 'onProgress'> {
  readonly firstDetection: Int32Array;
  readonly shifted?: Uint8Array;
  readonly patterns: number;
  /** What the certificates take for granted, for the manifest. */
  readonly claims: Manifest['options'];
  readonly certifier: Certifier;
  /** Gives the certifier the fault, or its certificate, if it is untestable. */
  certify(index: number): Promise<void> | void;
  testOf(index: number): Test;
}

/** @internal */
export async function gatherProofs(circuit: Circuit, verdicts: Verdicts): Promise<Proofs> {
  const { model, list, settings, deadline, firstDetection, patterns, certifier } = verdicts;
  const nameOf = (index: number): string => model.nameOf(list.faults[index]);
  const isDetected = (index: number): boolean =>
    firstDetection[index] !== UNDETECTED || verdicts.shifted?.[index] === 1;
  const detected = Array.from(indices(list.listed).filter(isDetected));
  const counts = { faults: list.listed, detected: detected.length };
  const undetected = indices(list.listed).filter((at) => !isDetected(at));
  const report = (): void =>
    verdicts.onProgress?.({ ...counts, untestable: certifier.proved, patterns });
  for (const index of undetected) {
    await deadline.pause();
    if (deadline.passed) break;
    await verdicts.certify(index);
    report();
  }
  const { entries: certificates, invariants, files } = await certifier.finish(report);
  const certified = new Set(certificates.map(({ fault }) => fault));
  const aborted = Array.from(undetected, nameOf).filter((fault) => !certified.has(fault));

  const sha256 = await digestOf(model.design);
  const manifest = formatManifest({
    circuit: { name: circuit.name, sha256 },
    options: {
      ...verdicts.claims,
      ...(list.weights && { collapse: settings.collapse }),
      ...storedRestrictions(assemblyOf(circuit).restrictions),
    },
    certificates,
    ...(invariants.length > 0 && { invariants }),
  });
  const stoppedBy = aborted.length > 0 ? deadline.reason : undefined;
  return {
    summary: {
      circuit: circuit.name,
      ...counts,
      untestable: certificates.length,
      aborted: aborted.length,
      ...(stoppedBy && { stoppedBy }),
    },
    files: files.set(MANIFEST_FILE, manifest),
    tests: (verdicts.inputs.faults ? detected : []).map((index) => ({
      fault: nameOf(index),
      ...verdicts.testOf(index),
      ...(verdicts.shifted?.[index] === 1 && { byChainTest: true as const }),
    })),
    aborted,
  };
}
