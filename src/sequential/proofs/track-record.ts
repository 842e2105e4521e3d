/** In faults: what a failure costs a method, and what a success earns. */
const STAKE = 20;

/** For a method that works on nearly every fault of a machine, or on next to none. */
export class TrackRecord {
  private credit = STAKE;

  /** Asked once for each fault. After a failure, the next few go without the method. */
  isDue(): boolean {
    return this.credit++ > 0;
  }

  note(hasWorked: boolean | undefined): void {
    this.credit += hasWorked ? STAKE : -STAKE;
  }
}
