import { workerData } from 'node:worker_threads';
import { WorkerPort } from '../support/worker-thread.node.js';
import { BlockGrader, type GradingJob } from './block-grader.js';

const job = workerData as GradingJob;
const grader = new BlockGrader(job);
Atomics.wait(job.isPacked, 0, 0);
while (grader.gradeNext() !== undefined);
new WorkerPort<never, Int32Array>().reply(grader.firstDetection);
