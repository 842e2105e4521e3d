import { spellable } from '../names.js';
import type { Pins } from '../../protocol/tester/program.js';

const UNSPELLABLE = /["'\p{Cc}]/gu;

/** A quoted name in STIL can hold neither kind of quotation mark. */
export const stilNames = (names: readonly string[]): readonly string[] =>
  spellable(names, UNSPELLABLE);

/** The inputs, then the outputs. */
export function signalNames({
  cellNetlist,
  inputs,
  outputs,
  twoWay,
}: Omit<Pins, 'isRead' | 'constraints'>): readonly string[] {
  const names = [...stilNames([...inputs, ...outputs].map((wire) => cellNetlist.names[wire]))];
  for (const [input, output] of twoWay) names[inputs.length + output] = names[input];
  return names;
}
