import { type Gate, gateOfLine, pinOfLine } from '../../../encodings/graph.js';
import { injectedLine, type Injection } from '../../../encodings/target.js';
import { type Vector, X } from '../../circuit/vector.js';
import type { Bit, Chip } from '../../machine/chip.js';
import { findMotions, Motion } from '../../machine/motion.js';
import { pinsOf, traceBack, valuesUnder } from '../../machine/held.js';
import { groupBy } from '../../support/arrays.js';
import { once } from '../../support/once.js';

/** What the scan graph takes for granted, in gates of the chip. */
export interface Assumptions {
  /** The flip-flops that it has. It takes each one's clock to pulse as the fault-free one does. */
  readonly flipFlops: readonly Bit[];
  /** By clock: its off-state. */
  readonly clocks: ReadonlyMap<Gate, number>;
  readonly heldInCaptures: ReadonlyMap<Gate, number>;
  /** It takes the set-up to leave these bits at these values, and them to stay so. */
  readonly kept: ReadonlyMap<Bit, number>;
  /** If there are chains: it takes them to shift, and the other flip-flops to keep their values. */
  readonly shifts?: {
    readonly held: ReadonlyMap<Gate, number>;
    /** The held input at whose other level the test also shifts, through a compression. */
    readonly bypass?: Gate;
    readonly chains: readonly {
      readonly cells: readonly Bit[];
      readonly outputs: readonly Gate[];
    }[];
  };
}

/** What the faults of a chip can do to those assumptions. */
export class Disturbance {
  /**
   * The faults that may break one. Every other is proved not to: it is not excited, or a constant
   * that it cannot reach blocks each path from it.
   */
  readonly faults = new Set<Injection>();
  /** Those of them that may change a bit which the set-up is to leave constant. */
  readonly ofSetup: ReadonlySet<Injection>;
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
    readonly assumptions: Assumptions,
  ) {
    const { flipFlops, clocks, heldInCaptures, kept, shifts } = assumptions;
    traceBack(
      chip,
      this.faults,
      chip.constants,
      Array.from(kept.keys(), ({ state }) => state),
    );
    this.ofSetup = new Set(this.faults);
    const keptStates = Array.from(kept, ([{ state }, value]) => [state, value] as const);
    const under = (held: ReadonlyMap<Gate, number>): Vector =>
      valuesUnder(chip, new Map([...held, ...keptStates]));
    const edges = new Map(Array.from(clocks.keys(), (clock) => [clock, { motion: Motion.Moves }]));
    const isOnTheWay = findMotions(chip, edges, false);
    const values = under(heldInCaptures);
    // A side input that is neither held nor a clock is an enable, which the scan graph does have.
    const isAssumed = (gate: Gate): boolean => isOnTheWay[gate] !== 0 || values[gate] !== X;
    traceBack(
      chip,
      this.faults,
      values,
      flipFlops.map(({ clock }) => clock),
      isAssumed,
    );
    if (!shifts) return;
    const { held, bypass, chains } = shifts;
    const ends = [
      ...chains.flatMap(({ outputs }) => outputs),
      ...flipFlops.map(({ state }) => state),
    ];
    this.mattersInShifts = traceBack(chip, this.faults, under(held), ends);
    if (bypass !== undefined)
      traceBack(
        chip,
        this.faults,
        under(new Map([...held, [bypass, 1 - Number(held.get(bypass))]])),
        ends,
      );
  }

  /**
   * The cells of which nothing is known once a chain test is loaded, given that it then unloads
   * rightly. Those before the first that the fault affects have taken their bits. The last one and
   * those after it must hold theirs, or an output would show it, unless the fault can cancel
   * that in each output through the compactor or through another chain.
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
    const hit = chains.filter(({ cells }) => cells.some((cell) => affected.has(cell)));
    const showsOneChain = (output: Gate): boolean =>
      !reached.has(output) && hit.filter(({ outputs }) => outputs.includes(output)).length === 1;
    return hit.flatMap(({ cells, outputs }) => {
      const first = cells.findIndex((cell) => affected.has(cell));
      const last = outputs.some(showsOneChain)
        ? cells.findLastIndex((cell) => affected.has(cell))
        : cells.length;
      return cells.slice(first, last);
    });
  }
}
