import { CdclSolver } from '../sat/builtin/cdcl.js';

/** Encoding a part of a gate takes about as long as this much of the solver's work. */
const WORK_PER_PART = 4;

/** A solver for one search after another, since a new one takes longer than many a search. */
export class Workbench {
  private readonly solver = new CdclSolver({ findCores: true });
  private encoded = 0;
  private latest = { size: 0 };

  /** What encoding has cost, which the solver does not count. */
  get work(): number {
    return WORK_PER_PART * (this.encoded + this.latest.size);
  }

  /** Ends the search before, and starts a formula on an empty solver. */
  start<Formula extends { size: number }>(
    encode: (solver: CdclSolver) => Formula,
  ): [CdclSolver, Formula] {
    this.solver.reset();
    this.encoded += this.latest.size;
    const formula = encode(this.solver);
    this.latest = formula;
    return [this.solver, formula];
  }
}
