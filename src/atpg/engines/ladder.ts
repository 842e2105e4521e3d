import type { GateGraph } from '../../../encodings/graph.js';
import { type Target, targetAt, type TargetList } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import type { Stage } from '../statistics.js';
import { CutWindows } from './cut-windows.js';
import { Effort, type Engine, Fit, type Verdict } from './engine.js';
import { LastRung } from './last-rung.js';
import { literalsOfCube, type SatSettings } from './miter-search.js';
import { SharedSolver } from './shared-solver.js';

/** Single paths are cheap and often enough. More of them delay the miter that decides the target. */
const PRIMARY_PATHS = 6;
/** For one path of a primary target: more conflicts save miters, and are lost on a blocked path. */
const PRIMARY_CONFLICTS = 12;
/** For adopting a test from another solver. It has a solution, so the limit is only a guard. */
const HOLDING_CONFLICTS = 300;
/** More conflicts fit more secondary targets into a cube, and most of them are spent on failures. */
const SECONDARY_CONFLICTS = 12;
/** A cube is finished once this much work has gone into targets that did not fit it. */
const WASTE_PER_CUBE = 4000;
/** A larger circuit has more parts to fill, and each pattern costs more to simulate. */
const GATES_PER_ALLOWANCE = 11_000;
/** Charged for any failure, so that a long run of cheap ones also ends the cube. */
const WASTE_PER_FAILURE = 100;
/** Charged for ruling a target out without the solver, which is cheap but not free. */
const WORK_PER_LOOK = 0.25;

/**
 * A ladder of SAT problems: one path, a miter on the same solver, cut windows, and then solvers of
 * the target's own.
 */
export class Ladder implements Engine {
  readonly shared: SharedSolver;
  /** These are made when first needed, which on many circuits is never. */
  private lastRung: LastRung | undefined;
  private cutWindows: CutWindows | undefined;
  private cutWindowSolver: CdclSolver | undefined;
  private cutWindowWork = 0;
  private readonly allowance: number;
  private waste = 0;
  private looks = 0;
  /** The shared solver's conflicts that the statistics have. */
  private conflictsCharged = 0;

  constructor(
    private readonly graph: GateGraph,
    private readonly targets: TargetList,
    private readonly settings: SatSettings,
  ) {
    this.shared = new SharedSolver(graph, targets);
    this.allowance = WASTE_PER_CUBE * Math.max(1, graph.gateCount / GATES_PER_ALLOWANCE);
  }

  get exhausted(): boolean {
    return this.waste >= this.allowance;
  }

  get work(): number {
    const later = this.cutWindowWork + (this.lastRung?.work ?? 0);
    return this.shared.work + later + WORK_PER_LOOK * this.looks;
  }

  async begin(target: number, effort: Effort, conflictLimit?: number): Promise<Verdict> {
    const { shared } = this;
    shared.startCube();
    this.waste = 0;
    const verdict = effort < Effort.Utmost ? this.climb(target, effort) : 'aborted';
    if (verdict !== 'aborted' || effort === Effort.Least) return verdict;

    this.lastRung ??= new LastRung(this.graph, this.settings);
    const finding = await this.lastRung.find(targetAt(this.targets, target), effort, conflictLimit);
    if (finding.verdict !== 'detected') return finding.verdict;
    const literals = literalsOfCube(finding.cube, (source) => shared.gateLiterals[source]);
    return shared.hold(literals, HOLDING_CONFLICTS) ? 'detected' : 'aborted';
  }

  offer(candidates: Int32Array): void {
    this.shared.offer(candidates);
  }

  skipBlocked(start: number, end: number): number {
    const place = this.shared.nextPlausible(start, end);
    this.looks += place - start;
    return place;
  }

  extend(target: number): Fit {
    const { shared } = this;
    const { work } = shared;
    const fits = shared.extend(target, SECONDARY_CONFLICTS);
    if (!fits) this.waste += shared.work - work + WASTE_PER_FAILURE;
    return fits ? Fit.Added : Fit.Failed;
  }

  finish(): Vector {
    const cube = this.shared.cube();
    this.lap('secondary targets', 'aborted');
    return cube;
  }

  /** All but the last rung. Leaves frames open only for a test. */
  private climb(target: number, effort: Effort): Verdict {
    const { shared } = this;
    if (!shared.assumeNecessary(target)) return this.lap('one path', 'untestable');
    const conflicts = Math.min(PRIMARY_CONFLICTS, this.settings.conflicts);
    const isExact = effort === Effort.Exact;
    if (!isExact && shared.sensitize(target, PRIMARY_PATHS, conflicts))
      return this.lap('one path', 'detected');

    // What the necessary literals imply blocks much of the cone, and often all of it.
    if (shared.collectCone(target) === 0) return this.lap('one path', 'untestable');
    this.lap('one path', 'aborted');
    if (effort > Effort.Least) {
      const verdict = this.lap('shared miter', this.solveMiter(target, isExact));
      if (verdict !== 'aborted') return verdict;
    }
    shared.retract(0);
    return isExact ? 'aborted' : this.refuteInCutWindows(targetAt(this.targets, target));
  }

  private solveMiter(target: number, isExact: boolean): Verdict {
    const { shared, settings } = this;
    const outcome = shared.solveMiter(target, isExact, Math.min(settings.conflicts, 2 ** 30));
    if (outcome === 'unsatisfiable') return 'untestable';
    const isHeld = outcome === 'satisfiable' && shared.holdTestOfMiter(target, HOLDING_CONFLICTS);
    return isHeld ? 'detected' : 'aborted';
  }

  private refuteInCutWindows(target: Target): Verdict {
    const { conflicts, statistics } = this.settings;
    this.cutWindows ??= new CutWindows(this.graph, conflicts);
    const solver = (this.cutWindowSolver ??= new CdclSolver());
    for (const window of this.cutWindows.of(target)) {
      solver.reset();
      window.write(solver);
      const verdict = solver.solve(window.conflicts) === 'unsatisfiable' ? 'untestable' : 'aborted';
      this.cutWindowWork += solver.work;
      statistics?.lapSearch('cut windows', solver.conflicts, verdict);
      if (verdict === 'untestable') return verdict;
    }
    return 'aborted';
  }

  /** Charges the shared solver's latest effort to the stage, and passes the verdict on. */
  private lap(stage: Stage, verdict: Verdict): Verdict {
    const { statistics } = this.settings;
    if (!statistics) return verdict;
    const { conflicts } = this.shared;
    statistics.lapSearch(stage, conflicts - this.conflictsCharged, verdict);
    this.conflictsCharged = conflicts;
    return verdict;
  }
}
