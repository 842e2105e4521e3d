import type { Sequence } from '../../circuit/vector.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';
import type { Deadline } from '../../support/deadline.js';
import type { Breeder } from './breeder.js';

const ORDER = 32; // Cycles in a window. More resolves slower rhythms, and blurs short ones.
const MOST_SPECTRA = 64; // More keeps more variety, but draws the newest less often.
/** Weaker coefficients count as noise. Those of random bits have a deviation of 0.18. */
const CUTOFFS = [0, 0.2, 0.4, 0.4, 0.6];
/** What is left is amplified by one of these. Below 1, even a steady input sometimes changes. */
const GAINS = [0.9, 1, 1, 1.5];
/** One input in so many gets a Walsh function at random, so that new rhythms are tried. */
const RETUNED = [2, 8, 32];
const HOLDS = [1, 1, 1, 2, 4]; // Cycles for each vector. Long holds move counters on.
const MOST_PERIODS = 4;
/** Cycles with no detection that are taken back. More reaches deeper states, in a longer sequence. */
const MOST_FUTILE = 1024;
const WORK_PER_BIT = 20; // The cost of shaping one, in gates.

/** By input: how well its values, as -1 and 1, agree with each Walsh function. */
type Spectrum = readonly Float64Array[];

/** The fast Walsh-Hadamard transform, in place. Doing it twice multiplies by the length. */
export function hadamard(values: Float64Array): Float64Array {
  for (let half = 1; half < values.length; half *= 2) {
    for (let at = 0; at < values.length; at++) {
      if (at & half) continue;
      const [low, high] = [values[at], values[at + half]];
      values[at] = low + high;
      values[at + half] = low - high;
    }
  }
  return values;
}

/**
 * Spectral test generation (Giani, Sheng, Hsiao and Agrawal). The machine is a black box. The
 * vectors that led to a detection are taken apart into Walsh functions, input by input, and new
 * vectors keep the strong ones and have fresh noise in place of the rest.
 */
export class SpectralSearch {
  private readonly width: number;
  private readonly spectra: Spectrum[];
  private useful: { readonly length: number; readonly restore: () => void };

  constructor(
    private readonly current: TestSequence,
    private readonly breeder: Breeder,
    private readonly deadline: Deadline,
  ) {
    this.width = current.lanes.machine.inputs.length;
    const whiteNoise = Array.from({ length: this.width }, () => new Float64Array(ORDER));
    this.spectra = [whiteNoise];
    this.useful = { length: current.vectors.length, restore: current.bookmark() };
  }

  async grow(): Promise<void> {
    const { current, breeder, spectra } = this;
    const { vectors } = current;
    const [sequence] = breeder.mend([this.shape(this.pick(spectra))]);
    current.lanes.hostWork += WORK_PER_BIT * sequence.length * (1 + this.width);
    let [open, lastDetection] = [current.openCount, 0];
    await current.extend(sequence, this.deadline, () => {
      if (current.openCount < open) lastDetection = vectors.length;
      open = current.openCount;
    });
    if (lastDetection > 0) {
      const place =
        spectra.length < MOST_SPECTRA ? spectra.length : breeder.random.below(MOST_SPECTRA);
      spectra[place] = this.analyse(
        vectors.slice(Math.max(0, lastDetection - ORDER), lastDetection),
      );
      this.useful = { length: vectors.length, restore: current.bookmark() };
    } else if (vectors.length - this.useful.length > MOST_FUTILE + current.lanes.depth.cycles)
      this.useful.restore();
  }

  /** A window that is too short is repeated. */
  private analyse(window: Sequence): Spectrum {
    return Array.from({ length: this.width }, (_, input) =>
      hadamard(
        new Float64Array(ORDER).map((_, at) => (2 * window[at % window.length][input] - 1) / ORDER),
      ),
    );
  }

  /** A few periods of the spectrum's strong part. Where that is near 0, a bit is left to chance. */
  private shape(spectrum: Spectrum): Sequence {
    const { random } = this.breeder;
    const [cutoff, gain, retuned, hold] = [CUTOFFS, GAINS, RETUNED, HOLDS].map((choices) =>
      this.pick(choices),
    );
    const waves = spectrum.map((coefficients) =>
      hadamard(
        random.below(retuned) === 0
          ? this.anyTone()
          : coefficients.map((one) => (Math.abs(one) < cutoff ? 0 : one)),
      ),
    );
    const length = ORDER * (1 + random.below(MOST_PERIODS));
    return Array.from({ length: length / hold }, (_, at) =>
      Uint8Array.from(waves, (wave) => Number(gain * wave[at % ORDER] > random.word() / 2 ** 31)),
    ).flatMap((vector) => new Array<typeof vector>(hold).fill(vector));
  }

  /** Mostly the constant function, which resets and enables want, or none at all. */
  private anyTone(): Float64Array {
    const { random } = this.breeder;
    const coefficients = new Float64Array(ORDER);
    coefficients[random.below(4) > 0 ? 0 : random.below(ORDER)] = random.below(3) - 1;
    return coefficients;
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[this.breeder.random.below(items.length)];
  }
}
