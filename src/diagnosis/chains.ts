import { type Vector, X } from '../circuit/vector.js';
import type { ScanChain } from '../protocol/recognise/scan-chains.js';
import { areOpposite } from '../simulation/plain.js';

/** One failing cell that reads as a constant is as likely to have a fault in its logic. */
const FEWEST_FAILING_CELLS = 2;

/**
 * Where a chain is stuck, every cell before the break unloads one value in all patterns. Returns
 * the place of the last such cell that fails. `columnOf` gives a flip-flop's place in a response.
 */
export function findBreak(
  { cells }: ScanChain,
  columnOf: (flipFlop: number) => number | undefined,
  expected: readonly Vector[],
  observed: readonly Vector[],
): number | undefined {
  const shifted = new Set<number>();
  const failing: number[] = [];
  for (const [place, { flipFlop, inverted }] of cells.entries()) {
    const column = columnOf(flipFlop);
    if (column === undefined) continue;
    for (const bits of observed)
      if (bits[column] !== X) shifted.add(bits[column] ^ Number(inverted));
    if (shifted.size > 1) break;
    if (observed.some((bits, at) => areOpposite(bits[column], expected[at][column])))
      failing.push(place);
  }
  return failing.length >= FEWEST_FAILING_CELLS ? failing.at(-1) : undefined;
}
