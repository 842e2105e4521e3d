import type { Wire } from '../../design/module.js';
import { traceUnder } from '../recognise/enables.js';
import type { Setup } from '../recognise/setup.js';

/** The input that bypasses a design's compression, and the level at which it does not. */
export interface Bypass {
  readonly wire: Wire;
  readonly offLevel: number;
}

/** It is one of the enables of the plain chains, at whose other level the same cells are compressed. */
export function findBypass(
  { structure, capture, shift, hasScan }: Setup,
  outputs: readonly (Wire | undefined)[],
): Bypass | undefined {
  const { enables } = shift;
  if (!hasScan || enables.size < 2 || shift.compression || structure.lssd) return undefined;
  for (const [input, level] of enables) {
    const [wire, offLevel] = [structure.inputs[input], 1 - level];
    if (capture.held.has(wire)) continue;
    const declared = new Map([...enables, [input, offLevel]]);
    const { compression, outside } = traceUnder(capture, outputs, [], { declared, compressed: {} });
    if (compression && String(outside) === String(shift.outside)) return { wire, offLevel };
  }
  return undefined;
}
