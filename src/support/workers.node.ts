import { availableParallelism } from 'node:os';
import { workersThatFit } from './address-space.node.js';
import { type Supervision, WorkerThread } from './worker-thread.node.js';

/** Starts up to `jobs - 1` workers. `briefing` is told the worker's number, from 1, and how many threads there are. */
export function startWorkers<Request, Reply>(
  script: string,
  jobs: number,
  briefing: (nth: number, threads: number) => unknown,
  supervision?: Supervision,
): WorkerThread<Request, Reply>[] {
  const length = workersThatFit(Math.min(jobs, availableParallelism()) - 1);
  return Array.from(
    { length },
    (_, at) => new WorkerThread(script, briefing(at + 1, length + 1), supervision),
  );
}
