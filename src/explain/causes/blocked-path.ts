import { GoodCircuit } from '../../../encodings/good-circuit.js';
import type { Gate } from '../../../encodings/graph.js';
import { condition } from '../../../encodings/target.js';
import { type SatSettings, solvePatiently } from '../../atpg/engines/miter-search.js';
import type { Paths } from '../../models/model.js';
import { launchConditions } from '../../models/paths/path-delay.js';
import { ALWAYS_OPEN } from '../../models/paths/sensitizing.js';
import type { PathStep } from '../../models/paths/steps.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import type { Outcome } from '../../sat/solver.js';

/** For an untestable path: a minimal set of its gates that cannot all let its edge through. */
export async function findBlockingGates(
  { view, tree }: Paths,
  fault: number,
  sat: SatSettings,
): Promise<{ gates: Gate[]; minimal: boolean }> {
  const route = tree.routeOf(fault);
  const solver = new CdclSolver();
  const good = new GoodCircuit(view.graph, solver);

  async function tryToOpen(steps: readonly PathStep[]): Promise<Outcome> {
    const openings = steps.map(({ index }) => condition(view.openings[index], 1));
    const goals = [...launchConditions(view, route), ...openings];
    const isPlausible = solver.assume(goals.map((goal) => good.literalOfCondition(goal)));
    const outcome = isPlausible ? await solvePatiently(solver, sat) : 'unsatisfiable';
    solver.retract(0);
    return outcome;
  }

  let blocking = route.steps.filter(({ index }) => view.openings[index] !== ALWAYS_OPEN);
  let minimal = true;
  for (const step of blocking.toReversed()) {
    const others = blocking.filter((other) => other !== step);
    const outcome = await tryToOpen(others);
    if (outcome === 'unsatisfiable') blocking = others;
    minimal &&= outcome !== 'unknown';
  }
  return { gates: blocking.map(({ to }) => to), minimal };
}
