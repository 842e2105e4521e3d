import type { Machine } from '../../encodings/machine.js';
import type { Run } from '../atpg/flow/run.js';
import type { SequentialEngine } from '../atpg/options.js';
import type { Sequence } from '../circuit/vector.js';
import { Random } from '../support/random.js';
import { growByCampaigns, proveByCampaign } from './campaigns.js';
import type { Proof, Targeter } from './finding.js';
import { Hitec } from './hitec/hitec.js';
import { menderFor } from './legal/mending.js';
import { SatEngine } from './sat-engine.js';
import { Breeder } from './search/breeder.js';
import { GeneticSearch } from './search/genetic.js';
import { SequenceLibrary } from './search/library.js';
import { NewStateSearch } from './search/new-states.js';
import { SpectralSearch } from './search/spectral.js';
import { Bundle } from '../simulation/cycles/bundle.js';
import type { SequenceWorker, ShareResult } from './threads/messages.js';
import {
  type Origin,
  TestSequence,
  type UndetectedFault,
} from '../simulation/cycles/test-sequence.js';
import { GATES_PER_WORK, LaneMachine } from '../simulation/cycles/lane-machine.js';

/** The engines whose aim is to detect faults. */
export type SearchingEngine = Exclude<SequentialEngine, 'transitions'>;

/** The run's work for each conflict allowed. More aborts fewer faults, and takes longer. */
const WORK_PER_CONFLICT = 250;
/** In gates. Above it the work grows in proportion, buying coverage with time. */
const SMALL_CIRCUIT = 625;
const LARGEST_FACTOR = 8; // Caps that growth, so the largest circuits end sooner with more aborts.
/** For one fault. Less reaches easy faults sooner, but repeats more. */
const FIRST_WORK_LIMIT = 20_000;
const WORK_LIMIT_GROWTH = 4; // Higher repeats fewer searches, but spends more on hopeless ones.
/** Workers start after this much work. Sooner shares more, but may not repay their start. */
const WORK_BEFORE_WORKERS = 30_000_000;
/** In gates. SAT alone finds its way through a smaller machine. */
const LOOKS_AHEAD_FROM = 2000;
/** Of the run's work: what `states` or `spectral` may spend with no detection, and in all. */
const [UNAIMED_PATIENCE, UNAIMED_SHARE] = [1 / 64, 1 / 16];
const LIBRARY_STREAM = 1000; // Keeps the library's random choices apart from the breeders'.

/** The work for a whole run. */
export const workBudget = ({ graph }: Machine, conflicts: number): number =>
  WORK_PER_CONFLICT *
  conflicts *
  Math.min(Math.max(1, graph.gateCount / SMALL_CIRCUIT), LARGEST_FACTOR);

/**
 * How long simulation goes on with no detection. Its share of a round doubles each time, since at first
 * many open faults are untestable, and later they are those that SAT finds hard. It serves all of them
 * at once, so more than an eighth goes only to the last few.
 */
function patienceFor(workLimit: number, openCount: number): number {
  const share = Math.sqrt(workLimit / FIRST_WORK_LIMIT) / 16;
  return workLimit * Math.min(Math.min(1, share) * openCount, Math.max(openCount / 8, 2));
}

/** Grows one sequence, and collects proofs for the faults that it cannot detect. */
export class SequenceFlow {
  /** By target. */
  readonly proofs = new Map<number, Proof>();
  /** By target: a test from the reset state, for a fault that the sequence has put out of reach. */
  readonly fromReset = new Map<number, Sequence>();
  /** The sequence so far. */
  readonly current: TestSequence;
  private readonly breeder: Breeder;
  private readonly library: SequenceLibrary;
  private readonly genetic: GeneticSearch;
  private readonly sat: SatEngine;
  private readonly totalWork: number;
  private workers: SequenceWorker[] | undefined;
  private workersWork = 0;

