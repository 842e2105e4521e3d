import type { Machine } from '../../encodings/machine.js';
import type { Run } from '../atpg/flow/run.js';
import type { SequentialEngine } from '../atpg/options.js';
import type { Sequence } from '../circuit/vector.js';
import { UNDETECTED } from '../simulation/grade.js';
import { Deadline } from '../support/deadline.js';
import { SequenceFlow } from './flow.js';
import type { GeneratedSequence } from './generated.js';
import { gradeSequence } from './grade.js';
import { compact } from './search/restoration.js';
import { generateTour } from './table/generate.js';
import { type Origin, TestSequence } from '../simulation/cycles/test-sequence.js';

/** Of a time limit. The rest is for shortening the sequence and simulating it once more. */
const SHARE_FOR_SEARCH = 0.8;
const MOST_FRESH_STARTS = 32; // More may detect more faults, but each simulates the whole sequence.

/** `kept` stays at the head. What counts as detected is decided by simulating the final sequence. */
export async function generateSequence(
  run: Run,
  machine: Machine,
  engine: SequentialEngine,
  kept: Sequence = [],
  origin?: Origin,
): Promise<GeneratedSequence> {
  if (engine === 'transitions') return generateTour(run, machine, kept, origin);
  const { targets, settings, deadline } = run;
  const flow = new SequenceFlow(run, machine, origin);
  await flow.current.extend(kept, new Deadline());
  const stoppedBy = await deadline.within(SHARE_FOR_SEARCH, async () => {
    await flow.generate(engine);
    return flow.current.openCount > 0 || deadline.signal?.aborted ? deadline.reason : undefined;
  });

  const shorten = async (current: TestSequence): Promise<TestSequence> =>
    settings.compact === 'none'
      ? current
      : deadline.within(0.7, () => compact(current, kept.length, deadline));
  let current = await shorten(flow.current);
  if (kept.length === 0 && !origin && flow.fromReset.size > 0) {
    current = await shorten(await startAfresh(current, flow.fromReset, deadline));
  }
  const last = current.detectedAt.reduce((latest, cycle) => Math.max(latest, cycle), UNDETECTED);
  const sequence = current.vectors.slice(0, Math.max(kept.length, last + 1));

  // Simulating the undetected faults takes longest, and a run that was stopped should end soon.
  const chosen = stoppedBy ? current.detected : undefined;
  const graded = await gradeSequence(machine, targets.injections, sequence, {
    chosen,
    origin,
    jobs: settings.jobs,
  });
  const isMissed = (index: number): boolean => graded.detectedAt[index] === UNDETECTED;
  // A proof is about this machine's sequences, and an earlier test may have done what none of them can.
  const proofs = new Map([...flow.proofs].filter(([index]) => isMissed(index)));
  if (!origin && proofs.size < flow.proofs.size)
    throw new Error('a sequence detects a fault that was refuted');
  const stranded = new Set([...flow.current.detected, ...flow.fromReset.keys()].filter(isMissed));
  return { ...graded, sequence, proofs, stranded, stoppedBy };
}

/** Moves a test that needs the reset state to the front, if the sequence then detects more. */
async function startAfresh(
  current: TestSequence,
  tests: ReadonlyMap<number, Sequence>,
  deadline: Deadline,
): Promise<TestSequence> {
  const wanted = new Set([...current.detected, ...tests.keys()]);
  let best = current;
  for (const [index, test] of [...tests].slice(0, MOST_FRESH_STARTS)) {
    if (best.detectedAt[index] !== UNDETECTED) continue;
    const trial = new TestSequence(current.lanes, current.faults, wanted);
    await trial.extend([...test, ...best.vectors], deadline);
    if (trial.detected.length > best.detected.length) best = trial;
  }
  return best;
}
