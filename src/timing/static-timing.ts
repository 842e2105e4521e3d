import { type Gate, type GateGraph, type Line, type Pin, pinLine } from '../../encodings/graph.js';
import { X } from '../circuit/vector.js';
import { arcSlot, CellArcs } from './cell-arcs.js';
import { Constants, inSeries, valuesAcross } from './constants.js';
import { type Delays, edge, rounded } from './delays.js';

const EITHER = [0, 1];

/** A change of a pin to `from` makes a gate change to `to`, that much later. */
type WayVisitor = (pin: Pin, from: number, to: number, delay: number) => void;

/** The longest paths that constants leave open, whether or not any pair of vectors takes them. */
export class StaticTiming {
  /** By edge: the latest time at which the line can make that change. -Infinity if it never does. */
  readonly arrival: Float64Array;
  /** By edge: the longest that it can take from there to a sink. -Infinity if it reaches none. */
  readonly remaining: Float64Array;
  /** When the last sink has surely settled. */
  readonly longest: number;

  constructor(
    readonly graph: GateGraph,
    readonly delays: Delays,
    readonly arcs = new CellArcs(graph),
    readonly constants = new Constants(graph),
  ) {
    this.arrival = new Float64Array(delays.length).fill(-Infinity);
    this.remaining = this.arrival.slice();
    this.sweepForward();
    this.sweepBack();
    this.sweepInsideCells();
    const latest = (sink: number): number => Math.max(this.through(sink, 0), this.through(sink, 1));
    this.longest = rounded(graph.sinks.reduce((most, sink) => Math.max(most, latest(sink)), 0));
  }

  /** The longest path on which the line changes to that value. */
  through(line: Line, value: number): number {
    return this.arrival[edge(line, value)] + this.remaining[edge(line, value)];
  }

  /** The output of a cell with arcs is reached straight from the cell's inputs. */
  private forEachWayInto(gate: Gate, visit: WayVisitor): void {
    const { start, arcs } = this.arcs;
    if (!this.arcs.endAt(gate)) return this.forEachCrossing(gate, visit);
    for (let arc = start[gate]; arc < start[gate + 1]; arc++) {
      const { pin, onward, longest } = arcs[arc];
      for (const to of EITHER)
        for (const from of valuesAcross(inSeries(this.constants.senses[pin], onward), to))
          visit(pin, from, to, longest[arcSlot(from, to)]);
    }
  }

  private forEachCrossing(gate: Gate, visit: WayVisitor): void {
    const { graph, arcs, constants } = this;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++)
      for (const to of EITHER)
        for (const from of valuesAcross(constants.senses[pin], to))
          visit(pin, from, to, arcs.crossing(pin, from, to));
  }

  private sweepForward(): void {
    const { graph, arrival, delays, constants } = this;
    for (let gate = 0; gate < graph.gateCount; gate++) {
      const [first, end] = [graph.faninStart[gate], graph.faninStart[gate + 1]];
      for (const value of EITHER) {
        if (first === end && constants.values[gate] === X)
          arrival[edge(gate, value)] = delays[edge(gate, value)];
        for (let pin = first; pin < end; pin++) {
          const at = edge(pinLine(graph, pin), value);
          arrival[at] = arrival[edge(graph.fanins[pin], value)] + delays[at];
        }
      }
      this.forEachWayInto(gate, (pin, from, to, delay) => {
        const at = edge(gate, to);
        const time = arrival[edge(pinLine(graph, pin), from)] + delay + delays[at];
        arrival[at] = Math.max(arrival[at], time);
      });
    }
  }

  private sweepBack(): void {
    const { graph, remaining } = this;
    for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
      if (graph.observed[gate]) remaining.fill(0, edge(gate, 0), edge(gate + 1, 0));
      this.forEachWayInto(gate, (pin, from, to, delay) => this.extend(pin, from, gate, to, delay));
    }
  }

  /** No fault lies inside a cell, but the search for a long path steps through it gate by gate. */
  private sweepInsideCells(): void {
    const { graph, arcs } = this;
    for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
      if (!arcs.isInside[gate] && !arcs.endAt(gate)) continue;
      this.forEachCrossing(gate, (pin, from, to, delay) => {
        if (arcs.isInside[graph.fanins[pin]]) this.extend(pin, from, gate, to, delay);
      });
    }
  }

  private extend(pin: Pin, from: number, gate: Gate, to: number, delay: number): void {
    const { graph, remaining, delays } = this;
    const [at, stem] = [edge(pinLine(graph, pin), from), edge(graph.fanins[pin], from)];
    const onward = remaining[edge(gate, to)] + delays[edge(gate, to)] + delay;
    remaining[at] = Math.max(remaining[at], onward);
    remaining[stem] = Math.max(remaining[stem], onward + delays[at]);
  }
}
