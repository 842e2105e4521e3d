import type { CellNetlist } from '../../design/cell-netlist.js';
import type { Wire } from '../../design/module.js';

/** Whether the designer meant the input for testing. Only advice rests on this, and no verdict. */
export const isNamedForTest = (input: string): boolean => /test|scan|^tm$/i.test(input);

/** The net that `dft scan` gave that name, which stays as an inner one on a shared port. */
export const insertedNet = ({ names, aliases }: CellNetlist, name: string): Wire =>
  aliases.find(([alias]) => alias === name)?.[1] ?? names.indexOf(name);
