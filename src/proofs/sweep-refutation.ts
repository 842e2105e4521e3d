import { isConstant, type Literal, negate } from '../../encodings/literals.js';
import { requireDisagreement } from '../../encodings/swept-miter.js';
import type { Sweep } from '../atpg/engines/sweep.js';
import type { LoggingSolver, MiterRefutation } from './logging-solver.js';

/**
 * Ends a sweep that found its target untestable. Its solver has proved that the copies agree at each
 * merged gate, so the demand that they disagree at one falls to unit propagation.
 */
export function refutationOfSweep({
  solver,
  encoder,
  record,
}: Sweep<LoggingSolver>): MiterRefutation {
  const gates = [...record.merged];
  const merged = requireDisagreement(encoder, gates);
  const lemmas = gates.flatMap((gate, at) => {
    // Each value of the fault-free gate is a case of its own.
    let cases: Literal[][] = [[negate(merged[at])]];
    for (const rail of new Set(encoder.good.railsOf(gate))) {
      if (!isConstant(rail)) cases = [...cases.map((one) => [...one, rail]), ...cases];
    }
    return cases;
  });
  for (const lemma of [...lemmas, []]) {
    if (solver.proveClause(lemma, Infinity) !== 'unsatisfiable')
      throw new Error('a sweep merged a gate at which the copies disagree');
  }
  return { ...solver.refutation(), merged };
}
