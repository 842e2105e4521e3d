import {
  type Atom,
  Claim,
  claimOfAtom,
  isSubset,
  type StateCube,
  stateOfAtom,
} from '../../../encodings/machine.js';
import type { Deadline } from '../../support/deadline.js';
import { type Frames, OutOfWork, type Predecessor } from './frames.js';
import type { Samples, Way } from './samples.js';

/** A test, with X for its free bits; or cubes that, with the facts, are an inductive invariant. */
export type Conclusion = { readonly test: Way } | { readonly invariant: StateCube[] };

/** States from which the fault can be detected: by this step, and then by `next`. */
interface Lead extends Predecessor {
  /** What the step also needs of the flip-flops that are abstracted away. */
  readonly assumed: StateCube;
  readonly next?: Lead;
}

export const withZeros = ({ origin, vectors }: Way): Way => ({
  origin,
  vectors: vectors.map((cube) => cube.map((bit) => bit & 1)),
});

const ascending = (a: Atom, b: Atom): number => a - b;

/** Lemmas on the fault-free machine serve other faults too. Those on a difference are strongest. */
export const DROPPING_ORDER = {
  [Claim.Faulty0]: 0,
  [Claim.Faulty1]: 0,
  [Claim.Good0]: 1,
  [Claim.Good1]: 1,
  [Claim.Differs]: 2,
};

/**
 * Property-directed reachability (Bradley; Eén, Mishchenko and Brayton) on the product machine.
 * Frame 0 holds not one state but thousands that simulation has reached. That brings deep states
 * within a few steps, and keeps most false lemmas from being tried. It is described lazily, by
 * cubes that no sample meets.
 *
 * If it `abstracts`, every flip-flop is at first a free input, so that the search looks no further
 * back than it must (localisation; Ho, Mishchenko and Brayton). A flip-flop comes back when
 * simulation shows that a would-be test assumed a wrong value for it. Lemmas hold either way. This
 * pays only in two values: that a fault leaves flip-flops X is shown for all of them at once.
 */
export class Reachability {
  private top = 0;
  private readonly concrete = new Set<number>();
  private readonly uses = new Map<Atom, number>();

  constructor(
    private readonly frames: Frames,
    private readonly samples: Samples,
    private readonly deadline: Deadline,
    { abstracts = false } = {},
  ) {
    if (!abstracts) new Set(frames.atoms.map(stateOfAtom)).forEach((one) => this.makeConcrete(one));
  }

  /** Nothing if the frames' budget or the time runs out. */
  async decide(): Promise<Conclusion | undefined> {
    try {
      return await this.search();
    } catch (error) {
      if (error instanceof OutOfWork) return undefined;
      throw error;
    }
  }

  private async search(): Promise<Conclusion> {
    const { frames } = this;
    for (; ; this.top++) {
      for (let step; (step = frames.stepToDetection(this.top));) {
        const test = await this.block(this.abstract(step));
        if (test) return { test };
      }
      for (let level = 0; level <= this.top; level++) {
        frames.push(level);
        if (frames.levels[level].length === 0) return { invariant: frames.lemmasFrom(level) };
      }
    }
  }

  private abstract({ from, inputs }: Predecessor, next?: Lead): Lead {
    const isConcrete = (claimed: Atom): boolean => this.concrete.has(stateOfAtom(claimed));
    const assumed = from.filter((claimed) => !isConcrete(claimed));
    return { from: from.filter(isConcrete), assumed, inputs, next };
  }

  /**
   * Follows the lead back until it is out of the top frame, or reaches a sample. The latter gives
   * a test, or else refines the abstraction.
   */
  private async block(first: Lead): Promise<Way | undefined> {
    const { frames, top, deadline } = this;
    const leads = Array.from({ length: top + 1 }, (): Lead[] => []);
    if (this.samples.meet(first.from)) return this.complete(first);
    leads[top].push(first);
    for (let level = top; level <= top;) {
      if (deadline.wantsPause) await deadline.pause();
      if (deadline.passed) throw new OutOfWork();
      const lead = leads[level].pop();
      if (!lead) level++;
      else if (frames.excludes(lead.from, level)) leads[level + 1]?.push(lead);
      else {
        const step = level === 0 ? undefined : frames.stepInto(lead.from, level - 1);
        if (step) {
          const earlier = this.abstract(step, lead);
          if (this.samples.meet(earlier.from)) return this.complete(earlier);
          leads[level].push(lead);
          leads[--level].push(earlier);
        } else leads[this.learn(lead.from, level) + 1]?.push(lead);
      }
    }
    return undefined;
  }

  private complete(lead: Lead): Way | undefined {
    const { samples } = this;
    const way = samples.wayInto([...lead.from, ...lead.assumed]) ?? samples.wayInto(lead.from);
    if (!way) throw new Error('a lead meets no sample');
    const leads: Lead[] = [];
    for (let rest: Lead | undefined = lead; rest; rest = rest.next) leads.push(rest);
    const test = { ...way, vectors: [...way.vectors, ...leads.map(({ inputs }) => inputs)] };
    if (leads.every(({ assumed }) => assumed.length === 0)) return test;
    const filled = withZeros(test);
    const replay = samples.along(filled);
    if (replay.test) return replay.test;
    const wrong = leads.flatMap(({ assumed }, at) =>
      assumed.filter((claimed) => !replay.holdsAt(claimed, way.vectors.length + at)),
    );
    for (const state of new Set(wrong.map(stateOfAtom))) this.makeConcrete(state);
    return wrong.length === 0 ? filled : undefined;
  }

  /** The atoms that hold in no sample are often most of the invariant, so they are tried first. */
  private makeConcrete(state: number): void {
    const { frames, samples } = this;
    this.concrete.add(state);
    for (const claimed of frames.atoms) {
      if (stateOfAtom(claimed) !== state || samples.meet([claimed])) continue;
      if (!frames.facts.some((fact) => isSubset(fact, [claimed]))) frames.add([claimed], 0);
    }
  }

  /** Widens a cube that cannot be entered at this level into a lemma. Returns the lemma's level. */
  private learn(blocked: StateCube, level: number): number {
    const { frames, samples, uses } = this;
    let cube = level === 0 ? blocked : this.coreOf(blocked);
    const order = cube.toSorted(
      (a, b) =>
        DROPPING_ORDER[claimOfAtom(a)] - DROPPING_ORDER[claimOfAtom(b)] ||
        (uses.get(a) ?? 0) - (uses.get(b) ?? 0),
    );
    for (const dropped of order) {
      const wider = cube.filter((claimed) => claimed !== dropped);
      if (wider.length === cube.length || samples.meet(wider)) continue;
      if (level === 0) cube = wider;
      else if (!frames.canEnter(wider, level - 1)) cube = this.coreOf(wider);
    }
    let reached = level;
    while (reached < this.top && !frames.canEnter(cube, reached)) reached++;
    frames.add(cube, reached);
    for (const claimed of cube) uses.set(claimed, (uses.get(claimed) ?? 0) + 1);
    return reached;
  }

  /** The latest core, with enough of the cube to keep every sample out. */
  private coreOf(cube: StateCube): StateCube {
    const core = [...this.frames.core];
    for (const claimed of cube) {
      if (core.includes(claimed)) continue;
      if (!this.samples.meet(core)) break;
      core.push(claimed);
    }
    return core.sort(ascending);
  }
}