  constructor(
    private readonly run: Run,
    private readonly machine: Machine,
    origin?: Origin,
  ) {
    const { targets, settings, deadline } = run;
    const faults = targets.injections;
    const lanes = new LaneMachine(machine, faults.length);
    this.current = new TestSequence(lanes, faults, faults.keys(), origin);
    const random = new Random(settings.seed);
    this.breeder = new Breeder(machine.inputs.length, random, menderFor(this.current, random));
    this.library = new SequenceLibrary(new Random(settings.seed, LIBRARY_STREAM));
    this.genetic = new GeneticSearch(this.current, this.breeder, deadline);
    this.sat = new SatEngine(machine, this.breeder, deadline, this.library);
    this.totalWork = workBudget(machine, settings.conflicts);
  }

  async generate(engine: SearchingEngine): Promise<void> {
    if (engine !== 'hitec') await this.genetic.flush();
    if (this.current.openCount === 0) return;
    if (engine === 'sat') return this.useEveryMethod();
    if (engine === 'genetic') return this.breed(this.totalWork / 16, this.totalWork / 2);
    const { current, breeder, run } = this;
    if (engine === 'states')
      return this.persist(new NewStateSearch(current, breeder.random, run.deadline));
    if (engine === 'spectral')
      return this.persist(new SpectralSearch(current, breeder, run.deadline));
    const hitec = new Hitec(this.machine, run.settings.backtracks, run.deadline);
    for (const pass of hitec.passes) await this.targetEach(pass);
  }

  private get workLeft(): number {
    return this.totalWork - this.sat.work - this.current.lanes.cost - this.workersWork;
  }

  /** With a time limit, the campaigns may use all of it. */
  private async useEveryMethod(): Promise<void> {
    const { current, run, machine } = this;
    const { deadline } = run;
    const work = deadline.millisecondsLeft < Infinity ? Infinity : this.totalWork / 2;
    const grow = (): Promise<void> => growByCampaigns(current, work, run, () => this.report());
    if (machine.graph.gateCount > LOOKS_AHEAD_FROM) await deadline.within(0.5, grow);
    await deadline
      .within(0.5, () => this.combine())
      .finally(() => this.workers?.forEach((worker) => worker.end()));
    if (current.openCount > 0 && !deadline.passed)
      for (const [index, invariant] of await deadline.within(0.6, () =>
        proveByCampaign(current, work, run),
      ))
        this.settle(index, { argument: 'invariant', invariant });
    await grow();
  }

  /** Simulation and SAT take turns, with a larger work limit in each round. */
  private async combine(): Promise<void> {
    const { current, sat, run } = this;
    for (const [index, proof] of await sat.quickProofs(run, current, this.totalWork / 4))
      this.settle(index, proof);
    for (
      let workLimit = FIRST_WORK_LIMIT;
      current.openCount > 0 && this.workLeft > 0;
      workLimit *= WORK_LIMIT_GROWTH
    ) {
      if (run.deadline.passed) return;
      const patience = Math.min(patienceFor(workLimit, current.openCount), this.workLeft / 16);
      await this.breed(patience, this.workLeft / 3);
      sat.resample();
      const limit = Math.min(
        workLimit,
        Math.max(FIRST_WORK_LIMIT, this.workLeft / current.openCount),
      );
      await this.targetInRound(limit);
      if (limit < workLimit) return;
    }
  }

  /**
   * Deals the undetected faults out among the threads. What the workers find is taken in at the end,
   * in a fixed order, so a run with the same number of threads repeats exactly.
   */
  private async targetInRound(limit: number): Promise<void> {
    const { current, sat, breeder, library } = this;
    const workers = await this.workersIfWorthwhile();
    const faults = current.undetectedFaults;
    const threads = workers.length + 1;
    const shareOf = (thread: number): UndetectedFault[] =>
      faults.filter((_, at) => at % threads === thread);
    const budget = this.workLeft / threads;
    const common = { state: current.state, limit, budget, facts: sat.shareFacts(current) };
    const known = { seeds: breeder.seeds, stored: library.stored };
    const results = workers.map((worker, at) =>
      worker.target({ ...common, ...known, faults: shareOf(at + 1) }),
    );
    const leaving =
      (reserved: number): Targeter =>
      async (from, undetected) =>
        this.workLeft > reserved ? sat.target(from, undetected, limit) : 'aborted';
    await this.targetEach(leaving(budget * workers.length), shareOf(0));
    const target = leaving(0);
    for (const [at, result] of (await Promise.all(results)).entries()) {
      await (result ? this.takeIn(result, target) : this.targetEach(target, shareOf(at + 1)));
    }
  }

