import type { Machine } from '../../../encodings/machine.js';
import type { Run } from '../../atpg/flow/run.js';
import { workersForJobs } from '../../support/address-space.node.js';
import { WorkerThread } from '../../support/worker-thread.node.js';
import type { SequenceBriefing, SequenceWorker, Share, ShareResult } from './messages.js';

/** Starts a worker for each thread that the run may use besides this one. */
export function startSequenceWorkers(run: Run, machine: Machine): SequenceWorker[] {
  const { jobs, seed } = run.settings;
  const seconds = run.deadline.millisecondsLeft / 1000;
  const count = workersForJobs(jobs, run.onWarning);
  return Array.from({ length: count }, (_, at) =>
    startWorker(run, { machine, seed, number: at + 1, seconds }),
  );
}

function startWorker({ deadline, onWarning }: Run, briefing: SequenceBriefing): SequenceWorker {
  const { signal } = deadline;
  const worker = new WorkerThread<Share, ShareResult>('sequence-worker.js', briefing, {
    signal,
    onWarning,
  });
  return {
    end: () => worker.end(),
    async target(share) {
      if (deadline.passed) return undefined;
      worker.send(share);
      return worker.receive();
    },
  };
}
