import type { FaultSimulator } from '../../simulation/fault-simulator.js';
import { countLanes, LANES } from '../../simulation/lanes.js';
import { groupByKey, indices, keepBelow } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import type { Random } from '../../support/random.js';

/** More blocks of random patterns rank the targets more finely, and delay the first test. */
const SAMPLE_BLOCKS = 2;
/** A target with this many detections leaves the sample, which saves time and blurs its rank. */
const ENOUGH_DETECTIONS = 8;
const EASIEST = 255;

/** The targets that random patterns never detected in the sample. */
export const HARDEST = 0;

/** For each target, how often it is detected in a few blocks of random patterns. */
export function measureDetectability(
  simulator: FaultSimulator,
  random: Random,
  deadline?: Deadline,
): Uint8Array {
  const detectability = new Uint8Array(simulator.targets.injections.length);
  let unsettled = indices(detectability.length);
  for (
    let block = 1;
    block <= SAMPLE_BLOCKS && unsettled.length > 0 && !deadline?.passed;
    block++
  ) {
    simulator.loadRandom(LANES, random);
    const { targets, lanes } = simulator.detect(unsettled);
    for (let hit = 0; hit < targets.length; hit++) {
      const seen = detectability[targets[hit]] + countLanes(lanes, hit);
      const projected = seen < ENOUGH_DETECTIONS ? seen : (seen * SAMPLE_BLOCKS) / block;
      detectability[targets[hit]] = Math.min(projected, EASIEST);
    }
    unsettled = keepBelow(unsettled, detectability, ENOUGH_DETECTIONS);
  }
  return detectability;
}

/** Equals are shuffled: neighbours in a circuit tend to need opposite values of the same nets. */
export function hardestFirst(detectability: Uint8Array, random: Random): Int32Array {
  const { start, members } = groupByKey(detectability, EASIEST + 1);
  for (let i = 0; i < members.length; i++) {
    const target = members[i];
    const first = start[detectability[target]];
    const place = first + random.below(i - first + 1);
    members[i] = members[place];
    members[place] = target;
  }
  return members;
}
