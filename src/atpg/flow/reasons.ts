import { selectTargets } from '../../../encodings/target.js';
import {
  casesOf,
  type FaultModel,
  type InherentReason,
  type LoweredFaults,
  type ModelCause,
} from '../../models/model.js';
import { structuralRedundancy } from '../../models/structural-redundancy.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { indices } from '../../support/arrays.js';
import { screen } from '../delay/screening.js';
import { Status } from './fault-status.js';
import type { Work } from './run.js';
import { targetFaults } from './targeting.js';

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
 * after another, and the reason is the first one without which the fault has a test.
 */
export async function findReasons(
  model: FaultModel,
  faults: Int32Array,
  untestable: readonly number[],
  { settings, deadline }: Work,
): Promise<Map<number, UntestableReason>> {
  const reasons = new Map<number, UntestableReason>(
    untestable.map((index) => [index, model.inherentReason]),
  );
  const work = { settings: { ...settings, ...QUICKEST }, deadline };
  // These need no search, and so keep their reason when time is up.
  const structure = structuralRedundancy(model);
  let open: Int32Array = Int32Array.from(untestable);
  if (model.relaxedModels.length > 0) open = open.filter((index) => !structure(faults[index]));
  /** Returns the faults that are still untestable there, and those that have a test. */
  const partBy = async ({
    cause,
    lower,
  }: FaultModel['relaxedModels'][number]): Promise<Int32Array[]> => {
    if (open.length === 0) return [open, open];
    const lowering = lower(open.map((index) => faults[index]));
    const statuses = await decide(lowering, work);
    const refuted = open.filter((index, at) => {
      const own = casesOf(lowering, at).map((target) => statuses[target]);
      if (own.every((status) => status === Status.Untestable)) return true;
      reasons.set(index, own.includes(Status.Detected) ? cause : 'undetermined');
      return false;
    });
    const isRefuted = new Set(refuted);
    return [refuted, open.filter((index) => !isRefuted.has(index))];
  };
  // Redundant faults have the hardest proofs, so the freest model comes first and settles them once.
  for (const freest of model.relaxedModels.slice(-1)) [, open] = await partBy(freest);
  for (const relaxed of model.relaxedModels.slice(0, -1)) [open] = await partBy(relaxed);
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
  const statuses = await decide(lowering, work);
  const isRefuted = (_: number, at: number): boolean =>
    casesOf(lowering, at).every((target) => statuses[target] === Status.Untestable);
  return [...missed.filter(isEvident), ...open.filter(isRefuted)];
}

async function decide(lowering: LoweredFaults, work: Work): Promise<Uint8Array> {
  const { graph, targets: all, conditionsOnly } = lowering;
  const statuses = conditionsOnly
    ? await screen({ ...work, graph, targets: all })
    : new Uint8Array(all.injections.length);
  const open = indices(statuses.length).filter((target) => statuses[target] === Status.Open);
  if (open.length === 0) return statuses;
  const targets = selectTargets(all, open);
  const simulator = new FaultSimulator(graph, targets, false);
  const statusTable = await targetFaults({ ...work, graph, targets }, simulator);
  open.forEach((target, at) => (statuses[target] = statusTable.statuses[at]));
  return statuses;
}
