const LIMIT_GROWTH = 4;

/** Deals out the open faults in turn, with a higher limit on the work each time round. */
export class Rounds {
  round = 0;
  private waiting: number[] = [];

  constructor(
    private readonly open: ReadonlySet<number>,
    private readonly firstLimit: number,
    private readonly order: (faults: number[]) => number[],
  ) {}

  get limit(): number {
    return this.firstLimit * LIMIT_GROWTH ** (this.round - 1);
  }

  /** Some fault must be open. */
  next(): number {
    for (;;) {
      const fault = this.waiting.pop();
      if (fault === undefined)
        [this.waiting, this.round] = [this.order([...this.open]), this.round + 1];
      else if (this.open.has(fault)) return fault;
    }
  }
}
