import { describeModel, type ModelOptions } from '../models/table.js';
import { Checker, type ReadFile } from '../proofs/checker.js';
import { digestOf, type Manifest, MANIFEST_FILE, parseManifest } from '../proofs/manifest.js';
import type { ScanOptions } from '../protocol/scan-plan.js';
import { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import { plural } from '../support/wording.js';
import { assemblyOf, type Circuit, designOf, forSequences, modelOf } from './circuit.js';
import { isSequential, modelFlags } from './options.js';
import { resolveOptions } from './resolve.js';
import { withDigest } from './version-1.js';

export interface CertificateCheckOptions {
  /** Stops the work, and rejects the promise with its reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly checked: number; readonly total: number }) => void;
}

/** The model's options, as the manifest has them, are present unless it is `stuck-at`. */
export interface CheckResult extends ModelOptions, ScanOptions {
  /** False if the certificates were written for a circuit with other gates. */
  readonly sameCircuit: boolean;
  /** The faults that are proved untestable. */
  readonly verified: readonly string[];
  readonly rejected: readonly { readonly fault: string; readonly reason: string }[];
}

const OTHER_CIRCUIT = 'its proof holds here too, but was written for another circuit';

/**
 * Verifies certificates with no SAT solver. `files` is the folder that `proveUntestable` made, or a
 * function that reads one of its files and returns `undefined` for a missing one.
 */
export async function checkCertificates(
  given: Circuit,
  files: ReadonlyMap<string, string> | ReadFile,
  options: CertificateCheckOptions = {},
): Promise<CheckResult> {
  const readFile: ReadFile = typeof files === 'function' ? files : (name) => files.get(name);
  const text = readFile(MANIFEST_FILE);
  if (text === undefined) throw new InputError(`${MANIFEST_FILE} is missing.`);
  const manifest = parseManifest(text, MANIFEST_FILE);
  const circuit = await withDigest(given, manifest.circuit.sha256, isSequential(manifest.options));
  const model = describeModel(manifest.options);
  const { design, checker, claimed } = isSequential(manifest.options)
    ? (await import('./sequential/check.js')).sequentialChecking(
        circuit,
        manifest.options,
        readFile,
      )
    : {
        design: designOf(circuit),
        checker: new Checker(modelOf(circuit, resolveOptions('model', model)), readFile),
        claimed: model,
      };
  const sameCircuit = manifest.circuit.sha256 === (await digestOf(design));
  const deadline = new Deadline(options.signal);
  const holding = new Set<string>();
  const rejected: { fault: string; reason: string }[] = [];
  for (const [checked, entry] of manifest.certificates.entries()) {
    if (deadline.wantsPause) await deadline.pause();
    options.signal?.throwIfAborted();
    options.onProgress?.({ checked, total: manifest.certificates.length });
    const reason = holding.has(entry.fault) ? 'it is listed twice' : checker.objection(entry);
    if (reason === undefined) holding.add(entry.fault);
    else rejected.push({ fault: entry.fault, reason });
  }
  if (sameCircuit) return { ...claimed, sameCircuit, verified: [...holding], rejected };
  for (const fault of holding) rejected.push({ fault, reason: OTHER_CIRCUIT });
  return { ...claimed, sameCircuit, verified: [], rejected };
}

/** @internal What certificates with these options take for granted, in a few words each. */
export async function listAssumptions(
  given: Circuit,
  { circuit: { sha256 }, options }: Pick<Manifest, 'circuit' | 'options'>,
): Promise<string[]> {
  const circuit = await withDigest(given, sha256, isSequential(options));
  const { scan, resetState, mask = [] } = options;
  const { netlist, access } = designOf(isSequential(options) ? forSequences(circuit) : circuit);
  const ofSequence = [
    Array.isArray(scan) ? plural(scan.length, 'scanned flip-flop') : 'no scan',
    resetState === undefined ? 'an unknown state' : `the reset state ${resetState}`,
  ];
  return [
    ...modelFlags(options),
    ...(isSequential(options) ? ofSequence : []),
    ...(assemblyOf(circuit).protocol || !assemblyOf(given).protocol
      ? []
      : ['every clock pulsed together, resets held off and latches unknown']),
    ...[...access.ties].map(([net, { value }]) => `${netlist.names[net]}=${value}`),
    ...(access.capture?.apart === undefined ? [] : ['clocks that exchange data pulsed apart']),
    ...(access.capture?.safe === undefined ? [] : ['no bus contention or oscillation']),
    ...mask.map((name) => `${name} masked`),
  ];
}
