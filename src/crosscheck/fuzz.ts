import { Random } from '../support/random.js';
import { randomCircuit } from '../generate/random-circuit.js';
import type { Shape } from '../generate/shape.js';
import { buildCircuit, type Circuit } from '../workflows/circuit.js';
import type { Panel } from './compare.js';

/** Where fuzzing ended. */
export interface FuzzResult {
  /** How many circuits were compared. */
  readonly circuits: number;
  /** The last that was tried. */
  readonly circuit: Circuit;
  /** With `shape`, makes that circuit the first of another run. */
  readonly seed: number;
  readonly shape: Shape;
}

export interface FuzzOutcome {
  readonly isTroubled: boolean;
  /** Whether the deadline cut the circuit's comparison short. */
  readonly isStopped: boolean;
}

/** Circuits grow to their full size over this many. More tries more small ones, and meets large ones later. */
const CIRCUITS_TO_GROW = 40;

/**
 * Tries generated circuits, up to the first that gives trouble. Small circuits come first, since a
 * failure on one needs little shrinking.
 */
export async function fuzz<Found extends FuzzOutcome>(
  count: number,
  largest: Shape,
  { settings, onProgress }: Pick<Panel, 'settings' | 'onProgress'>,
  tryOut: (circuit: Circuit, seed: number) => Promise<Found>,
): Promise<Found & FuzzResult> {
  const growing = Math.min(CIRCUITS_TO_GROW, Math.ceil(count / 4));
  for (let circuits = 1, { seed } = settings; ; circuits++) {
    const maxGates = Math.ceil(largest.maxGates * Math.min(1, circuits / growing));
    const shape = { ...largest, maxGates };
    const circuit = buildCircuit(randomCircuit(shape, new Random(seed)));
    const found = await tryOut(circuit, seed);
    const { isTroubled, isStopped } = found;
    const last = { circuit, seed, shape, ...found };
    if (isStopped && !isTroubled) return { ...last, circuits: circuits - 1 };
    if (circuits >= count || isTroubled) return { ...last, circuits };
    onProgress?.(circuits, count);
    seed = new Random(settings.seed, circuits).word() >>> 0;
  }
}
