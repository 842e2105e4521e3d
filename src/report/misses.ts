import { type Miss, MISS_NAMES } from '../support/misses.js';
import { missedIn, type RunResults } from './results.js';

/** By place in the list, for the faults that are neither detected nor set aside for a reason. */
export function missesIn(results: RunResults): Map<number, Miss> {
  const { reach, remarks } = results;
  if (!reach) return new Map();
  const missed = missedIn(results).filter((at) => !remarks?.has(at));
  return new Map(missed.map((at) => [at, reach[at]]));
}

export function countMisses(results: RunResults): Record<Miss, number> {
  const counts = Object.fromEntries(MISS_NAMES.map((miss) => [miss, 0])) as Record<Miss, number>;
  for (const [at, miss] of missesIn(results)) if (at < results.problem.list.listed) counts[miss]++;
  return counts;
}
