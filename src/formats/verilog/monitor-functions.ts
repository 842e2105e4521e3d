import { CLOCKLESS_FLIP_FLOP } from '../../design/from-netlist.js';
import { and, type Logic, LOW, not, or, pin, xor } from '../../design/logic.js';
import type { Module } from '../../design/module.js';
import { atMostOne, countOnes } from './arithmetic.js';
import { INTEGER_BITS } from './literals.js';

/** The value one cycle earlier, which is 0 in the first. */
function past(bit: Logic, module: Module): Logic {
  const stored = module.addWire(`$past${module.names.length}`);
  const next = module.wireFor(bit, () => `${module.names[stored]}$next`);
  module.add(CLOCKLESS_FLIP_FLOP, [stored, next]);
  return pin(stored);
}

const changed = (word: readonly Logic[], module: Module): Logic =>
  or(word.map((bit) => xor([bit, past(bit, module)])));

/** SystemVerilog's functions for assertions. Each takes and gives bits, lowest first. */
export const MONITOR_FUNCTIONS: Record<
  string,
  ((word: readonly Logic[], module: Module) => readonly Logic[]) | undefined
> = {
  $onehot: (word) => [and([or(word), atMostOne(word)])],
  $onehot0: (word) => [atMostOne(word)],
  $countones(word) {
    const count = countOnes(word);
    return Array.from({ length: INTEGER_BITS }, (_, at) => count[at] ?? LOW);
  },
  $past: (word, module) => word.map((bit) => past(bit, module)),
  $changed: (word, module) => [changed(word, module)],
  $stable: (word, module) => [not(changed(word, module))],
  $rose: ([bit], module) => [and([bit, not(past(bit, module))])],
  $fell: ([bit], module) => [and([not(bit), past(bit, module)])],
};
