import { Status } from '../../atpg/flow/fault-status.js';
import type { Run } from '../../atpg/flow/run.js';
import { targetFaults } from '../../atpg/flow/targeting.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';

/**
 * The targets that full scan could not test either. While no flip-flop is opposite in the two
 * machines, one state refines both; so such a fault never makes the first one opposite.
 */
export async function findRedundant(run: Run): Promise<number[]> {
  const { graph, targets, deadline } = run;
  const settings = { ...run.settings, engine: 'sat', compact: 'normal', jobs: 1 } as const;
  const simulator = new FaultSimulator(graph, targets, false);
  const { statuses } = await targetFaults({ graph, targets, settings, deadline }, simulator);
  return [...statuses.keys()].filter((target) => statuses[target] === Status.Untestable);
}
