import type { Sequence } from '../../circuit/vector.js';
import { LANES } from '../../simulation/lanes.js';
import type { Deadline } from '../../support/deadline.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import { TestSequence, type UndetectedFault } from '../../simulation/cycles/test-sequence.js';
import { Enrichment } from './enrichment.js';

/** A deep machine's sequence stays as it is within this factor of the fewest cycles possible. */
const NEARLY_SHORTEST = 1.02;
const MOST_PASSES = 8; // More may shorten the sequence, but each simulates it again.
const FUTILE_PASSES = 3; // More passes without gain may still find one, and take time.
const STRIDE_GROWTH = 8; // Higher finds a distant start sooner, but restores more vectors.
const MOST_OMISSIONS = 8; // More shortens each test further, for one simulation each.

/**
 * Vector restoration in reverse order (Guo, Pomeranz and Reddy). Starts from the first `kept`
 * vectors, takes the fault that was detected last, and restores the shortest stretch before its
 * detection that still detects it.
 */
export async function compact(
  original: TestSequence,
  kept: number,
  deadline: Deadline,
): Promise<TestSequence> {
  if (isNearlyShortest(original)) return original;
  let [best, latest] = [original, original];
  for (let pass = 0, futile = 0; pass < MOST_PASSES && futile < FUTILE_PASSES; pass++) {
    latest = await restore(
      latest,
      kept,
      deadline,
      pass > 0 || deadline.millisecondsLeft === Infinity,
    );
    if (latest.openCount > 0) break;
    if (latest.vectors.length < best.vectors.length) best = latest;
    else futile++;
  }
  return best;
}

function isNearlyShortest({ lanes, faults, detected, detectedAt }: TestSequence): boolean {
  const most = (cycles: (index: number) => number): number =>
    detected.reduce((high, index) => Math.max(high, cycles(index)), 0);
  const fewest = most((index) => lanes.depth.fewestCycles(faults[index]));
  return lanes.depth.isDeep && most((index) => detectedAt[index] + 1) <= NEARLY_SHORTEST * fewest;
}

/** Returns a sequence for the faults that the source detects. It misses some only on a timeout. */
async function restore(
  source: TestSequence,
  kept: number,
  deadline: Deadline,
  polish: boolean,
): Promise<TestSequence> {
  const { lanes, faults, detected, detectedAt, vectors } = source;
  const current = new TestSequence(lanes, faults, detected, source.origin);
  await current.extend(vectors.slice(0, kept), deadline);
  const order = detected.sort((a, b) => detectedAt[b] - detectedAt[a]);
  const enrichment = new Enrichment(source, order, current);
  for (const [place, index] of order.entries()) {
    const undetected = current.undetectedFault(index);
    if (!undetected) continue;
    await deadline.pause();
    if (deadline.passed) return current;
    const stretch = shortestStretch(current, undetected, vectors, detectedAt[index] + 1);
    if (!stretch) continue;
    const test = polish
      ? enrichment.enrich(omitVectors(current, undetected, stretch), undetected, place)
      : stretch;
    await current.extend(test, deadline);
  }
  // After a reset, a fault may need a state that never comes again. More of the head then stays.
  const lost = current.undetectedFaults.map(({ index }) => detectedAt[index]).sort((a, b) => a - b);
  if (lost.length === 0 || deadline.passed) return current;
  return restore(source, lost[lost.length >> 1] + 1, deadline, polish);
}

function shortestOf(
  current: TestSequence,
  undetected: UndetectedFault,
  count: number,
  make: (lane: number) => Sequence,
): Sequence | undefined {
  const sequences = Array.from({ length: Math.min(LANES, count) }, (_, lane) => make(lane));
  return new Bundle(sequences, current.lanes.machine.inputs.length).shortestTest(
    current,
    undetected,
  );
}

/** Each lane starts at another vector before `end`, ever further apart. */
function shortestStretch(
  current: TestSequence,
  undetected: UndetectedFault,
  vectors: Sequence,
  end: number,
): Sequence | undefined {
  for (let stride = 1; ; stride *= STRIDE_GROWTH) {
    const test = shortestOf(current, undetected, Math.ceil(end / stride), (lane) =>
      vectors.slice(Math.max(0, end - stride * (lane + 1)), end),
    );
    if (test || LANES * stride >= end) return test;
  }
}

/** Each lane leaves out another block, of 1, 2, 4, … vectors. If none can go, all lanes try one vector. */
function omitVectors(
  current: TestSequence,
  undetected: UndetectedFault,
  stretch: Sequence,
): Sequence {
  let test = stretch;
  for (let turn = 0; turn < MOST_OMISSIONS && test.length > 1; turn++) {
    const omit = (sizes: number): Sequence | undefined => {
      const places = Math.min(test.length, Math.floor(LANES / sizes));
      return shortestOf(current, undetected, sizes * places, (lane) =>
        test.toSpliced(
          Math.floor(((lane % places) * test.length) / places),
          2 ** Math.floor(lane / places),
        ),
      );
    };
    const sizes = Math.ceil(Math.log2(test.length));
    const shorter = omit(sizes) ?? (sizes * test.length > LANES ? omit(1) : undefined);
    if (!shorter) break;
    test = shorter;
  }
  return test;
}
