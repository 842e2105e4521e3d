import type { Vector } from '../../circuit/vector.js';
import type { FaultSimulator } from '../../simulation/fault-simulator.js';
import { inBlocks, UNDETECTED } from '../../simulation/grade.js';
import { bitOf, countLanes, LANES, lowestBit, wordOf, WORDS } from '../../simulation/lanes.js';
import { groupByKey, indices, IntList, keepBelow, resized } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';

/** A target leaves the simulation after this many detections. More prune better, and take longer. */
const ENOUGH_DETECTIONS = 3;

/** Hit i says that `targets[i]` is detected by set i of `lanes`, in block `blocks[i]` of patterns. */
export interface BlockHits {
  readonly targets: Int32Array;
  readonly blocks: Int32Array;
  readonly lanes: Int32Array;
  /** By target: its detections, up to enough. */
  readonly counts: Uint8Array;
  /** How many of the patterns there was time for. */
  readonly simulated: number;
}

export interface Pruned {
  readonly patterns: Vector[];
  /** By target: the first of those that detects it. Absent if there was no time to simulate them all. */
  readonly firstDetection?: Int32Array;
}

/** Drops patterns whose targets the others detect. One simulation serves for that and for the grade. */
export function prune(patterns: readonly Vector[], hits: BlockHits): Pruned {
  const spare = findSpare(hits);
  const kept = patterns.filter((_, index) => !spare.has(index));
  if (hits.simulated < patterns.length) return { patterns: kept };
  return { patterns: kept, firstDetection: firstDetections(hits, spare) };
}

/** A target's hits are complete up to its last block, and pruning keeps one of them. */
function firstDetections(hits: BlockHits, spare: ReadonlySet<number>): Int32Array {
  const { targets, blocks, lanes, counts, simulated } = hits;
  const stays = new Int32Array(WORDS * Math.ceil(simulated / LANES));
  const places = new Int32Array(simulated);
  for (let pattern = 0, place = 0; pattern < simulated; pattern++) {
    if (spare.has(pattern)) continue;
    stays[wordOf(pattern)] |= bitOf(pattern);
    places[pattern] = place++;
  }
  const first = new Int32Array(counts.length).fill(UNDETECTED);
  for (let hit = 0; hit < targets.length; hit++) {
    for (let word = 0; word < WORDS && first[targets[hit]] === UNDETECTED; word++) {
      const at = WORDS * blocks[hit] + word;
      const detecting = lanes[WORDS * hit + word] & stays[at];
      if (detecting !== 0) first[targets[hit]] = places[32 * at + lowestBit(detecting)];
    }
  }
  return first;
}

/** The hits of two threads, on different targets. */
export function joinHits(a: BlockHits, b: BlockHits): BlockHits {
  const join = (first: Int32Array, second: Int32Array): Int32Array => {
    const both = resized(first, first.length + second.length);
    both.set(second, first.length);
    return both;
  };
  const counts = a.counts.slice();
  for (let target = 0; target < counts.length; target++) counts[target] += b.counts[target];
  return {
    targets: join(a.targets, b.targets),
    blocks: join(a.blocks, b.blocks),
    lanes: join(a.lanes, b.lanes),
    counts,
    simulated: Math.min(a.simulated, b.simulated),
  };
}

export function findHits(
  simulator: FaultSimulator,
  patterns: readonly Vector[],
  candidates: Int32Array,
  deadline: Deadline,
): BlockHits {
  const [targets, blocks, lanes] = [new IntList(), new IntList(), new IntList()];
  const counts = new Uint8Array(simulator.targets.injections.length);
  let remaining = candidates;
  let simulated = 0;
  for (const block of inBlocks(patterns)) {
    if (!deadline.hasTimeForExtraPass) break;
    simulator.load(block);
    const found = simulator.detect(remaining);
    for (let hit = 0; hit < found.targets.length; hit++) {
      const target = found.targets[hit];
      counts[target] += countLanes(found.lanes, hit);
      targets.push(target);
      blocks.push(simulated / LANES);
    }
    const at = lanes.extend(WORDS * found.targets.length);
    lanes.items.set(found.lanes.subarray(0, lanes.length - at), at);
    remaining = keepBelow(remaining, counts, ENOUGH_DETECTIONS);
    simulated += block.length;
  }
  return { targets: targets.view(), blocks: blocks.view(), lanes: lanes.view(), counts, simulated };
}

/** By target: 1 if it is detected by an essential pattern, which is the only one for some target. */
function coveredByEssentials(hits: BlockHits, essential: Int32Array): Uint8Array {
  const { targets, blocks, lanes, counts } = hits;
  const covered = new Uint8Array(counts.length);
  for (let hit = 0; hit < targets.length; hit++) {
    for (let word = 0; word < WORDS; word++)
      if (lanes[WORDS * hit + word] & essential[WORDS * blocks[hit] + word])
        covered[targets[hit]] = 1;
  }
  return covered;
}

/** One set of lanes for each block. */
function findEssentials({ targets, blocks, lanes, counts, simulated }: BlockHits): Int32Array {
  const essential = new Int32Array(WORDS * Math.ceil(simulated / LANES));
  for (let hit = 0; hit < targets.length; hit++) {
    if (counts[targets[hit]] > 1) continue;
    for (let word = 0; word < WORDS; word++)
      essential[WORDS * blocks[hit] + word] |= lanes[WORDS * hit + word];
  }
  return essential;
}

/** Each detection of a target that the essential patterns miss, as a pattern and a target. */
function listChoices(hits: BlockHits, essential: Int32Array): [Int32Array, Int32Array] {
  const covered = coveredByEssentials(hits, essential);
  const [patterns, targets] = [new IntList(), new IntList()];
  for (let hit = 0; hit < hits.targets.length; hit++) {
    if (covered[hits.targets[hit]]) continue;
    for (let word = 0; word < WORDS; word++) {
      for (let rest = hits.lanes[WORDS * hit + word]; rest !== 0; rest &= rest - 1) {
        patterns.push(LANES * hits.blocks[hit] + 32 * word + lowestBit(rest));
        targets.push(hits.targets[hit]);
      }
    }
  }
  return [patterns.view(), targets.view()];
}

/** Goes through the patterns that are not essential, the least needed first, and drops what it can. */
function findSpare(hits: BlockHits): Set<number> {
  const essential = findEssentials(hits);
  const [patterns, targets] = listChoices(hits, essential);
  const counts = new Int32Array(hits.counts.length);
  for (const target of targets) counts[target]++;
  const need = new Float64Array(hits.simulated);
  patterns.forEach((pattern, at) => (need[pattern] += 1 / counts[targets[at]] ** 2));
  const { start, members } = groupByKey(patterns, hits.simulated);
  const spare = new Set<number>();
  for (const pattern of indices(hits.simulated).sort((a, b) => need[a] - need[b] || b - a)) {
    if (essential[wordOf(pattern)] & bitOf(pattern)) continue;
    const own = members.subarray(start[pattern], start[pattern + 1]);
    if (own.some((at) => counts[targets[at]] === 1)) continue;
    for (const at of own) counts[targets[at]]--;
    spare.add(pattern);
  }
  return spare;
}
