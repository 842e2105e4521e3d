import { gateOfLine } from '../../../encodings/graph.js';
import { injectedLine } from '../../../encodings/target.js';
import { findRegionRoots } from '../../circuit/regions.js';
import { indices, where } from '../../support/arrays.js';
import type { Run } from './run.js';

/**
 * By target: a hash of its region, which deals it to a thread. A region's faults gain from being in
 * one solver, and in one simulator.
 */
export function drawLots({ graph, targets: { injections } }: Run): Int32Array {
  const roots = findRegionRoots(graph);
  const lots = new Int32Array(injections.length);
  for (let target = 0; target < lots.length; target++) {
    const root = roots[gateOfLine(graph, injectedLine(injections[target]))];
    lots[target] = Math.imul(root, 0x9e3779b1) >>> 16;
  }
  return lots;
}

export function targetsOfShare(run: Run, share: number, shares: number): Int32Array {
  const all = indices(run.targets.injections.length);
  if (shares === 1) return all;
  const lots = drawLots(run);
  return where(all, (target) => lots[target] % shares === share);
}
