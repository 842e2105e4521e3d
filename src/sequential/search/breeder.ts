import type { Sequence, Vector } from '../../circuit/vector.js';
import { LANES } from '../../simulation/lanes.js';
import type { Random } from '../../support/random.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import type { Mender } from '../legal/mending.js';

/** How often an input is 1, of 256. Resets and enables want the extremes. */
const BIASES = [0, 4, 32, 128, 128, 224, 252, 256];
const LONGEST_HOLDS = [1, 1, 1, 2, 4, 16, 64]; // Long holds move counters on, but vary inputs less.
const MOST_SEEDS = 64; // More keeps more variety, but draws the newest seeds less often.

/** Makes sequences: at random, from those that have been of use, and from parents. */
export class Breeder {
  seeds: Sequence[] = [];

  constructor(
    private readonly width: number,
    readonly random: Random,
    /** Makes sequences keep to the machine's assumptions. */
    readonly mend: Mender = (sequences) => sequences,
  ) {}

  /** Keeps a sequence that has detected a fault, since similar ones may detect nearby faults. */
  remember(sequence: Sequence): void {
    if (sequence.length === 0) return;
    const { seeds } = this;
    seeds[seeds.length < MOST_SEEDS ? seeds.length : this.random.below(MOST_SEEDS)] = sequence;
  }

  /** Stretches of fresh vectors and of varied seeds. */
  create(length: number): Sequence {
    const { random, seeds } = this;
    const sequence: Vector[] = [];
    while (sequence.length < length) {
      const room = length - sequence.length;
      const seed = seeds.length > 0 && random.below(4) > 0 ? this.pick(seeds) : undefined;
      const stretch = random.below(2) ? room : 1 + random.below(room);
      if (!seed) this.addBiased(sequence, stretch, this.randomBiases());
      else if (random.below(2)) this.addBiased(sequence, stretch, this.biasesOf(seed));
      else sequence.push(...this.mutate(seed.slice(random.below(2) * random.below(seed.length))));
    }
    return sequence.slice(0, length);
  }

  bundle(length: number): Bundle {
    const sequences = Array.from({ length: LANES }, () => this.create(length));
    return new Bundle(this.mend(sequences), this.width);
  }

  /** Parents have equal lengths. Most children keep a whole prefix, and so the state it reaches. */
  cross(mother: Sequence, father: Sequence): Sequence {
    const { random } = this;
    const cut = random.below(mother.length);
    const isUniform = random.below(4) === 0;
    const child = mother.map((vector, at) =>
      (isUniform ? random.below(2) : at < cut) ? vector : father[at],
    );
    return this.mutate(child);
  }

  /** Gives the free bits of a test random values. */
  fill(cubes: Sequence): Sequence {
    return cubes.map((cube) => cube.map((value) => (value > 1 ? this.random.below(2) : value)));
  }

  private pick<Item>(items: readonly Item[]): Item {
    return items[this.random.below(items.length)];
  }

  /** Flips an input for a cycle or for a while, a few times. */
  private mutate(sequence: Sequence): Sequence {
    const { random } = this;
    const mutant = [...sequence];
    for (let count = 1 + random.below(2 + (mutant.length >> 3)); count > 0; count--) {
      const [start, input] = [random.below(mutant.length), random.below(this.width)];
      const end = Math.min(mutant.length, start + 1 + random.below(this.pick(LONGEST_HOLDS)));
      const value = 1 - mutant[start][input];
      for (let at = start; at < end; at++) (mutant[at] = mutant[at].slice())[input] = value;
    }
    return mutant;
  }

  private randomBiases(): number[] {
    const evenShare = this.random.below(4);
    return Array.from({ length: this.width }, () =>
      this.random.below(4) < evenShare ? 128 : this.pick(BIASES),
    );
  }

  /** Makes each input 1 as often as it is in the seed, except for a few random ones. */
  private biasesOf(seed: Sequence): number[] {
    const ones = new Array<number>(this.width).fill(0);
    for (const vector of seed) for (let at = 0; at < ones.length; at++) ones[at] += vector[at];
    return ones.map((count) =>
      this.random.below(8) === 0 ? this.pick(BIASES) : (256 * count) / seed.length,
    );
  }

  private addBiased(sequence: Vector[], count: number, biases: readonly number[]): void {
    const { random, width } = this;
    const longestHold = this.pick(LONGEST_HOLDS);
    for (const end = sequence.length + count; sequence.length < end;) {
      const vector = new Uint8Array(width);
      for (let at = 0, bits = 0; at < width; at++, bits >>= 8) {
        if (at % 4 === 0) bits = random.word();
        vector[at] = (bits & 255) < biases[at] ? 1 : 0;
      }
      for (let hold = random.below(longestHold); hold >= 0; hold--) sequence.push(vector);
    }
  }
}
