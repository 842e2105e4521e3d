import { agreementClauses, necessaryConditions } from './agreement.js';
import { Role } from './clause-sink.js';
import { assertGoals } from './formula.js';
import { type Gate, gateOfLine } from './graph.js';
import { type Literal, negate, TRUE } from './literals.js';
import type { MiterEncoder } from './miter.js';
import { injectedLine, type Target } from './target.js';

/**
 * A miter whose copies are merged at some gates: their readers take the fault-free value, so the
 * faulty copy ends there. It asks for a disagreement at such a gate or at a sink. Every test solves
 * it, whichever gates are chosen, as the copies are right up to the first of them that disagrees.
 */
export function encodeSweptMiter(
  encoder: MiterEncoder,
  target: Target,
  merged: ReadonlySet<Gate>,
): void {
  const { good, cone } = encoder;
  const ends: Gate[] = [];
  startSweptMiter(encoder, target);
  for (let gate = cone.next(); gate !== undefined; gate = cone.next()) {
    encoder.encodeFaultyGate(gate, target.injection);
    if (merged.has(gate) || good.graph.observed[gate]) {
      cone.block(gate);
      ends.push(gate);
    } else cone.pass(gate);
  }
  requireDisagreement(encoder, ends);
}

/** Asserts what every test must meet, and starts the encoder's cone. Returns the fault's gate. */
export function startSweptMiter({ good, cone }: MiterEncoder, target: Target): Gate {
  const conditions = necessaryConditions(good.graph, target);
  assertGoals(
    good.sink,
    conditions.map((one) => good.literalOfCondition(one)),
  );
  const site = gateOfLine(good.graph, injectedLine(target.injection));
  cone.start(site);
  return site;
}

/** Says that the copies disagree at one of the gates. Returns, for each, the literal that it is that one. */
export function requireDisagreement(encoder: MiterEncoder, gates: readonly Gate[]): Literal[] {
  const { sink } = encoder.good;
  const disagreements = gates.map((gate) => {
    const disagrees = sink.addVariable(Role.Propagates, gate);
    for (const options of denialOf(agreementClauses(encoder, gate)))
      sink.addImplication(disagrees, options);
    return disagrees;
  });
  sink.addImplication(TRUE, disagreements);
  return disagreements;
}

/** The clauses which say that one of the given clauses is false. Those hold no `FALSE`. */
function denialOf(clauses: readonly (readonly Literal[])[]): Literal[][] {
  let denial: Literal[][] = [[]];
  for (const clause of clauses.filter((one) => !one.includes(TRUE))) {
    denial = denial.flatMap((partial) =>
      clause.filter((one) => !partial.includes(one)).map((one) => [...partial, negate(one)]),
    );
  }
  return denial;
}
