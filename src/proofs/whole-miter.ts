import { Role } from '../../encodings/clause-sink.js';
import { assertGoals, Formula } from '../../encodings/formula.js';
import { implyEither } from '../../encodings/gates.js';
import { GoodCircuit } from '../../encodings/good-circuit.js';
import { gateOfLine } from '../../encodings/graph.js';
import { FALSE, TRUE } from '../../encodings/literals.js';
import { MiterEncoder } from '../../encodings/miter.js';
import { injectedLine, targetAt } from '../../encodings/target.js';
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
  const cases = casesOf(lowering, 0).map((target) => targetAt(lowering.targets, target));
  if (cases.length === 1) return assertGoals(sink, encoder.encode(cases[0]));
  // A test meets every goal of some case.
  const choices = cases.map((target) => {
    const site = gateOfLine(lowering.graph, injectedLine(target.injection));
    const goals = encoder.encode(target);
    const isChosen = sink.addVariable(Role.Propagates, site);
    for (const goal of goals) implyEither(sink, isChosen, goal, FALSE);
    return isChosen;
  });
  sink.addImplication(TRUE, choices);
}

/** @throws InputError if no target stands for some case of the lowering's one fault. */
export function requireMiter({ untargeted }: LoweredFaults, fault: string): void {
  const omission = untargeted?.get(0);
  if (omission)
    throw new InputError(`${quote(fault)} ${OMISSIONS[omission]}, and so has no miter.`);
}
