import type { Failure } from '../diagnosis/dictionary.js';
import { csvField } from './writers.js';

const VERSION = 1;

export interface DictionaryEntry {
  readonly fault: string;
  readonly class: number;
  /** Patterns and columns count from 1 here, as they do in files. */
  readonly failures: readonly Failure[];
}

export interface Dictionary {
  readonly summary: { readonly faults: number };
  /** The outputs, then the flip-flops. */
  readonly columns: readonly string[];
  readonly entries: AsyncIterable<DictionaryEntry>;
}

/** One fault to a line. */
async function* jsonLines({ summary, columns, entries }: Dictionary): AsyncGenerator<string> {
  yield '{';
  const heading = { format: 'faultproof-dictionary', version: VERSION, summary, columns };
  for (const [key, value] of Object.entries(heading)) yield `  "${key}": ${JSON.stringify(value)},`;
  yield '  "faults": [';
  let left = summary.faults;
  for await (const entry of entries) {
    const failures = entry.failures.map(([pattern, column, bit]) => [pattern, column, '01x'[bit]]);
    yield `    ${JSON.stringify({ ...entry, failures })}${--left > 0 ? ',' : ''}`;
  }
  yield* ['  ]', '}'];
}

/** One failing bit to a row. A fault that has none gets a row all the same. */
async function* csvLines({ columns, entries }: Dictionary): AsyncGenerator<string> {
  yield 'fault,class,pattern,column,name,value';
  const names = columns.map(csvField);
  for await (const entry of entries) {
    const start = `${csvField(entry.fault)},${entry.class}`;
    const rows = entry.failures.map(
      ([pattern, column, bit]) =>
        `${start},${pattern},${column},${names[column - 1]},${'01x'[bit]}`,
    );
    yield rows.join('\n') || `${start},,,,`;
  }
}

/** By file extension. */
export const DICTIONARY_WRITERS: Record<string, (given: Dictionary) => AsyncIterable<string>> = {
  '.csv': csvLines,
  '.json': jsonLines,
};
