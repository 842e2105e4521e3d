import {
  controllingValue,
  type Gate,
  gateOfLine,
  pinOfLine,
  type Line,
  pinLine,
  stemLine,
} from '../../../encodings/graph.js';
import { injectedLine, type Injection, injection } from '../../../encodings/target.js';
import { isBranch } from '../../circuit/lines.js';
import { Part } from '../../circuit/compile.js';
import { emptyCube, type Vector, X } from '../../circuit/vector.js';
import { type Bit, type Chip, resetsOf } from '../../machine/chip.js';
import { findMotions, Motion } from '../../machine/motion.js';
import { simulate } from '../../simulation/plain.js';
import { groupBy } from '../../support/arrays.js';
import { once } from '../../support/once.js';

/** What the scan graph takes for granted, in gates of the chip. */
export interface Assumptions {
  /** The flip-flops that it has. It takes each one's clock to pulse as the fault-free one does. */
  readonly flipFlops: readonly Bit[];
  readonly clocks: readonly Gate[];
  readonly heldInCaptures: ReadonlyMap<Gate, number>;
  /** If there are chains: it takes them to shift, and the other flip-flops to keep their values. */
  readonly shifts?: {
    readonly held: ReadonlyMap<Gate, number>;
    readonly chains: readonly { readonly cells: readonly Bit[]; readonly output: Gate }[];
  };
}

const pinsOf = (bit: Bit): Gate[] => [bit.clock, bit.data, ...resetsOf(bit)];

/** What the faults of a chip can do to those assumptions. */
export class Disturbance {
  /**
   * The faults that may break one. Every other is proved not to: it is not excited, or a constant
   * that it cannot reach blocks each path from it.
   */
  readonly faults = new Set<Injection>();
  /** By pin: 1 if a change there can matter to a shift. */
  private readonly mattersInShifts: Uint8Array | undefined;
  private readonly owners = once(() =>
    groupBy(
      this.chip.bits.flatMap((bit) => pinsOf(bit).map((pin) => ({ pin, bit }))),
      ({ pin }) => pin,
    ),
  );

  constructor(
    private readonly chip: Chip,
    private readonly assumptions: Assumptions,
  ) {
    const { flipFlops, clocks, heldInCaptures, shifts } = assumptions;
    const edges = new Map(clocks.map((clock) => [clock, { motion: Motion.Moves }]));
    const isOnTheWay = findMotions(chip.graph, edges, false);
    const values = this.valuesUnder(heldInCaptures);
    // A side input that is neither held nor a clock is an enable, which the scan graph does have.
    const isAssumed = (gate: Gate): boolean => isOnTheWay[gate] !== 0 || values[gate] !== X;
    this.traceBack(
      values,
      flipFlops.map(({ clock }) => clock),
      isAssumed,
    );
    this.mattersInShifts =
      shifts &&
      this.traceBack(this.valuesUnder(shifts.held), [
        ...shifts.chains.map(({ output }) => output),
        ...flipFlops.map(({ state }) => state),
      ]);
  }

  /**
   * The cells of which nothing is known once a chain test is loaded, given that it then unloads
   * rightly. Those before the first that the fault affects have taken their bits. The last one and
   * those after it must hold theirs, or the output would show it.
   */
  cellsInDoubt(fault: Injection): Bit[] {
    const { chip, mattersInShifts: matters, assumptions } = this;
    const { faninStart, fanins, fanoutStart, fanouts } = chip.graph;
    const chains = assumptions.shifts?.chains ?? [];
    const line = injectedLine(fault);
    if (!matters || matters[pinOfLine(chip.graph, line)] === 0) return [];
    const chained = new Set(chains.flatMap(({ cells }) => cells));
    const [reached, affected] = [new Set([gateOfLine(chip.graph, line)]), new Set<Bit>()];
    for (const gate of reached) {
      for (const { bit } of this.owners().get(gate) ?? []) {
        if (chained.has(bit)) affected.add(bit);
        else reached.add(bit.state);
      }
      for (const reader of fanouts.subarray(fanoutStart[gate], fanoutStart[gate + 1])) {
        for (let pin = faninStart[reader]; pin < faninStart[reader + 1]; pin++)
          if (fanins[pin] === gate && matters[pin]) reached.add(reader);
      }
    }
    return chains.flatMap(({ cells, output }) => {
      const first = cells.findIndex((cell) => affected.has(cell));
      const last = reached.has(output)
        ? cells.length
        : cells.findLastIndex((cell) => affected.has(cell));
      return first < 0 ? [] : cells.slice(first, last);
    });
  }

  private valuesUnder(held: ReadonlyMap<Gate, number>): Vector {
    const sources = emptyCube(this.chip.graph.sourceCount);
    for (const [input, value] of held) sources[input] = value;
    return simulate(this.chip.graph, sources);
  }

  /**
   * Adds the faults on which those gates depend, and marks the pins on the way. Of a gate that a
   * constant decides, only that input counts.
   */
  private traceBack(
    values: Vector,
    starts: readonly Gate[],
    passes: (gate: Gate) => boolean = () => true,
  ): Uint8Array {
    const { design, graph, bits } = this.chip;
    const { kinds, faninStart, fanins } = graph;
    const bitOf = new Map(bits.map((bit) => [bit.state, bit]));
    const add = (line: Line, driver: Gate): void => {
      for (const value of [0, 1])
        if (values[driver] !== value) this.faults.add(injection(line, value));
    };
    const [reached, matters] = [new Set(starts), new Uint8Array(fanins.length)];
    for (const gate of reached) {
      if (design.parts[gate] === Part.Net) add(stemLine(gate), gate);
      const bit = bitOf.get(gate);
      // A cell whose clock stands still keeps its value, whatever its data is.
      const isStopped =
        bit && (bit.kind === 'flip-flop' ? values[bit.clock] !== X : values[bit.clock] === 0);
      for (const pin of bit ? pinsOf(bit) : [])
        if (pin !== bit?.data || !isStopped) reached.add(pin);
      let [first, end] = [faninStart[gate], faninStart[gate + 1]];
      for (let pin = first; pin < end; pin++)
        if (values[fanins[pin]] === controllingValue(kinds[gate])) [first, end] = [pin, pin + 1];
      for (let pin = first; pin < end; pin++) {
        if (!passes(fanins[pin])) continue;
        if (isBranch(design, pin)) add(pinLine(graph, pin), fanins[pin]);
        matters[pin] = 1;
        reached.add(fanins[pin]);
      }
    }
    return matters;
  }
}
