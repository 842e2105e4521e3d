import { controllingValue, inversion, Kind, plainKind } from '../../../encodings/graph.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { inputsOf } from '../recognise/copies.js';
import type { CellStructure, Node } from '../recognise/structure.js';

/** What a violation takes from a test. */
export interface ViolationLoss {
  /** Gates that are X, and gates through which no fault shows. */
  readonly unknown?: readonly Node[];
  readonly hidden?: readonly Node[];
  readonly held?: ReadonlyMap<Wire, number>;
}

/** The values that a gate can be given, with one bit for each. */
const [CAN_BE_0, CAN_BE_1, EITHER] = [1, 2, 3];

/**
 * Returns a function that gives the percentage of the faults on pins which a loss puts out of reach.
 * It counts just those that structure alone rules out: a line that cannot be set, or cannot be seen.
 */
export function costEstimator(
  structure: CellStructure,
  outputs: readonly Wire[],
): (loss: ViolationLoss) => number {
  const pins = structure.cellNetlist.instances.flatMap(({ cell, wires }, place) =>
    cell.pins.flatMap(({ direction }, pin) => {
      if (direction === 'passive' || wires[pin] === NO_WIRE) return [];
      return direction === 'input' ? structure.pinGate(place, pin) : wires[pin];
    }),
  );
  const inReach = (loss: ViolationLoss): number => {
    const values = controllability(structure, loss);
    const isSeen = observability(structure, outputs, values, loss);
    return pins.reduce(
      (sum, gate) => sum + isSeen[gate] * ((values[gate] & 1) + (values[gate] >> 1)),
      0,
    );
  };
  const ideal = inReach({});
  return (loss) => (100 * (ideal - inReach(loss))) / Math.max(1, 2 * pins.length);
}

function controllability(
  structure: CellStructure,
  { unknown, held = new Map() }: ViolationLoss,
): Uint8Array {
  const values = new Uint8Array(structure.kinds.length).fill(EITHER);
  const isUnknown = new Set(unknown);
  const flip = (can: number, inverted: number): number =>
    inverted ? ((can & 1) << 1) | (can >> 1) : can;
  for (const gate of structure.order) {
    const kind = structure.kinds[gate];
    const inputs = inputsOf(structure, gate);
    let [some, every] = [0, EITHER];
    for (const input of inputs) [some, every] = [some | values[input], every & values[input]];
    if (isUnknown.has(gate)) values[gate] = 0;
    else if (held.has(gate)) values[gate] = flip(CAN_BE_0, held.get(gate) as number);
    else if (plainKind(kind) === Kind.Xor)
      values[gate] = inputs.every((one) => values[one]) ? EITHER : 0;
    else if (kind !== Kind.Source && kind !== Kind.Unknown) {
      const deciding = controllingValue(kind) === 0 ? CAN_BE_0 : CAN_BE_1;
      values[gate] = flip((some & deciding) | (every & ~deciding), inversion(kind));
    }
  }
  return values;
}

function observability(
  structure: CellStructure,
  outputs: readonly Wire[],
  values: Uint8Array,
  { hidden, unknown }: ViolationLoss,
): Uint8Array {
  const isSeen = new Uint8Array(values.length);
  const isHidden = new Set(hidden);
  const lost = new Set(unknown);
  const captured = structure.flipFlops
    .filter(({ state }) => !lost.has(state))
    .flatMap(({ next, clock = next, resets }) => [next, clock, ...resets]);
  for (const waiting: Node[] = [...outputs, ...captured]; waiting.length > 0;) {
    const gate = waiting.pop() as Node;
    if (isSeen[gate] || isHidden.has(gate)) continue;
    isSeen[gate] = 1;
    const passing = [CAN_BE_1, CAN_BE_0][controllingValue(structure.kinds[gate])] ?? EITHER;
    const inputs = inputsOf(structure, gate);
    const blocking = inputs.filter((input) => !(values[input] & passing));
    if (blocking.length < 2)
      for (const input of blocking.length > 0 ? blocking : inputs) waiting.push(input);
  }
  return isSeen;
}
