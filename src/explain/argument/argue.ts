import type { Gate } from '../../../encodings/graph.js';
import { conditionGate, targetAt } from '../../../encodings/target.js';
import type { SatSettings } from '../../atpg/engines/miter-search.js';
import { type Design, Part } from '../../circuit/compile.js';
import { casesOf, type LoweredFaults } from '../../models/model.js';
import { type Reasoning, type ArgumentStep, tellSteps } from './argument.js';
import { EffectPaths } from './effect-paths.js';
import { gateOf } from './facts.js';
import { conditionsOf, findConflictingRequirements } from './requirements.js';
import { ArgumentSearch } from './search.js';
import { type Step, stepsOf } from './steps.js';
import { type Attempt, findAttempt } from '../attempt.js';
import { faninCone, inputsOf, readersOf } from '../drawing/neighbours.js';
import { Projection } from '../projection.js';

/** Where no set of gates is known to be enough, case splits are tried among this many. */
const NEAREST_GATES = 100;

/** One way to excite a fault, and why it leads to no test. Gates are those of the model's view. */
export interface Failure {
  readonly paths: EffectPaths;
  readonly steps: readonly Step[];
  readonly attempt: Attempt;
}

/**
 * The argument that the only fault of the lowering has no test, which must be true. `blamed` has the
 * gates of the design that are known to be enough for it.
 */
export async function argue(
  design: Design,
  lowering: LoweredFaults,
  blamed: readonly Gate[] | undefined,
  sat: SatSettings,
): Promise<{ argument: Reasoning; failures: Failure[] }> {
  const projection = new Projection(design, lowering);
  const { isNet } = projection;
  const cases = casesOf(lowering, 0);
  const failures: Failure[] = [];
  const told: ArgumentStep[] = [];
  for (const target of cases) {
    const paths = new EffectPaths(lowering.graph, targetAt(lowering.targets, target));
    const core = coreOf(paths, design, projection, blamed);
    const found = new ArgumentSearch(paths, core, isNet).run();
    const tell = (end: Step['conclusion']): Step[] =>
      stepsOf(end, paths.graph, isNet, cases.length > 1 ? conditionsOf(paths) : []);
    const complete = found && tell(found);
    const waypoints = waypointsOf(paths, complete ?? [], isNet);
    const attempt = await findAttempt(paths, waypoints, isNet, sat);
    const steps = complete ?? tell(await findConflictingRequirements(paths, attempt.stop, sat));
    told.push(...tellSteps(steps, paths, design, projection));
    failures.push({ paths, steps, attempt });
  }
  const complete = told.every(({ kind }) => kind !== 'solver');
  return { argument: { complete, steps: told }, failures };
}

/** The nets on which the effect arrives at the gates that block it. */
function waypointsOf(
  paths: EffectPaths,
  steps: readonly Step[],
  isNet: (gate: Gate) => boolean,
): Gate[] {
  const arrivals = (gate: Gate): Gate[] =>
    [...inputsOf(paths.graph, gate)]
      .filter((input) => paths.includes(input))
      .flatMap((input) => (isNet(input) ? input : arrivals(input)));
  const blocks = steps.filter(({ rule }) => rule === 'block' || rule === 'cancel');
  return blocks.flatMap(({ conclusion }) => arrivals(gateOf(conclusion.fact)));
}

/** The view's copies of the blamed gates, or else of the nearest, and what joins them. */
function coreOf(
  paths: EffectPaths,
  design: Design,
  projection: Projection,
  blamed: readonly Gate[] | undefined,
): Set<Gate> {
  const { graph, site, target } = paths;
  const seeds = [site, ...Array.from(target.conditions, conditionGate)];
  const support = faninCone(graph, [...seeds, ...paths.gates]);
  const isLogic = (gate: Gate): boolean => {
    const original = projection.originalOf(gate);
    if (original === undefined || original < design.graph.sourceCount) return false;
    return design.parts[original] === Part.Net || design.parts[original] === Part.Inner;
  };
  const owners = new Set(blamed);
  const nearest = new Set(blamed ? [] : seeds);
  for (const gate of nearest) {
    if (!support.has(gate)) continue;
    if (isLogic(gate) && owners.add(projection.ownerOf(gate) as Gate).size >= NEAREST_GATES) break;
    for (const next of [...inputsOf(graph, gate), ...readersOf(graph, gate)]) nearest.add(next);
  }
  const core = new Set(
    [...support].filter((gate) =>
      isLogic(gate) ? owners.has(projection.ownerOf(gate) as Gate) : seeds.includes(gate),
    ),
  );
  for (const gate of core) {
    for (const input of inputsOf(graph, gate)) {
      if (!isLogic(input) || inputsOf(graph, input).length === 0) core.add(input);
    }
  }
  return core;
}
