import { type GateGraph, gateOfLine } from '../../../encodings/graph.js';
import { injectedLine, type Target } from '../../../encodings/target.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import type { Solver } from '../../sat/solver.js';
import type { Contradiction, Induction } from '../invariants/induction.js';
import { Effort, type Finding, type Search } from './engine.js';
import {
  CONFLICTS_PER_SLICE,
  conflictsFor,
  MiterSearch,
  type SatSettings,
} from './miter-search.js';
import { Sweep } from './sweep.js';

/** In gates. From this size on, a cone costs more to encode whole than sweeping it usually does. */
export const LARGE_CONE = 5000;
/** The first goes alone for this long, since setting the other up costs as much as a short search. */
const HEAD_START_CONFLICTS = 1000;
/** Sweeping decides most targets sooner, and gets this many times the whole miter's work. */
const SWEEP_SHARE = 2;
/** Each answer that the sweep simulates counts as this many conflicts, so that budgets bound it. */
const LEAST_CONFLICTS_PER_SLICE = 1;
/** Induction takes seconds, so it is tried once a target has outlasted this many conflicts. */
const CONFLICTS_BEFORE_INDUCTION = 4000;
/** In gates. Induction finds contradictions this near the fault, so not once sweeping got further. */
const INDUCTION_WINDOW = 40;

/** What a caller that wants proofs, and not verdicts, does otherwise. */
export interface Tactics {
  createSweep(): Sweep;
  /** The conflicts for which sweeping goes alone in a large cone. */
  readonly sweepHeadStart: number;
  /** After this many conflicts induction is tried however far sweeping has got. */
  readonly lateInduction: number;
}

/**
 * Decides a target on solvers of its own. Sweeping and a search of the whole miter take turns, by
 * counted work. The turns do not depend on the budget, so a larger one repeats what a smaller did.
 */
export class LastRung implements Search {
  work = 0;
  /** What decided the latest target, unless the whole miter did. */
  wasSwept = false;
  decisiveInduction: Contradiction | undefined;
  private induction: Induction | undefined;
  private sweep: Sweep | undefined;
  private readonly miter: MiterSearch;

  constructor(
    private readonly graph: GateGraph,
    private readonly settings: SatSettings,
    private readonly tactics: Tactics = {
      createSweep: () => new Sweep(graph, new CdclSolver()),
      sweepHeadStart: HEAD_START_CONFLICTS,
      lateInduction: Infinity,
    },
  ) {
    this.miter = new MiterSearch(graph, settings);
  }

  async find(target: Target, effort: Effort, conflictLimit?: number): Promise<Finding> {
    const { deadline, statistics } = this.settings;
    const { tactics } = this;
    const site = gateOfLine(this.graph, injectedLine(target.injection));
    const sweepsFirst = this.miter.cone.collectFirst(site, LARGE_CONE).length === LARGE_CONE;
    let sweep: Sweep | undefined;
    let slices: Generator<void, Finding> | undefined;
    let whole: Solver | undefined;
    let finding: Finding = { verdict: 'aborted' };
    let [spent, swept] = [0, 0];
    const budget = conflictsFor(effort, this.settings, conflictLimit);
    [this.wasSwept, this.decisiveInduction] = [false, undefined];
    let hasTriedInduction = false;
    while (finding.verdict === 'aborted' && spent <= budget && !deadline.passed) {
      const isSweeping =
        spent <= (sweepsFirst ? tactics.sweepHeadStart : HEAD_START_CONFLICTS)
          ? sweepsFirst
          : (sweep?.work ?? 0) < SWEEP_SHARE * (whole?.work ?? 0);
      const slice = Math.min(CONFLICTS_PER_SLICE, budget - spent);
      let conflicts: number;
      if (isSweeping) {
        sweep ??= this.sweep ??= tactics.createSweep();
        sweep.slice = slice;
        const { done, value } = (slices ??= sweep.decide(target)).next();
        if (done) [finding, this.wasSwept] = [value, true];
        conflicts = sweep.solver.conflicts - swept;
        swept += conflicts;
      } else {
        whole ??= this.miter.encode(target);
        const before = whole.conflicts;
        finding = this.miter.findingOf(whole, whole.solve(slice));
        conflicts = whole.conflicts - before;
      }
      spent += Math.max(conflicts, LEAST_CONFLICTS_PER_SLICE);
      statistics?.lapSearch(isSweeping ? 'sweeping' : 'whole miter', conflicts, finding.verdict);
      const isNear = (sweep?.record.visited.length ?? 0) < INDUCTION_WINDOW;
      const patience = isNear ? CONFLICTS_BEFORE_INDUCTION : tactics.lateInduction;
      if (finding.verdict === 'aborted' && spent > patience && !hasTriedInduction) {
        hasTriedInduction = true;
        finding = await this.induce(target);
      }
      if (deadline.wantsPause) await deadline.pause();
    }
    this.work += (sweep?.work ?? 0) + (whole?.work ?? 0);
    return finding;
  }

  glance(target: Target): Finding {
    return this.miter.glance(target);
  }

  async induce(target: Target): Promise<Finding> {
    const { Induction } = await import('../invariants/induction.js');
    const induction = (this.induction ??= new Induction(this.graph, this.settings));
    const before = induction.work;
    this.decisiveInduction = await induction.refute(target, INDUCTION_WINDOW);
    this.work += induction.work - before;
    return { verdict: this.decisiveInduction ? 'untestable' : 'aborted' };
  }
}

/** Sweeping asks thousands of small questions, which only the builtin solver answers cheaply. */
export const lastRungFor = (graph: GateGraph, settings: SatSettings): LastRung | MiterSearch =>
  settings.backend.incremental ? new LastRung(graph, settings) : new MiterSearch(graph, settings);
