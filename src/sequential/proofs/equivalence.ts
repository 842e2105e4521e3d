import { atom, Claim, type Machine } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { type Vector, X } from '../../circuit/vector.js';
import type { Deadline } from '../../support/deadline.js';
import type { Bundle } from '../../simulation/cycles/bundle.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { TestSequence } from '../../simulation/cycles/test-sequence.js';
import { Frames } from './frames.js';
import { GoodFacts, isAboutGood } from './good-facts.js';
import { twoValued } from './invariant.js';
import type { FoundInvariant } from './needed-facts.js';
import { Reachability } from './reachability.js';
import { Samples } from './samples.js';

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
  private readonly machine: Machine;
  private readonly origin: TestSequence;
  /** By fault: the flip-flops in which the machines are known to differ. */
  private readonly apart = new Map<Injection, Set<number>>();
  /** The faults that show at an output from this state. */
  private readonly shown = new Set<Injection>();
  private searchWork = 0;

  constructor(
    machine: Machine,
    readonly start: Vector,
    private readonly deadline: Deadline,
  ) {
    this.machine = twoValued(machine, start);
    this.facts = new GoodFacts(this.machine, true);
    this.origin = new TestSequence(new LaneMachine(this.machine, 0), new Int32Array(0));
  }

  get work(): number {
    return this.searchWork + this.facts.work + this.origin.lanes.cost;
  }

  async prove(
    fault: Injection,
    bundle: Bundle,
    limit: number,
  ): Promise<FoundInvariant | undefined> {
    if (this.shown.has(fault)) return undefined;
    const samples = new Samples(this.origin, bundle, { fault, differences: [] });
    const invariant = await this.search(fault, samples, limit);
    this.searchWork += samples.cost;
    return invariant;
  }

  private async search(
    fault: Injection,
    samples: Samples,
    limit: number,
  ): Promise<FoundInvariant | undefined> {
    const { machine, facts, deadline, start } = this;
    const states = [...machine.states.keys()];
    const differs = (state: number): [number] => [atom(state, Claim.Differs)];
    const apart = this.apart.get(fault) ?? new Set<number>();
    this.apart.set(fault, apart);
    const end = this.searchWork + limit;
    for (let seen = samples; !seen.test;) {
      for (const state of states) if (seen.meet(differs(state))) apart.add(state);
      const frames = new Frames(machine, fault, facts.cubes, end - this.searchWork, apart);
      const search = new Reachability(frames, samples, deadline, { abstracts: true });
      const conclusion = await search.decide();
      this.searchWork += frames.work;
      const isProved = conclusion && 'invariant' in conclusion;
      const lemmas = isProved ? conclusion.invariant : frames.lemmasFrom(1);
      await facts.adopt(lemmas.filter(isAboutGood), limit, deadline);
      if (!conclusion) return undefined;
      if (isProved) {
        const equal = states.filter((state) => !apart.has(state)).map(differs);
        return { start, facts: frames.facts, cubes: [...lemmas, ...equal] };
      }
      seen = samples.along(conclusion.test.map((cube) => cube.map((bit) => bit & 1)));
    }
    this.shown.add(fault);
    return undefined;
  }
}
