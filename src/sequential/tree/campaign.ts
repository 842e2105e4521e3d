import type { Machine } from '../../../encodings/machine.js';
import { type Sequence, X } from '../../circuit/vector.js';
import { GATES_PER_WORK } from '../../simulation/cycles/lane-machine.js';
import type { Deadline } from '../../support/deadline.js';
import { Random } from '../../support/random.js';
import { Equivalence } from '../proofs/equivalence.js';
import { guessFacts } from '../proofs/guesses.js';
import type { FoundInvariant } from '../proofs/needed-facts.js';
import { withZeros } from '../proofs/reachability.js';
import { guessTwins } from '../proofs/twins.js';
import { Unrolling } from '../search/unrolling.js';
import { Workbench } from '../workbench.js';
import { Explorer } from './explorer.js';
import { Rounds } from './rounds.js';
import { type RunNode, RunTree, type Witness } from './run-tree.js';
import { LANES } from '../../simulation/lanes.js';
import { Walks } from './walks.js';

/** The first limit on the work for one fault: for each gate, and at least. */
const [FIRST_LIMIT_PER_GATE, LEAST_LIMIT] = [6, 20_000];
/** Walks before the first proof. More makes the first guesses at facts better. */
const FIRST_WALKS = 12;
/** The work for finding what unproved lemmas rest on: at first, and then as a share of all so far. */
const [FIRST_STUDY, STUDY_SHARE, MOST_HOPES] = [1_000_000, 0.1, 500];
const FACTS_LIMIT = 20_000_000;
/** Gates times cycles of the samples for one proof, between those numbers of cycles. */
const [SAMPLE_GATE_CYCLES, FEWEST_SAMPLE_CYCLES, MOST_SAMPLE_CYCLES] = [100_000, 8, 64];
const PROOFS_PER_SAMPLING = 32;
/** Of the work. Each method gets about this much, however little it has found lately. */
const LEAST_SHARES = { exploring: 0.08, unrolling: 0.08, proving: 0.15 };
/** States that are looked at for one in which the fault is already stored. */
const ORIGINS_TRIED = 16;
const PROPAGATION_CYCLES = 16;
/** Of a time limit, so that a long dump leaves some for the proofs. */
const SHARE_FOR_SEEDS = 0.6;

export interface CampaignJob {
  /** It has no source of X, and a known initial state. */
  readonly machine: Machine;
  readonly faults: Int32Array;
  /** An input at whose first 1 each fault acts, if they are upsets. */
  readonly trigger?: number;
  /** Legal runs that are simulated first, and whose states the search starts from. */
  readonly seeds?: readonly Sequence[];
  /** By fault: the flip-flops in which it has already left other values. Nothing is then proved. */
  readonly differences?: readonly (readonly number[])[];
  readonly seed: number;
  /** In the solver's units. */
  readonly work: number;
}

export type Decision = { readonly witness: Witness } | { readonly invariant: FoundInvariant };

interface Method {
  readonly act: () => Promise<void> | void;
  readonly leastShare: number;
  /** Faults decided, and work done, with the older ones counting less. */
  decided: number;
  work: number;
  /** Its work so far, each piece divided by its share at that time. */
  turn: number;
}

/**
 * Decides each fault from the initial state: a run that shows it, or an invariant. Three methods take
 * turns, and the one that decides most for its work gets most of the work.
 */
export class Campaign {
  private readonly invariants = new Map<number, FoundInvariant>();
  private readonly bench = new Workbench();
  private readonly tree: RunTree;
  private readonly explorer: Explorer;
  private readonly equivalence: Equivalence;
  private readonly random: Random;
  private readonly proving: Rounds;
  private readonly unrolling: Rounds;
  private walks: Walks | undefined;
  private proofCount = 0;
  /** The round of proofs before which facts were last guessed. */
  private guessedIn = 0;
  private nextStudy = 0;
  private solverWork = 0;

