import { describeModel } from '../models/table.js';
import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import { checkCertificates } from '../workflows/check.js';
import type { Circuit } from '../workflows/circuit.js';
import type { Proofs } from '../workflows/proof-set.js';
import { proveUntestable } from '../workflows/prove.js';
import type { OurVerdict } from './audit-table.js';
import type { Panel } from './compare.js';

/** The maps go by fault. */
export interface Decisions extends Pick<Proofs, 'files'> {
  readonly verdicts: Map<string, OurVerdict>;
  readonly tests: Map<string, Proofs['tests'][number]>;
}

/** The verdicts of `prove`. A fault counts as untestable only once its certificate has passed the checker. */
export async function decide(
  circuit: Circuit,
  faults: readonly string[],
  { settings, deadline }: Panel,
  sequence?: ScanOptions,
): Promise<Decisions> {
  const { seed, conflicts } = settings;
  const { tests, files } = await proveUntestable(circuit, {
    ...{ ...describeModel(settings), ...sequence, faults, seed, conflicts },
    signal: deadline.signal,
    timeLimit: Math.max(0, deadline.millisecondsLeft / 1000),
  });
  const { verified } = await checkCertificates(circuit, files);
  const verdicts = new Map<string, OurVerdict>(verified.map((fault) => [fault, 'untestable']));
  for (const { fault } of tests) verdicts.set(fault, 'testable');
  return { verdicts, tests: new Map(tests.map((test) => [test.fault, test])), files };
}
