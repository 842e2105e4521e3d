import type { Vector } from '../../circuit/vector.js';
import { keepBelow } from '../../support/arrays.js';

export enum Status {
  Open,
  /** Too hard for now. It stays in simulation, and gets the whole budget at the end. */
  Deferred,
  Aborted,
  Detected,
  Untestable,
}

/** What one round of work achieved. */
export interface Batch {
  readonly patterns: readonly Vector[];
  readonly detected: Int32Array;
  readonly untestable: readonly number[];
  readonly deferred: readonly number[];
  readonly aborted: readonly number[];
  /** Whether simulation found the patterns, and no cube. */
  readonly isSimulated?: boolean;
}

/** A batch that came from simulation alone. */
export function simulated(patterns: readonly Vector[], detected: Int32Array): Batch {
  return { patterns, detected, untestable: [], deferred: [], aborted: [], isSimulated: true };
}

export interface Progress {
  readonly faults: number;
  readonly detected: number;
  readonly untestable: number;
  readonly patterns: number;
}

/** The state of a run: each target's status, and the patterns so far. */
export class FaultStatusTable {
  readonly patterns: Vector[] = [];
  hasSimulatedPatterns = false;
  private readonly counts = new Int32Array(Status.Untestable + 1);

  /** `undecided` lists the targets that are neither detected nor untestable, in working order. */
  constructor(
    public undecided: Int32Array,
    readonly statuses: Uint8Array = new Uint8Array(undecided.length),
  ) {
    for (let target = 0; target < statuses.length; target++) this.counts[statuses[target]]++;
  }

  count(status: Status): number {
    return this.counts[status];
  }

  get progress(): Progress {
    return {
      faults: this.statuses.length,
      detected: this.count(Status.Detected),
      untestable: this.count(Status.Untestable),
      patterns: this.patterns.length,
    };
  }

  record(batch: Batch): void {
    for (const target of batch.deferred) this.raise(target, Status.Deferred);
    for (const target of batch.aborted) this.raise(target, Status.Aborted);
    for (let i = 0; i < batch.detected.length; i++) this.raise(batch.detected[i], Status.Detected);
    for (const target of batch.untestable) this.raise(target, Status.Untestable);
    this.patterns.push(...batch.patterns);
    if (batch.isSimulated && batch.patterns.length > 0) this.hasSimulatedPatterns = true;
    this.undecided = keepBelow(this.undecided, this.statuses, Status.Detected);
  }

  /** Defers the aborted targets again. */
  reopen(): void {
    for (const target of this.undecided) this.statuses[target] = Status.Deferred;
    this.counts[Status.Deferred] += this.counts[Status.Aborted];
    this.counts[Status.Aborted] = 0;
  }

  private raise(target: number, status: Status): void {
    if (this.statuses[target] >= status) return;
    this.counts[this.statuses[target]]--;
    this.counts[status]++;
    this.statuses[target] = status;
  }
}
