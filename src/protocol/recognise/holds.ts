import { controllingValue, inversion, Kind, plainKind } from '../../../encodings/graph.js';
import { FALSE, isConstant, TRUE } from '../../../encodings/literals.js';
import type { Wire } from '../../design/module.js';
import { constantCopy, inputsOf, itself, rootOf } from './copies.js';
import { Controls } from './controls.js';
import type { LoopFinder } from './loops.js';
import type { Node, CellStructure } from './structure.js';

/** Each candidate costs two passes over the design, in every round. */
const MOST_CANDIDATES = 16;
/** How far to look behind one clock or reset pin. A test-mode input is close to what it controls. */
const MOST_GATES_SEEN = 400;
/** Bounds the recursion behind a reset. */
const DEEPEST_SEARCH = 1000;

type Held = ReadonlyMap<Wire, number>;
type Candidate = readonly [input: Wire, votes: number];

/**
 * Finds the inputs to hold so that inputs control the most clocks and resets, and the fewest loops
 * stay closed. A design's test-mode input is found by what it does. Where either
 * of two could be the clock, it is the one on a gate's first pin.
 */
export class HoldSearch {
  constructor(
    private readonly structure: CellStructure,
    private readonly loops: LoopFinder,
    private readonly constraints: Held,
    /** Values that must not be held, such as the one at which the chains shift. */
    private readonly forbidden: Held = new Map(),
  ) {}

  run(): Controls {
    let best = this.improve(new Controls(this.structure, this.constraints));
    best = this.improve(this.holdResetsOff(best));
    // A hold may have been overtaken by a later one, or have mended only half of a flip-flop.
    for (const input of best.held.keys()) {
      if (this.constraints.has(input)) continue;
      const without = this.under([...best.held].filter(([other]) => other !== input));
      if (this.worth(without) >= this.worth(best)) best = without;
    }
    return this.openLatches(best);
  }

  /** Only an input that overrides a latch's own enable is held, since a pattern can set any other. */
  private openLatches(controls: Controls): Controls {
    const { latches, isInput } = this.structure;
    const enables = Array.from(latches.values(), ({ enable }) => enable);
    let best = controls;
    for (const [input] of this.inputsBehind(
      enables.map((enable) => [enable]),
      controls,
    )) {
      for (const value of [1, 0].filter((one) => one !== this.forbidden.get(input))) {
        if (best.held.has(input) || best.resets.has(input)) continue;
        const [trial, opposite] = [value, 1 - value].map((one) =>
          this.under([...best.held, [input, one]]),
        );
        const isOverridden = (enable: Node): boolean => {
          const own = opposite.copies[enable];
          const isSettable = isInput.has(rootOf(own)) && !opposite.clocks.has(rootOf(own));
          return trial.copies[enable] === TRUE && !isConstant(own) && !isSettable;
        };
        const closesOne = enables.some(
          (enable) => trial.copies[enable] === FALSE && best.copies[enable] !== FALSE,
        );
        if (enables.some(isOverridden) && !closesOne && this.worth(trial) >= this.worth(best))
          best = trial;
      }
    }
    return best;
  }

  private under(held: Iterable<readonly [Wire, number]>): Controls {
    return new Controls(this.structure, new Map(held));
  }

  private improve(start: Controls): Controls {
    let [best, highest] = [start, this.promise(start)];
    for (let before: Controls | undefined; before !== best;) {
      before = best;
      let bestVotes = 0;
      for (const [input, votes] of this.candidates(before)) {
        for (const value of [1, 0].filter((one) => one !== this.forbidden.get(input))) {
          const trial = this.under([...before.held, [input, value]]);
          const promise = this.promise(trial);
          const isTie = best !== before && promise === highest;
          const isRivalClock = isTie && votes === bestVotes && best.clocks.has(input);
          if (promise > highest || isRivalClock || (isTie && this.isGentler(trial, best, before)))
            [best, highest, bestVotes] = [trial, promise, votes];
        }
      }
    }
    return best;
  }

  /** Of two holds that break a loop, a test mode is the one that fixes fewer of its nets. */
  private isGentler(trial: Controls, rival: Controls, before: Controls): boolean {
    const wires = this.loops
      .closedUnder(before.copies)
      .flatMap(({ gates }) =>
        gates.filter((gate) => gate < this.structure.cellNetlist.names.length),
      );
    const fixed = ({ copies }: Controls): number =>
      wires.filter((wire) => isConstant(copies[wire])).length;
    return fixed(trial) < fixed(rival);
  }

  /** The flip-flops that a test can use, less those that the holds freeze and the closed loops. */
  private worth(controls: Controls): number {
    const { copies } = controls;
    const useful = this.structure.flipFlops.reduce((sum, { next, state }, at) => {
      const isFrozen = isConstant(copies[next]) || copies[next] === itself(state);
      return sum + (controls.violationAt(at) ? 0 : isFrozen ? 0.25 : 1);
    }, 0);
    return useful - this.loops.closedUnder(copies).length;
  }

