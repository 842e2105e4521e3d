import { grouped } from '../support/wording.js';
import { rounded } from '../timing/delays.js';
import type { Thresholds } from '../timing/thresholds.js';

/** What a report adds for a gate-delay fault. Times are in the unit of the delays. */
export interface FaultTiming {
  /** For a detected fault: its `pattern` surely detects any greater extra delay. */
  readonly threshold?: number;
  /** The slack of the longest path through the fault. No threshold can be smaller. */
  readonly slack?: number;
  /** For any other fault: an extra delay between these two may show as a hazard. */
  readonly possiblyAbove?: number;
  readonly possiblyBelow?: number;
}

/** The means and the maximum are over the detected faults, and are absent if there are none. */
export interface TimingSummary {
  readonly observeAt: number;
  readonly longestPath: number;
  readonly meanThreshold?: number;
  readonly maxThreshold?: number;
  readonly meanSlack?: number;
  /** The detected faults whose threshold is their slack. */
  readonly atSlack: number;
  /** The faults that are not detected, but have a range of sizes that may show. */
  readonly possiblyDetected: number;
}

export function timingOf(book: Thresholds, index: number): FaultTiming {
  const [threshold, slack] = [book.thresholds[index], book.slacks[index]];
  const [possiblyAbove, possiblyBelow] = [book.possiblyAbove[index], book.possiblyBelow[index]];
  if (threshold < Infinity) return { threshold, slack };
  return {
    ...(slack < Infinity && { slack }),
    ...(possiblyAbove < possiblyBelow && { possiblyAbove, possiblyBelow }),
  };
}

export function summariseTiming(book: Thresholds): TimingSummary {
  const { thresholds, slacks, possiblyAbove, possiblyBelow } = book;
  const all = [...thresholds.keys()];
  const detected = all.filter((index) => thresholds[index] < Infinity);
  const mean = (times: Float64Array): number =>
    rounded(detected.reduce((sum, index) => sum + times[index], 0) / detected.length);
  return {
    observeAt: book.observationTime,
    longestPath: book.timing.longest,
    ...(detected.length > 0 && {
      meanThreshold: mean(thresholds),
      maxThreshold: detected.reduce((most, index) => Math.max(most, thresholds[index]), 0),
      meanSlack: mean(slacks),
    }),
    atSlack: detected.filter((index) => thresholds[index] === slacks[index]).length,
    possiblyDetected: all.filter(
      (index) => thresholds[index] === Infinity && possiblyAbove[index] < possiblyBelow[index],
    ).length,
  };
}

/** The rows of a table. */
export function timingRows(summary: TimingSummary): string[][] {
  const time = (title: string, value?: number, digits = 9): string[][] =>
    value === undefined ? [] : [[title, String(Number(value.toPrecision(digits)))]];
  return [
    ...time('Longest path', summary.longestPath),
    ...time('Observed at', summary.observeAt),
    ...time('Mean threshold', summary.meanThreshold, 4),
    ...time('Mean slack', summary.meanSlack, 4),
    ...time('Largest threshold', summary.maxThreshold),
    ['Detected at their slack', grouped(summary.atSlack)],
    ['Only possibly detected', grouped(summary.possiblyDetected)],
  ];
}
