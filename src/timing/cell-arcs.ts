import type { Gate, GateGraph, Pin } from '../../encodings/graph.js';
import { groupByKey } from '../support/arrays.js';
import { type Constants, inSeries, Sense, valuesAcross } from './constants.js';

/** Where the delay from one change to another stands among the four of an arc. */
export const arcSlot = (from: number, to: number): number => 2 * from + to;

/** A way from an input of a cell to one of its outputs. */
export interface Arc {
  readonly output: Gate;
  /** Where the input enters the cell's gates. An input that several of them read has several arcs. */
  readonly pin: Pin;
  /** From the gate of that pin to the output. */
  readonly onward: Sense;
}

/**
 * The delays of an arc, four by `arcSlot` for each state of its `sides`. A change that cannot come
 * about has Infinity for its soonest, and -Infinity for its latest and its longest.
 */
export interface ArcDelays {
  /** The other inputs of the cell that choose the delay. The first is a state's lowest bit. */
  readonly sides: readonly Pin[];
  readonly soonest: readonly number[];
  readonly latest: readonly number[];
  /** Just four: the latest in any state in which the change gets through. */
  readonly longest: readonly number[];
}

export type TimedArc = Arc & ArcDelays;

/**
 * The arcs that end at an output, and the gates that they pass, in the graph's order. `isInside`
 * tells where the cell ends.
 */
export function arcsInto(
  { faninStart, fanins }: GateGraph,
  { senses }: Constants,
  output: Gate,
  isInside: (gate: Gate) => boolean,
): { arcs: Arc[]; inside: Gate[] } {
  const onwardOf = new Map<Gate, Sense>([[output, Sense.Keeps]]);
  for (const gate of onwardOf.keys()) {
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
      if (isInside(fanins[pin])) onwardOf.set(fanins[pin], Sense.None);
  }
  const gates = [...onwardOf.keys()].sort((a, b) => b - a);
  const arcs: Arc[] = [];
  for (const gate of gates) {
    const onward = onwardOf.get(gate) as Sense;
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      const known = onwardOf.get(fanins[pin]);
      if (known === undefined) arcs.push({ output, pin, onward });
      else onwardOf.set(fanins[pin], known | inSeries(senses[pin], onward));
    }
  }
  return { arcs, inside: gates.slice(1).reverse() };
}

/**
 * Pin-to-pin delays, as SDF gives them. As in a Verilog simulator, a cell works out its function at
 * once, and its output then takes the delay of the arc from the input that changed last.
 */
export class CellArcs {
  /** The arcs into a gate are those from `start[gate]` up to `start[gate + 1]`. */
  readonly start: Int32Array;
  readonly arcs: readonly TimedArc[];
  /** The arcs again, packed for simulation. An arc's states are from `firstState[arc]` on. */
  readonly pins: Int32Array;
  readonly firstState: Int32Array;
  readonly soonest: Float64Array;
  readonly latest: Float64Array;
  /** By arc: its least delay. -Infinity if its input may also choose the delay of another arc. */
  readonly shortest: Float64Array;
  /** By gate: 1 if it lies between the inputs and an output of a cell. */
  readonly isInside: Uint8Array;
  /** Four for each pin of the graph: the longest arc that a change takes as it crosses that gate. */
  private readonly crossings: Float64Array;

  constructor(graph: GateGraph, arcs: readonly TimedArc[] = [], inside: readonly Gate[] = []) {
    const outputs = arcs.map(({ output }) => output);
    const { start, members } = groupByKey(outputs, graph.gateCount);
    this.start = start;
    this.arcs = Array.from(members, (arc) => arcs[arc]);
    this.pins = members.map((arc) => arcs[arc].pin);
    this.firstState = new Int32Array(arcs.length + 1);
    this.arcs.forEach(
      ({ sides }, arc) => (this.firstState[arc + 1] = this.firstState[arc] + 2 ** sides.length),
    );
    this.soonest = new Float64Array(4 * this.firstState[arcs.length]);
    this.latest = this.soonest.slice();
    this.arcs.forEach(({ soonest, latest }, arc) => {
      this.soonest.set(soonest, 4 * this.firstState[arc]);
      this.latest.set(latest, 4 * this.firstState[arc]);
    });
    const conditional = new Set(outputs.filter((_, arc) => arcs[arc].sides.length > 0));
    this.shortest = Float64Array.from(this.arcs, ({ output, soonest, longest }) =>
      conditional.has(output) ? -Infinity : Math.min(...soonest, ...longest),
    );
    this.isInside = new Uint8Array(graph.gateCount);
    for (const gate of inside) this.isInside[gate] = 1;
    const crossings = (this.crossings = new Float64Array(arcs.length && 4 * graph.fanins.length));
    for (const { pin, onward, longest } of arcs) {
      for (let slot = 0; slot < 4; slot++) {
        const at = 4 * pin + slot;
        for (const to of valuesAcross(onward, slot & 1))
          crossings[at] = Math.max(crossings[at], longest[arcSlot(slot >> 1, to)]);
      }
    }
  }

  endAt(gate: Gate): boolean {
    return this.start[gate + 1] > this.start[gate];
  }

  /** What a path is charged where the pin changes to `from`, and its gate to `to`. */
  crossing(pin: Pin, from: number, to: number): number {
    return this.arcs.length > 0 ? this.crossings[4 * pin + arcSlot(from, to)] : 0;
  }
}
