// What follows from inputs that a test holds, and which faults could undo it.
import {
  controllingValue,
  type Gate,
  type Line,
  pinLine,
  stemLine,
} from '../../encodings/graph.js';
import { type Injection, injection } from '../../encodings/target.js';
import { Part } from '../circuit/compile.js';
import { GateWalk } from '../circuit/gate-walk.js';
import { isBranch } from '../circuit/lines.js';
import { emptyCube, type Vector, X } from '../circuit/vector.js';
import { simulate } from '../simulation/plain.js';
import { type Bit, type Chip, resetsOf } from './chip.js';

export const pinsOf = (bit: Bit): Gate[] => [bit.clock, bit.data, ...resetsOf(bit)];

export function valuesUnder({ graph }: Chip, held: ReadonlyMap<Gate, number>): Vector {
  const sources = emptyCube(graph.sourceCount);
  for (const [input, value] of held) sources[input] = value;
  return simulate(graph, sources);
}

/** The gates that block a way to a clock pin while those inputs are held. */
export interface Bypasses {
  readonly stillGates: ReadonlySet<Gate>;
  /** The faults that may open one of them. */
  readonly opening: ReadonlySet<Injection>;
}

export function findBypasses(chip: Chip, held: ReadonlyMap<Gate, number>): Bypasses {
  const { faninStart, fanins } = chip.graph;
  const values = valuesUnder(chip, held);
  const cone = new Set(chip.bits.map(({ clock }) => clock));
  const stillGates = new Set<Gate>();
  for (const gate of cone) {
    if (values[gate] !== X) stillGates.add(gate);
    else
      for (const input of fanins.subarray(faninStart[gate], faninStart[gate + 1])) cone.add(input);
  }
  const opening = new Set<Injection>();
  traceBack(chip, opening, values, [...stillGates]);
  return { stillGates, opening };
}

/**
 * Adds to `faults` those on which the `starts` depend, and marks the pins on the way. Of a gate that
 * a constant decides, only that input counts. A stored bit does not lead back to data that is `cut`.
 */
export function traceBack(
  { design, graph, bits }: Chip,
  faults: Set<Injection>,
  values: Vector,
  starts: readonly Gate[],
  passes: (gate: Gate) => boolean = () => true,
  cut: ReadonlySet<Gate> = new Set(),
): Uint8Array {
  const { kinds, faninStart, fanins } = graph;
  const bitOf = new Map(bits.map((bit) => [bit.state, bit]));
  const add = (line: Line, driver: Gate): void => {
    if (values[driver] !== 0) faults.add(injection(line, 0));
    if (values[driver] !== 1) faults.add(injection(line, 1));
  };
  const [reached, matters] = [new GateWalk(graph), new Uint8Array(fanins.length)];
  for (const start of starts) reached.add(start);
  for (let gate = reached.take(); gate >= 0; gate = reached.take()) {
    if (design.parts[gate] === Part.Net) add(stemLine(gate), gate);
    const bit = gate < graph.sourceCount ? bitOf.get(gate) : undefined;
    if (bit) {
      // A cell whose clock stands still keeps its value, whatever its data is.
      const isStopped =
        bit.kind === 'flip-flop' ? values[bit.clock] !== X : values[bit.clock] === 0;
      for (const pin of pinsOf(bit))
        if (pin !== bit.data || !(isStopped || cut.has(pin))) reached.add(pin);
    }
    const controlling = controllingValue(kinds[gate]);
    let first = faninStart[gate];
    let end = faninStart[gate + 1];
    for (let pin = first; pin < end; pin++)
      if (values[fanins[pin]] === controlling) end = (first = pin) + 1;
    for (let pin = first; pin < end; pin++) {
      if (!passes(fanins[pin])) continue;
      if (isBranch(design, pin)) add(pinLine(graph, pin), fanins[pin]);
      matters[pin] = 1;
      reached.add(fanins[pin]);
    }
  }
  return matters;
}
