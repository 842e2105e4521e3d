import type { Work } from '../atpg/flow/run.js';
import { pinWeightsOf } from '../models/pin-faults.js';
import type { Assembly } from '../protocol/assemble.js';
import { missedIn, type RunResults } from '../report/results.js';

/** @internal For a design of cells: what a grade needs to give a test coverage on pins. */
export async function gradePins(
  assembly: Assembly,
  results: RunResults,
  work: Work,
): Promise<Pick<RunResults, 'pinWeights' | 'remarks'>> {
  const { model, list } = results.problem;
  const pinWeights = pinWeightsOf(assembly, work.settings.model, list);
  if (!pinWeights) return {};
  const { findRedundant } = await import('../atpg/flow/reasons.js');
  const redundant = await findRedundant(model, list.faults, missedIn(results), work);
  return { pinWeights, remarks: new Map(redundant.map((at) => [at, { reason: 'redundant' }])) };
}
