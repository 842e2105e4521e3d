import { resolveOptions } from '../atpg/options.js';
import { FaultNames, lowerFault } from '../faults/stuck-at.js';
import { VariableNames } from '../faults/variables.js';
import type { Test } from '../formats/patterns.js';
import { formatCertificate } from '../proofs/certificate.js';
import {
  certificateName,
  digestOf,
  filesOf,
  formatManifest,
  MANIFEST_FILE,
  type ManifestEntry,
} from '../proofs/manifest.js';
import { Prover } from '../proofs/prover.js';
import { builtinBackend } from '../sat/builtin/cdcl.js';
import { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import { assemblyOf, type Circuit, designOf } from './circuit.js';
import { generateTests } from './generate.js';
import type { GenerateOptions } from './options.js';

export type ProveOptions = Pick<
  GenerateOptions,
  'collapse' | 'faults' | 'jobs' | 'conflicts' | 'timeLimit' | 'signal' | 'onProgress'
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
  const design = designOf(circuit);
  const settings = resolveOptions(options, ['faults', 'signal', 'onProgress']);
  if (settings.solver !== 'builtin') throw new InputError('only the builtin solver writes proofs.');
  const deadline = new Deadline(options.signal, settings.timeLimit);
  const { summary, faults, patterns } = await generateTests(circuit, {
    ...options,
    compact: 'none',
  });

  const prover = new Prover(design.graph, { ...settings, backend: builtinBackend, deadline });
  const [faultNames, variableNames] = [new FaultNames(design), new VariableNames(design)];
  const files = new Map<string, string>();
  const certificates: ManifestEntry[] = [];
  const aborted: string[] = [];
  for (const { fault, status } of faults.filter(({ status }) => status !== 'detected')) {
    await deadline.pause();
    const refutation =
      status === 'untestable' && !deadline.passed
        ? await prover.refute(lowerFault(design.graph, faultNames.parse(fault)))
        : undefined;
    if (!refutation) {
      aborted.push(fault);
      continue;
    }
    const entry = { fault, name: certificateName(certificates.length + 1, fault) };
    const texts = formatCertificate(fault, refutation, variableNames);
    filesOf(entry).forEach((file, index) => files.set(file, texts[index]));
    certificates.push(entry);
    options.onProgress?.({ ...summary, untestable: certificates.length });
  }

  const { model, scan, collapse } = settings;
  const manifest = formatManifest({
    circuit: { name: circuit.name, sha256: await digestOf(design) },
    options: {
      model,
      scan,
      ...(!options.faults && { collapse }),
      ...assemblyOf(circuit).restrictions,
    },
    certificates,
  });
  const stoppedBy = aborted.length > 0 ? deadline.reason : undefined;
  return {
    summary: {
      circuit: circuit.name,
      faults: summary.faults,
      detected: summary.detected,
      untestable: certificates.length,
      aborted: aborted.length,
      ...(stoppedBy && { stoppedBy }),
    },
    files: files.set(MANIFEST_FILE, manifest),
    tests: (options.faults ? faults : []).flatMap(({ fault, pattern }) =>
      pattern === undefined ? [] : { fault, ...patterns[pattern - 1] },
    ),
    aborted,
  };
}
