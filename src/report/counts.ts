import type { FaultClass } from '../support/fault-classes.js';

/** Percentages are exact, so only a complete set has 100. */
export interface GradeCounts {
  readonly faults: number;
  /** By simulation or by implication. */
  readonly detected: number;
  /** Detected, as a percentage of all faults. */
  readonly faultCoverage: number;
  /** In a grade, only for a dump or a design of cells. A short search finds the undetectable faults there. */
  readonly testCoverage?: number;
}

export interface AtpgCounts extends GradeCounts {
  /** Proved to have no test, whether redundant or only kept from one by how tests are applied. */
  readonly untestable: number;
  /** Neither detected nor proved untestable. */
  readonly aborted: number;
  /** Detected, as a percentage of the faults that are not redundant. */
  readonly testCoverage: number;
  /** Detected or proved untestable, as a percentage of all faults. It rates the tool, not the test. */
  readonly atpgEffectiveness: number;
}

export interface ClassCounts {
  readonly classes: Readonly<Record<FaultClass, number>>;
}

/** Picks faults by their place in the list. */
export type FaultFilter = (index: number) => boolean;
export type Counter = (filter: FaultFilter) => number;

/** Counts the first `length` faults, each as often as its weight says, or else once. */
export const counterOf =
  (length: number, weights?: Int32Array): Counter =>
  (filter) => {
    let total = 0;
    for (let index = 0; index < length; index++) if (filter(index)) total += weights?.[index] ?? 1;
    return total;
  };

/** By kind: how many of the first `length` faults are of it, each counted as `counterOf` does. */
export function tally(
  kinds: Uint8Array,
  kindCount: number,
  length: number,
  weights?: Int32Array,
): Int32Array {
  const counts = new Int32Array(kindCount);
  for (let at = 0; at < length; at++) counts[kinds[at]] += weights ? weights[at] : 1;
  return counts;
}

const percent = (part: number, whole: number): number => (whole === 0 ? 100 : (100 * part) / whole);

/** With `isRedundant`, the counts have a test coverage. Patterns that detect nothing have none. */
export function gradeCounts(
  count: Counter,
  isDetected: FaultFilter,
  isRedundant?: FaultFilter,
): GradeCounts {
  const [faults, detected] = [count(() => true), count(isDetected)];
  const counts = { faults, detected, faultCoverage: percent(detected, faults) };
  if (!isRedundant) return counts;
  const detectable = detected === 0 ? faults : faults - count(isRedundant);
  return { ...counts, testCoverage: percent(detected, detectable) };
}

export function atpgCounts(
  count: Counter,
  isDetected: FaultFilter,
  isUntestable: FaultFilter,
  isRedundant: FaultFilter,
): AtpgCounts {
  const { faults, detected, ...coverages } = gradeCounts(count, isDetected, isRedundant);
  const untestable = count(isUntestable);
  const aborted = faults - detected - untestable;
  const atpgEffectiveness = percent(detected + untestable, faults);
  return { faults, detected, untestable, aborted, ...coverages, atpgEffectiveness } as AtpgCounts;
}

/** The counts for patterns that aim at no fault: what they leave is missed, and not aborted. */
export function withoutSearch(
  counts: AtpgCounts,
): Omit<AtpgCounts, 'aborted' | 'atpgEffectiveness'> & { readonly missed: number } {
  const { faults, detected, untestable, aborted: missed, faultCoverage, testCoverage } = counts;
  return { faults, detected, untestable, faultCoverage, testCoverage, missed };
}
