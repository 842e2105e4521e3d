import type { ReadFile } from '../proofs/checker.js';
import type { Manifest, ManifestEntry } from '../proofs/manifest.js';
import { describeModel } from '../models/table.js';
import { damageIn } from '../stored/certificates.js';
import { unlessRefused } from '../support/errors.js';
import { type Circuit, circuitUnder } from './circuit.js';
import { parseFault } from './faults.js';
import type { Proofs } from './proof-set.js';
import { proveUntestable } from './prove.js';

/**
 * @internal Decides the claims of an earlier version's folder again. `verify` gives the faults of a
 * new folder whose certificates hold. Returns a function that says why a claim does not, if so.
 */
export async function judgeAnew(
  circuit: Circuit,
  { options, certificates }: Manifest,
  readFile: ReadFile,
  verify: (files: Proofs['files']) => Promise<readonly string[]>,
  signal?: AbortSignal,
): Promise<(entry: ManifestEntry) => string | undefined> {
  const { scan, resetState } = options;
  const model = describeModel(options);
  const seen = circuitUnder(circuit, options);
  const names = new Map(
    certificates.map(({ fault }) => [
      fault,
      unlessRefused(() => parseFault(seen, fault, model).name),
    ]),
  );
  const { files, tests } = await proveUntestable(circuit, {
    ...{ ...model, scan, resetState, signal },
    faults: [...names.values()].filter((name) => name !== undefined),
  });
  const proved = new Set(await verify(files));
  const testable = new Set(tests.map(({ fault }) => fault));
  return (entry) => {
    const name = names.get(entry.fault);
    if (name === undefined) return 'the circuit has no such fault';
    if (proved.has(name)) return damageIn(entry, readFile);
    const verdict = testable.has(name) ? 'the fault has a test' : 'no proof that does was found';
    return `its proof does not cover the shifts, the clocks and cycles with no pulse, and ${verdict}`;
  };
}
