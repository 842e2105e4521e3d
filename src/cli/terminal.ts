import { once } from 'node:events';
import { printable } from '../support/wording.js';

const CHUNK_CHARACTERS = 1 << 16;

/** Joins lines into pieces that are worth a system call each. */
export function* inChunks(lines: Iterable<string>): Generator<string> {
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  if (chunk) yield chunk;
}

/** Results go to standard output, no faster than its reader takes them. */
export async function print(lines: Iterable<string>): Promise<void> {
  for (const chunk of inChunks(lines)) {
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
  }
}

export function warn(message: string): void {
  process.stderr.write(`faultproof: warning: ${printable(message)}\n`);
}

export function complain(message: string): void {
  process.stderr.write(`faultproof: ${printable(message)}\n`);
}

/** Aligns the first column left and the others right. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}
