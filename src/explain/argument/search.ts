import type { Gate } from '../../../encodings/graph.js';
import { conditionGate } from '../../../encodings/target.js';
import {
  faninCone,
  inputsOf,
  isBuffer,
  reachOfUnknowns,
  visibleIn,
} from '../drawing/neighbours.js';
import { findCancellation } from './cancellation.js';
import type { EffectPaths } from './effect-paths.js';
import {
  GateClaim,
  claimOf,
  type Fact,
  fact,
  gateOf,
  type Inference,
  opposite,
  sizeOf,
  supportOf,
  WEIGHTS,
  type Window,
} from './facts.js';
import { Reasoner } from './reasoner.js';

/** Sizes are about in characters. The search ends at an argument that is this short. */
const SHORT = 400;
/** Nobody would read a longer one. */
const LONGEST = 2400;
/** Case splits inside case splits. */
const DEEPEST_NESTING = 2;
/** In gates examined: about a quarter of a second. Ten times more shortens few arguments. */
const MOST_WORK = 200_000;
/** Visiting a gate in search of paths is this many times cheaper than examining it. */
const VISITS_PER_WORK = 8;

/**
 * Searches for a short derivation of a contradiction from "this vector detects the fault". Case
 * splits are tried only among the `core`, some gates that are known or likely to be enough.
 */
export class ArgumentSearch {
  private best: Inference | undefined;
  private size = Infinity;
  private work = 0;
  private cancellations: Window[] = [];

  constructor(
    private readonly paths: EffectPaths,
    private readonly core: ReadonlySet<Gate>,
    private readonly isNet: (gate: Gate) => boolean,
  ) {}

  /** The contradiction, if a short enough way to it is found. */
  run(): Inference | undefined {
    const { graph, gates, target } = this.paths;
    const support = faninCone(graph, [...gates, ...Array.from(target.conditions, conditionGate)]);
    this.keep(this.reasonWith(support).propagate());
    this.keep(this.reasonWith(this.core).propagate());
    if (this.size > SHORT) this.splitCases();
    return this.size <= LONGEST ? this.best : undefined;
  }

  private splitCases(): void {
    const { paths, core } = this;
    const { graph } = paths;
    // Where X is a third case, two would not be all.
    const mayBeX = reachOfUnknowns(graph);
    const canSplit = (gate: Gate): boolean => this.isNet(gate) && !mayBeX.has(gate);
    const repeats = (gate: Gate): boolean =>
      isBuffer(graph, gate) && this.isNet(inputsOf(graph, gate)[0]);
    const joints = [...core].filter(
      (gate) => paths.includes(gate) && this.isNet(gate) && !repeats(gate),
    );
    const nets = [...new Set([...core].flatMap((gate) => [gate, ...inputsOf(graph, gate)]))];
    const splits = [
      ...nets
        .filter((gate) => canSplit(gate) && !(core.has(gate) && repeats(gate)))
        .flatMap((gate) => [fact(gate, GateClaim.Low), fact(gate, GateClaim.High)]),
      ...joints.map((gate) => fact(gate, GateClaim.Passes)),
    ];
    this.cancellations = joints.flatMap((gate) => findCancellation(paths, gate, canSplit) ?? []);
    this.attempt(splits, 1);
    if (!this.best) this.attempt(splits, DEEPEST_NESTING);
    while (this.best && this.size > SHORT && this.improve(this.best, splits));
  }

  /** The greedy choice of splits is often not the best, so this varies what it may choose from. */
  private improve(best: Inference, all: readonly Fact[]): boolean {
    const suppositions = [...supportOf(best)].filter(({ rule }) => rule === 'suppose');
    const nesting = Math.max(1, ...suppositions.map(({ depth }) => depth));
    const own = [...new Set(suppositions.map((supposition) => supposition.fact))];
    const without = (splits: readonly Fact[]): Fact[][] =>
      own.map((dropped) => splits.filter((split) => split !== dropped));
    const variants = [own, ...without(own), ...without(all), ...all.map((one) => [...own, one])];
    return variants.some((splits) => !this.isSpent && this.attempt(splits, nesting));
  }

  private attempt(splits: readonly Fact[], nesting: number): boolean {
    return this.keep(this.refute(this.reasonWith(this.core), splits, nesting));
  }

  private keep(found: Inference | undefined): boolean {
    const size = found ? sizeOf(found) : Infinity;
    if (size >= this.size) return false;
    [this.best, this.size] = [found, size];
    return true;
  }

  private get isSpent(): boolean {
    return this.work > MOST_WORK;
  }

  private reasonWith(usable: ReadonlySet<Gate>): Reasoner {
    const { paths, isNet, cancellations } = this;
    return new Reasoner(paths, usable, visibleIn(paths.graph, isNet), cancellations);
  }

  private propagate(reasoner: Reasoner): Inference | undefined {
    const workDone = (): number => reasoner.work + this.paths.work / VISITS_PER_WORK;
    const before = workDone();
    const contradiction = reasoner.propagate();
    this.work += workDone() - before;
    return contradiction;
  }

  /** Adds the opposite of the supposition that fails soonest, until some such lemma ends it. */
  private refute(
    reasoner: Reasoner,
    splits: readonly Fact[],
    nesting: number,
  ): Inference | undefined {
    const { knowledge } = reasoner;
    for (let inner = 0; ;) {
      const contradiction = this.propagate(reasoner);
      if (contradiction || inner >= nesting || this.isSpent) return contradiction;
      const lemmas = splits.flatMap((split) => this.lemma(reasoner, split, splits, inner) ?? []);
      inner = lemmas.length > 0 ? 0 : inner + 1;
      const ends = lemmas.flatMap((lemma) => {
        const mark = knowledge.mark();
        knowledge.enqueue(lemma);
        const end = this.propagate(reasoner);
        knowledge.undo(mark);
        return end ?? [];
      });
      if (ends.length > 0) return least(ends, sizeOf);
      if (lemmas.length > 0) knowledge.enqueue(least(lemmas, ({ cost }) => cost));
    }
  }

  /** The opposite of `split`, if supposing it leads to a contradiction. */
  private lemma(
    reasoner: Reasoner,
    split: Fact,
    splits: readonly Fact[],
    nesting: number,
  ): Inference | undefined {
    const { knowledge } = reasoner;
    const isSettled =
      knowledge.get(split) ??
      knowledge.get(opposite(split)) ??
      (claimOf(split) === GateClaim.Passes &&
        knowledge.get(fact(gateOf(split), GateClaim.Unchanged)));
    if (isSettled || this.isSpent) return undefined;
    const mark = knowledge.mark();
    const supposition = knowledge.suppose(split, WEIGHTS.supposition);
    const contradiction = this.refute(reasoner, splits, nesting);
    knowledge.undo(mark);
    return (
      contradiction && {
        fact: opposite(split),
        rule: 'refute',
        premises: [supposition, contradiction],
        depth: supposition.depth - 1,
        weight: WEIGHTS.value,
        cost: sizeOf(contradiction) + WEIGHTS.value,
      }
    );
  }
}

function least<Item>(items: readonly Item[], measure: (item: Item) => number): Item {
  const measures = items.map(measure);
  return items[measures.indexOf(Math.min(...measures))];
}
