import { LANES } from '../../simulation/lanes.js';
import { Deadline } from '../../support/deadline.js';
import type { Sequence } from '../machine.js';
import { Bundle } from '../simulation/bundle.js';
import { Course, type Suspect } from '../simulation/course.js';

const MOST_PASSES = 8;
const FUTILE_PASSES = 2;
const STRIDE_GROWTH = 8;

/**
 * Vector restoration in reverse order (Guo, Pomeranz and Reddy). Starts from no vectors, takes the
 * fault that was detected last, and restores the shortest stretch before its detection that still
 * detects it. The first `kept` vectors stay. The first pass saves so much that it ignores the deadline.
 */
export async function compact(original: Course, kept: number, deadline: Deadline): Promise<Course> {
  let best = original;
  let latest: Course | undefined = original;
  for (let pass = 0, futile = 0; pass < MOST_PASSES && futile < FUTILE_PASSES; pass++) {
    latest = await restore(latest, kept, pass === 0 ? new Deadline() : deadline);
    if (!latest) break;
    if (latest.vectors.length < best.vectors.length) best = latest;
    else futile++;
  }
  return best;
}

/** Nothing if time runs out, or if a fault is lost, as it can be when the start is a reset state. */
async function restore(
  source: Course,
  kept: number,
  deadline: Deadline,
): Promise<Course | undefined> {
  const { lanes, faults, detected, detectedAt } = source;
  const course = new Course(lanes, faults, detected);
  await course.extend(source.vectors.slice(0, kept), deadline);
  for (const index of detected.sort((a, b) => detectedAt[b] - detectedAt[a])) {
    const suspect = course.suspect(index);
    if (!suspect) continue;
    const stretch = shortestStretch(course, suspect, source.vectors, detectedAt[index] + 1);
    await deadline.pause();
    if (!stretch || deadline.passed) return undefined;
    await course.extend(stretch, deadline);
  }
  return course.openCount === 0 ? course : undefined;
}

/** Each lane starts at another vector before `end`, ever further apart. */
function shortestStretch(
  course: Course,
  suspect: Suspect,
  vectors: Sequence,
  end: number,
): Sequence | undefined {
  for (let stride = 1; ; stride *= STRIDE_GROWTH) {
    const stretches = Array.from({ length: Math.min(LANES, Math.ceil(end / stride)) }, (_, lane) =>
      vectors.slice(Math.max(0, end - stride * (lane + 1)), end),
    );
    const bundle = new Bundle(stretches, course.lanes.machine.inputs.length);
    const test = bundle.shortestTest(course, suspect);
    if (test || LANES * stride >= end) return test;
  }
}
