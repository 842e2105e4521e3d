import { parentPort, Worker } from 'node:worker_threads';
import { workerLimits } from './address-space.node.js';

/** Asks a worker to cut its work short. It still replies to each request. */
const ABORT = 'abort';

export interface Supervision {
  /** Reaches the worker as its port's signal. */
  readonly signal?: AbortSignal;
  /** Hears if the worker dies before it is ended. */
  readonly onWarning?: (message: string) => void;
}

/** A worker as the thread that started it sees it. One that dies gives no more replies, and throws nothing. */
export class WorkerThread<Request, Reply> {
  private readonly worker: Worker;
  private hasEnded = false;
  private readonly inbox: Reply[] = [];
  private readonly receivers: ((reply?: Reply) => void)[] = [];
  private readonly abort = (): void => this.worker.postMessage(ABORT);

  /** `script` is one of the build's workers, whose folder lies beside every chunk. `briefing` is its `workerData`. */
  constructor(
    script: string,
    briefing: unknown,
    private readonly supervision: Supervision = {},
  ) {
    this.worker = new Worker(new URL(script, `${import.meta.url}/../workers/`), {
      workerData: briefing,
      execArgv: [], // Flags such as --input-type would upset the script.
      resourceLimits: workerLimits(),
    });
    this.worker.on('message', (reply: Reply) => {
      const receiver = this.receivers.shift();
      if (receiver) receiver(reply);
      else if (!this.hasEnded) this.inbox.push(reply);
    });
    this.worker.on('error', (error) => this.die(error.message));
    this.worker.on('exit', (code) => this.die(`exit code ${code}`));
    if (supervision.signal?.aborted) this.abort();
    else supervision.signal?.addEventListener('abort', this.abort);
  }

  get isAlive(): boolean {
    return !this.hasEnded;
  }

  send(request: Request): void {
    this.worker.postMessage(request);
  }

  /** The oldest reply that has not been taken, or nothing if the worker ended before it. */
  async receive(): Promise<Reply | undefined> {
    if (this.inbox.length > 0 || this.hasEnded) return this.inbox.shift();
    return new Promise((receiver) => this.receivers.push(receiver));
  }

  end(): void {
    this.hasEnded = true;
    this.supervision.signal?.removeEventListener('abort', this.abort);
    void this.worker.terminate();
    for (const receiver of this.receivers.splice(0)) receiver();
  }

  private die(cause: string): void {
    if (this.hasEnded) return;
    this.supervision.onWarning?.(`a worker thread died (${cause}); the others take over.`);
    this.end();
  }
}

/** The worker's side of a `WorkerThread`. */
export class WorkerPort<Request, Reply> {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;

  /** Hands over the requests in order. Work pauses to let an abort in, and the next must not start then. */
  serve(obey: (request: Request) => Promise<void> | void): void {
    let queue = Promise.resolve();
    parentPort?.on('message', (request: Request | typeof ABORT) => {
      if (request === ABORT) this.controller.abort();
      else queue = queue.then(() => obey(request));
    });
  }

  reply(reply: Reply): void {
    parentPort?.postMessage(reply);
  }
}
