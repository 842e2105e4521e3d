import {
  atom,
  Claim,
  type Machine,
  NO_STATE,
  reachOf,
  sitesOf,
  type StateCube,
} from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { type Vector, X } from '../../circuit/vector.js';
import type { Deadline } from '../../support/deadline.js';
import type { Workbench } from '../workbench.js';
import { closeOverSamples } from './closure.js';
import { Frames, withinWork } from './frames.js';
import { GoodFacts, isAboutGood } from './good-facts.js';
import { twoValued } from './invariant.js';
import type { FoundInvariant } from './needed-facts.js';
import { Reachability, withZeros } from './reachability.js';
import { Samples, type Sampling, type Way } from './samples.js';
import { TrackRecord } from './track-record.js';

const MOST_UNPROVED = 5000;

/** The initial state, with each X replaced by the value that a sequence has led to, or by 0. */
export const startFor = ({ initial }: Machine, reached: Vector): Vector =>
  initial.map((value, state) => (value === X ? reached[state] & 1 : value));

/**
 * Proves that the fault-free and the faulty machine behave alike from one state that has no X. That
 * is far easier than a three-valued proof: the machines can share each flip-flop in which simulation
 * has seen no difference, so that little of the faulty one is left, and most lemmas are about the
 * fault-free one and serve other faults too. The search must then also show that the shared
 * flip-flops stay equal. Where it finds that one does not, it starts again without sharing that one.
 */
export class Equivalence {
  readonly facts: GoodFacts;
  readonly machine: Machine;
  /** By fault: the flip-flops in which the machines may differ. */
  private readonly apart = new Map<Injection, Set<number>>();
  /** Those that no output depends on, so that nothing is gained by sharing them. */
  private readonly unread: readonly number[];
  /** What the latest proof says of the faulty machine. Much of it often holds for the next fault too. */
  private latest: readonly StateCube[] = [];
  /** What searches that gave up had hoped of the fault-free machine. The caller empties it. */
  readonly unproved: StateCube[] = [];
  private readonly closing = new TrackRecord();
  private readonly containing = new TrackRecord();
  private searchWork = 0;

  constructor(
    private readonly bench: Workbench,
    machine: Machine,
    readonly start: Vector,
    private readonly deadline: Deadline,
  ) {
    this.machine = twoValued(machine, start);
    this.facts = new GoodFacts(bench, this.machine, true);
    this.unread = unreadStates(machine);
  }

  /** Does not count simulation. */
  get work(): number {
    return this.searchWork + this.facts.work;
  }

  /**
   * A proof that takes one query. Either the fault changes nothing in any one cycle, given the facts.
   * Or it `isStored`, and shows at no output whatever the flip-flops in its reach hold, as behind a voter.
   */
  proveAtOnce(fault: Injection, isStored: boolean, limit: number): FoundInvariant | undefined {
    const { machine, facts, start } = this;
    if (isStored && !this.containing.isDue()) return undefined;
    const reach = isStored ? reachOf(machine, sitesOf(machine, fault)) : undefined;
    const reached = [...machine.states.keys()].filter(
      (state) => reach?.[machine.nextStates[state]],
    );
    const apart = new Set([...this.unread, ...reached]);
    const frames = new Frames(this.bench, machine, fault, facts.cubes, limit, apart);
    const isProved = withinWork(() => !frames.stepToDetection(0));
    this.searchWork += frames.work;
    if (isStored) this.containing.note(isProved);
    return isProved ? { start, facts: frames.facts, cubes: this.sharedBut(apart) } : undefined;
  }

  private sharedBut(apart: ReadonlySet<number>): StateCube[] {
    return [...this.machine.states.keys()].filter((state) => !apart.has(state)).map(differs);
  }

