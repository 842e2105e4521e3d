import type { OracleLimits } from '../oracle.js';

const STEPS_BETWEEN_POLLS = 16; // More reads the clock less often, but stops later.

/** Counts the work on one fault, and holds it to its limits. */
export class Budget {
  decisions = 0;
  backtracks = 0;
  private steps = 0;
  private stopped = false;

  constructor(private readonly limits: OracleLimits) {}

  /** Call it once for each step of a search. */
  mustStop(): boolean {
    if (this.steps++ % STEPS_BETWEEN_POLLS === 0 && this.limits.shouldStop?.()) this.stopped = true;
    return this.stopped;
  }

  get spent(): boolean {
    return this.stopped || this.backtracks >= this.limits.backtracks;
  }
}
