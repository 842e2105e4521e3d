import { splitLines } from './decode.js';

export interface FaultLine {
  readonly name: string;
  readonly line: number;
}

/**
 * One name a line. `#` starts a comment, and so does `*` at the start of a line, unless `isName`
 * knows that line: the names of some nets begin with a star.
 */
export function parseFaultFile(
  text: string,
  file?: string,
  isName: (text: string) => boolean = () => false,
): FaultLine[] {
  return splitLines(text, 'a fault list', file)
    .map((raw, index) => ({ name: raw.replace(/(^|\s)#.*/s, '').trim(), line: index + 1 }))
    .filter(({ name }) => name !== '' && (!name.startsWith('*') || isName(name)));
}
