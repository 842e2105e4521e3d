import { type Sequence, type Vector, X } from '../../circuit/vector.js';
import { bitOf, hasLane, LANES, rangeWord, wordOf, WORDS } from '../lanes.js';

/** Up to 128 successive cycles of a machine, with a lane for each. */
export interface Stretch {
  readonly length: number;
  /** Two sets of lanes for each input: where it is 1, and where it is 0. */
  readonly inputs: Int32Array;
  /** A set for each output: where nobody looks at it. By default there is no such lane. */
  readonly hidden?: Int32Array;
  /** The cycles that end with a clock edge, which transition faults count. By default all do. */
  readonly edges?: Int32Array;
  /** By cycle: what a detection in it is called. By default that is the cycle's number, from 0. */
  readonly labels?: Float64Array;
}

/** By cycle: the outputs at which nobody looks. */
export type Unobserved = readonly (readonly number[])[];

/** One lane of values that are laid out as a stretch's inputs are. */
export const valueIn = (values: Int32Array, index: number, lane: number): number =>
  hasLane(values, 2 * index, lane) ? 1 : hasLane(values, 2 * index + 1, lane) ? 0 : X;

export const isKnown = ({ inputs, length }: Stretch): boolean =>
  inputs.every(
    (ones, at) =>
      at % (2 * WORDS) >= WORDS ||
      (~(ones | inputs[at + WORDS]) & rangeWord(0, length, at % WORDS)) === 0,
  );

export const vectorIn = (values: Int32Array, lane: number): Vector =>
  new Uint8Array(values.length / WORDS / 2).map((_, index) => valueIn(values, index, lane));

export function* stretchesOf(
  sequence: Sequence,
  outputCount: number,
  unobserved: Unobserved = [],
): Generator<Stretch> {
  for (let first = 0; first < sequence.length; first += LANES) {
    const vectors = sequence.slice(first, first + LANES);
    const inputs = new Int32Array(2 * WORDS * vectors[0].length);
    const hidden = new Int32Array(WORDS * outputCount);
    vectors.forEach((vector, lane) => {
      const [word, bit] = [wordOf(lane), bitOf(lane)];
      for (let input = 0; input < vector.length; input++)
        if (vector[input] !== X) inputs[WORDS * (2 * input + 1 - vector[input]) + word] |= bit;
      for (const output of unobserved[first + lane] ?? []) hidden[WORDS * output + word] |= bit;
    });
    yield { length: vectors.length, inputs, hidden };
  }
}