  /** The sampling must have the fault, and the start among its states. */
  async decide(
    fault: Injection,
    sampling: Sampling,
    limit: number,
  ): Promise<AlikeFinding | undefined> {
    const samples = new Samples(sampling);
    const finding = await this.search(fault, samples, limit);
    this.searchWork += samples.cost;
    if (finding) this.apart.delete(fault);
    return finding;
  }

  private async search(
    fault: Injection,
    samples: Samples,
    limit: number,
  ): Promise<AlikeFinding | undefined> {
    const { machine, facts, deadline, start } = this;
    if (samples.test) return { test: samples.test };
    const states = [...machine.states.keys()];
    const isAgain = this.apart.has(fault);
    const apart = this.apart.get(fault) ?? new Set(this.unread);
    this.apart.set(fault, apart);
    const proved = (frames: Frames, lemmas: StateCube[]): AlikeFinding => {
      this.latest = lemmas.filter((lemma) => !isAboutGood(lemma));
      return {
        invariant: { start, facts: frames.facts, cubes: [...lemmas, ...this.sharedBut(apart)] },
      };
    };
    for (const state of states) if (samples.meet(differs(state))) apart.add(state);
    if (this.closing.isDue()) {
      const frames = new Frames(this.bench, machine, fault, facts.cubes, 4 * limit, apart);
      const lemmas = closeOverSamples(frames, samples);
      this.searchWork += frames.work;
      if (frames.work > limit) this.closing.note(lemmas !== undefined);
      if (lemmas) {
        await facts.adopt(lemmas.filter(isAboutGood), limit, deadline);
        return proved(frames, lemmas);
      }
    }
    const end = this.searchWork + limit;
    if (isAgain) this.addSplits(fault, apart, limit / 2);
    for (let seen = samples; ;) {
      if (seen.test) return { test: seen.test };
      for (const state of states) if (seen.meet(differs(state))) apart.add(state);
      const frames = new Frames(
        this.bench,
        machine,
        fault,
        facts.cubes,
        end - this.searchWork,
        apart,
      );
      for (const lemma of this.latest) if (!samples.meet(lemma)) frames.add(lemma, 0);
      const conclusion = await new Reachability(frames, samples, deadline, {
        abstracts: true,
      }).decide();
      this.searchWork += frames.work;
      const isProved = conclusion && 'invariant' in conclusion;
      const lemmas = isProved ? conclusion.invariant : frames.lemmasFrom(1);
      await facts.adopt(lemmas.filter(isAboutGood), limit, deadline);
      if (!conclusion) {
        this.unproved.push(...frames.lemmasFrom(0).filter(isAboutGood));
        this.unproved.splice(0, this.unproved.length - MOST_UNPROVED);
        return undefined;
      }
      if (isProved) return proved(frames, lemmas);
      seen = samples.along(withZeros(conclusion.test));
    }
  }

  /** Stops sharing the flip-flops that the facts alone do not keep equal, since that may be what was hard. */
  private addSplits(fault: Injection, apart: Set<number>, limit: number): void {
    const frames = new Frames(
      this.bench,
      this.machine,
      fault,
      this.facts.cubes,
      limit,
      new Set(apart),
    );
    withinWork(() => {
      for (const state of this.machine.states.keys())
        if (!apart.has(state) && frames.canSplit(state)) apart.add(state);
    });
    this.searchWork += frames.work;
  }
}

export type AlikeFinding = { readonly test: Way } | { readonly invariant: FoundInvariant };

const differs = (state: number): StateCube => [atom(state, Claim.Differs)];

function unreadStates({
  graph,
  outputs,
  states,
  nextStates,
  stateOfGate,
  rules,
}: Machine): number[] {
  const read = new Set([...outputs, ...(rules?.alarm === undefined ? [] : [rules.alarm])]);
  for (const gate of read) {
    if (stateOfGate[gate] !== NO_STATE) read.add(nextStates[stateOfGate[gate]]);
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++)
      read.add(graph.fanins[pin]);
  }
  return [...states.keys()].filter((state) => !read.has(states[state]));
}
