import type { PathSummary, Problem } from '../atpg/flow/problem.js';
import type { UntestableReason } from '../atpg/flow/reasons.js';
import type { Settings } from '../atpg/options.js';
import type { Resolution } from '../diagnosis/distinguish.js';
import type { LoweredFaults, Omission } from '../models/model.js';
import type { ModelOptions } from '../models/table.js';
import type { Breach } from '../protocol/mission/watch.js';
import type { StoredRestrictions } from '../protocol/recognise/restrictions.js';
import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import type { TesterCost } from '../protocol/tester/cost.js';
import type { Argument, SequenceReason, SequenceRemark } from '../sequential/finding.js';
import type { StateCoverage } from '../sequential/table/transition-table.js';
import { UNDETECTED } from '../simulation/grade.js';
import { placesOf } from '../support/arrays.js';
import type { FaultClass } from '../support/fault-classes.js';
import type { Miss } from '../support/misses.js';
import type { Thresholds } from '../timing/thresholds.js';
import type { AtpgCounts, ClassCounts, GradeCounts } from './counts.js';
import type { Estimates } from './estimates.js';
import type { FaultTiming, TimingSummary } from './thresholds.js';

/**
 * What a run of `atpg`, `merge` or `grade` has found, for any model and any scan. Arrays and maps
 * go by a fault's place in the list. Every summary and every per-fault result is made from this.
 */
export interface RunResults {
  readonly problem: Problem;
  readonly settings: Settings & Pick<Estimates, 'yield'>;
  /** Absent under full scan. */
  readonly scan?: ScanOptions;
  readonly patterns: number;
  readonly compressed?: number;
  readonly cost?: TesterCost;
  /** The pattern that gets the credit for the fault, or `UNDETECTED`. */
  readonly firstDetection: Int32Array;
  /** 1 for a fault that shifting exposes. It is detected, whatever the other arrays say. */
  readonly shifted?: Uint8Array;
  /** For a design of cells: how many faults of pins and ports each fault stands for. */
  readonly pinWeights?: Int32Array;
  /** 1 for a fault that is proved to have no test. Absent from a grade. */
  readonly untestable?: Uint8Array;
  /** 1 for a fault that makes a known output X. */
  readonly potential?: Uint8Array;
  /** In a grade over time: how far each fault got, which matters only if it is missed. */
  readonly reach?: readonly Miss[];
  /** For faults that are not detected: why not. A grade has them if it has sought proofs. */
  readonly remarks?: ReadonlyMap<number, Remark>;
  /** How many different patterns detect the fault, and 1 if it is proved to have no other test. */
  readonly detections?: Uint8Array;
  readonly exhausted?: Uint8Array;
  /** In a grade of dumps, `firstDetection` has the dump, and `times` the time in it. That is NaN for a pattern that follows a dump. */
  readonly dumps?: { readonly summaries: readonly DumpSummary[]; readonly times: Float64Array };
  readonly thresholds?: Thresholds;
  readonly kept?: number;
  readonly shard?: Shard;
  readonly lowerBound?: number;
  readonly resolution?: Resolution;
  readonly stateTable?: StateCoverage;
  readonly wrongResponses?: number;
  readonly stoppedBy?: 'signal' | 'time-limit';
}

export type Remark = Pick<FaultResult, 'argument' | 'coneWidth'> &
  Required<Pick<FaultResult, 'reason'>>;

/** The places of the faults that no pattern detects, and that are not known to be redundant. */
export const missedIn = ({
  firstDetection,
  shifted,
  remarks,
}: Pick<RunResults, 'firstDetection' | 'shifted' | 'remarks'>): number[] =>
  placesOf(firstDetection, UNDETECTED).filter(
    (at) => !shifted?.[at] && remarks?.get(at)?.reason !== 'redundant',
  );

/** Under full scan: why each untestable fault is so, and what kept others aborted. */
export function remarksOf(
  reasons: ReadonlyMap<number, UntestableReason>,
  { untargeted }: LoweredFaults,
  { firstDetection, unsettled }: { firstDetection: Int32Array; unsettled: readonly number[] },
  wideCones: ReadonlyMap<number, number>,
): Map<number, Remark> {
  const remarks = new Map<number, Remark>();
  reasons.forEach((reason, at) => remarks.set(at, { reason }));
  wideCones.forEach((coneWidth, at) => remarks.set(at, { reason: 'wide-cone', coneWidth }));
  for (const [index, reason] of untargeted ?? [])
    if (firstDetection[index] === UNDETECTED) remarks.set(index, { reason });
  for (const index of unsettled) remarks.set(index, { reason: 'shift' });
  return remarks;
}

export interface FaultResult<Status extends string = string> extends FaultTiming {
  readonly fault: string;
  readonly status: Status;
  /** Only the `undetectable-` classes leave the denominator of the test coverage. */
  readonly class?: FaultClass;
  /** For a fault that is detected by simulation, the first pattern that detects it, from 1. */
  readonly pattern?: number;
  /** In its place, in a grade of dumps: the first dump, from 1, and the time in that dump's steps. */
  readonly dump?: number;
  readonly time?: number;
  /**
   * For an untestable fault: whether it is redundant, or what else keeps every test from it. A
   * bridge that is aborted has `feedback` if it closes a loop, and `race` if it races with a clock.
   * A defect of a cell has `opaque` if the cell is more than logic, and `delay` if it has delay tests.
   * Any fault has `shift` if the shifts or the clocks may show it, and it was neither shown nor refuted.
   */
  readonly reason?: UntestableReason | Omission | SequenceReason | SequenceRemark | 'wide-cone';
  /** With the reason `wide-cone`: the inputs of the widest cone that the exhaustive engine left out. */
  readonly coneWidth?: number;
  /** In a grade of a dump or a sequence: how far a fault got that is neither detected nor redundant. */
  readonly miss?: Miss;
  /** For an untestable fault without full scan: how that was proved. */
  readonly argument?: Argument;
  /** If several detections are wanted: how many different patterns detect it, up to that number. */
  readonly detections?: number;
  /** Present if those are too few: true if the fault is proved to have no other test. */
  readonly exhausted?: boolean;
}

