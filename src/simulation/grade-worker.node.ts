import { parentPort, workerData } from 'node:worker_threads';
import { BlockGrader, type GradingJob } from './block-grader.js';

const grader = new BlockGrader(workerData as GradingJob);
while (grader.gradeNext() !== undefined);
parentPort?.postMessage(grader.firstDetection);
