import type { Vector } from '../../circuit/vector.js';
import { dealtTo } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import type { WorkerThread } from '../../support/worker-thread.node.js';
import { LANES } from '../lanes.js';
import type { Stretch } from './stretch.js';
import { type CycleJob, type CycleVerdicts, StretchGrader } from './stretch-grader.js';

/** Fewer may not repay a thread's start. */
const FAULTS_PER_THREAD = 3000;
/** Threads take turns at this many faults, since neighbours step well in one group. */
const FAULTS_IN_A_ROW = 64;
/** How many stretches a worker may fall behind. This bounds the memory. */
const MOST_QUEUED = 32;

export interface RunGrading extends CycleJob {
  /** Called again from the start if a worker dies. */
  readonly stretches: () => Iterable<Stretch> | AsyncIterable<Stretch>;
  readonly jobs: number;
  /** Its signal rejects the promise. */
  readonly deadline: Deadline;
  /** Sees each stretch once, in order, with the fault-free outputs. `detected` may lag. */
  readonly onStretch?: (played: PlayedStretch) => void;
}

export interface PlayedStretch {
  readonly stretch: Stretch;
  readonly firstCycle: number;
  /** Laid out as a stretch's inputs are. */
  readonly responses: Int32Array;
  readonly detected: number;
}

export interface GradedRun extends CycleVerdicts {
  /** Of the fault-free machine. */
  readonly lastState: Vector;
}

export interface GraderReply {
  readonly detectedCount: number;
  readonly verdicts?: CycleVerdicts;
}

type Grader = WorkerThread<Stretch | null, GraderReply>;

/** Fault-simulates a run from the machine's initial state, as it comes. Each thread has a share of the faults. */
export async function gradeRun(grading: RunGrading): Promise<GradedRun> {
  const { machine, faults, isDelay, differences, deadline, onStretch } = grading;
  const shareOf = (nth: number, threads: number): number[] =>
    dealtTo(nth, threads, faults.length, FAULTS_IN_A_ROW);
  const jobOf = (nth: number, threads: number): CycleJob => ({
    machine,
    faults: Int32Array.from(shareOf(nth, threads), (at) => faults[at]),
    isDelay,
    differences: differences && shareOf(nth, threads).map((at) => differences[at]),
  });
  let workers: Grader[] = [];
  let own: StretchGrader | undefined;
  let [cycle, queued, elsewhere] = [0, 0, 0];
  /** Nothing if a worker has died. */
  const receive = async (): Promise<GraderReply[] | undefined> => {
    const replies = await Promise.all(workers.map((worker) => worker.receive()));
    queued--;
    elsewhere = replies.reduce((sum, reply) => sum + (reply?.detectedCount ?? 0), 0);
    return replies.includes(undefined) ? undefined : (replies as GraderReply[]);
  };
  const alone = (): Promise<GradedRun> =>
    gradeRun({
      ...grading,
      jobs: 1,
      onStretch: (played) => played.firstCycle >= cycle && onStretch?.(played),
    });
  try {
    for await (const stretch of grading.stretches()) {
      if (!own && stretch.length === LANES) workers = await startGraders(grading, jobOf);
      for (const worker of workers) worker.send(stretch);
      own ??= new StretchGrader(jobOf(0, workers.length + 1));
      const responses = own.play(stretch);
      onStretch?.({
        stretch,
        firstCycle: cycle,
        responses,
        detected: own.detectedCount + elsewhere,
      });
      cycle += stretch.length;
      if (++queued > MOST_QUEUED && !(await receive())) return await alone();
      await deadline.pause();
      deadline.signal?.throwIfAborted();
    }
    for (const worker of workers) worker.send(null);
    while (queued > 0) await receive();
    const replies = await receive();
    if (!replies) return await alone();
    own ??= new StretchGrader(jobOf(0, 1));
    const [detectedAt, effects] = [new Float64Array(faults.length), new Uint8Array(faults.length)];
    const left = new Array<readonly number[]>(faults.length);
    [own, ...replies.map(({ verdicts }) => verdicts as CycleVerdicts)].forEach(
      (part, nth, { length }) =>
        shareOf(nth, length).forEach((at, place) => {
          detectedAt[at] = part.detectedAt[place];
          effects[at] = part.effects[place];
          left[at] = part.differences[place];
        }),
    );
    return { detectedAt, effects, differences: left, lastState: own.goodState() };
  } finally {
    for (const worker of workers) worker.end();
  }
}

async function startGraders(
  { faults, jobs }: RunGrading,
  jobOf: (nth: number, threads: number) => CycleJob,
): Promise<Grader[]> {
  const threads = Math.min(jobs, Math.floor(faults.length / FAULTS_PER_THREAD));
  if (threads < 2 || !globalThis.process?.versions?.node) return [];
  return (await import('../../support/workers.node.js')).startWorkers(
    'cycle-worker.js',
    threads,
    jobOf,
  );
}
