import { atAffectedSinks } from '../../models/affected-sinks.js';
import {
  casesOf,
  type FaultModel,
  type InherentReason,
  type ModelCause,
} from '../../models/model.js';
import { structuralRedundancy } from '../../models/structural-redundancy.js';
import { Status } from './fault-status.js';
import type { Work } from './run.js';
import { findTestable } from './testable.js';

/** `undetermined`: the budget ran out before it was clear which of the others holds. */
export type UntestableReason = InherentReason | ModelCause | 'undetermined';

export const QUICKEST = {
  engine: 'sat',
  solver: 'builtin',
  compact: 'normal',
  fill: 'random',
  jobs: 1,
} as const;

/**
 * Why each of the `untestable` faults is so, by its place in `faults`. Restrictions are lifted one
 * after another, and the reason is the first one without which the fault has a test. A proof that
 * was made on the model's own graph spares the search all that it covers.
 */
export async function findReasons(
  model: FaultModel,
  faults: Int32Array,
  untestable: readonly number[],
  { settings, deadline }: Work,
  { isProvedOnModel = false } = {},
): Promise<Map<number, UntestableReason>> {
  const reasons = new Map<number, UntestableReason>(
    untestable.map((index) => [index, model.inherentReason]),
  );
  const work = { settings: { ...settings, ...QUICKEST }, deadline };
  // These need no search, and so keep their reason when time is up.
  const structure = structuralRedundancy(model);
  let open: Int32Array = Int32Array.from(untestable);
  if (model.relaxedModels.length > 0) open = open.filter((index) => !structure(faults[index]));
  // Redundant faults have the hardest proofs, so the freest model comes first and settles them once.
  for (const relaxed of model.relaxedModels.toReversed()) {
    if (open.length === 0) break;
    const lowering = relaxed.lower(open.map((index) => faults[index]));
    const unproved = isProvedOnModel ? atAffectedSinks(model, lowering) : lowering;
    const statuses = await findTestable(unproved, work);
    open = open.filter((index, at) => {
      const own = casesOf(lowering, at).map((target) => statuses[target]);
      if (own.every((status) => status === Status.Untestable)) return false;
      const hasTest = own.includes(Status.Detected);
      reasons.set(index, hasTest ? relaxed.cause : 'undetermined');
      // A test under more restrictions would still decide it.
      return hasTest || relaxed !== model.relaxedModels.at(-1);
    });
  }
  return reasons;
}

/** More faults than this are not searched, since a grade should not take as long as ATPG. */
const MOST_SEARCHED_IN_A_GRADE = 20_000;
/** More conflicts would prove a few more faults redundant, and make every grade slower. */
const CONFLICTS_IN_A_GRADE = 1000;

/**
 * Those of the `missed` faults, by their place in `faults`, that a short search or the structure
 * alone proves redundant. A grade needs them for its test coverage, which is then a lower bound.
 */
export async function findRedundant(
  model: FaultModel,
  faults: Int32Array,
  missed: readonly number[],
  { settings, deadline }: Work,
  mostSearched = MOST_SEARCHED_IN_A_GRADE,
): Promise<number[]> {
  const structure = structuralRedundancy(model);
  const isEvident = (index: number): boolean => structure(faults[index]) !== undefined;
  const open = missed.filter((index) => !isEvident(index));
  if (open.length === 0 || open.length > mostSearched) return missed.filter(isEvident);
  const lowering = (model.relaxedModels.at(-1) ?? model).lower(
    Int32Array.from(open, (index) => faults[index]),
  );
  const conflicts = Math.min(settings.conflicts, CONFLICTS_IN_A_GRADE);
  const work = { settings: { ...settings, ...QUICKEST, conflicts }, deadline };
  const statuses = await findTestable(lowering, work);
  const isRefuted = (_: number, at: number): boolean =>
    !lowering.untargeted?.has(at) &&
    casesOf(lowering, at).every((target) => statuses[target] === Status.Untestable);
  return [...missed.filter(isEvident), ...open.filter(isRefuted)];
}
