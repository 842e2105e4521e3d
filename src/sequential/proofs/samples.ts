import { type Atom, atom, Claim, CLAIMS, type StateCube } from '../../../encodings/machine.js';
import type { Sequence } from '../../circuit/vector.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import type { Faulty, LaneMachine } from '../../simulation/cycles/lane-machine.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';
import { WORDS } from '../../simulation/lanes.js';

const NOT_SEEN = -1;
const WORDS_PER_WORK = 25; // Signature words in a unit of work. More lets sampling use more budget.

/** Vectors from one of the states at which a sampling starts. */
export interface Way {
  readonly origin: number;
  readonly vectors: Sequence;
}

/** Up to 128 sequences to simulate, with or without a fault. */
export interface Sampling {
  readonly lanes: LaneMachine;
  readonly length: number;
  readonly hasFault: boolean;
  /** Calls back before each cycle. Stops with a test, if a lane detects the fault. */
  run(look: (cycle: number) => void): Way | undefined;
  wayTo(lane: number, length: number): Way;
  /** That way of 0s and 1s alone, in the first lane, and the state that it ends in. */
  along(way: Way): Sampling;
}

/** A bundle of sequences from the end of the test sequence. */
export function samplingAfter(current: TestSequence, bundle: Bundle, faulty?: Faulty): Sampling {
  const { lanes } = current;
  const width = lanes.machine.inputs.length;
  return {
    lanes,
    length: bundle.length,
    hasFault: faulty !== undefined,
    run(look) {
      if (!faulty)
        bundle.run(
          current,
          [],
          () => {},
          (cycle) => (look(cycle), true),
        );
      const vectors = faulty && bundle.shortestTest(current, faulty, look);
      return vectors && { origin: 0, vectors };
    },
    wayTo: (lane, length) => ({ origin: 0, vectors: bundle.prefix(lane, length) }),
    along: ({ vectors }) =>
      samplingAfter(current, new Bundle([[...vectors, new Uint8Array(width)]], width), faulty),
  };
}

/** The pairs of states that a sampling reaches. */
export class Samples {
  /** Present if one of the sequences happens to detect the fault. The samples then stop there. */
  readonly test: Way | undefined;
  /** Words of signatures read and written. */
  private work = 0;
  /** By atom, then by cycle: the lanes in which it holds. */
  private readonly signatures: Int32Array;
  private readonly size: number;

  constructor(private readonly sampling: Sampling) {
    this.size = WORDS * sampling.length;
    this.signatures = new Int32Array(CLAIMS * sampling.lanes.machine.states.length * this.size);
    this.work = this.signatures.length;
    this.test = sampling.run((cycle) => this.record(cycle));
  }

  /** In the solver's units of work. */
  get cost(): number {
    return this.work / WORDS_PER_WORK;
  }

  meet(cube: StateCube): boolean {
    return this.firstIn(cube) !== NOT_SEEN;
  }

  /** The samples of this one sequence of 0s and 1s, and of the state that it ends in. */
  along(way: Way): Samples {
    const samples = new Samples(this.sampling.along(way));
    this.work += samples.work;
    return samples;
  }

  /** Whether the atom holds before that cycle of the first sequence. */
  holdsAt(claimed: Atom, cycle: number): boolean {
    return (this.signatures[this.size * claimed + WORDS * cycle] & 1) === 1;
  }

  /** The shortest way to a sample in the cube, if there is one. */
  wayInto(cube: StateCube): Way | undefined {
    const sample = this.firstIn(cube);
    if (sample === NOT_SEEN) return undefined;
    return this.sampling.wayTo(sample % (32 * WORDS), Math.floor(sample / (32 * WORDS)));
  }

  private firstIn(cube: StateCube): number {
    const { signatures, size } = this;
    for (let word = 0; word < size; word++) {
      let lanes = -1;
      for (let at = 0; at < cube.length && lanes !== 0; at++) {
        lanes &= signatures[size * cube[at] + word];
      }
      if (lanes === 0) continue;
      this.work += word;
      return 32 * word + 31 - Math.clz32(lanes);
    }
    this.work += size;
    return NOT_SEEN;
  }

  private record(cycle: number): void {
    const { lanes, hasFault } = this.sampling;
    const live = [0, 1, 2, 3].map((word) => lanes.liveLanes(word));
    const { signatures, size } = this;
    const { words } = lanes;
    const write = (flipFlop: number, faulty: number): void => {
      const good = lanes.stateValue(flipFlop);
      for (let word = 0; word < WORDS; word++) {
        const at = size * atom(flipFlop, Claim.Good0) + WORDS * cycle + word;
        const good0 = (signatures[at] = words[good + WORDS + word] & live[word]);
        const good1 = (signatures[at + size * Claim.Good1] = words[good + word] & live[word]);
        const faulty0 = (signatures[at + size * Claim.Faulty0] =
          words[faulty + WORDS + word] & live[word]);
        const faulty1 = (signatures[at + size * Claim.Faulty1] = words[faulty + word] & live[word]);
        signatures[at + size * Claim.Differs] = (good0 & faulty1) | (good1 & faulty0);
      }
    };
    for (let at = 0; at < lanes.machine.states.length; at++) write(at, lanes.stateValue(at));
    if (hasFault) lanes.forEachDifference(0, write);
  }
}
