import { Role } from './clause-sink.js';
import { GoodCircuit } from './good-circuit.js';
import { controllingValue, type Gate, inversion, Kind, NOT_CONTROLLED } from './graph.js';
import { encodeGate } from './gates.js';
import { FALSE, type Literal, negate, negateIf } from './literals.js';

/**
 * The fault-free circuit with structural hashing: gates that are the same AND of the same literals
 * share a variable, so there is less to propagate. Certificates need a variable for each gate, and
 * use the plain encoding. This one cannot be restarted on another sink.
 */
export class MergedCircuit extends GoodCircuit {
  /** By hash: where a conjunction starts in `conjunctions`, as its literal, size and operands. */
  private readonly places = new Map<number, number>();
  private readonly conjunctions: number[] = [];

  override define(role: Role, gate: Gate, inputs: Literal[]): Literal {
    const kind = this.graph.kinds[gate];
    const controlling = controllingValue(kind);
    if (role !== Role.Good || controlling === NOT_CONTROLLED)
      return super.define(role, gate, inputs);
    // An OR is an AND with everything inverted.
    const operands: Literal[] = [];
    for (let i = 0; i < inputs.length; i++) insertOnce(operands, negateIf(inputs[i], controlling));
    return negateIf(this.conjoin(gate, operands), controlling ^ inversion(kind));
  }

  private conjoin(gate: Gate, operands: Literal[]): Literal {
    const { places, conjunctions } = this;
    let hash = 0;
    for (let i = 0; i < operands.length; i++) {
      if (i > 0 && operands[i] === negate(operands[i - 1])) return FALSE;
      hash = Math.imul(hash + operands[i], 0x9e3779b1) >> 2;
    }
    const known = places.get(hash);
    if (known !== undefined && this.matches(known, operands)) return conjunctions[known];
    const place = conjunctions.length;
    places.set(hash, place);
    conjunctions.push(FALSE, operands.length);
    for (let i = 0; i < operands.length; i++) conjunctions.push(operands[i]);
    return (conjunctions[place] = encodeGate(this.sink, Role.Good, gate, Kind.And, operands));
  }

  private matches(place: number, operands: readonly Literal[]): boolean {
    const { conjunctions } = this;
    if (conjunctions[place + 1] !== operands.length) return false;
    return operands.every((operand, i) => conjunctions[place + 2 + i] === operand);
  }
}

function insertOnce(ascending: Literal[], literal: Literal): void {
  let at = ascending.length;
  while (at > 0 && ascending[at - 1] > literal) at--;
  if (at > 0 && ascending[at - 1] === literal) return;
  if (at === ascending.length) ascending.push(literal);
  else ascending.splice(at, 0, literal);
}