  /** Also counts half-mended flip-flops a little, so that a first hold is kept until a second comes. */
  private promise(controls: Controls): number {
    const { flipFlops } = this.structure;
    const halves = flipFlops.filter(
      (flipFlop, at) => controls.paths[at] || controls.areResetsControlled(flipFlop),
    );
    // Between equals, a hold that turns resets off beats one that hands them to another input,
    // and one that leaves a pure clock beats one that makes a clock of data, or gates it.
    const isData = this.structure.dataGates();
    const flaws =
      controls.resets.size + [...controls.clocks.keys()].filter((clock) => isData[clock]).length;
    const isGated = controls.paths.some((path) => path?.gates.length);
    const mended = halves.length - (flaws + Number(isGated)) / (this.structure.inputs.length + 2);
    return this.worth(controls) + mended / (flipFlops.length + 1);
  }

  /** The inputs close behind the most clocks, resets and loops that are out of control. */
  private candidates(controls: Controls): Candidate[] {
    const { structure } = this;
    const { copies, paths } = controls;
    const troubled = structure.flipFlops.flatMap(({ clock, resets }, at) => [
      ...(clock === undefined || paths[at] ? [] : [clock]),
      ...resets.filter((reset) => !controls.isResetControlled(reset)),
    ]);
    const starts = [
      ...[...new Set(troubled.map((gate) => rootOf(copies[gate])))].map((root) => [root]),
      ...this.loops.closedUnder(copies).map(({ gates }) => gates),
    ];
    return this.inputsBehind(starts, controls);
  }

  /** Those that are free to be held, and lie close behind the most of the groups of gates. */
  private inputsBehind(
    starts: readonly (readonly Node[])[],
    { copies, clocks, held }: Controls,
  ): Candidate[] {
    const { structure } = this;
    const votes = new Map<Wire, number>();
    for (const start of starts) {
      const seen = new Set(start.filter((gate) => gate >= 0));
      for (const gate of seen) {
        if (structure.isInput.has(gate)) votes.set(gate, (votes.get(gate) ?? 0) + 1);
        if (seen.size > start.length + MOST_GATES_SEEN) continue;
        for (const input of inputsOf(structure, gate))
          if (!isConstant(copies[input])) seen.add(rootOf(copies[input]));
      }
    }
    return [...votes]
      .filter(([input]) => !clocks.has(input) && !held.has(input))
      .sort(([, a], [, b]) => b - a)
      .slice(0, MOST_CANDIDATES);
  }

  /** For resets that take several inputs to turn off, where no one of them makes a difference. */
  private holdResetsOff(controls: Controls): Controls {
    const held = new Map(controls.held);
    const plan = this.planner(controls);
    for (const reset of this.structure.flipFlops.flatMap(({ resets }) => resets)) {
      const demands = controls.isResetControlled(reset) ? [] : (plan(reset, 0) ?? []);
      if (demands.every(([input, value]) => (held.get(input) ?? value) === value))
        for (const [input, value] of demands) held.set(input, value);
    }
    const trial = held.size > controls.held.size ? this.under(held) : controls;
    return this.promise(trial) > this.promise(controls) ? trial : controls;
  }

  /** Returns a function that gives values of inputs under which a gate has a value, if it finds any. */
  private planner({ copies, clocks }: Controls): (gate: Node, value: number) => Plan {
    const { structure, forbidden } = this;
    const plans = new Map<number, Plan>();
    const plan = (gate: Node, value: number, depth = 0): Plan => {
      if (isConstant(copies[gate])) return copies[gate] === constantCopy(value) ? [] : undefined;
      if (structure.isInput.has(gate))
        return clocks.has(gate) || forbidden.get(gate) === value ? undefined : [[gate, value]];
      const [key, kind] = [2 * gate + value, structure.kinds[gate]];
      const isOpaque = plainKind(kind) === Kind.Xor || kind === Kind.Unknown;
      if (plans.has(key) || isOpaque || depth > DEEPEST_SEARCH) return plans.get(key);
      plans.set(key, undefined);
      const wanted = value ^ inversion(kind);
      const parts = Array.from(inputsOf(structure, gate), (input) =>
        plan(input, wanted, depth + 1),
      );
      const possible = parts.filter((part) => part !== undefined);
      if (controllingValue(kind) === wanted) plans.set(key, possible[0]);
      else if (possible.length === parts.length) plans.set(key, [...new Map(possible.flat())]);
      return plans.get(key);
    };
    return plan;
  }
}

type Plan = (readonly [input: Wire, value: number])[] | undefined;
