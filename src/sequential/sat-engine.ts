import { atom, Claim, cubeHolds, type Machine, type StateCube } from '../../encodings/machine.js';
import type { Injection } from '../../encodings/target.js';
import type { Run } from '../atpg/flow/run.js';
import type { Sequence, Vector } from '../circuit/vector.js';
import type { Deadline } from '../support/deadline.js';
import type { SequenceFinding, Proof } from './finding.js';
import { findRedundant } from './proofs/combinational.js';
import { Equivalence, startFor } from './proofs/equivalence.js';
import { Frames } from './proofs/frames.js';
import { GoodFacts, isAboutGood } from './proofs/good-facts.js';
import { Initialisation } from './proofs/initialisation.js';
import type { FoundInvariant } from './proofs/needed-facts.js';
import { Reachability } from './proofs/reachability.js';
import { Samples, samplingAfter } from './proofs/samples.js';
import type { Breeder } from './search/breeder.js';
import { SequenceLibrary } from './search/library.js';
import { Unrolling } from './search/unrolling.js';
import { WaitingSearch } from './search/waiting.js';
import type { Bundle } from '../simulation/cycles/bundle.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import { TestSequence, type UndetectedFault } from '../simulation/cycles/test-sequence.js';
import { Workbench } from './workbench.js';

const MOST_SAMPLE_CYCLES = 256; // Longer samples reach deeper states, for more time and memory.
const FEWEST_SAMPLE_CYCLES = 16; // More gives large circuits deeper samples, at a cost per fault.
const SAMPLE_GATE_CYCLES = 400_000; // Gates times cycles: the same trade, between those bounds.
const UNROLLING_SHARE = 0.25; // More finds more tests, but wastes more on untestable faults.
/** From this limit on, a fault is hard: unrolling comes before the proofs, and a test may wait for a timer. */
const LEAST_HARD_LIMIT = 1_000_000;

/** What an engine has proved of the fault-free machine, in a form that another thread can take. */
export interface SharedFacts {
  readonly threeValued: readonly StateCube[];
  readonly twoValued: readonly StateCube[];
  /** The state from which the two-valued facts hold. */
  readonly start: Vector;
}

/** Finds tests, and proofs for sequences of any length. What it learns serves the next fault too. */
export class SatEngine {
  private readonly bench = new Workbench();
  private readonly facts: GoodFacts;
  private equivalence: Equivalence | undefined;
  /** The start of the two-valued machine, and the faults that show at an output from there. */
  private origin: TestSequence | undefined;
  private readonly shown = new Set<Injection>();
  private bundle: Bundle | undefined;
  private searchWork = 0;

  constructor(
    private readonly machine: Machine,
    private readonly breeder: Breeder,
    private readonly deadline: Deadline,
    private readonly library = new SequenceLibrary(breeder.random),
  ) {
    this.facts = new GoodFacts(this.bench, machine);
  }

  /** Does not count simulation on the test sequence's lanes. */
  get work(): number {
    return (
      this.searchWork +
      this.facts.work +
      (this.equivalence?.work ?? 0) +
      (this.origin?.lanes.cost ?? 0)
    );
  }

  /** The proofs that take no search for each fault, by target. Call it first. */
  async quickProofs(run: Run, current: TestSequence, limit: number): Promise<Map<number, Proof>> {
    const { machine } = this;
    const proofs = new Map<number, Proof>();
    for (const index of await findRedundant(run)) {
      proofs.set(index, { argument: 'combinational' });
    }
    if (this.deadline.passed) return proofs;
    const samples = new Samples(samplingAfter(current, this.sampler()));
    const neverSeen = [...machine.states.keys()]
      .flatMap((state) => [[atom(state, Claim.Good0)], [atom(state, Claim.Good1)]])
      .filter((cube) => !samples.meet(cube));
    await this.adopt(neverSeen, limit);
    const study = new Initialisation(machine, this.facts.cubes);
    for (const { index, fault } of current.undetectedFaults) {
      if (proofs.has(index) || !study.refutes(fault)) continue;
      proofs.set(index, { argument: 'initialisation', invariant: () => study.invariantFor(fault) });
    }
    return proofs;
  }

  /** Makes the next samples come from new sequences, which know the breeder's latest seeds. */
  resample(): void {
    this.bundle = undefined;
  }

