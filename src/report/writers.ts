import type { Pattern } from '../formats/patterns.js';

export interface FaultResult<Status extends string = string> {
  readonly fault: string;
  readonly status: Status;
  /** For a detected fault, the first pattern that detects it. Counts from 1, as files do. */
  readonly pattern?: number;
}

export interface Report {
  readonly command: 'atpg' | 'grade';
  readonly summary: object;
  readonly faults: readonly FaultResult[];
  readonly patterns?: readonly Pattern[];
}

const VERSION = 1;

function* jsonArray(key: string, items: readonly object[], last: boolean): Generator<string> {
  yield `  "${key}": [`;
  for (const [index, item] of items.entries()) {
    yield `    ${JSON.stringify(item)}${index + 1 < items.length ? ',' : ''}`;
  }
  yield last ? '  ]' : '  ],';
}

/** One fault to a line, so that the file can be searched and written in pieces. */
function* jsonLines({ command, summary, faults, patterns }: Report): Generator<string> {
  yield '{';
  const heading = { format: 'faultproof-report', version: VERSION, command, summary };
  for (const [key, value] of Object.entries(heading)) yield `  "${key}": ${JSON.stringify(value)},`;
  yield* jsonArray('faults', faults, !patterns);
  if (patterns) yield* jsonArray('patterns', patterns, true);
  yield '}';
}

/** An apostrophe keeps a spreadsheet from running a name as a formula, and is itself doubled. */
function csvField(text: string): string {
  const inert = /^[=+\-@'\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function* csvLines({ faults }: Report): Generator<string> {
  yield 'fault,status,pattern';
  for (const { fault, status, pattern } of faults)
    yield `${csvField(fault)},${status},${pattern ?? ''}`;
}

/** By file extension. */
export const REPORT_WRITERS: Record<string, (report: Report) => Iterable<string>> = {
  '.json': jsonLines,
  '.csv': csvLines,
};
