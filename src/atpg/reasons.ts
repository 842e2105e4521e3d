import { selectTargets } from '../../encodings/target.js';
import type { Obstacle, Relaxation } from '../circuit/restrictions.js';
import { FaultSimulator } from '../simulation/fault-simulator.js';
import { Status } from './ledger.js';
import type { Run } from './run.js';
import { targetFaults } from './targeting.js';

/** `undetermined`: the budget ran out before it was clear which of the others holds. */
export type UntestableReason = 'redundant' | Obstacle | 'undetermined';

/** Why each untestable target is so: the first obstacle without which it has a test, if any. */
export async function findReasons(
  run: Run,
  relaxations: readonly Relaxation[],
  untestable: Int32Array,
): Promise<Map<number, UntestableReason>> {
  const reasons = new Map<number, UntestableReason>();
  const settings = {
    ...run.settings,
    engine: 'sat',
    solver: 'builtin',
    compact: 'normal',
    fill: 'random',
    jobs: 1,
  } as const;
  let open = untestable;
  for (const { obstacle, graph } of relaxations) {
    if (open.length === 0) break;
    const targets = selectTargets(run.targets, open);
    const relaxed = { graph, targets, settings, deadline: run.deadline };
    const { statuses } = await targetFaults(relaxed, new FaultSimulator(graph, targets, false));
    open = open.filter((target, at) => {
      if (statuses[at] === Status.Untestable) return true;
      reasons.set(target, statuses[at] === Status.Detected ? obstacle : 'undetermined');
      return false;
    });
  }
  for (const target of open) reasons.set(target, 'redundant');
  return reasons;
}
