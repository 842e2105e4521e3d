// AssemblyScript.
import { Cdcl, Outcome } from '../../sat/kernel/cdcl';
import { Literal, TRUE } from '../../sat/kernel/literals';
import { List, newTable, Table } from '../../sat/kernel/tables';
import { Branches } from './branches';
import { Cone } from './cone';
import { GoodCircuit } from './good-circuit';
import { Gate, Graph } from './graph';
import { Miter } from './miter';

/** More conflicts decide more targets on the shared solver, which is slower at long searches. */
const WINDOW_CONFLICTS = 300;
/** In gates. The miter of a smaller cone is cheap enough to be tried at once. */
const LEAST_CONE_FOR_ANY_PATH = 200;
/** In gates. Before a miter of about this size, the nearest sink is tried alone. */
const LEAST_CONE_FOR_ONE_SINK = 1000;
/** For the side inputs of a path: more conflicts save miters, and are lost on a blocked path. */
const PATH_CONFLICTS = 30;
/** In gates. A smaller first window is cheaper to encode, and proves fewer faults untestable. */
const FIRST_WINDOW = 100;
/** Faster growth tries fewer windows in vain, and overshoots the one that would do by more. */
const WINDOW_GROWTH = 6;

/** The second rung: adds a target's cone to the shared solver, for the length of one call. */
@unmanaged
export class MiterRung {
  /** After a test is found: the fault-free literals that make it one, beside the necessary ones. */
  readonly test: List = new List();
  /** By region root: whether the paths alone decided nothing. Its other faults would fare no better. */
  private readonly isReconvergent: Table<bool>;
  /** By region root: the window that last settled a fault there. Its neighbours need as much. */
  private readonly windows: Table<i32>;
  private readonly goal: List = new List();

  constructor(
    private readonly solver: Cdcl,
    private readonly graph: Graph,
    private readonly good: GoodCircuit,
    private readonly branches: Branches,
    private readonly cone: Cone,
    private readonly miter: Miter,
  ) {
    this.isReconvergent = newTable<bool>(graph.gateCount);
    this.windows = newTable<i32>(graph.gateCount);
  }

  /** Needs the target's cone, which may count on the open frames. It closes those. */
  solve(target: i32, isExact: bool, conflicts: i32): Outcome {
    const root = this.graph.roots[this.cone.gates.items[0]];
    this.solver.openScope();
    let outcome = isExact ? Outcome.Unknown : this.tryAnyPath(root, conflicts);
    if (outcome == Outcome.Unknown) outcome = this.widen(target, root, conflicts);
    this.solver.closeScope();
    return outcome;
  }

  private tryAnyPath(root: Gate, conflicts: i32): Outcome {
    const solver = this.solver;
    if (this.cone.gates.length < LEAST_CONE_FOR_ANY_PATH || this.isReconvergent[root])
      return Outcome.Unknown;
    const depth = solver.depth;
    const outcome = this.reach(this.miter.encodeAnyPath(), conflicts);
    if (outcome == Outcome.Unsatisfiable) return outcome;
    if (outcome == Outcome.Satisfiable) {
      this.listSideInputsOfPath();
      if (solver.assume(this.test) && solver.solve(min(PATH_CONFLICTS, conflicts)) == outcome)
        return outcome;
    }
    solver.retract(depth);
    this.isReconvergent[root] = true;
    return Outcome.Unknown;
  }

  /** Most redundancy shows near the fault, so a miter starts as a small window and grows. */
  private widen(target: i32, root: Gate, conflicts: i32): Outcome {
    const depth = this.solver.depth;
    let hasNarrowed = false;
    for (let size = max(FIRST_WINDOW, this.windows[root]); ; size *= WINDOW_GROWTH) {
      if (min(2 * size, this.cone.gates.length) >= LEAST_CONE_FOR_ONE_SINK && !hasNarrowed) {
        hasNarrowed = true;
        if (this.showsAtNearestSink(target, depth, conflicts)) return Outcome.Satisfiable;
      }
      const whole = this.cone.gates.length;
      if (whole == 0) return Outcome.Unsatisfiable;
      const window = 2 * size >= whole ? whole : size;
      this.windows[root] = size;
      this.solver.retract(depth);
      const outcome = this.reach(this.miter.encodeWindow(target, window), conflicts);
      if (outcome != Outcome.Satisfiable) return outcome;
      if (window < whole) continue;
      this.listSideInputsOfCone();
      return outcome;
    }
  }

  /** The miter of one sink is a small part of a large one, and often has a test. */
  private showsAtNearestSink(target: i32, depth: i32, conflicts: i32): bool {
    const cone = this.cone;
    const site = cone.gates.items[0];
    this.solver.retract(depth);
    cone.narrow();
    const goal = this.miter.encodeWindow(target, cone.gates.length);
    if (this.reach(goal, conflicts) == Outcome.Satisfiable) {
      this.listSideInputsOfCone();
      return true;
    }
    this.solver.retract(depth);
    cone.collect(site, this.solver.trail.values);
    return false;
  }

  private reach(goal: Literal, conflicts: i32): Outcome {
    this.goal.length = 0;
    this.goal.push(goal);
    if (!this.solver.assume(this.goal)) return Outcome.Unsatisfiable;
    return this.solver.solve(min(WINDOW_CONFLICTS, conflicts));
  }

  /** All the side inputs of the path in the model, which test the target unless it is masked. */
  private listSideInputsOfPath(): void {
    const branches = this.branches;
    this.test.length = 0;
    for (let gate = this.cone.gates.items[0]; !this.graph.observed[gate];) {
      let branch = this.graph.fanoutStart[gate];
      while (!this.isOnPath(branches.readerOf(branch))) branch++;
      branches.addSideInputs(branches.pins[branch], this.test);
      gate = branches.readerOf(branch);
    }
  }

  private isOnPath(gate: Gate): bool {
    const link = this.miter.chain[gate];
    return this.cone.includes(gate) && (link == TRUE || this.solver.justification.model[link]);
  }

  private listSideInputsOfCone(): void {
    const graph = this.graph;
    const gates = this.cone.gates;
    this.test.length = 0;
    for (let i = 0; i < gates.length; i++) {
      const gate = gates.items[i];
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        if (this.cone.includes(graph.fanins[pin])) continue;
        for (let value = 0; value < 2; value++) {
          const literal = this.good.surely(graph.fanins[pin], value);
          if (this.solver.justification.model[literal]) this.test.push(literal);
        }
      }
    }
  }
}
