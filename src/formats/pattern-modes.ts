// A `.test` file for a design with a bypass is two files in a row, each with its own head.
import { OURS } from './pattern-header.js';

export const MODE_REMARKS = {
  compressed: 'Compressed patterns',
  bypass: 'Patterns in bypass mode',
};

const IS_COMPRESSED = new RegExp(`^\\*\\s*${MODE_REMARKS.compressed}\\s*$`, 'm');

/** Each part keeps its line numbers. Nothing unless the file begins with compressed patterns. */
export function splitByMode(text: string): { compressed: string; bypass: string } | undefined {
  const remark = text.search(IS_COMPRESSED);
  if (remark < 0) return undefined;
  const nextHead = text.slice(remark).search(new RegExp(OURS, 'im'));
  const compressed = nextHead < 0 ? text : text.slice(0, remark + nextHead);
  return { compressed, bypass: compressed.replace(/[^\n]+/g, '') + text.slice(compressed.length) };
}