  private async workersIfWorthwhile(): Promise<SequenceWorker[]> {
    const { run, machine, current } = this;
    const isLong = this.totalWork - this.workLeft >= WORK_BEFORE_WORKERS && current.openCount > 1;
    if (!isLong || run.settings.jobs === 1 || !globalThis.process?.versions?.node) return [];
    const { startSequenceWorkers } = await import('./threads/workers.node.js');
    return (this.workers ??= startSequenceWorkers(run, machine));
  }

  /** A worker's test is for the state in which its round began. If it fails now, `retry` aims anew. */
  private async takeIn({ findings, facts, work }: ShareResult, retry: Targeter): Promise<void> {
    const { current, breeder, machine } = this;
    this.workersWork += work;
    this.sat.takeFacts(facts);
    const found = current.undetectedFaults.filter(({ index }) => findings.has(index));
    await this.targetEach(async (from, undetected) => {
      const finding = findings.get(undetected.index) ?? 'aborted';
      if (finding === 'stranded') return retry(from, undetected);
      if (finding === 'aborted' || 'proof' in finding) return finding;
      const bundle = new Bundle([breeder.fill(finding.test)], machine.inputs.length);
      const test = bundle.shortestTest(from, undetected);
      return test ? { test } : retry(from, undetected);
    }, found);
  }

  private breed(patience: number, most: number): Promise<void> {
    return this.genetic.run(GATES_PER_WORK * patience, GATES_PER_WORK * most, () => this.report());
  }

  /** Lets a search that aims at no fault go on for as long as it pays. */
  private async persist(search: { grow(): Promise<void> }): Promise<void> {
    const { current, totalWork } = this;
    const { deadline } = this.run;
    for (let lastGain = current.lanes.cost; current.openCount > 0 && !deadline.passed;) {
      const { cost } = current.lanes;
      if (cost - lastGain >= UNAIMED_PATIENCE * totalWork || cost >= UNAIMED_SHARE * totalWork)
        return;
      const open = current.openCount;
      await search.grow();
      if (current.openCount < open) lastGain = current.lanes.cost;
      this.report();
      await deadline.pause();
    }
  }

  private async targetEach(
    target: Targeter,
    faults = this.current.undetectedFaults,
  ): Promise<void> {
    const { current, run } = this;
    for (const { index } of faults) {
      await run.deadline.pause();
      if (run.deadline.passed) return;
      const undetected = current.undetectedFault(index);
      if (undetected) await this.resolve(undetected, target);
      this.report();
    }
  }

  private async resolve(undetected: UndetectedFault, target: Targeter): Promise<void> {
    const { current, breeder, run } = this;
    const finding = await target(current, undetected);
    if (finding === 'aborted') return;
    if (finding === 'stranded') return this.resolveFromReset(undetected, target);
    if ('proof' in finding) return this.settle(undetected.index, finding.proof);
    const test = breeder.fill(finding.test);
    breeder.remember(test);
    this.library.learn(current, undetected, test);
    await current.extend(test, run.deadline);
    if (current.undetectedFault(undetected.index) && !run.deadline.passed)
      throw new Error('a test misses its fault');
  }

  private async resolveFromReset(undetected: UndetectedFault, target: Targeter): Promise<void> {
    const { lanes, faults } = this.current;
    const finding = await target(new TestSequence(lanes, faults, []), {
      ...undetected,
      differences: [],
    });
    if (typeof finding === 'string') return;
    if ('proof' in finding) return this.settle(undetected.index, finding.proof);
    this.fromReset.set(undetected.index, this.breeder.fill(finding.test));
    this.current.drop(undetected.index);
  }

  private settle(index: number, proof: Proof): void {
    this.proofs.set(index, proof);
    this.current.drop(index);
  }

  private report(): void {
    const { faults, openCount, vectors } = this.current;
    const untestable = this.proofs.size;
    const detected = faults.length - openCount - untestable - this.fromReset.size;
    this.run.onProgress?.({
      faults: faults.length,
      detected,
      untestable,
      patterns: vectors.length,
    });
  }
}
