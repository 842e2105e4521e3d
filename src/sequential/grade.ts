import type { Machine } from '../../encodings/machine.js';
import type { Progress } from '../atpg/flow/fault-status.js';
import type { Sequence, Vector } from '../circuit/vector.js';
import { Deadline } from '../support/deadline.js';
import { TestSequence } from '../simulation/cycles/test-sequence.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import type { Unobserved } from '../simulation/cycles/screening.js';

export interface GradedSequence extends Pick<TestSequence, 'detectedAt' | 'potential'> {
  /** The fault-free outputs in each cycle, before the clock edge. */
  readonly responses: readonly Vector[];
}

interface Options {
  /** The faults to simulate, if not all. */
  readonly chosen?: Iterable<number>;
  readonly unobserved?: Unobserved;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

/** Fault-simulates a sequence from the machine's initial state. */
export async function gradeSequence(
  machine: Machine,
  faults: Int32Array,
  sequence: Sequence,
  { chosen, unobserved, signal, onProgress }: Options = {},
): Promise<GradedSequence> {
  const lanes = new LaneMachine(machine, faults.length);
  const testSequence = new TestSequence(lanes, faults, chosen);
  const responses: Vector[] = [];
  const afterCycle = (): void => {
    const patterns = responses.push(lanes.response());
    const detected = faults.length - testSequence.openCount;
    onProgress?.({ faults: faults.length, detected, untestable: 0, patterns });
  };
  await testSequence.extend(sequence, new Deadline(signal), afterCycle, unobserved);
  signal?.throwIfAborted();
  return { detectedAt: testSequence.detectedAt, potential: testSequence.potential, responses };
}
