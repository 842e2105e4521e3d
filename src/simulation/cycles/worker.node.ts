import { workerData } from 'node:worker_threads';
import { WorkerPort } from '../../support/worker-thread.node.js';
import type { GraderReply } from './grade-run.js';
import type { Stretch } from './stretch.js';
import { type CycleJob, StretchGrader } from './stretch-grader.js';

const grader = new StretchGrader(workerData as CycleJob);
const port = new WorkerPort<Stretch | null, GraderReply>();
port.serve((stretch) => {
  if (stretch) grader.play(stretch);
  const { detectedAt, effects, differences, detectedCount } = grader;
  port.reply({
    detectedCount,
    verdicts: stretch ? undefined : { detectedAt, effects, differences },
  });
});
