import { csvField } from '../formats/csv.js';

const VERSION = 1;

export interface DictionaryEntry {
  readonly fault: string;
  /** Counts from 1. The faults of one class fail alike. */
  readonly class: number;
  /** Each bit that fails, and what it becomes: `0`, `1` or `x`. Patterns and columns count from 1. */
  readonly failures: readonly (readonly [pattern: number, column: number, value: string])[];
}

export interface DictionaryContents {
  readonly summary: {
    readonly circuit: string;
    readonly patterns: number;
    readonly faults: number;
    readonly classes: number;
    /** The faults that are alone in their class. */
    readonly alone: number;
    readonly largestClass: number;
  };
  /** The outputs, then the flip-flops. */
  readonly columns: readonly string[];
  entries(): AsyncIterable<DictionaryEntry>;
}

/** One fault to a line. */
async function* jsonLines({
  summary,
  columns,
  entries,
}: DictionaryContents): AsyncGenerator<string> {
  yield '{';
  const heading = { format: 'faultproof-dictionary', version: VERSION, summary, columns };
  for (const [key, value] of Object.entries(heading)) yield `  "${key}": ${JSON.stringify(value)},`;
  yield '  "faults": [';
  let left = summary.faults;
  for await (const entry of entries()) {
    yield `    ${JSON.stringify(entry)}${--left > 0 ? ',' : ''}`;
  }
  yield* ['  ]', '}'];
}

/** One failing bit to a row. A fault that has none gets a row all the same. */
async function* csvLines({ columns, entries }: DictionaryContents): AsyncGenerator<string> {
  yield 'fault,class,pattern,column,name,value';
  const names = columns.map(csvField);
  for await (const entry of entries()) {
    const start = `${csvField(entry.fault)},${entry.class}`;
    const rows = entry.failures.map(
      ([pattern, column, bit]) => `${start},${pattern},${column},${names[column - 1]},${bit}`,
    );
    yield rows.join('\n') || `${start},,,,`;
  }
}

export const DICTIONARY_WRITERS = { csv: csvLines, json: jsonLines };
