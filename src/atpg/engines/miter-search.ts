import type { FanoutCone } from '../../../encodings/fanout-cone.js';
import { assertGoals } from '../../../encodings/formula.js';
import { GoodCircuit } from '../../../encodings/good-circuit.js';
import type { Gate, GateGraph } from '../../../encodings/graph.js';
import { type Literal, negate, NO_LITERAL, withValue } from '../../../encodings/literals.js';
import { MiterEncoder } from '../../../encodings/miter.js';
import type { Target } from '../../../encodings/target.js';
import { emptyCube, type Vector, X } from '../../circuit/vector.js';
import type { Backend, Outcome, Solver } from '../../sat/solver.js';
import type { Deadline } from '../../support/deadline.js';
import type { Statistics } from '../statistics.js';
import { Effort, type Finding, type Search } from './engine.js';

/** A long search stops this often to look at the deadline. */
export const CONFLICTS_PER_SLICE = 250;
/** For a first try: more conflicts defer fewer targets, but some would be detected anyway. */
const CONFLICTS_WHILE_OTHERS_WAIT = 1000;
/** For a secondary target: more conflicts give fewer patterns, more slowly. */
const GLANCE_CONFLICTS = 100;

export interface SatSettings {
  readonly backend: Backend;
  /** The most conflicts that one fault may take. */
  readonly conflicts: number;
  readonly deadline: Deadline;
  readonly statistics?: Statistics;
}

/** The most conflicts for one search. `limit` may lower those of the utmost effort. */
export function conflictsFor(effort: Effort, { conflicts }: SatSettings, limit = Infinity): number {
  return Math.min(conflicts, effort === Effort.Utmost ? limit : CONFLICTS_WHILE_OTHERS_WAIT);
}

export async function solvePatiently(
  solver: Pick<Solver, 'solve'>,
  settings: SatSettings,
): Promise<Outcome> {
  const { backend, deadline } = settings;
  for (let left = settings.conflicts; ;) {
    const slice = Math.min(left, CONFLICTS_PER_SLICE);
    const outcome = solver.solve(slice);
    left -= slice;
    if (outcome !== 'unknown' || left <= 0 || !backend.incremental) return outcome;
    await deadline.pause();
    if (deadline.passed) return outcome;
  }
}

/** Decides a target by its whole miter, on a solver that holds nothing but the support region. */
export class MiterSearch implements Search {
  work = 0;
  private readonly solver: Solver;
  private readonly encoder: MiterEncoder;

  constructor(
    graph: GateGraph,
    private readonly settings: SatSettings,
  ) {
    this.solver = settings.backend.create();
    this.encoder = new MiterEncoder(new GoodCircuit(graph, this.solver));
  }

  get cone(): FanoutCone {
    return this.encoder.cone;
  }

  async find(target: Target, effort: Effort, conflictLimit?: number): Promise<Finding> {
    const conflicts = conflictsFor(effort, this.settings, conflictLimit);
    const solver = this.encode(target);
    return this.conclude(solver, await solvePatiently(solver, { ...this.settings, conflicts }));
  }

  glance(target: Target): Finding {
    const solver = this.encode(target);
    return this.conclude(solver, solver.solve(Math.min(this.settings.conflicts, GLANCE_CONFLICTS)));
  }

  /** The solver, with nothing in it but the target's miter. */
  encode(target: Target): Solver {
    const { solver } = this;
    solver.reset();
    this.encoder.good.restart(solver);
    assertGoals(solver, this.encoder.encode(target));
    return solver;
  }

  /** What an outcome on the latest solver says of its target. */
  findingOf(solver: Solver, outcome: Outcome): Finding {
    if (outcome === 'satisfiable')
      return { verdict: 'detected', cube: readCube(solver, this.encoder.good) };
    return { verdict: outcome === 'unknown' ? 'aborted' : 'untestable' };
  }

  private conclude(solver: Solver, outcome: Outcome): Finding {
    const finding = this.findingOf(solver, outcome);
    this.work += solver.work;
    this.settings.statistics?.lapSearch('whole miter', solver.conflicts, finding.verdict);
    return finding;
  }
}

/** The sources' values in the solver's model. */
export function readCube(solver: Solver, { graph, literals }: GoodCircuit): Vector {
  const cube = emptyCube(graph.sourceCount);
  for (let source = 0; source < cube.length; source++) {
    if (literals[source] === NO_LITERAL) continue;
    if (solver.holds(literals[source])) cube[source] = 1;
    else if (solver.holds(negate(literals[source]))) cube[source] = 0;
  }
  return cube;
}

export function literalsOfCube(cube: Vector, literalOf: (source: Gate) => Literal): Literal[] {
  const literals: Literal[] = [];
  cube.forEach((value, source) => {
    if (value !== X) literals.push(withValue(literalOf(source), value));
  });
  return literals;
}
