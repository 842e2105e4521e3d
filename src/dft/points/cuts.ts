import { gateOfLine, type Line, lineCount, pinLine } from '../../../encodings/graph.js';
import type { Design } from '../../circuit/compile.js';
import { findHeadFanoutBlocks, type HeadFanoutBlocks } from '../../analysis/head-fanout.js';
import { isBranch } from '../../circuit/lines.js';
import { indices } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import type { Point } from './point.js';
import type { Sites } from './sites.js';

/** Lines analysed in one sweep. Where that allows no analysis for each cut, cuts share them. */
const WORK_PER_SWEEP = 12_000_000;
/** A further sweep may undo a few more cuts, and costs as much as the first. */
const MOST_SWEEPS = 2;

/**
 * Chooses branches to cut so that the circuit is k-head-fan-out-bounded. A cut makes a new input
 * and so new heads, which misleads a search that adds cuts one by one. This one starts with every
 * branch cut, and mends all that it can.
 */
export async function chooseCuts(
  design: Design,
  sites: Sites,
  k: number,
  deadline: Deadline,
): Promise<{ points: Point[]; before: number; after: number }> {
  const { graph } = design;
  const before = findHeadFanoutBlocks(graph).k;
  if (before <= k) return { points: [], before, after: before };
  let lines: Line[] = [...indices(graph.fanins.length)]
    .filter((pin) => isBranch(design, pin))
    .map((pin) => pinLine(graph, pin))
    .filter((line) => sites.mayControl(line));
  const cuts = new Uint8Array(lineCount(graph));
  const mark = (some: readonly Line[], isCut: number): HeadFanoutBlocks => {
    for (const line of some) cuts[line] = isCut;
    return findHeadFanoutBlocks(graph, cuts);
  };
  const least = Math.min(before, mark(lines, 1).k);
  if (least > k) {
    throw new InputError(
      `no cuts were found for a k below ${least} here, since no cut goes inside a cell or an XOR, or on a clock, a reset or a scan chain. Ask for ${least} or more.`,
    );
  }

  for (let sweep = 0, last = Infinity; sweep < MOST_SWEEPS && lines.length < last; sweep++) {
    last = lines.length;
    const turns = Math.min(last, Math.ceil(WORK_PER_SWEEP / cuts.length));
    for (let turn = 0; turn < turns && !deadline.passed; turn++) {
      // Those of one turn lie far apart, so that few of them meet in a block.
      const mended = lines.filter((_, at) => at % turns === turn);
      const { k: reached, loads, blockOfGate } = mark(mended, 0);
      await deadline.pause();
      if (reached <= k) continue;
      const guilty = mended.filter((line) => loads[blockOfGate[gateOfLine(graph, line)]] > k);
      if (guilty.length === mended.length || mark(guilty, 1).k > k)
        for (const line of mended) cuts[line] = 1;
    }
    lines = lines.filter((line) => cuts[line]);
  }
  return { points: lines.map((line) => ({ kind: 'cut', line })), before, after: mark([], 1).k };
}