  constructor(
    private readonly job: CampaignJob,
    private readonly deadline: Deadline,
  ) {
    const { machine, faults, seed, trigger } = job;
    this.random = new Random(seed);
    this.tree = new RunTree(machine, faults, job.differences);
    this.explorer = new Explorer(this.tree, this.random, trigger);
    this.equivalence = new Equivalence(this.bench, machine, machine.initial, deadline);
    const limit = Math.max(LEAST_LIMIT, FIRST_LIMIT_PER_GATE * machine.graph.gateCount);
    this.proving = new Rounds(this.tree.open, limit / 4, (faults) => faults);
    this.unrolling = new Rounds(this.tree.open, limit, (faults) => this.random.shuffled(faults));
  }

  private get work(): number {
    return (
      this.explorer.work / GATES_PER_WORK +
      this.equivalence.work +
      this.solverWork +
      this.bench.work
    );
  }

  /** By fault that it has decided. */
  async run(onProgress?: (shown: number, proved: number) => void): Promise<Map<number, Decision>> {
    const { tree, explorer, deadline, job } = this;
    await deadline.within(SHARE_FOR_SEEDS, () => this.playSeeds());
    const isGoingOn = (): boolean => tree.open.size > 0 && !deadline.passed;
    for (let count = 0; count < FIRST_WALKS && isGoingOn(); count++) explorer.explore();
    const methods = [
      { act: () => explorer.explore(), leastShare: LEAST_SHARES.exploring },
      { act: () => this.unroll(), leastShare: LEAST_SHARES.unrolling },
      ...(job.differences ? [] : [{ act: () => this.prove(), leastShare: LEAST_SHARES.proving }]),
    ].map((one): Method => ({ ...one, decided: 0, work: 1, turn: 0 }));
    for (const end = this.work + job.work; isGoingOn() && this.work < end;) {
      const method = methods.reduce((a, b) => (b.turn < a.turn ? b : a));
      const [open, before] = [tree.open.size, this.work];
      await method.act();
      const spent = 1 + this.work - before;
      const fading = Math.exp((-20 * spent) / this.work);
      method.decided = fading * method.decided + open - tree.open.size;
      method.work = fading * method.work + spent;
      const yieldOf = ({ decided, work }: Method): number => decided / work + Number.MIN_VALUE;
      const total = methods.reduce((sum, one) => sum + yieldOf(one), 0);
      method.turn += spent / (method.leastShare + yieldOf(method) / total);
      if (!deadline.wantsPause) continue;
      onProgress?.(tree.witnesses.size, this.invariants.size);
      await deadline.pause();
    }
    return new Map<number, Decision>([
      ...Array.from(tree.witnesses, ([fault, witness]) => [fault, { witness }] as const),
      ...Array.from(this.invariants, ([fault, invariant]) => [fault, { invariant }] as const),
    ]);
  }

  private async playSeeds(): Promise<void> {
    const { tree, explorer, deadline, job } = this;
    for (const seed of job.seeds ?? []) {
      let end = tree.root;
      for (let at = 0; at < seed.length && tree.open.size > 0 && !deadline.passed; at += LANES) {
        end = explorer.add(end, seed.slice(at, at + LANES));
        await deadline.pause();
      }
    }
  }

  private async prove(): Promise<void> {
    const { tree, explorer, equivalence, proving } = this;
    const fault = proving.next();
    await this.learnFacts();
    // The first round takes only the proofs that need no search.
    if (proving.round === 1) {
      const isStored = tree.hasBeenStored(fault);
      const invariant = equivalence.proveAtOnce(tree.faults[fault], isStored, 8 * proving.limit);
      return invariant && this.settle(fault, invariant);
    }
    const affordable = Math.round(SAMPLE_GATE_CYCLES / tree.machine.graph.gateCount);
    const cycles = Math.max(FEWEST_SAMPLE_CYCLES, Math.min(affordable, MOST_SAMPLE_CYCLES));
    if (this.proofCount++ % PROOFS_PER_SAMPLING === 0) this.walks = undefined;
    const walks = (this.walks ??= explorer.walks(cycles));
    const finding = await equivalence.decide(
      tree.faults[fault],
      walks.samplingOf(tree, fault),
      proving.limit,
    );
    if (finding && 'test' in finding)
      this.addTest(fault, walks.origins[finding.test.origin], withZeros(finding.test).vectors);
    else if (finding) this.settle(fault, finding.invariant);
  }

