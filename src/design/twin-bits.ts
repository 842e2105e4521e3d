import type { FlipFlop } from './cell.js';
import { isNever } from './factoring.js';
import { and, type Logic, LOW, not, notIf, or, xor } from './logic.js';
import type { Storage } from './storage.js';

const isForced = ({ clear, preset }: FlipFlop): Logic => or([clear, preset]);

const forcedValue = ({ clear, preset, presetWins }: FlipFlop): Logic =>
  presetWins ? preset : not(clear);

/**
 * Whether the second bit always takes the value of the first, or its inverse. They may part while
 * a flip-flop is both set and reset, since a test takes its outputs as unknown then.
 */
export function areTwins(first: Storage, second: Storage, inverted: boolean): boolean {
  const differ = (a: Logic, b: Logic): Logic => xor([a, notIf(inverted, b)]);
  const initial = second.initial === undefined ? undefined : second.initial ^ Number(inverted);
  if (first.initial !== initial) return false;
  if (first.kind === 'latch' && second.kind === 'latch') {
    return [
      xor([first.enable, second.enable]),
      and([first.enable, differ(first.data, second.data)]),
    ].every(isNever);
  }
  if (first.kind === 'latch' || second.kind === 'latch') return false;
  return [
    xor([first.clock ?? LOW, second.clock ?? LOW]),
    xor([isForced(first), isForced(second)]),
    and([not(isForced(first)), differ(first.next, second.next)]),
    and([xor([first.clear, first.preset]), differ(forcedValue(first), forcedValue(second))]),
  ].every(isNever);
}
