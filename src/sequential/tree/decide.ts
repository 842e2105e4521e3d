import type { Work } from '../../atpg/flow/run.js';
import { dealtTo } from '../../support/arrays.js';
import { Campaign, type CampaignJob, type Decision } from './campaign.js';

export interface CampaignProgress {
  readonly shown: number;
  readonly proved: number;
}

export interface CampaignBriefing {
  readonly job: CampaignJob;
  readonly seconds: number;
}

export type CampaignReply = CampaignProgress | { readonly decisions: Map<number, Decision> };

/** Gates times faults. A smaller campaign is over before a thread would have started. */
const LEAST_FOR_THREADS = 100_000;
/** Threads take turns at this many faults, since neighbours share their proofs. */
const FAULTS_IN_A_ROW = 16;

/** By fault that is decided. Each thread has a share of the faults, and `work` to itself. */
export async function decideFromStart(
  job: CampaignJob,
  {
    settings,
    deadline,
    onWarning,
  }: Pick<Work, 'deadline' | 'onWarning'> & { readonly settings: { readonly jobs: number } },
  onProgress?: (progress: CampaignProgress) => void,
): Promise<Map<number, Decision>> {
  const { machine, faults } = job;
  const isWorthwhile =
    machine.graph.gateCount * faults.length >= LEAST_FOR_THREADS && faults.length > FAULTS_IN_A_ROW;
  const shareOf = (nth: number, threads: number): number[] =>
    dealtTo(nth, threads, faults.length, FAULTS_IN_A_ROW);
  const jobOf = (nth: number, threads: number): CampaignJob => ({
    ...job,
    faults: Int32Array.from(shareOf(nth, threads), (at) => faults[at]),
    differences: job.differences && shareOf(nth, threads).map((at) => job.differences?.[at] ?? []),
    seed: job.seed + nth,
  });
  const workers =
    isWorthwhile && settings.jobs > 1 && globalThis.process?.versions?.node
      ? (await import('../../support/workers.node.js')).startWorkers<never, CampaignReply>(
          'campaign-worker.js',
          settings.jobs,
          (nth, threads): CampaignBriefing => ({
            job: jobOf(nth, threads),
            seconds: deadline.millisecondsLeft / 1000,
          }),
          { signal: deadline.signal, onWarning },
        )
      : [];
  const threads = workers.length + 1;
  const parts = Array.from({ length: threads }, (): CampaignProgress => ({ shown: 0, proved: 0 }));
  const report = (nth: number, progress: CampaignProgress): void => {
    parts[nth] = progress;
    onProgress?.(
      parts.reduce((a, b) => ({ shown: a.shown + b.shown, proved: a.proved + b.proved })),
    );
  };
  const runHere = (nth: number): Promise<Map<number, Decision>> =>
    new Campaign(jobOf(nth, threads), deadline).run((shown, proved) =>
      report(nth, { shown, proved }),
    );
  try {
    const results = await Promise.all([
      runHere(0),
      ...workers.map(async (worker, at) => {
        for (let reply; (reply = await worker.receive()); report(at + 1, reply))
          if ('decisions' in reply) return reply.decisions;
        return runHere(at + 1);
      }),
    ]);
    return new Map(
      results.flatMap((decisions, nth) => {
        const share = shareOf(nth, threads);
        return Array.from(decisions, ([place, decision]) => [share[place], decision] as const);
      }),
    );
  } finally {
    for (const worker of workers) worker.end();
  }
}
