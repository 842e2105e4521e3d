import { workersForJobs } from '../../support/address-space.node.js';
import { WorkerThread } from '../../support/worker-thread.node.js';
import type { Vector } from '../../circuit/vector.js';
import { type Batch, type FaultStatusTable, simulated } from '../flow/fault-status.js';
import type { Order, Round } from '../flow/pattern-maker.js';
import type { BlockHits } from '../flow/pruning.js';
import type { Run } from '../flow/run.js';
import type { StageStatistics } from '../statistics.js';

/** What a worker is started with. */
export interface Briefing extends Pick<Run, 'graph' | 'targets' | 'settings'> {
  readonly seconds: number;
  readonly keepsStatistics: boolean;
}

export interface ThreadReply extends Round {
  readonly stages?: readonly StageStatistics[];
}

/** A worker hears of the latest patterns when it is to mutate them, and of at most this many. */
const MOST_PARENTS = 1000;

/** A worker keeps its own fault status table, and hears with each order what the others have decided. */
export type Message =
  | {
      readonly detectability: Uint8Array;
      readonly undecided: Int32Array;
      readonly statuses: Uint8Array;
    }
  | { readonly patterns: readonly Vector[]; readonly share: number; readonly shares: number }
  | { readonly order: Order; readonly news: readonly Batch[] };

/** The same object with its tables in shared memory, so that workers get them without a copy. */
function shared<Tables extends object>(tables: Tables): Tables {
  const entries = Object.entries(tables).map(([name, table]) => {
    if (!(table instanceof Int32Array || table instanceof Uint8Array)) return [name, table];
    const buffer = new SharedArrayBuffer(table.byteLength);
    const copy = table instanceof Int32Array ? new Int32Array(buffer) : new Uint8Array(buffer);
    copy.set(table);
    return [name, copy];
  });
  return Object.fromEntries(entries);
}

export function startThreads(run: Run): Thread[] {
  const { settings, deadline } = run;
  const seconds = deadline.millisecondsLeft / 1000;
  const briefing = {
    graph: shared(run.graph),
    targets: shared(run.targets),
    settings,
    seconds,
    keepsStatistics: run.statistics !== undefined,
  };
  const length = workersForJobs(settings.jobs, run.onWarning);
  return Array.from({ length }, () => new Thread(briefing, run));
}

export class Thread {
  /** Whether an order has gone unanswered for good. */
  isLost = false;
  /** How many orders have not been answered through `receive`. */
  owed = 0;
  private readonly worker: WorkerThread<Message, ThreadReply | BlockHits>;
  private news: Batch[] = [];
  private patternsSent = 0;

  constructor(briefing: Briefing, { deadline: { signal }, onWarning }: Run) {
    this.worker = new WorkerThread('worker.js', briefing, { signal, onWarning });
  }

  /** Gives the worker a copy of the fault status table. */
  join({ undecided, statuses }: FaultStatusTable, detectability: Uint8Array): void {
    this.news = [];
    this.patternsSent = 0;
    this.worker.send({ detectability, undecided, statuses });
  }

  tell({ detected, untestable, deferred, aborted }: Batch): void {
    if (this.worker.isAlive)
      this.news.push({ patterns: [], detected, untestable, deferred, aborted });
  }

  send(order: Order, patterns: readonly Vector[]): void {
    if (order.method !== 'engine') {
      const first = Math.max(this.patternsSent, patterns.length - MOST_PARENTS);
      this.news.push(simulated(patterns.slice(first), new Int32Array(0)));
      this.patternsSent = patterns.length;
    }
    this.worker.send({ order, news: this.news });
    this.news = [];
    this.owed++;
  }

  /** The answer to the oldest order that is owed, or nothing if the worker died before it. */
  async receive(): Promise<ThreadReply | undefined> {
    const reply = (await this.worker.receive()) as ThreadReply | undefined;
    this.owed--;
    this.isLost = reply === undefined;
    return reply;
  }

  /** Nothing if the worker has died. */
  findHits(
    patterns: readonly Vector[],
    share: number,
    shares: number,
  ): Promise<BlockHits | undefined> {
    this.worker.send({ patterns, share, shares });
    return this.worker.receive() as Promise<BlockHits | undefined>;
  }

  end(): void {
    this.worker.end();
  }
}
