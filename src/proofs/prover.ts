import type { GateGraph } from '../../encodings/graph.js';
import { writeImplications } from '../../encodings/stored-miter.js';
import type { Target } from '../../encodings/target.js';
import { CutWindows } from '../atpg/engines/cut-windows.js';
import { Effort } from '../atpg/engines/engine.js';
import { LastRung } from '../atpg/engines/last-rung.js';
import { type SatSettings, solvePatiently } from '../atpg/engines/miter-search.js';
import { Sweep } from '../atpg/engines/sweep.js';
import type { Contradiction } from '../atpg/invariants/induction.js';
import { once } from '../support/once.js';
import { LoggingSolver, type MiterRefutation } from './logging-solver.js';
import { refutationOfSweep } from './sweep-refutation.js';
import { HAS_TEST } from './window-prover.js';

/** A proof may take longer than the verdict did, so a small budget for faults does not bind it. */
const LEAST_CONFLICTS = 1_000_000;
/**
 * The whole miter of a large cone finds tests, but seldom a proof, and then a large one. The search
 * that gave the verdict may have come to induction by another way, so that is never left out.
 */
const TACTICS = { sweepHeadStart: 8000, lateInduction: 20_000 };

/**
 * Makes the hard proofs. It climbs the last rungs of test generation on solvers that log, so the
 * search that decides a target is its proof. That depends on the target alone, not on earlier calls.
 */
export class Prover {
  private readonly solver = new LoggingSolver();
  private readonly settings: SatSettings;
  private readonly cutWindows: CutWindows;
  private readonly sweep = once(() => new Sweep(this.graph, new LoggingSolver()));
  private readonly lastRung: LastRung;

  constructor(
    private readonly graph: GateGraph,
    { conflicts, deadline }: Pick<SatSettings, 'conflicts' | 'deadline'>,
  ) {
    const backend = { create: () => this.solver, incremental: true };
    this.settings = { backend, conflicts: Math.max(conflicts, LEAST_CONFLICTS), deadline };
    this.cutWindows = new CutWindows(graph, this.settings.conflicts);
    this.lastRung = new LastRung(graph, this.settings, { ...TACTICS, createSweep: this.sweep });
  }

  /**
   * The target must be known to be untestable. Gives a contradiction, which is yet to be logged, if
   * it took an invariant, and nothing if the budget runs out.
   */
  async refute(target: Target): Promise<MiterRefutation | Contradiction | undefined> {
    const { solver, lastRung } = this;
    for (const { write, conflicts } of this.cutWindows.of(target)) {
      solver.reset();
      write(solver);
      if (solver.solve(conflicts) === 'unsatisfiable') return solver.refutation();
    }
    const { verdict } = await lastRung.find(target, Effort.Utmost);
    if (verdict === 'detected') throw new Error(HAS_TEST);
    if (verdict === 'aborted') return undefined;
    if (lastRung.decisiveInduction) return lastRung.decisiveInduction;
    return lastRung.wasSwept ? refutationOfSweep(this.sweep()) : solver.refutation();
  }

  /** Goes straight to induction, for a target that another prover has refuted by it. */
  async induce(target: Target): Promise<Contradiction | undefined> {
    await this.lastRung.induce(target);
    return this.lastRung.decisiveInduction;
  }

  /** Repeats one search of an induction, and logs it. */
  async log({ implications }: Contradiction): Promise<MiterRefutation | undefined> {
    const { solver } = this;
    solver.reset();
    writeImplications(solver, implications());
    const outcome = await solvePatiently(solver, this.settings);
    return outcome === 'unsatisfiable' ? solver.refutation() : undefined;
  }
}