  /** Tries the methods from the cheapest to the dearest. Each gets about `limit` work. */
  async target(
    current: TestSequence,
    undetected: UndetectedFault,
    limit: number,
  ): Promise<SequenceFinding> {
    const samples = new Samples(samplingAfter(current, this.sampler(), undetected));
    if (samples.test) return { test: samples.test.vectors };
    const isHard = limit >= LEAST_HARD_LIMIT;
    const early = isHard && (await this.unroll(current, undetected, limit));
    if (early) return { test: early };
    const invariant = await this.proveAlike(current, undetected.fault, limit);
    if (invariant) return { proof: { argument: 'invariant', invariant } };
    const reused = this.library.findTest(current, undetected);
    if (reused) return { test: reused };
    const finding = await this.reach(undetected, samples, limit);
    if (finding !== 'aborted') return finding;
    const test = await (isHard
      ? this.wait(current, undetected, limit)
      : this.unroll(current, undetected, limit));
    return test ? { test } : 'aborted';
  }

  shareFacts({ state }: TestSequence): SharedFacts {
    const { facts, start } = this.equivalenceFrom(state);
    return { threeValued: this.facts.cubes, twoValued: facts.cubes, start };
  }

  /** Engines that exchange facts must have the same start: the first to share sets it. */
  takeFacts({ threeValued, twoValued, start }: SharedFacts): void {
    this.facts.merge(threeValued);
    this.equivalenceFrom(start).facts.merge(twoValued);
  }

  /** The first state given stays, since the facts hold only from there. */
  private equivalenceFrom(state: Vector): Equivalence {
    const { machine, deadline } = this;
    return (this.equivalence ??= new Equivalence(
      this.bench,
      machine,
      startFor(machine, state),
      deadline,
    ));
  }

  private async proveAlike(
    current: TestSequence,
    fault: Injection,
    limit: number,
  ): Promise<FoundInvariant | undefined> {
    if (this.shown.has(fault)) return undefined;
    const equivalence = this.equivalenceFrom(current.state);
    const origin = (this.origin ??= new TestSequence(
      new LaneMachine(equivalence.machine, 0),
      new Int32Array(0),
    ));
    const sampling = samplingAfter(origin, this.sampler(), { fault, differences: [] });
    const finding = await equivalence.decide(fault, sampling, limit);
    if (finding && 'test' in finding) this.shown.add(fault);
    return finding && 'invariant' in finding ? finding.invariant : undefined;
  }

  private sampler(): Bundle {
    const affordable = Math.round(SAMPLE_GATE_CYCLES / this.machine.graph.gateCount);
    const useful = 4 ** this.machine.states.length / 4;
    const cycles = Math.max(FEWEST_SAMPLE_CYCLES, Math.min(affordable, useful, MOST_SAMPLE_CYCLES));
    return (this.bundle ??= this.breeder.bundle(cycles));
  }

  /** Decides the fault in three values, as far as the limit allows. */
  private async reach(
    { fault }: UndetectedFault,
    samples: Samples,
    limit: number,
  ): Promise<SequenceFinding> {
    const frames = new Frames(this.bench, this.machine, fault, this.facts.cubes, limit);
    const conclusion = await new Reachability(frames, samples, this.deadline).decide();
    this.searchWork += frames.work + samples.cost;
    if (conclusion && 'test' in conclusion) return { test: conclusion.test.vectors };
    const cubes = conclusion?.invariant ?? frames.lemmasFrom(1);
    await this.adopt(cubes.filter(isAboutGood), limit);
    if (!conclusion) return 'aborted';
    if (cubes.some((cube) => this.holdsInitially(cube))) return 'stranded';
    return { proof: { argument: 'invariant', invariant: { facts: frames.facts, cubes } } };
  }

  private async unroll(
    current: TestSequence,
    undetected: UndetectedFault,
    limit: number,
  ): Promise<Sequence | undefined> {
    const faulty = current.faultyState(undetected);
    const unrolling = new Unrolling(
      this.bench,
      this.machine,
      undetected.fault,
      current.state,
      faulty,
    );
    const test = await unrolling.findTest(UNROLLING_SHARE * limit, this.deadline);
    this.searchWork += unrolling.work;
    return test;
  }

  private async wait(
    current: TestSequence,
    undetected: UndetectedFault,
    limit: number,
  ): Promise<Sequence | undefined> {
    const waiting = new WaitingSearch(this.bench, current, undetected, this.breeder.random);
    const test = await waiting.findTest(limit, this.deadline);
    this.searchWork += waiting.work;
    return test;
  }

  private holdsInitially(cube: StateCube): boolean {
    return cubeHolds(cube, this.machine.initial, this.machine.initial);
  }

  private adopt(guesses: readonly StateCube[], limit: number): Promise<void> {
    const possible = guesses.filter((cube) => !this.holdsInitially(cube));
    return this.facts.adopt(possible, limit, this.deadline);
  }
}
