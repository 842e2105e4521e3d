import type { GateGraph } from '../../../encodings/graph.js';
import type { Vector } from '../../circuit/vector.js';
import type { FaultSimulator } from '../../simulation/fault-simulator.js';
import { type Batch, type FaultStatusTable, Status } from '../flow/fault-status.js';
import { targetsOfShare } from '../flow/lots.js';
import type { Order, PatternMaker, Round } from '../flow/pattern-maker.js';
import { type BlockHits, findHits, joinHits } from '../flow/pruning.js';
import type { Run } from '../flow/run.js';
import type { Thread } from './thread.node.js';

/** With this many inputs of real gates, workers start at once and set up while this thread does. */
const LARGE_CIRCUIT_PINS = 45_000;
/** About the work that this thread does while another starts. */
const START_UP_WORK = 1_000_000;
/** A smaller circuit gets workers once it has cost this much, and as much again is expected. */
const HARD_CIRCUIT_WORK = 12_000_000;
/** A worker's round is collected this many rounds late, so that threads seldom wait. */
const LAG = 1;
/** Rounds of hard targets differ a hundredfold in length, and their news is seldom urgent. */
const LAG_OF_LONG_SEARCHES = 8;

/**
 * This thread and its workers. Workers start, join and report by counted work and rounds, never by
 * the clock, so a run repeats exactly. One that dies has reported nothing of its last rounds, so
 * their targets simply stay open.
 */
export class Team {
  private waiting: Thread[] = [];
  private threads: Thread[] = [];
  private round = 0;
  private workDone = 0;
  private joinAt = Infinity;

  constructor(private readonly run: Run) {}

  async startIfLarge(): Promise<void> {
    const { graph, targets } = this.run;
    // A short list of faults is soon dealt with, however large the circuit.
    const size = Math.min(countPins(graph), targets.injections.length);
    if (size >= LARGE_CIRCUIT_PINS) await this.start(0);
  }

  /** Does and records one round. Returns it, with those of the workers that fell due. */
  async work(
    maker: PatternMaker,
    task: Omit<Order, 'round' | 'share' | 'shares'>,
  ): Promise<Round[]> {
    const { statusTable, detectability } = maker;
    if (this.workDone >= this.joinAt) {
      for (const thread of this.waiting) thread.join(statusTable, detectability);
      this.threads.push(...this.waiting.splice(0));
    }
    const round = this.round++;
    const helpers = this.threads.filter((thread) => !thread.isLost);
    const shares = helpers.length + 1;
    helpers.forEach((thread, i) =>
      thread.send({ ...task, round, share: i + 1, shares }, statusTable.patterns),
    );
    const own = await maker.make({ ...task, round, share: 0, shares });
    this.record(statusTable, own);
    this.workDone += own.work;
    if (this.joinAt === Infinity && this.hasProvedHard(own, statusTable))
      await this.start(START_UP_WORK);
    return [
      own,
      ...(await this.catchUp(statusTable, task.due === Status.Open ? LAG : LAG_OF_LONG_SEARCHES)),
    ];
  }

  /** Collects and records the workers' rounds, all but the latest few. */
  async catchUp(statusTable: FaultStatusTable, lag = 0): Promise<Round[]> {
    const rounds: Round[] = [];
    for (const thread of this.threads) {
      while (thread.owed > lag) {
        const round = await thread.receive();
        this.run.statistics?.lap('waiting');
        if (!round) continue;
        this.run.statistics?.addWorker(round.stages ?? []);
        this.record(statusTable, round, thread);
        rounds.push(round);
      }
    }
    return rounds;
  }

  private record(statusTable: FaultStatusTable, batch: Batch, author?: Thread): void {
    statusTable.record(batch);
    for (const thread of this.threads) if (thread !== author) thread.tell(batch);
    this.run.onProgress?.(statusTable.progress);
  }

  /** Gives the aborted targets another turn. No round may be outstanding. */
  reopen({ statusTable, detectability }: PatternMaker): void {
    statusTable.reopen();
    for (const thread of this.threads) thread.join(statusTable, detectability);
  }

  /** Simulates the patterns for pruning, each thread on its share. No round may be outstanding. */
  async findHits(simulator: FaultSimulator, patterns: readonly Vector[]): Promise<BlockHits> {
    const { run } = this;
    // Under a time limit the threads might stop at different blocks.
    const helpers =
      run.deadline.millisecondsLeft < Infinity ? [] : this.threads.filter(({ isLost }) => !isLost);
    const shares = helpers.length + 1;
    const findHere = (share: number): BlockHits =>
      findHits(simulator, patterns, targetsOfShare(run, share, shares), run.deadline);
    const replies = helpers.map((thread, i) => thread.findHits(patterns, i + 1, shares));
    let hits = findHere(0);
    for (const [i, reply] of replies.entries())
      hits = joinHits(hits, (await reply) ?? findHere(i + 1));
    return hits;
  }

  dismiss(): void {
    for (const thread of [...this.waiting, ...this.threads]) thread.end();
  }

  private hasProvedHard(
    { work, detected, untestable }: Round,
    statusTable: FaultStatusTable,
  ): boolean {
    const expected =
      (work * statusTable.undecided.length) / (detected.length + untestable.length + 1);
    return Math.min(this.workDone, expected) >= HARD_CIRCUIT_WORK;
  }

  private async start(workUntilReady: number): Promise<void> {
    if (this.run.settings.jobs === 1 || !globalThis.process?.versions?.node) return;
    this.joinAt = this.workDone + workUntilReady;
    this.waiting = (await import('./thread.node.js')).startThreads(this.run);
  }
}

export async function withTeam<Result>(
  run: Run,
  use: (team: Team) => Promise<Result>,
): Promise<Result> {
  const team = new Team(run);
  try {
    return await use(team);
  } finally {
    team.dismiss();
  }
}

/** Buffers and inverters cost the solver nothing. */
function countPins({ gateCount, faninStart }: GateGraph): number {
  let pins = 0;
  for (let gate = 0; gate < gateCount; gate++) {
    const inputs = faninStart[gate + 1] - faninStart[gate];
    if (inputs > 1) pins += inputs;
  }
  return pins;
}
