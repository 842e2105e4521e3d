import type { Sequence, Vector } from '../../circuit/vector.js';
import { LANES } from '../lanes.js';
import { groupBy } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import type { Faulty, LaneMachine } from './lane-machine.js';

/** Of the flip-flops in all cycles. Higher screens more often, and simulates more faults twice. */
const MOST_FOLLOWED = 0.6;

/**
 * In a deep pipeline, most stored fault effects reach the outputs while those are still X, or after
 * the sequence has ended. Following them all takes time cubic in the depth. This simulation follows
 * each flip-flop only in the cycles in which it can matter. Its detections are exact, but it leaves
 * no usable state, so the faults that it misses must be simulated in full.
 *
 * Returns the cycle that first detects each fault that is detected, or none where little is saved.
 */
export async function screen<Fault extends Faulty>(
  lanes: LaneMachine,
  state: Vector,
  faults: readonly Fault[],
  sequence: Sequence,
  deadline: Deadline,
): Promise<Map<Fault, number>> {
  const detections = new Map<Fault, number>();
  const { machine, depth } = lanes;
  if (faults.length <= LANES || !depth.isDeep) return detections;
  const firstKnown = depth.firstKnownOutput(state);
  if (firstKnown >= sequence.length) return detections;
  // The cycles whose clock edge may store an effect that is seen.
  const spans = Array.from(machine.nextStates, (gate, flipFlop) => ({
    flipFlop,
    start: Math.max(0, firstKnown - depth.furthest[gate]),
    end: sequence.length - depth.nearest[gate],
  })).filter(({ start, end }) => start < end);
  const followed = spans.reduce((sum, { start, end }) => sum + end - start, 0);
  if (followed > MOST_FOLLOWED * state.length * sequence.length) return detections;

  const [starting, ending] = [groupBy(spans, (at) => at.start), groupBy(spans, (at) => at.end)];
  lanes.load(state, faults, false);
  for (const flipFlop of state.keys()) lanes.follow(flipFlop, false);
  for (let cycle = 0; cycle < sequence.length && !deadline.passed; cycle++) {
    for (const { flipFlop } of starting.get(cycle) ?? []) lanes.follow(flipFlop, true);
    for (const { flipFlop } of ending.get(cycle) ?? []) lanes.follow(flipFlop, false);
    lanes.setVector(sequence[cycle]);
    lanes.step((group, lane) => detections.set(faults[LANES * group + lane], cycle));
    if (deadline.wantsPause) await deadline.pause();
  }
  for (const flipFlop of state.keys()) lanes.follow(flipFlop, true);
  return detections;
}
