import type { Work } from '../atpg/flow/run.js';
import { hasPins } from '../models/faults/pins.js';
import { pinWeightsOf } from '../models/pin-faults.js';
import type { Assembly } from '../protocol/assemble.js';
import { missedIn, type RunResults } from '../report/results.js';

/** A run over time misses more faults than scan patterns do, and takes longer itself. */
const MOST_SEARCHED_OVER_TIME = 100_000;

/**
 * @internal What a grade needs for a test coverage: which missed faults are redundant, and for a design
 * of cells its pins. Patterns for a plain netlist are graded in less time than that search would take.
 */
export async function gradePins(
  assembly: Assembly,
  results: RunResults,
  work: Work,
  isWanted = Boolean(results.shard ?? results.reach) && hasPins(assembly),
): Promise<Pick<RunResults, 'pinWeights' | 'remarks'>> {
  const { model, list } = results.problem;
  const pinWeights = pinWeightsOf(assembly, work.settings.model, list);
  if (!pinWeights && !isWanted) return {};
  const { findRedundant } = await import('../atpg/flow/reasons.js');
  // What has changed a stored bit has a test under full scan.
  const open = missedIn(results).filter((at) => results.reach?.[at] !== 'never-seen');
  const most = results.reach && MOST_SEARCHED_OVER_TIME;
  const redundant = await findRedundant(model, list.faults, open, work, most);
  return { pinWeights, remarks: new Map(redundant.map((at) => [at, { reason: 'redundant' }])) };
}
