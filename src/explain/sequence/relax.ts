import type { Machine } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { type Sequence, X } from '../../circuit/vector.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';

/** Gates times cycles. More finds more needless bits in a long test, and takes longer. */
const MOST_WORK = 3e8;

/**
 * The sequence with X for the bits of the `free` inputs that it does not need to show the fault.
 * Whole inputs are tried first, and then ever shorter spans of cycles. Nothing if it shows no fault.
 */
export function relax(
  machine: Machine,
  fault: Injection,
  sequence: Sequence,
  free: readonly number[],
): Sequence | undefined {
  const lanes = new LaneMachine(machine, 1);
  const relaxed = sequence.map((vector) => vector.slice());
  const showsFault = (): boolean => {
    let isShown = false;
    lanes.load(machine.initial, [{ fault, differences: [] }], false);
    for (const vector of relaxed) {
      lanes.setVector(vector);
      lanes.step(() => (isShown = true));
    }
    return isShown;
  };
  if (!showsFault()) return undefined;
  const spans = free.map((input) => ({ input, start: 0, end: sequence.length }));
  const mostTrials = Math.max(free.length, MOST_WORK / machine.graph.gateCount / sequence.length);
  for (let trial = 0; trial < Math.min(spans.length, mostTrials); trial++) {
    const { input, start, end } = spans[trial];
    for (let cycle = start; cycle < end; cycle++) relaxed[cycle][input] = X;
    if (showsFault()) continue;
    for (let cycle = start; cycle < end; cycle++) relaxed[cycle][input] = sequence[cycle][input];
    const middle = (start + end) >> 1;
    if (middle > start) spans.push({ input, start, end: middle }, { input, start: middle, end });
  }
  return relaxed;
}
