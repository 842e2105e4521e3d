import type { SdfCondition } from '../../formats/sdf-condition.js';
import type { SdfDelay } from '../../formats/sdf.js';

type Times = (number | undefined)[];

/** The times of an arc under one condition, or of a wire from one driver. */
interface Variant {
  readonly condition?: SdfCondition;
  readonly times: Times;
}

/**
 * What the entries of an SDF file leave of one arc or wire. In the file's order, each replaces the
 * times that it matches or adds to them. One with no condition and no driver matches them all.
 */
export class DelayEntries {
  /** For where no variant applies. */
  private readonly otherwise: Times = [];
  readonly variants: Variant[] = [];
  /** What the entries that match all have given, which a new variant starts from. */
  private readonly common: Times = [];
  private readonly keys: string[] = [];

  /** `firsts` are the places at which the delay's fall and rise go. */
  apply({ condition, driver, times, isIncrement }: SdfDelay, firsts: readonly number[]): void {
    for (const own of this.matching(condition, driver)) {
      for (const first of firsts) {
        times.forEach((time, value) => {
          if (time !== undefined)
            own[first + value] = time + (isIncrement ? (own[first + value] ?? 0) : 0);
        });
      }
    }
  }

  get isNegative(): boolean {
    return this.all().some((times) => times.some((time = 0) => time < 0));
  }

  /** The greatest at that place, of the variants if there are any. */
  worst(at: number): number {
    const own = this.variants.map(({ times }) => times[at] ?? 0);
    return Math.max(0, ...(own.length > 0 ? own : [this.otherwise[at] ?? 0]));
  }

  /** The times that may apply while the cell's pins have these values, some of which may be X. */
  applying(valueOf: (name: string) => number): Times[] {
    const truths = this.variants.map(({ condition }) => condition?.valueFor(valueOf));
    const possible = this.variants.filter((_, at) => truths[at] !== 0).map(({ times }) => times);
    return truths.includes(1) ? possible : [...possible, this.otherwise];
  }

  private all(): Times[] {
    return [this.otherwise, ...this.variants.map(({ times }) => times)];
  }

  private matching(condition: SdfDelay['condition'], driver: SdfDelay['driver']): Times[] {
    if (condition === 'else') return [this.otherwise];
    const key = condition?.key ?? (driver && `${driver.instance}/${driver.pin}`);
    if (key === undefined) return [this.common, ...this.all()];
    if (!this.keys.includes(key)) {
      this.keys.push(key);
      this.variants.push({ condition, times: [...this.common] });
    }
    return [this.variants[this.keys.indexOf(key)].times];
  }
}
