// Transition tests for enhanced scan from stuck-at vectors: a dictionary says which faults each vector
// sets up and which it shows, and each pattern starts with the vector that the one before ended with.
import { conditionGate, selectTargets, type TargetList } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { inBlocks, UNDETECTED } from '../../simulation/grade.js';
import { countBits, hasLane } from '../../simulation/lanes.js';
import { indices, IntList, where } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import { generate, type Generated, regrade } from '../flow/flow.js';
import type { Run } from '../flow/run.js';

/** By vector: sets of targets, as bits. */
interface Entry {
  readonly setsUp: Int32Array;
  readonly shows: Int32Array;
}

/** A chain that detects the same faults as the `direct` tests, if it has fewer vectors to store. Else those. */
export async function chainIfSmaller(
  run: Run,
  [first, second]: readonly Int32Array[],
  direct: Generated,
): Promise<Generated> {
  const { graph, deadline } = run;
  const detected = where(indices(direct.detections.length), (at) => direct.detections[at] > 0);
  if (detected.length === 0 || deadline.passed) return direct;

  const targets = selectTargets(run.targets, detected);
  const inFirst = new Set(first);
  const stuckAt = withOnly(targets, (gate) => !inFirst.has(gate));
  const quiet = { onProgress: undefined, statistics: undefined };
  const { stimuli: vectors } = await generate({ ...run, ...quiet, targets: stuckAt });
  if (vectors.length === 0 || deadline.passed) return direct;

  const sources = [...first.keys()].filter(
    (at) => Math.max(first[at], second[at]) < graph.sourceCount,
  );
  const pair = (from: Vector, to: Vector): Vector => {
    const both = to.slice();
    for (const at of sources) both[first[at]] = from[second[at]];
    return both;
  };
  const dictionary = describe(
    new FaultSimulator(graph, stuckAt, false),
    withOnly(targets, (gate) => inFirst.has(gate)),
    vectors.map((vector) => pair(vector, vector)),
  );
  const order = await walk(dictionary, 2 * direct.stimuli.length, deadline);
  const chain = order.slice(1).map((to, at) => pair(vectors[order[at]], vectors[to]));
  // A line whose other stuck-at fault is redundant may have no vector that sets it up.
  const { firstDetection } = regrade(run, chain);
  const missed = where(detected, (target) => firstDetection[target] === UNDETECTED);
  const extra = new Set(
    Array.from(missed, (target) => direct.stimuli[direct.firstDetection[target]]),
  );
  // A pair that detects nothing need not keep to the design's rules.
  const useful = new Set(firstDetection);
  const links = chain.filter((_, at) => useful.has(at));
  const runs = chain.filter((_, at) => useful.has(at) && (at === 0 || !useful.has(at - 1)));
  const stored = links.length + runs.length + 2 * extra.size;
  if (stored >= 2 * direct.stimuli.length || deadline.passed) return direct;
  return { ...direct, ...regrade(run, [...links, ...extra]) };
}

function withOnly(targets: TargetList, isKept: (gate: number) => boolean): TargetList {
  const conditions = new IntList();
  const conditionStart = new Int32Array(targets.conditionStart.length);
  for (let target = 0; target < targets.injections.length; target++) {
    for (let at = targets.conditionStart[target]; at < targets.conditionStart[target + 1]; at++)
      if (isKept(conditionGate(targets.conditions[at]))) conditions.push(targets.conditions[at]);
    conditionStart[target + 1] = conditions.length;
  }
  return { injections: targets.injections, conditions: conditions.view(), conditionStart };
}

function describe(
  simulator: FaultSimulator,
  setUps: TargetList,
  vectors: readonly Vector[],
): Entry[] {
  const { conditions, conditionStart, injections } = setUps;
  const emptySet = (): Int32Array => new Int32Array(Math.ceil(injections.length / 32));
  return [...inBlocks(vectors)].flatMap((block) => {
    const entries = block.map(() => ({ setsUp: emptySet(), shows: emptySet() }));
    const note = (set: keyof Entry, target: number, lanes: Int32Array, index: number): void =>
      entries.forEach((entry, lane) => {
        if (hasLane(lanes, index, lane)) entry[set][target >> 5] |= 1 << target;
      });
    simulator.load(block);
    const hits = simulator.detect(indices(injections.length));
    hits.targets.forEach((target, hit) => note('shows', target, hits.lanes, hit));
    for (let target = 0; target < injections.length; target++) {
      const own = conditions.subarray(conditionStart[target], conditionStart[target + 1]);
      note('setsUp', target, simulator.lanesMeeting(own), 0);
    }
    return entries;
  });
}

/** Goes on to the vector that detects the most open targets, for at most `most` pairs. */
async function walk(
  dictionary: readonly Entry[],
  most: number,
  deadline: Deadline,
): Promise<number[]> {
  const open = dictionary[0].shows.map(() => -1);
  const order = [0];
  while (order.length <= most && !deadline.passed) {
    const { setsUp } = dictionary[order[order.length - 1]];
    const gains = dictionary.map(({ shows }) =>
      shows.reduce((sum, word, at) => sum + countBits(word & setsUp[at] & open[at]), 0),
    );
    const best = gains.indexOf(Math.max(...gains));
    if (gains[best] === 0) break;
    dictionary[best].shows.forEach((word, at) => (open[at] &= ~(word & setsUp[at])));
    order.push(best);
    await deadline.pause();
  }
  return order;
}
