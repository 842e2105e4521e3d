import { Random } from '../support/random.js';
import { randomCircuit } from '../generate/random-circuit.js';
import type { Shape } from '../generate/shape.js';
import type { Panel } from './compare.js';
import { emptySummary } from './results.js';
import { examine, type Examination, stemFaults, troublesOf } from './trouble.js';

/** The counts are over all the circuits, and the rest is about the last. */
export interface FuzzResult extends Examination {
  readonly circuits: number;
  /** Makes the last circuit the first of another run. */
  readonly seed: number;
  readonly shape: Shape;
}

/** Circuits grow to their full size over this many. More tries more small ones, and meets large ones later. */
const CIRCUITS_TO_GROW = 40;

/**
 * Compares the engines on generated circuits, up to the first that gives trouble. Small circuits
 * come first, since a failure on one needs little shrinking.
 */
export async function fuzz(count: number, largest: Shape, panel: Panel): Promise<FuzzResult> {
  const { onProgress, ...quiet } = panel;
  const summary = emptySummary(panel.adapters);
  const growing = Math.min(CIRCUITS_TO_GROW, Math.ceil(count / 4));
  for (let circuits = 1, { seed } = panel.settings; ; circuits++) {
    const maxGates = Math.ceil(largest.maxGates * Math.min(1, circuits / growing));
    const shape = { ...largest, maxGates };
    const circuit = randomCircuit(shape, new Random(seed));
    const settings = { ...panel.settings, seed };
    const faults = panel.stemsOnly ? stemFaults(circuit) : undefined;
    const examined = await examine(circuit, faults, { ...quiet, settings }, summary);
    const isTroubled = troublesOf(examined).length > 0;
    if (summary.stoppedBy && !isTroubled)
      return { ...examined, circuits: circuits - 1, seed, shape };
    if (circuits >= count || isTroubled) return { ...examined, circuits, seed, shape };
    onProgress?.(circuits, count);
    seed = new Random(panel.settings.seed, circuits).word() >>> 0;
  }
}
