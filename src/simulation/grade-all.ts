import { packVectors, roomForVectors } from '../circuit/vector.js';
import type { Deadline } from '../support/deadline.js';
import { BlockGrader, earliest, type GradingJob } from './block-grader.js';
import type { FaultSimulator } from './fault-simulator.js';
import { LANES } from './lanes.js';

/** Gates times patterns for each thread. Less starts threads that may not repay their start. */
const WORK_PER_THREAD = 100_000_000;

export interface Grading extends Pick<GradingJob, 'graph' | 'targets' | 'unobserved'> {
  readonly stimuli: readonly string[];
  readonly jobs: number;
  /** Its signal rejects the promise. */
  readonly deadline: Deadline;
  /** Sees each block of patterns once, in no set order, while the simulator holds it. */
  readonly inspect?: (simulator: FaultSimulator, firstPattern: number) => void;
  readonly onProgress?: (patterns: number, undetected: number) => void;
}

/** By target: the first pattern that detects it, or `UNDETECTED`. */
export async function gradeAll(grading: Grading): Promise<Int32Array> {
  const { graph, targets, stimuli, unobserved, deadline, inspect } = grading;
  const worthwhile = Math.floor((graph.gateCount * stimuli.length) / WORK_PER_THREAD);
  const jobs = globalThis.process?.versions?.node ? Math.min(grading.jobs, worthwhile) : 1;
  const Memory = jobs > 1 ? SharedArrayBuffer : ArrayBuffer;
  const hasX = stimuli.some((stimulus) => stimulus.includes('x'));
  const nextBlock = new Int32Array(new Memory(4));
  const isPacked = new Int32Array(new Memory(4));
  const packed = roomForVectors(stimuli, Memory);
  const job = { graph, targets, hasX, stimuli: packed, isPacked, unobserved, nextBlock };
  // The workers start while the patterns are packed.
  const workers =
    jobs > 1
      ? (await import('../support/workers.node.js')).startWorkers<never, Int32Array>(
          'grade-worker.js',
          jobs,
          () => job,
        )
      : [];
  packVectors(stimuli, packed);
  Atomics.store(isPacked, 0, 1);
  Atomics.notify(isPacked, 0);

  const own = new BlockGrader(job);
  const unseen = new Set(Array.from({ length: Math.ceil(stimuli.length / LANES) }).keys());
  let results: (Int32Array | undefined)[];
  try {
    for (let block; (block = own.gradeNext()) !== undefined;) {
      unseen.delete(block);
      inspect?.(own.simulator, block * LANES);
      grading.onProgress?.(
        Math.min((block + 1) * LANES, stimuli.length),
        own.grader.remaining.length,
      );
      await deadline.pause();
      deadline.signal?.throwIfAborted();
    }
    results = await Promise.all(workers.map((worker) => worker.receive()));
  } finally {
    for (const worker of workers) worker.end();
  }
  if (results.includes(undefined)) {
    const unseenOnly: Grading['inspect'] = (simulator, first) =>
      unseen.has(first / LANES) && inspect?.(simulator, first);
    return gradeAll({ ...grading, jobs: 1, inspect: unseenOnly });
  }
  for (const block of inspect ? unseen : []) {
    own.simulator.load(own.vectorsOf(block));
    inspect?.(own.simulator, block * LANES);
  }
  return (results as Int32Array[]).reduce(earliest, own.firstDetection);
}
