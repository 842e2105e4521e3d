import { type Gate, gateOfLine, pinOfLine } from '../../../encodings/graph.js';
import { injectedLine, type Injection } from '../../../encodings/target.js';
import { GateWalk } from '../../circuit/gate-walk.js';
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

/** Where a fault can change what a chain shifts. Places are counted from the chain's input. */
export interface ChainSpan {
  readonly chain: number;
  /** The first cell that it affects. Those before take their bits. */
  readonly first: number;
  /**
   * The last one, from which on an output shows what the cells hold. It is past the chain's end if the
   * fault can cancel that in each output: on the way there, or through a compactor and another chain.
   */
  readonly last: number;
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
  /** Those, and the faults that may change a clock in a capture. The rest matter only in shifts. */
  readonly ofClocks: ReadonlySet<Injection>;
  /** For each way of shifting, by gate: the value that it keeps meanwhile, or X. */
  readonly valuesInShifts: Vector[] = [];
  /** By pin: 1 if a change there can matter to a shift. */
  private readonly mattersInShifts: Uint8Array | undefined;
  private readonly owners = once(() =>
    groupBy(
      this.chip.bits.flatMap((bit) => pinsOf(bit).map((pin) => ({ pin, bit }))),
      ({ pin }) => pin,
    ),
  );
  private readonly walk = once(() => new GateWalk(this.chip.graph));
  private readonly places = once(() => {
    const places = new Map<Bit, { chain: number; place: number }>();
    this.assumptions.shifts?.chains.forEach(({ cells }, chain) =>
      cells.forEach((cell, place) => places.set(cell, { chain, place })),
    );
    return places;
  });
  private readonly chainsOfOutput = once(() =>
    groupBy(
      (this.assumptions.shifts?.chains ?? []).flatMap(({ outputs }, chain) =>
        outputs.map((output) => ({ output, chain })),
      ),
      ({ output }) => output,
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
    this.ofClocks = new Set(this.faults);
    if (!shifts) return;
    const { held, bypass, chains } = shifts;
    const ends = [
      ...chains.flatMap(({ outputs }) => outputs),
      ...flipFlops.map(({ state }) => state),
    ];
    this.valuesInShifts.push(under(held));
    if (bypass !== undefined)
      this.valuesInShifts.push(under(new Map([...held, [bypass, 1 - Number(held.get(bypass))]])));
    [this.mattersInShifts] = this.valuesInShifts.map((kept) =>
      traceBack(chip, this.faults, kept, ends),
    );
  }

  /** One for each chain in which the fault may change a cell or an output, in their order. */
  spansOf(fault: Injection): ChainSpan[] {
    const { chip, mattersInShifts: matters, assumptions } = this;
    const { faninStart, fanins, fanoutStart, fanouts } = chip.graph;
    const chains = assumptions.shifts?.chains ?? [];
    const line = injectedLine(fault);
    if (!matters || !this.faults.has(fault) || matters[pinOfLine(chip.graph, line)] === 0)
      return [];
    const reached = this.walk();
    reached.clear();
    reached.add(gateOfLine(chip.graph, line));
    const hit = new Map<number, ChainSpan>();
    const sharing = (output: Gate): number[] =>
      this.chainsOfOutput()
        .get(output)
        ?.map(({ chain }) => chain) ?? [];
    const touched = new Set<number>();
    for (let gate = reached.take(); gate >= 0; gate = reached.take()) {
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        for (let pin = faninStart[fanouts[at]]; pin < faninStart[fanouts[at] + 1]; pin++)
          if (fanins[pin] === gate && matters[pin]) reached.add(fanouts[at]);
      }
      for (const { bit } of this.owners().get(gate) ?? []) {
        const cell = this.places().get(bit);
        if (!cell) {
          reached.add(bit.state);
          continue;
        }
        const { chain, place } = cell;
        const { first = place, last = place } = hit.get(chain) ?? {};
        hit.set(chain, { chain, first: Math.min(first, place), last: Math.max(last, place) });
        touched.add(chain);
      }
      if (chip.graph.observed[gate]) for (const chain of sharing(gate)) touched.add(chain);
    }
    const showsOneChain = (output: Gate): boolean =>
      !reached.has(output) && sharing(output).filter((chain) => hit.has(chain)).length === 1;
    return [...touched]
      .sort((a, b) => a - b)
      .map((chain) => {
        const { cells, outputs } = chains[chain];
        const { first = cells.length, last = cells.length } = hit.get(chain) ?? {};
        return { chain, first, last: outputs.some(showsOneChain) ? last : cells.length };
      });
  }

  /** The cells of which nothing is known once a chain test is loaded, given that it then unloads rightly. */
  cellsInDoubt(fault: Injection): Bit[] {
    const chains = this.assumptions.shifts?.chains ?? [];
    return this.spansOf(fault).flatMap(({ chain, first, last }) =>
      chains[chain].cells.slice(first, last),
    );
  }
}
