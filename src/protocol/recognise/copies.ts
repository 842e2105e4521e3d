import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  plainKind,
} from '../../../encodings/graph.js';
import {
  FALSE,
  isConstant,
  type Literal,
  negateIf,
  NO_LITERAL,
  positive,
  TRUE,
  variableOf,
  withValue,
} from '../../../encodings/literals.js';

// With some inputs held, each gate is a constant or a copy of one gate, its root, perhaps inverted.
// A gate that combines several signals is its own root. Clocks and chains are traced by such copies.

export type Gates = Pick<GateGraph, 'kinds' | 'faninStart' | 'fanins'>;

export const itself = (gate: Gate): Literal => positive(gate + 1);
export const constantCopy = (value: number): Literal => withValue(TRUE, value);

/** -1 for a constant. */
export const rootOf = (copy: Literal): number => variableOf(copy) - 1;

/** What the gate copies, given what its inputs copy. */
export function copyOf(
  { kinds, faninStart, fanins }: Gates,
  gate: Gate,
  copies: Int32Array,
): Literal {
  const plain = plainKind(kinds[gate]);
  if (plain === Kind.Unknown || plain === Kind.Source) return itself(gate);
  const controlling = controllingValue(kinds[gate]);
  let inverted = inversion(kinds[gate]);
  let sole: Literal | undefined;
  for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
    const input = copies[fanins[pin]];
    if (!isConstant(input)) {
      sole = sole === undefined || (sole === input && plain !== Kind.Xor) ? input : NO_LITERAL;
    } else if (controlling < 0) inverted ^= Number(input === TRUE);
    else if (input === constantCopy(controlling)) return negateIf(input, inverted);
  }
  if (sole === NO_LITERAL) return itself(gate);
  return negateIf(sole ?? (plain === Kind.And ? TRUE : FALSE), inverted);
}

/** Whether another input of the gate decides it alone, so that nothing passes from this one. */
export function isBlocked(gates: Gates, gate: Gate, input: Gate, copies: Int32Array): boolean {
  const controlling = controllingValue(gates.kinds[gate]);
  return (
    controlling >= 0 &&
    inputsOf(gates, gate).some(
      (other) => other !== input && copies[other] === constantCopy(controlling),
    )
  );
}

export const inputsOf = ({ faninStart, fanins }: Gates, gate: Gate): Int32Array =>
  fanins.subarray(faninStart[gate], faninStart[gate + 1]);

/** The copies of a graph in level order. `held` overrides gates that have no inputs. */
export function copiesIn(graph: GateGraph, held: ReadonlyMap<Gate, number>): Int32Array {
  const copies = new Int32Array(graph.gateCount);
  for (let gate = 0; gate < graph.gateCount; gate++) {
    const value =
      graph.faninStart[gate] === graph.faninStart[gate + 1] ? held.get(gate) : undefined;
    copies[gate] = value === undefined ? copyOf(graph, gate, copies) : constantCopy(value);
  }
  return copies;
}
