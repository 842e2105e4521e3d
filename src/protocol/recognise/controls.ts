import { FALSE, isNegated, type Literal } from '../../../encodings/literals.js';
import type { Wire } from '../../design/module.js';
import { rootOf } from './copies.js';
import type { ClockPath } from './test-mode.js';
import { pathThroughLogic, type TracedClock } from './clock-paths.js';
import type { FlipFlopNodes, Node, CellStructure } from './structure.js';

export type Violation = 'clock' | 'edge' | 'reset';

/** A clock gate works with one off-state only, while a flip-flop works with either. */
const VOTES_OF_A_CLOCK_GATE = 1_000_000;

/** The majority for each input, and 0 in a tie. */
class Ballot {
  readonly counts = new Map<Wire, [number, number]>();

  vote(input: Wire, value: number, weight = 1): void {
    let counts = this.counts.get(input);
    if (!counts) this.counts.set(input, (counts = [0, 0]));
    counts[value] += weight;
  }

  get winners(): Map<Wire, number> {
    return new Map([...this.counts].map(([input, [zeros, ones]]) => [input, Number(ones > zeros)]));
  }
}

/** What the inputs control while some of them are held: the flip-flops' clocks, sets and resets. */
export class Controls {
  readonly copies: Int32Array;
  /** By input that sets or resets flip-flops directly: its off-state. */
  readonly resets: ReadonlyMap<Wire, number>;
  /** By input that clocks flip-flops: its off-state. */
  readonly clocks: ReadonlyMap<Wire, number>;
  /** By flip-flop. */
  readonly paths: readonly (TracedClock | undefined)[];
  private readonly gatedPaths = new Map<Node, TracedClock | undefined>();

  constructor(
    readonly structure: CellStructure,
    readonly held: ReadonlyMap<Wire, number>,
    /** An array that it may take over for its copies. */
    spare?: Int32Array,
  ) {
    const { flipFlops } = structure;
    this.copies = structure.copiesUnder(held, spare);
    // Neighbours mostly have one clock, and then share its path.
    let [latestCopy, latestPath]: [Literal, TracedClock | undefined] = [FALSE, undefined];
    const paths = flipFlops.map(({ clock }) => {
      if (clock === undefined) return undefined;
      if (this.copies[clock] !== latestCopy) latestPath = this.pathTo(clock);
      latestCopy = this.copies[clock];
      return latestPath;
    });
    this.addPathsThroughLogic(paths);
    const resets = (this.resets = this.findResets(paths));
    this.paths = paths.map((path) => (path && resets.has(path.input) ? undefined : path));
    const ballot = new Ballot();
    for (let at = 0; at < flipFlops.length; at++) {
      const path = this.paths[at];
      if (!path || !this.areResetsControlled(flipFlops[at])) continue;
      ballot.vote(path.input, Number(path.inverted));
      for (const gate of path.gates) ballot.vote(path.input, gate.inputRest, VOTES_OF_A_CLOCK_GATE);
    }
    this.clocks = new Map(
      Array.from(ballot.winners, ([input, rest]) => [
        input,
        structure.offStates.get(input) ?? rest,
      ]),
    );
  }

  /** Why no test can use the flip-flop at that place, if so. */
  violationAt(at: number): Violation | undefined {
    const [flipFlop, path] = [this.structure.flipFlops[at], this.paths[at]];
    if (!this.areResetsControlled(flipFlop)) return 'reset';
    if (!path) return flipFlop.clock === undefined ? undefined : 'clock';
    const rest = this.clocks.get(path.input);
    return path.gates.every(({ inputRest }) => inputRest === rest) ? undefined : 'edge';
  }

  areResetsControlled({ resets }: FlipFlopNodes): boolean {
    return this.isResetControlled(resets[0]) && this.isResetControlled(resets[1]);
  }

  /** Whether it is off for good, or else off whenever its input is. */
  isResetControlled(reset: Node): boolean {
    const copy = this.copies[reset];
    return copy === FALSE || this.resets.get(rootOf(copy)) === Number(isNegated(copy));
  }

  /** Follows a clock back through buffers, inverters, clock gates, and logic that is held open. */
  pathTo(gate: Node): TracedClock | undefined {
    const copy = this.copies[gate];
    const root = rootOf(copy);
    const path = this.structure.isInput.has(root)
      ? { input: root as Wire, inverted: false, gates: [] }
      : this.pathThrough(root);
    return path && isNegated(copy) ? { ...path, inverted: !path.inverted } : path;
  }

  /** Such a gate fixes its input's off-state, so it counts only if most of that clock's flip-flops have one. */
  private addPathsThroughLogic(paths: (TracedClock | undefined)[]): void {
    const { structure, copies } = this;
    const gated = new Map<number, TracedClock>();
    structure.flipFlops.forEach(({ clock }, at) => {
      const path = !paths[at] && clock !== undefined && pathThroughLogic(structure, copies, clock);
      if (path) gated.set(at, path);
    });
    if (gated.size === 0) return;
    const ballot = new Ballot();
    for (const path of paths)
      if (path) ballot.vote(path.input, 0, path.gates.length > 0 ? VOTES_OF_A_CLOCK_GATE : 1);
    for (const { input } of gated.values()) ballot.vote(input, 1);
    const { winners } = ballot;
    for (const [at, path] of gated) if (winners.get(path.input)) paths[at] = path;
  }

  private pathThrough(root: Node): TracedClock | undefined {
    const nodes = this.structure.clockGates.get(root);
    if (!nodes || this.gatedPaths.has(root)) return this.gatedPaths.get(root);
    // Set first, for a gate that feeds its own clock.
    this.gatedPaths.set(root, undefined);
    const path = this.pathTo(nodes.clock);
    if (!path) return undefined;
    const { gate, instance } = nodes;
    const inputRest = gate.rest ^ Number(path.inverted);
    const passed = { ...path, gates: [...path.gates, { ...gate, instance, inputRest, nodes }] };
    this.gatedPaths.set(root, passed);
    return passed;
  }

  /** An input that both clocks and resets flip-flops does whichever it does for more of them. */
  private findResets(paths: readonly (ClockPath | undefined)[]): Map<Wire, number> {
    const { flipFlops, isInput } = this.structure;
    const [resets, clocks] = [new Ballot(), new Ballot()];
    for (const flipFlop of flipFlops) {
      for (const reset of flipFlop.resets) {
        const copy = this.copies[reset];
        if (copy !== FALSE && isInput.has(rootOf(copy)))
          resets.vote(rootOf(copy), Number(isNegated(copy)));
      }
    }
    if (resets.counts.size === 0) return new Map();
    for (const path of paths) if (path) clocks.vote(path.input, 0);
    const outweighsClock = (input: Wire): boolean =>
      Math.max(...(resets.counts.get(input) ?? [])) >= (clocks.counts.get(input)?.[0] ?? 0);
    return new Map([...resets.winners].filter(([input]) => outweighsClock(input)));
  }
}
