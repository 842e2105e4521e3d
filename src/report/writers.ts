import { csvField } from '../formats/csv.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import type { FaultResult } from './results.js';

export interface RunReport {
  readonly command: string;
  readonly summary: object;
  readonly faults: readonly FaultResult[];
  readonly patterns?: readonly Pattern[];
}

export const REPORT_FORMAT = 'faultproof-report';
export const REPORT_VERSION = 1;

function* jsonArray(key: string, items: readonly object[], last: boolean): Generator<string> {
  yield `  "${key}": [`;
  for (const [index, item] of items.entries()) {
    yield `    ${JSON.stringify(item)}${index + 1 < items.length ? ',' : ''}`;
  }
  yield last ? '  ]' : '  ],';
}

/** One fault to a line, so that the file can be searched and written in pieces. */
export function* jsonLines({
  command,
  summary,
  faults,
  patterns,
}: Omit<RunReport, 'faults'> & { readonly faults: readonly object[] }): Generator<string> {
  yield '{';
  const heading = { format: REPORT_FORMAT, version: REPORT_VERSION, command, summary };
  for (const [key, value] of Object.entries(heading)) yield `  "${key}": ${JSON.stringify(value)},`;
  yield* jsonArray('faults', faults, !patterns);
  if (patterns) yield* jsonArray('patterns', patterns, true);
  yield '}';
}

const COMMON_FIELDS = ['fault', 'status', 'pattern', 'reason', 'class'];

/** What else the results of this run or this fault model hold. */
export function furtherFields(faults: readonly FaultResult[]): string[] {
  const keys = new Set<string>();
  for (const result of faults) for (const key in result) keys.add(key);
  return [...keys].filter((key) => !COMMON_FIELDS.includes(key));
}

/** A field as a cell of a table. */
export function fieldOf(result: FaultResult, key: string): string | number | null {
  const value: unknown = result[key as keyof FaultResult] ?? null;
  if (value === null || typeof value === 'number' || typeof value === 'string') return value;
  return JSON.stringify(value);
}

function* csvLines({ summary, faults }: RunReport): Generator<string> {
  const ofDetects = 'detects' in summary ? ['detections', 'exhausted'] : [];
  const columns = [...new Set([...COMMON_FIELDS, ...ofDetects, ...furtherFields(faults)])];
  yield columns.join(',');
  for (const result of faults) {
    const cells = columns.map((column) => fieldOf(result, column));
    yield cells.map((cell) => (typeof cell === 'string' ? csvField(cell) : cell)).join(',');
  }
}

/** By file extension. */
export const REPORT_WRITERS: Record<string, (report: RunReport) => Iterable<string>> = {
  '.json': jsonLines,
  '.csv': csvLines,
};
