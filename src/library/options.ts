import type { Progress } from '../atpg/ledger.js';
import type { Settings } from '../atpg/options.js';

export interface FaultOptions {
  /** Which faults to list. Default `equivalence`. */
  readonly collapse?: Settings['collapse'];
  /** Work on just these faults, such as `a /0` and `a->y /1`, in place of the list. */
  readonly faults?: readonly string[];
}

export interface SearchOptions {
  /**
   * `sat` (the default) is the fastest; `miter` gives each fault its whole miter. `d`, `podem`,
   * `fan`, `atom` and `dytest` are the classic structural algorithms, which use no solver.
   */
  readonly engine?: Settings['engine'];
  /** `builtin` (the default), `minisat`, or the command of a DIMACS solver such as `cadical`. */
  readonly solver?: string;
  /** The most conflicts for one fault, with the builtin solver. Default 1,000,000. */
  readonly conflicts?: number;
  /** The most backtracks in one search by a structural engine. Default 1,000. */
  readonly backtracks?: number;
  /** The most seconds for one call of any other solver. Default 30. */
  readonly solverTimeout?: number;
  /** After this many seconds the work stops, and the faults still open are aborted. */
  readonly timeLimit?: number;
  /** Stops the work as a time limit does. The promise still resolves, with what was found. */
  readonly signal?: AbortSignal;
}

export interface GenerateOptions extends FaultOptions, SearchOptions {
  /** `none` aims each pattern at one fault, and prunes none. Default `normal`. */
  readonly compact?: Settings['compact'];
  /** What goes into the bits that no test needs. Default `random`. */
  readonly fill?: Settings['fill'];
  /** The same circuit, options and seed give the same patterns. Default 1. */
  readonly seed?: number;
  /** How many patterns the `random` engine tries. Default 10,000. */
  readonly randomPatterns?: number;
  /** Makes the `random` engine bias its patterns towards the faults still open. */
  readonly weighted?: boolean;
  readonly onProgress?: (progress: Progress) => void;
}

export interface GradeOptions extends FaultOptions {
  /** Stops the work. A part of a grade would mislead, so the promise rejects with the reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}
