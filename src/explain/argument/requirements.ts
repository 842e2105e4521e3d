import { GoodCircuit } from '../../../encodings/good-circuit.js';
import { controllingValue, type Gate, NOT_CONTROLLED } from '../../../encodings/graph.js';
import { conditionGate, conditionValue } from '../../../encodings/target.js';
import { type SatSettings, solvePatiently } from '../../atpg/engines/miter-search.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import { inputsOf } from '../drawing/neighbours.js';
import type { EffectPaths } from './effect-paths.js';
import {
  GateClaim,
  CONTRADICTION,
  type Fact,
  fact,
  gateOf,
  type Inference,
  type Rule,
} from './facts.js';

function infer(stated: Fact, rule: Rule, premises: Inference[], gate?: Gate): Inference {
  return { fact: stated, rule, premises, gate, depth: 0, weight: 0, cost: 0 };
}

export const conditionsOf = ({ target }: EffectPaths): Inference[] =>
  Array.from(target.conditions, (required) =>
    infer(fact(conditionGate(required), conditionValue(required)), 'condition', []),
  );

/** The values that the gates on every path need on the inputs that the effect cannot reach. */
function sideValuesOf(paths: EffectPaths): Inference[] {
  const { graph, site, sitePin } = paths;
  return (paths.dominators({ from: site }) ?? []).flatMap((gate) => {
    const controlling = controllingValue(graph.kinds[gate]);
    if (controlling === NOT_CONTROLLED || (gate === site && sitePin < 0)) return [];
    const passes = infer(fact(gate, GateClaim.Passes), 'dominate', []);
    return [...inputsOf(graph, gate)]
      .filter((input, at) => !paths.includes(input) && graph.faninStart[gate] + at !== sitePin)
      .map((input) => infer(fact(input, 1 - controlling), 'sensitize', [passes], gate));
  });
}

/**
 * In place of an argument: a minimal set of the values that a test needs and that no vector gives.
 * If some vector gives them all, then the effect dies on its way, at `stop` if that is known.
 */
export async function findConflictingRequirements(
  paths: EffectPaths,
  stop: Gate | undefined,
  sat: SatSettings,
): Promise<Inference> {
  const solver = new CdclSolver();
  const good = new GoodCircuit(paths.graph, solver);
  async function areInConflict(values: readonly Inference[]): Promise<boolean> {
    await sat.deadline.pause();
    if (sat.deadline.passed) return false;
    const goals = values.map((value) => good.surely(gateOf(value.fact), value.fact & 1));
    const outcome = solver.assume(goals) ? await solvePatiently(solver, sat) : 'unsatisfiable';
    solver.retract(0);
    return outcome === 'unsatisfiable';
  }

  const conditions = conditionsOf(paths);
  let needed = [...conditions, ...sideValuesOf(paths)];
  if (await areInConflict(needed)) {
    for (const value of needed.toReversed()) {
      const others = needed.filter((other) => other !== value);
      if (await areInConflict(others)) needed = others;
    }
    return infer(CONTRADICTION, 'solver', needed);
  }
  const passes = infer(fact(stop ?? paths.site, GateClaim.Passes), 'dominate', []);
  return infer(CONTRADICTION, 'solver', [...conditions, passes]);
}