  /** The fault-free machine's invariants are learned once, for all faults. */
  private async learnFacts(): Promise<void> {
    const { explorer, equivalence, proving, deadline } = this;
    const { unproved, facts } = equivalence;
    if (this.guessedIn < proving.round) {
      if (this.guessedIn === 0)
        await facts.adopt(guessTwins(this.job.machine), FACTS_LIMIT, deadline);
      this.guessedIn = proving.round;
      await facts.adopt(guessFacts(explorer.samples), FACTS_LIMIT, deadline);
    }
    if (unproved.length === 0 || equivalence.work <= this.nextStudy) return;
    const { samples } = explorer;
    const hopes = [...new Map(unproved.splice(0).map((cube) => [cube.join(), cube])).values()];
    const limit = Math.max(FIRST_STUDY, STUDY_SHARE * this.work);
    await facts.adoptWithCauses(
      [...guessFacts(samples), ...hopes.slice(-MOST_HOPES)],
      samples,
      limit,
      deadline,
    );
    this.nextStudy = 2 * equivalence.work;
  }

  private settle(fault: number, invariant: FoundInvariant): void {
    this.invariants.set(fault, invariant);
    this.tree.open.delete(fault);
  }

  /** Storing the effect and showing it are searched for apart, since two short unrollings are far easier than a long one. */
  private async unroll(): Promise<void> {
    const { tree, explorer } = this;
    const fault = this.unrolling.next();
    const stored = (node: RunNode): readonly number[] | undefined =>
      tree.differencesAt(node, fault);
    const origins = Array.from({ length: ORIGINS_TRIED }, () => explorer.pick());
    let origin = origins.find((node) => stored(node)?.length);
    if (!origin) {
      origin = origins.find(stored) ?? tree.root;
      const vectors = await this.unrollFrom(origin, fault, true);
      if (!vectors) return;
      origin = tree.addSequence(origin, vectors).at(-1) as RunNode;
      const start = origin;
      if (!tree.open.has(fault)) return;
      const walks = new Walks(explorer.lanes, new Array<RunNode>(LANES).fill(start)).draw(
        explorer.stimulus,
        PROPAGATION_CYCLES,
      );
      const test = walks.samplingOf(tree, fault).run(() => {});
      if (test) return this.addTest(fault, start, test.vectors);
    }
    if (!stored(origin)) return;
    const test = await this.unrollFrom(origin, fault, false);
    if (test) this.addTest(fault, origin, test);
  }

  private async unrollFrom(
    origin: RunNode,
    fault: number,
    stores: boolean,
  ): Promise<Sequence | undefined> {
    const { tree, random } = this;
    const faulty = origin.state.slice();
    for (const difference of tree.differencesAt(origin, fault) ?? [])
      faulty[difference >> 2] = difference & 3;
    const unrolling = new Unrolling(
      this.bench,
      tree.machine,
      tree.faults[fault],
      origin.state,
      faulty,
    );
    const test = await unrolling.findTest(this.unrolling.limit, this.deadline, stores);
    this.solverWork += unrolling.work;
    return test?.map((cube) => cube.map((bit) => (bit === X ? random.below(2) : bit)));
  }

  private addTest(fault: number, origin: RunNode, vectors: Sequence): void {
    this.explorer.add(origin, vectors, true);
    if (this.tree.open.has(fault)) throw new Error('a test misses its fault');
  }
}
