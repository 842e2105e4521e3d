import type { Progress } from '../atpg/flow/fault-status.js';
import type { StageStatistics } from '../atpg/statistics.js';
import type { Settings } from '../atpg/options.js';
import { describeModel, type ModelOptions } from '../models/table.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import { kebab } from '../support/wording.js';

export interface WarningOptions {
  /** Hears of doubtful input, and of trouble that the work got over. */
  readonly onWarning?: (message: string) => void;
}

export interface FaultOptions extends ModelOptions, WarningOptions {
  /** Which faults to list. Default `equivalence`. */
  readonly collapse?: Settings['collapse'];
  /** Work on just these faults, such as `a /0` and `a->y /1`, in place of the list. */
  readonly faults?: readonly string[];
  /** For `path-delay`: take only this many paths, the longest that have a test. */
  readonly paths?: number;
  /** For `segment-delay`: the connections in a listed segment, each from a net to a reader. Default 3. */
  readonly segmentLength?: number;
  /** For `bridging`: the kinds of bridge between two nets. Default `all`. */
  readonly bridge?: Settings['bridge'];
  /** For `bridging`: how many pairs of nets to sample. Default 1,000. */
  readonly pairs?: number;
  /** The same circuit, options, seed and number of threads give the same results. Default 1. */
  readonly seed?: number;
}

export interface SearchOptions extends ModelOptions, WarningOptions {
  /**
   * `sat` (the default) is the fastest; `miter` gives each fault its whole miter. `d`, `podem`,
   * `fan`, `atom`, `dytest` and `critical-path` are the classic algorithms, which use no solver.
   * `exhaustive` tries every input of each output's cone.
   * Without full scan there are `sat`, `genetic`, `hitec`, `states`, `spectral` and `transitions`.
   */
  readonly engine?: Settings['engine'];
  /** `builtin` (the default), `minisat`, or the command of a DIMACS solver such as `cadical`. */
  readonly solver?: string;
  /** The most conflicts for one fault, with the builtin solver. Default 1,000,000. */
  readonly conflicts?: number;
  /** The most backtracks in one search by a structural engine. Default 1,000. */
  readonly backtracks?: number;
  /** The most inputs of a cone that the exhaustive engine tries. Default 20, and at most 30. */
  readonly coneWidth?: number;
  /** The most seconds for one call of any other solver. Default 30. */
  readonly solverTimeout?: number;
  /** After this many seconds the work stops, and the faults still open are aborted. */
  readonly timeLimit?: number;
  /** Stops the work as a time limit does. The promise still resolves, with what was found. */
  readonly signal?: AbortSignal;
}

export interface TimingOptions {
  /** For `gate-delay`: the text of an SDF file or a delay file. By default every gate takes 1. */
  readonly delays?: string | { readonly source: string | Uint8Array; readonly file?: string };
  /** For `gate-delay`: which of the values in an SDF file to take. By default, `max`. */
  readonly corner?: 'max' | 'typ' | 'min';
  /** For `gate-delay`: the time from launch to observation. By default, that of the longest path. */
  readonly observeAt?: number;
}

export interface YieldOptions {
  /** The share of parts with no defect, such as `0.9` or `'90%'`. Adds the defect level. */
  readonly yield?: number | string;
}

export interface GenerateOptions
  extends FaultOptions, TimingOptions, SearchOptions, ScanOptions, YieldOptions {
  /**
   * `none` aims each pattern at one fault, and prunes none. `max` spends up to a minute or two on
   * a smaller set and a lower bound. Default `normal`.
   */
  readonly compact?: Settings['compact'];
  /** What goes into the bits that no test needs. Default `random`. */
  readonly fill?: Settings['fill'];
  /** How many different vectors should detect each fault. Default 1. */
  readonly detects?: number;
  /** For `transition` under `enhanced`: starts patterns with the last one's second vector, if fewer vectors result. */
  readonly chained?: boolean;
  /** Adds patterns until each two faults are told apart or proved equivalent. */
  readonly diagnostic?: boolean;
  /** Patterns to keep at the head of the set. Only what they miss is added. */
  readonly from?: readonly (Pattern | string)[];
  /** Such as `3/8`: work on only the third of eight shares of the faults, for `mergeShards`. */
  readonly shard?: string;
  /** The most threads to use. Default: one for each core, once the run is long enough. */
  readonly jobs?: number;
  /** How many patterns the `random` engine tries. Default 10,000. */
  readonly randomPatterns?: number;
  /** Makes the `random` engine bias its patterns towards the faults still open. */
  readonly weighted?: boolean;
  readonly onProgress?: (progress: Progress) => void;
  /** Hears at the end where the run's time and conflicts went, by phase and by rung. */
  readonly onStatistics?: (stages: readonly StageStatistics[]) => void;
}

export interface GradeOptions extends FaultOptions, TimingOptions, ScanOptions, YieldOptions {
  /** Grades only this many faults, drawn at random, and estimates the coverage of all. */
  readonly sample?: number;
  /** Without full scan, for a small machine: adds `stateTable` to the summary. */
  readonly stateTable?: boolean;
  /** Such as `3/8`: grade only the third of eight shares of the faults, for `mergeShards`. */
  readonly shard?: string;
  /** `kernel` (the default), or a textbook simulator: the same result, far more slowly. */
  readonly simulator?: Settings['simulator'];
  /** The most threads to use. The result is the same for any number. */
  readonly jobs?: number;
  /** Stops the work. A part of a grade would mislead, so the promise rejects with the reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface ReportOptions extends WarningOptions {
  /** Default `json`. The last two are those tools' fault lists, with a row for each pin's fault. */
  readonly format?: 'json' | 'csv' | 'html' | 'tetramax' | 'tessent';
  /** For a page: the most seconds for explaining faults. Its results are complete in any case. */
  readonly timeLimit?: number;
  /** The command line that made the results. A page quotes it for `faultproof explain`. */
  readonly invocation?: Invocation;
  /** Stops the explaining as the time limit does. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
}

export interface Invocation {
  readonly command: string;
  readonly files: readonly string[];
  /** Those that shape the circuit, and the model's options as they were given. */
  readonly flags: readonly string[];
  readonly model: ModelOptions;
}

/** @internal */
export const isSequential = ({ scan = 'full', resetState }: ScanOptions): boolean =>
  scan !== 'full' || resetState !== undefined;

/** @internal The options that define the model, as they would be typed. None for the default. */
export const modelFlags = (options: ModelOptions): string[] =>
  Object.entries(describeModel(options)).flatMap(([name, value]) =>
    value ? `--${kebab(name)}${value === true ? '' : ` ${value}`}` : [],
  );
