import { splitLines } from './decode.js';

export interface FaultLine {
  readonly name: string;
  readonly line: number;
}

/** One fault a line. `#` starts a comment, and so does `*` at the start of a line. */
export function parseFaultFile(text: string, file?: string): FaultLine[] {
  return splitLines(text, 'a fault list', file)
    .map((raw, index) => ({ name: raw.replace(/(^|\s)#.*/s, '').trim(), line: index + 1 }))
    .filter(({ name }) => name !== '' && !name.startsWith('*'));
}
