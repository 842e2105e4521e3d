import { describeModel, type ModelOptions } from '../models/table.js';
import { Checker, type ReadFile } from '../proofs/checker.js';
import { digestOf, type Manifest, MANIFEST_FILE, parseManifest } from '../proofs/manifest.js';
import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import { needsNewProof } from '../stored/certificates.js';
import { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import { plural } from '../support/wording.js';
import { textOf } from './certificate-files.js';
import { assemblyOf, type Circuit, circuitUnder, designOf, modelOf } from './circuit.js';
import type { Judge } from './judge.js';
import { modelFlags } from './options.js';
import { resolveOptions } from './resolve.js';

export interface CertificateCheckOptions {
  /** For safe and covered faults: these must be what the certificates name. */
  readonly alarms?: readonly string[];
  readonly latency?: number;
  /** Stops the work, and rejects the promise with its reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly checked: number; readonly total: number }) => void;
}

/** The model's options, as the manifest has them, are present unless it is `stuck-at`. */
export interface CheckResult extends ModelOptions, ScanOptions {
  /** False if the certificates were written for a circuit with other gates. */
  readonly sameCircuit: boolean;
  /** What the certificates take for granted, in a few words each. */
  readonly assumed: readonly string[];
  /** The faults that are proved untestable, or else safe or covered. */
  readonly verified: readonly string[];
  readonly rejected: readonly { readonly fault: string; readonly reason: string }[];
}

const OTHER_CIRCUIT = 'its proof holds here too, but was written for another circuit';

/**
 * Verifies certificates with no SAT solver. `files` is the folder that `proveUntestable` made, or a
 * function that reads one of its files and returns `undefined` for a missing one.
 */
export async function checkCertificates(
  circuit: Circuit,
  files: ReadonlyMap<string, string> | ((name: string) => string | Uint8Array | undefined),
  options: CertificateCheckOptions = {},
): Promise<CheckResult> {
  const readFile: ReadFile = (name) => {
    const source = typeof files === 'function' ? files(name) : files.get(name);
    return source === undefined ? undefined : textOf(source, name);
  };
  const text = readFile(MANIFEST_FILE);
  if (text === undefined) throw new InputError(`${MANIFEST_FILE} is missing.`);
  const manifest = parseManifest(text, MANIFEST_FILE);
  if (!manifest.options.safety && (options.alarms ?? options.latency) !== undefined)
    throw new InputError(
      'these certificates are of untestable faults. Leave --alarm and --latency out.',
    );
  const { objection, sameCircuit, claimed, assumed } = manifest.options.safety
    ? await (
        await import('./safety/certificates.js')
      ).safetyJudge(circuit, manifest, readFile, options)
    : await judgeOf(circuit, manifest, readFile, options);
  const deadline = new Deadline(options.signal);
  const holding = new Set<string>();
  const rejected: { fault: string; reason: string }[] = [];
  for (const [checked, entry] of manifest.certificates.entries()) {
    if (deadline.wantsPause) await deadline.pause();
    options.signal?.throwIfAborted();
    options.onProgress?.({ checked, total: manifest.certificates.length });
    const reason = holding.has(entry.fault) ? 'it is listed twice' : objection(entry);
    if (reason === undefined) holding.add(entry.fault);
    else rejected.push({ fault: entry.fault, reason });
  }
  const about = { ...claimed, sameCircuit, assumed: assumed ?? listAssumptions(circuit, manifest) };
  if (sameCircuit) return { ...about, verified: [...holding], rejected };
  for (const fault of holding) rejected.push({ fault, reason: OTHER_CIRCUIT });
  return { ...about, verified: [], rejected };
}

async function judgeOf(
  circuit: Circuit,
  manifest: Manifest & { readonly version: number },
  readFile: ReadFile,
  { signal }: CertificateCheckOptions,
): Promise<Judge> {
  const { options, version, circuit: written } = manifest;
  const model = describeModel(options);
  const { design, checker, claimed } =
    options.scan !== 'full'
      ? (await import('./sequential/check.js')).sequentialChecking(circuit, options, readFile)
      : {
          design: designOf(circuit),
          checker: new Checker(modelOf(circuit, resolveOptions('model', model)), readFile),
          claimed: model,
        };
  const sameCircuit = written.sha256 === (await digestOf(design));
  if (!needsNewProof(version, assemblyOf(circuit)))
    return { objection: (entry) => checker.objection(entry), sameCircuit, claimed };
  const { judgeAnew } = await import('./check-anew.js');
  const verify = async (files: ReadonlyMap<string, string>): Promise<readonly string[]> =>
    (await checkCertificates(circuit, files, { signal })).verified;
  const objection = await judgeAnew(circuit, manifest, readFile, verify, signal);
  return { objection, sameCircuit: written.name === circuit.name, claimed };
}

function listAssumptions(circuit: Circuit, { options }: Manifest): string[] {
  const { scan, resetState } = options;
  const { mask = [], mission } = assemblyOf(circuit).restrictions;
  const { netlist, access } = designOf(circuitUnder(circuit, options));
  const ofSequence = [
    Array.isArray(scan) ? plural(scan.length, 'scanned flip-flop') : 'no scan',
    resetState === undefined ? 'an unknown state' : `the reset state ${resetState}`,
  ];
  return [
    ...modelFlags(options),
    ...(scan === 'full' ? [] : ofSequence),
    ...[...access.ties].map(([net, { value }]) => `${netlist.names[net]}=${value}`),
    ...(access.capture?.apart === undefined ? [] : ['clocks that exchange data pulsed apart']),
    ...(access.capture?.safe === undefined ? [] : ['no bus contention or oscillation']),
    ...mask.map((name) => `${name} masked`),
    ...(mission?.monitors.flatMap(({ rules }) => rules) ?? []),
  ];
}
