import { resolveOptions } from '../atpg/options.js';
import type { Test } from '../formats/patterns.js';
import { testsOf } from '../models/model.js';
import { Certifier } from '../proofs/certifier.js';
import { digestOf, formatManifest, MANIFEST_FILE } from '../proofs/manifest.js';
import { builtinBackend } from '../sat/builtin/cdcl.js';
import { UNDETECTED } from '../simulation/grade.js';
import { indices } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import { assemblyOf, type Circuit } from './circuit.js';
import { runFlow } from './generate.js';
import type { FaultOptions, GenerateOptions } from './options.js';
import { describeModel } from './problem.js';
import { isSequential } from './sequential/options.js';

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
  /** A test for each fault that was asked for by name and has one. */
  readonly tests: readonly (Test & { readonly fault: string })[];
  readonly aborted: readonly string[];
}

/** Finds the untestable faults, and gives each a certificate that `checkCertificates` verifies. */
export async function proveUntestable(
  circuit: Circuit,
  options: ProveOptions = {},
): Promise<Proofs> {
  if (isSequential(options))
    return (await import('./sequential/prove.js')).proveSequential(circuit, options);
  const settings = resolveOptions(options, ['faults', 'signal', 'onProgress']);
  if (settings.solver !== 'builtin') throw new InputError('only the builtin solver writes proofs.');
  const { problem, lowering, work, result } = await runFlow(circuit, {
    ...options,
    compact: 'none',
  });
  const { model, list } = problem;
  const { deadline } = work;
  const { stimuli, responses, firstDetection, untestable } = result;
  const isDetected = (index: number): boolean => firstDetection[index] !== UNDETECTED;
  const detected = Array.from(indices(list.listed).filter(isDetected));
  const counts = { faults: list.listed, detected: detected.length };

  const certifier = new Certifier(model, { ...settings, backend: builtinBackend, deadline });
  const { entries: certificates, files } = certifier;
  const aborted: string[] = [];
  for (const index of indices(list.listed).filter((at) => !isDetected(at))) {
    await deadline.pause();
    const fault = list.faults[index];
    if (untestable[index] && !deadline.passed && (await certifier.certify(fault))) {
      options.onProgress?.({
        ...counts,
        untestable: certificates.length,
        patterns: stimuli.length,
      });
    } else aborted.push(model.nameOf(fault));
  }

  const { scan, collapse } = settings;
  const manifest = formatManifest({
    circuit: { name: circuit.name, sha256: await digestOf(model.design) },
    options: {
      model: settings.model,
      ...describeModel(settings),
      scan,
      ...(list.weights && { collapse }),
      ...assemblyOf(circuit).restrictions,
    },
    certificates,
  });
  const stoppedBy = aborted.length > 0 ? deadline.reason : undefined;
  const tests = options.faults ? testsOf(lowering.layout, stimuli, responses) : [];
  return {
    summary: {
      circuit: circuit.name,
      ...counts,
      untestable: certificates.length,
      aborted: aborted.length,
      ...(stoppedBy && { stoppedBy }),
    },
    files: files.set(MANIFEST_FILE, manifest),
    tests: (options.faults ? detected : []).map((index) => ({
      fault: model.nameOf(list.faults[index]),
      ...tests[firstDetection[index]],
    })),
    aborted,
  };
}
