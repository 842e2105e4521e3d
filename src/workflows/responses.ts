import type { Design } from '../circuit/compile.js';
import { pulsesAllClocks } from '../protocol/pattern/columns.js';
import type { Layout } from '../protocol/pattern/layout.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import { plural } from '../support/wording.js';
import { wrongColumns } from './results.js';

/**
 * @internal Returns a function that says whether a pattern expects a wrong bit in one of the columns.
 * Where it pulses clocks together that exchange data, the bits that depend on their skew are let pass.
 */
export function responseJudge(
  design: Design,
  patterns: readonly Pattern[],
  onWarning?: (message: string) => void,
): (at: number, simulated: string, columns: Int32Array | readonly number[]) => boolean {
  const races = findRacingPatterns(design, patterns, onWarning);
  return (at, simulated, columns) =>
    wrongColumns(patterns[at].response ?? '', simulated).some(
      (column) => columns.includes(column) && !(races[at] && simulated[column] === 'x'),
    );
}

/** @internal Marks the patterns that pulse all clocks at once, and warns if that makes them race. */
export function findRacingPatterns(
  design: Design,
  patterns: readonly Pattern[],
  onWarning?: (message: string) => void,
): boolean[] {
  const races = patterns.map((pattern) => pulsesAllClocks(design, pattern));
  const count = races.filter(Boolean).length;
  if (count > 0 && design.access.capture?.apart !== undefined) {
    onWarning?.(
      `clocks that exchange data pulse together in ${plural(count, 'pattern')}. The bits that depend on their skew are neither compared nor counted, and may fail on a good chip.`,
    );
  }
  return races;
}

/** @internal The sinks at which a pattern expects `x`, and so compares nothing. */
export function unobservedIn(
  { response }: Pattern,
  { columns }: Pick<Layout, 'columns'>,
): number[] {
  const sinks: number[] = [];
  if (response?.includes('x'))
    columns.forEach((column, sink) => response[column] === 'x' && sinks.push(sink));
  return sinks;
}
