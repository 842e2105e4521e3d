import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import type { Order, Round } from '../pattern-maker.js';
import type { Run } from '../run.js';

/** What a worker is started with. */
export interface Briefing extends Pick<Run, 'graph' | 'targets' | 'settings'> {
  readonly ease: Uint8Array;
  readonly seconds: number;
}

export type Message = Order | 'stop';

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

export function startThreads(run: Run, ease: Uint8Array): Thread[] {
  const { settings, deadline } = run;
  const jobs = settings.jobs === Infinity ? availableParallelism() : settings.jobs;
  const seconds = deadline.millisecondsLeft / 1000;
  const briefing = {
    graph: shared(run.graph),
    targets: shared(run.targets),
    settings,
    ease,
    seconds,
  };
  return Array.from({ length: jobs - 1 }, () => new Thread(briefing, run));
}

export class Thread {
  isAlive = true;
  private readonly worker: Worker;
  private answer: (round: Round | undefined) => void = () => undefined;
  private readonly stop = (): void => this.worker.postMessage('stop' satisfies Message);

  constructor(
    briefing: Briefing,
    private readonly run: Run,
  ) {
    // The build puts worker.js beside every chunk. Flags such as --input-type would upset it.
    this.worker = new Worker(new URL('./worker.js', import.meta.url), {
      workerData: briefing,
      execArgv: [],
    });
    this.worker.on('message', (round: Round) => this.answer(round));
    this.worker.on('error', (error) => this.die(error.message));
    this.worker.on('exit', (code) => this.die(`exit code ${code}`));
    run.deadline.signal?.addEventListener('abort', this.stop);
  }

  /** Nothing if the worker is dead. */
  make(order: Order): Promise<Round | undefined> {
    return new Promise((resolve) => {
      if (!this.isAlive) return resolve(undefined);
      this.answer = resolve;
      this.worker.postMessage({ ...order, targets: order.targets.slice() } satisfies Message);
    });
  }

  end(): void {
    this.isAlive = false;
    this.run.deadline.signal?.removeEventListener('abort', this.stop);
    void this.worker.terminate();
  }

  private die(cause: string): void {
    if (this.isAlive)
      this.run.onWarning?.(`a worker thread died (${cause}); the others take over.`);
    this.end();
    this.answer(undefined);
  }
}
