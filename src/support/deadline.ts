const MILLISECONDS_BETWEEN_PAUSES = 40; // Less answers a signal sooner, but pauses more often.
const SHARE_FOR_EXTRA_PASS = 0.1; // More gives smaller sets under a time limit, and fewer verdicts.
/** As a share of a pass. Its first block of patterns meets every fault, and takes the longest. */
const LONGEST_STEP = 0.5;

/** Tells long work when to stop, and pauses it now and then so that a signal can arrive. */
export class Deadline {
  private end: number;
  /** In milliseconds: what one last pass over the results is expected to take. */
  private lastPass = 0;
  /** In milliseconds: how long before its end the deadline counts as passed. */
  private reserve = 0;
  private lastPause = performance.now();

  constructor(
    readonly signal?: AbortSignal,
    private readonly seconds = Infinity,
  ) {
    this.end = performance.now() + 1000 * seconds;
  }

  get millisecondsLeft(): number {
    return this.end - this.reserve - performance.now();
  }

  /** Runs a stage for which the deadline passes once it has had that share of the time left. */
  async within<Result>(share: number, stage: () => Promise<Result>): Promise<Result> {
    const { end } = this;
    if (end !== Infinity) this.end -= (1 - share) * Math.max(0, this.millisecondsLeft);
    try {
      return await stage();
    } finally {
      this.end = end;
    }
  }

  /** How much of the time allowed has gone, from 0 to 1. Without a limit it stays 0. */
  get shareSpent(): number {
    return this.end === Infinity ? 0 : 1 - (this.end - performance.now()) / (1000 * this.seconds);
  }

  /** Whether there is time for a step of an extra pass, beside the last pass that must be made. */
  get hasTimeForExtraPass(): boolean {
    return this.end - performance.now() >= (1 + LONGEST_STEP) * this.lastPass;
  }

  /**
   * Brings the deadline forward, so that the results are ready by its end. There is room for one
   * last pass of this length, and for an extra one if that takes little of the time allowed.
   */
  expectLastPass(milliseconds: number): void {
    this.lastPass = Math.max(this.lastPass, milliseconds);
    const spare = SHARE_FOR_EXTRA_PASS * 1000 * this.seconds;
    this.reserve = this.lastPass + Math.min(this.lastPass, spare);
  }

  get reason(): 'signal' | 'time-limit' | undefined {
    if (this.signal?.aborted) return 'signal';
    return this.end !== Infinity && this.millisecondsLeft <= 0 ? 'time-limit' : undefined;
  }

  get passed(): boolean {
    return this.reason !== undefined;
  }

  get wantsPause(): boolean {
    return performance.now() - this.lastPause > MILLISECONDS_BETWEEN_PAUSES;
  }

  /** Lets the event loop run if it has waited long. */
  async pause(): Promise<void> {
    if (!this.wantsPause) return;
    await new Promise((resume) => (globalThis.setImmediate ?? setTimeout)(resume));
    this.lastPause = performance.now();
  }
}
