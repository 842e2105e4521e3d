import { femtoseconds, UNITS } from '../formats/vcd/times.js';
import type { Timeline } from './page/data.js';
import type { DumpSummary, FaultResult } from './results.js';

/** The least length of the whole run in the unit that is chosen, so that whole units tell times apart. */
const LEAST_END = 1000;

/** Lays the dumps end to end. If one has no time scale, all count in their own steps. */
export function timelineOf(
  dumps: readonly DumpSummary[],
  faults: readonly FaultResult[],
): Timeline {
  const isScaled = dumps.every(({ timescale }) => timescale !== undefined);
  const steps = dumps.map(({ timescale = '' }) => (isScaled ? femtoseconds(timescale) : 1));
  const starts = [0];
  dumps.forEach(({ endTime }, at) => starts.push(starts[at] + endTime * steps[at]));
  const end = starts[dumps.length];
  const largest = UNITS.findLastIndex((_, power) => end >= LEAST_END * 1000 ** power);
  const power = isScaled ? Math.max(0, largest) : 0;
  const inUnits = (time: number): number => Math.ceil(time / 1000 ** power);
  return {
    unit: isScaled ? UNITS[power] : 'steps',
    end: inUnits(end),
    detections: faults.flatMap(({ dump, time = 0 }) =>
      dump ? inUnits(starts[dump - 1] + time * steps[dump - 1]) : [],
    ),
  };
}