/** Shard I of N has the I-th fault of the list, and every N-th after it. */
export interface Shard {
  /** 2, where verdicts cover the shifts and the clocks. */
  readonly version?: number;
  /** Counts from 1. */
  readonly index: number;
  readonly count: number;
  /** Digests of the circuit, and of the names in the whole list of faults. */
  readonly circuitSha256: string;
  readonly faultsSha256: string;
  /** Those that decide what a test is, unless they are at their defaults. */
  readonly options: Partial<Omit<Settings, 'scan'>>;
  readonly restrictions: StoredRestrictions;
  /** In a grade: a digest of the test. */
  readonly testSha256?: string;
}

/** The first time at which the fault-free netlist and a dump have opposite values at an output. */
export interface DumpMismatch {
  /** In steps of the dump's time scale. The outputs are those just before this time. */
  readonly time: number;
  /** The same with a unit, such as `250 ns`. */
  readonly at: string;
  readonly port: string;
  readonly dumped: 0 | 1;
  /** How many other outputs disagree at that time. */
  readonly others: number;
}

export interface DumpSummary {
  readonly file: string;
  /** Where the design was found, such as `tb.dut`. */
  readonly scope: string;
  /** The length of a step, such as `10ps`. */
  readonly timescale?: string;
  readonly endTime: number;
  /** How many times the outputs were looked at. */
  readonly patterns: number;
  /** The faults that it detects, and no dump before it. */
  readonly added: number;
  readonly wrongResponses: number;
  readonly disagreement?: DumpMismatch;
}

/** The model's options are present unless it is the default, and the scan's unless it is full. */
interface CommonSummary extends ClassCounts, ModelOptions, ScanOptions, Estimates {
  readonly circuit: string;
  readonly patterns: number;
  /** In a design with a bypass: how many of those are compressed. The rest are in bypass mode. */
  readonly compressed?: number;
  readonly timing?: TimingSummary;
  /** With `stateTable` in a grade, or from the engine `transitions`. */
  readonly stateTable?: StateCoverage;
  /** The dumps that were graded, in order, or the one that the patterns follow. */
  readonly dumps?: readonly DumpSummary[];
  /** With `shard`: which share of the faults these counts are for. */
  readonly shard?: Shard;
}

export interface GradeSummary extends GradeCounts, CommonSummary {
  /** Present if the test does not keep to the circuit's assumptions: the first place for each rule. */
  readonly breaches?: readonly Breach[];
  /** The same counts over the uncollapsed list. Absent if the faults were given by name. */
  readonly full?: GradeCounts & ClassCounts;
  /** For a design of cells: the same over both faults of every cell pin and port. */
  readonly pins?: GradeCounts & ClassCounts & { readonly testCoverage: number };
  /** For a dump or a sequence: the faults that are neither detected nor redundant, by how far they got. */
  readonly misses?: Readonly<Record<Miss, number>>;
  readonly wrongResponses: number;
}

export interface AtpgSummary extends AtpgCounts, CommonSummary, Partial<TesterCost> {
  /** The same counts over the uncollapsed list. Absent if the faults were given by name. */
  readonly full?: AtpgCounts & ClassCounts;
  /** For a design of cells: the same over both faults of every cell pin and port. */
  readonly pins?: AtpgCounts & ClassCounts;
  /** The untestable faults by reason. Present if some are not simply redundant. */
  readonly reasons?: Partial<Record<UntestableReason | SequenceReason, number>>;
  /** Without full scan: the untestable faults by the argument that proved them so. */
  readonly arguments?: Partial<Record<Argument, number>>;
  /** Those of the aborted faults that have a test from the reset state, but none after this sequence. */
  readonly needReset?: number;
  /** Those of the aborted faults that were not wholly targeted. Each has its `reason`. */
  readonly notTargeted?: number;
  /** Those of the aborted faults that have the reason `wide-cone`, and the range of their `coneWidth`. */
  readonly wideCones?: {
    readonly faults: number;
    readonly narrowest: number;
    readonly widest: number;
  };
  readonly paths?: PathSummary;
  /** With `from`: how many of the patterns came from there. */
  readonly kept?: number;
  /** With `compact: 'max'`: it is proved that no fewer patterns detect the same faults. */
  readonly lowerBound?: number;
  /** With `detects`: the detected faults, by how many different tests the set has for them. */
  readonly detects?: {
    readonly wanted: number;
    readonly reached: number;
    /** Fewer than wanted, and proved to be all that exist. */
    readonly exhausted: number;
    /** Fewer than wanted, because the search was cut short. */
    readonly short: number;
  };
  /** With `diagnostic`: how well the set tells the faults apart. */
  readonly resolution?: Resolution;
  /** Present if the run ended early. */
  readonly stoppedBy?: 'signal' | 'time-limit';
}

/** Either kind, for code that shows whichever fields are there. */
export type Summary = GradeSummary | AtpgSummary;
export type SummaryFields = Summary & Partial<Omit<AtpgSummary & GradeSummary, 'full' | 'pins'>>;
