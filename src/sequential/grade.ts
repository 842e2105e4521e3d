import type { Machine } from '../../encodings/machine.js';
import type { Progress } from '../atpg/flow/fault-status.js';
import type { Sequence, Vector } from '../circuit/vector.js';
import { gradeRun } from '../simulation/cycles/grade-run.js';
import { stretchesOf, type Unobserved, vectorIn } from '../simulation/cycles/stretch.js';
import { Effect } from '../simulation/cycles/stretch-grader.js';
import type { Origin, TestSequence } from '../simulation/cycles/test-sequence.js';
import { UNDETECTED } from '../simulation/grade.js';
import { Deadline } from '../support/deadline.js';

export interface GradedSequence extends Pick<TestSequence, 'detectedAt' | 'potential'> {
  /** The fault-free outputs in each cycle, before the clock edge. */
  readonly responses: readonly Vector[];
  /** By fault: its `Effect` bits. */
  readonly effects: Uint8Array;
}

interface Options {
  /** The faults to simulate, if not all. */
  readonly chosen?: readonly number[];
  readonly origin?: Origin;
  readonly unobserved?: Unobserved;
  readonly jobs?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** Fault-simulates a sequence from the machine's initial state, or from an origin. */
export async function gradeSequence(
  machine: Machine,
  faults: Int32Array,
  sequence: Sequence,
  { chosen = [...faults.keys()], origin, unobserved, jobs = 1, signal, onProgress }: Options = {},
): Promise<GradedSequence> {
  const responses: Vector[] = [];
  const graded = await gradeRun({
    machine: { ...machine, initial: origin?.state ?? machine.initial },
    differences: origin && chosen.map((at) => origin.differences[at]),
    faults: Int32Array.from(chosen, (at) => faults[at]),
    stretches: () => stretchesOf(sequence, machine.outputs.length, unobserved),
    jobs,
    deadline: new Deadline(signal),
    onStretch({ stretch, responses: outputs, detected }) {
      for (let lane = 0; lane < stretch.length; lane++) responses.push(vectorIn(outputs, lane));
      onProgress?.({ faults: faults.length, detected, untestable: 0, patterns: responses.length });
    },
  });
  const detectedAt = new Int32Array(faults.length).fill(UNDETECTED);
  const effects = new Uint8Array(faults.length);
  chosen.forEach((at, nth) => {
    detectedAt[at] = graded.detectedAt[nth];
    effects[at] = graded.effects[nth];
  });
  const potential = effects.map((bits) => Number((bits & Effect.Potential) !== 0));
  return { detectedAt, potential, effects, responses };
}
