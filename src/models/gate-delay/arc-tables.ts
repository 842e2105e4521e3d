import type { Gate, GateGraph, Pin } from '../../../encodings/graph.js';
import { type Vector, X } from '../../circuit/vector.js';
import { evaluateGate } from '../../simulation/plain.js';
import { type ArcDelays, arcSlot, type TimedArc } from '../../timing/cell-arcs.js';
import type { Constants } from '../../timing/constants.js';
import type { NamedArc, OutputCone, PlacedCell } from './cell-directory.js';
import type { DelayEntries } from './delay-entries.js';

const SLOTS = [0, 1, 2, 3];
/** A table doubles with each input that its conditions read. Further ones count as unknown. */
const MOST_SIDES = 8;

/** Works out, for each state of a cell's inputs, which of an arc's conditional delays apply. */
export class ArcTables {
  /** By gate: room for the values inside a cell. */
  private readonly values: Vector;

  constructor(
    private readonly graph: GateGraph,
    private readonly constants: Constants,
    private readonly entriesOf: (arc: NamedArc) => ReadonlyMap<string | undefined, DelayEntries>,
  ) {
    this.values = constants.values.slice();
  }

  of(cone: OutputCone): TimedArc[] {
    return cone.arcs.map(({ arc, cell }) => {
      const entries = [...this.entriesOf(arc).values()];
      const isConditional = cell && entries.some(({ variants }) => variants.length > 0);
      const { output, pin, onward } = arc;
      const delays = isConditional ? this.tabulate(cone, cell, arc) : unconditional(entries);
      return { output, pin, onward, ...delays };
    });
  }

  private tabulate(cone: OutputCone, cell: PlacedCell, arc: NamedArc): ArcDelays {
    const entries = [...this.entriesOf(arc).values()];
    const pinsOf = (name: string | undefined): Pin[] =>
      cone.arcs.flatMap((one) => (one.cell === cell && one.arc.from === name ? one.arc.pin : []));
    const constantAt = (name: string): number => {
      const [pin] = cell.inputs.get(name) ?? [];
      // A clock is a constant in the graph, though it moves.
      const isClock = arc.from === undefined && this.entriesOf(arc).has(name);
      return pin === undefined || isClock ? X : this.constants.values[this.graph.fanins[pin]];
    };
    const read = entries.flatMap(({ variants }) =>
      variants.flatMap(({ condition }) => condition?.names ?? []),
    );
    const names = [...new Set(read)]
      .filter((name) => name !== arc.from && constantAt(name) === X && pinsOf(name).length > 0)
      .slice(0, MOST_SIDES);
    const [ownPins, sidePins] = [pinsOf(arc.from), names.map(pinsOf)];

    const [soonest, latest]: number[][] = [[], []];
    const longest = SLOTS.map(() => -Infinity);
    for (let state = 0; state < 1 << names.length; state++) {
      const given = new Map<Pin, number>();
      sidePins.forEach((pins, side) => pins.forEach((pin) => given.set(pin, (state >> side) & 1)));
      const outputs = [0, 1].map((value) => {
        for (const pin of ownPins) given.set(pin, value);
        return this.evaluate(cone, given);
      });
      for (const from of [0, 1]) {
        const valueOf = (name: string): number => {
          if (name === arc.from) return from;
          return names.includes(name) ? (state >> names.indexOf(name)) & 1 : constantAt(name);
        };
        const applying = entries.flatMap((one) => one.applying(valueOf));
        for (const to of [0, 1]) {
          const slot = arcSlot(from, to);
          const getsThrough = outputs[from] !== 1 - to && outputs[1 - from] !== to;
          const times = applying.flatMap((one) => one[slot] ?? []).map((time) => Math.max(0, time));
          if (getsThrough && times.length === 0) times.push(0);
          soonest.push(Math.min(...times));
          latest.push(Math.max(...times));
          if (getsThrough) longest[slot] = Math.max(longest[slot], ...times);
        }
      }
    }
    return { sides: sidePins.map(([pin]) => pin), soonest, latest, longest };
  }

  /** The output, where the pins that are not `given` are constant or unknown. */
  private evaluate({ inside, output }: OutputCone, given: ReadonlyMap<Pin, number>): number {
    const { graph, values } = this;
    const valueOf = (gate: Gate): number => {
      const inputs = [];
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++)
        inputs.push(given.get(pin) ?? values[graph.fanins[pin]]);
      return evaluateGate(graph.kinds[gate], inputs);
    };
    for (const gate of inside) values[gate] = valueOf(gate);
    const result = valueOf(output);
    for (const gate of inside) values[gate] = this.constants.values[gate];
    return result;
  }
}

function unconditional(entries: readonly DelayEntries[]): ArcDelays {
  const times = SLOTS.map((slot) =>
    entries.length > 0 ? entries.map((one) => one.worst(slot)) : [0],
  );
  const latest = times.map((own) => Math.max(...own));
  return { sides: [], soonest: times.map((own) => Math.min(...own)), latest, longest: latest };
}
