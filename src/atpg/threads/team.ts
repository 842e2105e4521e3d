import type { Order, PatternMaker, Round } from '../pattern-maker.js';
import type { Run } from '../run.js';
import type { Thread } from './thread.node.js';

/** Threads start once a run has done this much work, and much is still to do. */
const WORK_BEFORE_THREADS = 300_000;
const LEAST_UNDECIDED = 2000;
/** About the work that this thread does while another starts: a fixed part, and a part per gate. */
const START_UP_WORK = 500_000;
const START_UP_WORK_PER_GATE = 10;

/**
 * This thread and its workers. They meet after every round, and start and join by counted work and
 * never by the clock, so a run repeats exactly.
 */
export class Team {
  private threads: Thread[] = [];
  private workDone = 0;
  private joinAt: number | undefined;

  constructor(
    private readonly run: Run,
    private readonly maker: PatternMaker,
    private readonly ease: Uint8Array,
  ) {}

  /** A worker that dies has reported nothing of its round, so its targets simply stay open. */
  async work(order: Omit<Order, 'share' | 'shares'>): Promise<Round[]> {
    if (this.joinAt === undefined && this.wantsThreads(order)) await this.startThreads();
    const threads = this.workDone >= (this.joinAt ?? Infinity) ? this.threads : [];
    const shares = threads.length + 1;
    const pending = threads.map((thread, index) =>
      thread.make({ ...order, share: index + 1, shares }),
    );
    const own = await this.maker.make({ ...order, share: 0, shares });
    const others = await Promise.all(pending);
    this.workDone += own.work;
    this.threads = this.threads.filter((thread) => thread.isAlive || !threads.includes(thread));
    return [own, ...others.filter((round) => round !== undefined)];
  }

  dismiss(): void {
    for (const thread of this.threads) thread.end();
  }

  private wantsThreads({ targets }: Pick<Order, 'targets'>): boolean {
    const isMuchLeft = targets.length >= LEAST_UNDECIDED;
    return this.run.settings.jobs > 1 && this.workDone >= WORK_BEFORE_THREADS && isMuchLeft;
  }

  private async startThreads(): Promise<void> {
    this.joinAt = this.workDone + START_UP_WORK + START_UP_WORK_PER_GATE * this.run.graph.gateCount;
    if (!globalThis.process?.versions?.node) return;
    this.threads = (await import('./thread.node.js')).startThreads(this.run, this.ease);
  }
}
