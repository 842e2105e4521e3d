import { type ClauseSink, Role } from './clause-sink.js';
import { encodeGate, implyEither } from './gates.js';
import { type Gate, inversion, Kind, plainKind } from './graph.js';
import { FALSE, type Literal, negate, TRUE } from './literals.js';

/** A value that may be unknown: whether it is surely 1, and whether it is possibly 1. */
export type Rails = readonly [low: Literal, high: Literal];

const HIGH_ROLES = { [Role.Good]: Role.GoodHigh, [Role.Faulty]: Role.FaultyHigh };

/** Writes a gate's clauses in three-valued logic, exactly as the simulator evaluates it. */
export function encodeRails(
  sink: ClauseSink,
  role: Role.Good | Role.Faulty,
  gate: Gate,
  kind: Kind,
  inputs: readonly Rails[],
): Rails {
  if (kind === Kind.Unknown) return [FALSE, TRUE];
  if (plainKind(kind) === Kind.Xor) {
    const [a, b] = [inversion(kind) ? invert(inputs[0]) : inputs[0], inputs[1]];
    const surelyOne = surelyDiffer(sink, sink.addVariable(role, gate), a, b);
    const surelyZero = negate(sink.addVariable(HIGH_ROLES[role], gate));
    return [surelyOne, negate(surelyDiffer(sink, surelyZero, a, invert(b)))];
  }
  // Every other gate is monotone, or else its inverse, which swaps the rails.
  const rail = (which: number): Literal[] => inputs.map((rails) => rails[which ^ inversion(kind)]);
  return [
    encodeGate(sink, role, gate, kind, rail(0)),
    encodeGate(sink, HIGH_ROLES[role], gate, kind, rail(1)),
  ];
}

const invert = ([low, high]: Rails): Rails => [negate(high), negate(low)];

/** `premise → a and b are known and opposite`. */
export function implyOpposite(sink: ClauseSink, premise: Literal, a: Rails, b: Rails): void {
  implyEither(sink, premise, a[0], b[0]);
  implyEither(sink, premise, negate(a[1]), negate(b[1]));
}

function surelyDiffer(sink: ClauseSink, output: Literal, a: Rails, b: Rails): Literal {
  implyOpposite(sink, output, a, b);
  implyEither(sink, negate(output), negate(a[0]), b[1]);
  implyEither(sink, negate(output), a[1], negate(b[0]));
  return output;
}
