import { availableParallelism } from 'node:os';
import { workersThatFit } from '../support/address-space.node.js';
import { WorkerThread } from '../support/worker-thread.node.js';
import type { GradingJob } from './block-grader.js';

/** Starts up to `jobs - 1` workers. Each replies once, with its first detections. */
export function startGraders(job: GradingJob, jobs: number): WorkerThread<never, Int32Array>[] {
  const length = workersThatFit(Math.min(jobs, availableParallelism()) - 1);
  return Array.from({ length }, () => new WorkerThread('grade-worker.js', job));
}
