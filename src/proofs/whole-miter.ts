import { assertGoals, Formula } from '../../encodings/formula.js';
import { implyEither } from '../../encodings/gates.js';
import { GoodCircuit } from '../../encodings/good-circuit.js';
import { TRUE } from '../../encodings/literals.js';
import { MiterEncoder } from '../../encodings/miter.js';
import { targetAt } from '../../encodings/target.js';
import { casesOf, type LoweredFaults, OMISSIONS } from '../models/model.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';

/** A formula whose solutions are the tests of the lowering's only fault, in any of its cases. */
export function wholeMiter(lowering: LoweredFaults): Formula {
  const formula = new Formula();
  writeMiter(lowering, new MiterEncoder(new GoodCircuit(lowering.graph, formula)));
  return formula;
}

/** Writes that formula to the encoder's sink. */
export function writeMiter(lowering: LoweredFaults, encoder: MiterEncoder): void {
  const { sink } = encoder.good;
  const [goals, otherGoals] = casesOf(lowering, 0).map((target) =>
    encoder.encode(targetAt(lowering.targets, target)),
  );
  // A bridge has two cases, and a test meets every goal of the one or of the other.
  if (!otherGoals) assertGoals(sink, goals);
  else for (const a of goals) for (const b of otherGoals) implyEither(sink, TRUE, a, b);
}

/** @throws InputError if no target stands for some case of the lowering's one fault. */
export function requireMiter({ untargeted }: LoweredFaults, fault: string): void {
  const omission = untargeted?.get(0);
  if (omission)
    throw new InputError(`${quote(fault)} ${OMISSIONS[omission]}, and so has no miter.`);
}
