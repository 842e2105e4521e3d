import type { ClauseSink } from '../../encodings/clause-sink.js';
import type { Literal } from '../../encodings/literals.js';

export type Outcome = 'satisfiable' | 'unsatisfiable' | 'unknown';

/** Literal values, as `CdclSolver.implied` holds them. */
export const IS_TRUE = 1;
export const IS_FALSE = -1;

/**
 * An incremental SAT solver. Assumptions come in frames, which stack and stay until retracted, so
 * that a pattern can take on one fault after another. No clause may be added while a frame is open.
 */
export interface Solver extends ClauseSink {
  addVariable(): Literal;

  /** Forgets everything. That is much cheaper than making another solver. */
  reset(): void;

  /** Opens a frame. Returns false, and opens none, if the literals are plainly contradicted. */
  assume(literals: readonly Literal[]): boolean;

  /** The number of open frames. */
  readonly depth: number;

  /** Closes frames until `depth` are left. */
  retract(depth: number): void;

  /** Decides the clauses under the open frames, giving up after that many conflicts. */
  solve(conflicts: number): Outcome;

  /**
   * Whether the literal is in the latest model. Models are partial: they hold the assumptions and
   * a reason for each, down to free variables, and any values of the other free variables will do.
   */
  holds(literal: Literal): boolean;

  /** Counted effort so far, roughly in assignments. Unlike time, it repeats exactly. */
  readonly work: number;

  /** The conflicts so far, if the solver tells. */
  readonly conflicts: number;
}

export interface Backend {
  /** `gates` hints at the size of what will be encoded. */
  create(gates?: number): Solver;
  /** Whether a call is cheap, keeps to its budget, and builds on the calls before it. */
  readonly incremental: boolean;
}
