import type { Vector } from '../circuit/vector.js';
import { keepBelow } from '../support/arrays.js';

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
  readonly unsolved: readonly number[];
}

export interface Progress {
  readonly faults: number;
  readonly detected: number;
  readonly untestable: number;
  readonly patterns: number;
}

/** The state of a run: each target's status, and the patterns so far. */
export class Ledger {
  readonly statuses: Uint8Array;
  readonly patterns: Vector[] = [];
  private readonly counts = new Int32Array(Status.Untestable + 1);

  /** `undecided` lists the targets that are neither detected nor untestable, in working order. */
  constructor(public undecided: Int32Array) {
    this.statuses = new Uint8Array(undecided.length);
    this.counts[Status.Open] = undecided.length;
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

  record(batch: Batch, unsolvedStatus: Status.Deferred | Status.Aborted): void {
    for (const target of batch.unsolved) this.raise(target, unsolvedStatus);
    for (let i = 0; i < batch.detected.length; i++) this.raise(batch.detected[i], Status.Detected);
    for (const target of batch.untestable) this.raise(target, Status.Untestable);
    this.patterns.push(...batch.patterns);
    this.undecided = keepBelow(this.undecided, this.statuses, Status.Detected);
  }

  private raise(target: number, status: Status): void {
    if (this.statuses[target] >= status) return;
    this.counts[this.statuses[target]]--;
    this.counts[status]++;
    this.statuses[target] = status;
  }
}
