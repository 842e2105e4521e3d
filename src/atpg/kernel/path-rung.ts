// AssemblyScript.
import { Cdcl, Outcome } from '../../sat/kernel/cdcl';
import { IS_FALSE, TRUE } from '../../sat/kernel/literals';
import { List, newTable, Table } from '../../sat/kernel/tables';
import { Branches } from './branches';
import { Graph, NO_PIN, Targets } from './graph';
import { PathFinder } from './paths';

/** A candidate's record: its target, the target's site, and the literals of two of its conditions. */
const RECORD = 4;

/**
 * The first rung: tests a target along one path, in the fault-free circuit alone. Reconvergence
 * can mask such a test, and failing to find one proves nothing.
 */
@unmanaged
export class PathRung {
  /** How often each target has failed, so that the next attempt takes another path. */
  readonly failures: Table<u8>;
  private readonly candidates: Table<i32>;
  /** By region root: the cube that a target there last failed to fit. */
  private readonly failedIn: Table<i32>;
  private cube: i32 = 0;
  private readonly literals: List = new List();

  constructor(
    private readonly solver: Cdcl,
    private readonly graph: Graph,
    private readonly targets: Targets,
    private readonly branches: Branches,
    readonly paths: PathFinder,
  ) {
    this.failures = newTable<u8>(targets.count);
    this.candidates = newTable<i32>(RECORD * targets.count);
    this.failedIn = newTable<i32>(graph.gateCount);
  }

  startCube(): void {
    this.solver.retract(0);
    this.paths.startPattern();
    this.cube++;
  }

  /** Lays the targets out for `nextPlausible`, which goes through them for every cube. */
  offer(offered: List): void {
    const targets = this.targets;
    for (let place = 0; place < offered.length; place++) {
      const target = offered.items[place];
      const first = targets.conditionStart[target];
      const count = targets.conditionStart[target + 1] - first;
      this.candidates[RECORD * place] = target;
      this.candidates[RECORD * place + 1] = targets.siteOf(target);
      this.candidates[RECORD * place + 2] = count > 0 ? targets.conditions[first] : TRUE;
      this.candidates[RECORD * place + 3] = count > 1 ? targets.conditions[first + 1] : TRUE;
    }
  }

  /**
   * The first place from `start` on whose candidate may fit the cube, or `end`. The values that the
   * cube implies are its simulation in three values, and screen the candidates without the solver.
   */
  nextPlausible(start: i32, end: i32): i32 {
    const implied = this.solver.trail.values;
    const open = this.paths.open;
    for (let place = start; place < end; place++) {
      const record = changetype<Table<i32>>(this.candidates.addressOf(RECORD * place));
      const site = record[1];
      if ((i32(implied[record[2]]) | i32(implied[record[3]]) | (i32(open[site]) - 1)) < 0) continue;
      if (this.failedIn[this.graph.roots[site]] == this.cube) continue;
      if (this.isPlausible(record[0])) return place;
      this.paths.markBlockedIfDue(implied);
    }
    return end;
  }

  /** A look that assumes nothing: false if the open frames already rule every path out. */
  isPlausible(target: i32): bool {
    const targets = this.targets;
    const implied = this.solver.trail.values;
    for (let at = targets.conditionStart[target]; at < targets.conditionStart[target + 1]; at++)
      if (implied[targets.conditions[at]] == IS_FALSE) return false;
    const site = targets.siteOf(target);
    const pin = targets.pinOf(target);
    if (!this.paths.open[site] || (pin != NO_PIN && !this.branches.isPinOpen(pin, implied)))
      return false;
    return this.paths.find(site, implied, false, 0);
  }

  /** Adds what every test of the target has: its conditions, and an open way out of its region. */
  addNecessary(target: i32, literals: List): void {
    const targets = this.targets;
    for (let at = targets.conditionStart[target]; at < targets.conditionStart[target + 1]; at++)
      literals.push(targets.conditions[at]);
    if (targets.pinOf(target) != NO_PIN)
      this.branches.addSideInputs(targets.pinOf(target), literals);
    this.paths.addRegionSideInputs(targets.siteOf(target), literals);
  }

  /** Opens a frame for those literals, or else none. */
  assumeNecessary(target: i32): bool {
    if (!this.graph.live[this.targets.siteOf(target)]) return false;
    this.literals.length = 0;
    this.addNecessary(target, this.literals);
    return this.solver.assume(this.literals);
  }

  /** With the necessary literals assumed, opens one more frame for one of so many paths, or else none. */
  sensitize(target: i32, pathCount: i32, conflicts: i32): bool {
    for (let nth = 0; nth < pathCount; nth++) {
      const isFound = this.findPath(target, this.solver.trail.values, this.failures[target]);
      if (isFound && this.holdPath(target, conflicts)) return true;
      this.failures[target]++;
      if (!isFound) break;
    }
    return false;
  }

  /** The same along a path that is open under the values that the solver prefers. */
  sensitizePreferred(target: i32, conflicts: i32): bool {
    const preferred = this.solver.justification.preferred;
    return this.findPath(target, preferred, 0) && this.holdPath(target, conflicts);
  }

  /** Adds the target to the cube, or else leaves its whole region out of this cube's candidates. */
  extend(target: i32, conflicts: i32): bool {
    const depth = this.solver.depth;
    if (this.assumeNecessary(target) && this.sensitize(target, 1, conflicts)) return true;
    this.solver.retract(depth);
    this.failedIn[this.graph.roots[this.targets.siteOf(target)]] = this.cube;
    return false;
  }

  /** Opens a frame for the literals if they can be met together with those already held. */
  hold(literals: List, conflicts: i32): bool {
    const solver = this.solver;
    const depth = solver.depth;
    if (solver.assume(literals) && solver.solve(conflicts) == Outcome.Satisfiable) return true;
    solver.retract(depth);
    return false;
  }

  private findPath(target: i32, values: Table<i8>, rotation: i32): bool {
    return this.paths.find(this.targets.siteOf(target), values, true, rotation);
  }

  private holdPath(target: i32, conflicts: i32): bool {
    this.literals.length = 0;
    this.paths.addSideInputsOfPath(this.literals);
    if (!this.hold(this.literals, conflicts)) return false;
    this.paths.markSensitized(this.targets.siteOf(target));
    return true;
  }
}
