import { parsePatternFile, type Pattern, patternLines } from '../../formats/patterns.js';
import { isStil } from '../../formats/stil/reader.js';
import type { Circuit } from '../circuit.js';
import { needsFullScan, resolveForSequences, type ScanOptions } from './options.js';
import { ScanPlan } from './scan-plan.js';

/** @internal `parsePatterns` without full scan. */
export function parseSequence(
  circuit: Circuit,
  text: string,
  options: ScanOptions & { file?: string },
): Pattern[] {
  resolveForSequences(options, [], ['file']);
  if (isStil(text)) throw needsFullScan('reading STIL');
  return parsePatternFile(new ScanPlan(circuit, options).names, text, options.file);
}

/** @internal `patternWriter` without full scan. */
export function sequenceWriter(
  circuit: Circuit,
  format: string,
  options: ScanOptions,
): (patterns: readonly Pattern[]) => Iterable<string> {
  const plan = new ScanPlan(circuit, options);
  if (format !== 'test') throw needsFullScan(`the format .${format}`);
  const { resetState } = plan.options;
  const start = resetState === undefined ? 'an unknown state' : `the reset state ${resetState}`;
  return function* (patterns) {
    const [signature, ...lines] = patternLines(plan.names, patterns);
    yield* [signature, `* One sequence from ${start}, with a row for each clock cycle`];
    yield* lines;
  };
}
