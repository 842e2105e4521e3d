import { type Atom, atom, Claim, CLAIMS, type StateCube } from '../../../encodings/machine.js';
import type { Sequence } from '../../circuit/vector.js';
import { WORDS } from '../../simulation/lanes.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';
import type { Faulty } from '../../simulation/cycles/lane-machine.js';

const NOT_SEEN = -1;
const WORDS_PER_WORK = 25; // Signature words in a unit of work. More lets sampling use more budget.

/** The pairs of states that a bundle of sequences reaches from the end of the test sequence. */
export class Samples {
  /** Present if one of the sequences happens to detect the fault. The samples then stop there. */
  readonly test: Sequence | undefined;
  /** Words of signatures read and written. */
  private work = 0;
  /** By atom, then by cycle: the lanes in which it holds. */
  private readonly signatures: Int32Array;
  private readonly size: number;

  constructor(
    private readonly testSequence: TestSequence,
    private readonly bundle: Bundle,
    private readonly faulty?: Faulty,
  ) {
    this.size = WORDS * bundle.length;
    this.signatures = new Int32Array(CLAIMS * testSequence.state.length * this.size);
    this.work = this.signatures.length;
    const record = (cycle: number): boolean => {
      this.record(testSequence, cycle, faulty !== undefined);
      return true;
    };
    if (faulty) this.test = bundle.shortestTest(testSequence, faulty, record);
    else bundle.run(testSequence, [], () => {}, record);
  }

  /** In the solver's units of work. */
  get cost(): number {
    return this.work / WORDS_PER_WORK;
  }

  meet(cube: StateCube): boolean {
    return this.firstIn(cube) !== NOT_SEEN;
  }

  /** The samples of this one sequence of 0s and 1s, and of the state that it ends in. */
  along(sequence: Sequence): Samples {
    const width = this.testSequence.lanes.machine.inputs.length;
    const bundle = new Bundle([[...sequence, new Uint8Array(width)]], width);
    const samples = new Samples(this.testSequence, bundle, this.faulty);
    this.work += samples.work;
    return samples;
  }

  /** Whether the atom holds before that cycle of the first sequence. */
  holdsAt(claimed: Atom, cycle: number): boolean {
    return (this.signatures[this.size * claimed + WORDS * cycle] & 1) === 1;
  }

  /** The shortest way to a sample in the cube, if there is one. */
  wayInto(cube: StateCube): Sequence | undefined {
    const sample = this.firstIn(cube);
    if (sample === NOT_SEEN) return undefined;
    return this.bundle.prefix(sample % (32 * WORDS), Math.floor(sample / (32 * WORDS)));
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

  private record({ lanes, state }: TestSequence, cycle: number, hasFault: boolean): void {
    const { signatures, size } = this;
    const { words } = lanes;
    const write = (flipFlop: number, faulty: number): void => {
      const good = lanes.stateValue(flipFlop);
      for (let word = 0; word < WORDS; word++) {
        const at = size * atom(flipFlop, Claim.Good0) + WORDS * cycle + word;
        const good0 = (signatures[at] = words[good + WORDS + word]);
        const good1 = (signatures[at + size * Claim.Good1] = words[good + word]);
        const faulty0 = (signatures[at + size * Claim.Faulty0] = words[faulty + WORDS + word]);
        const faulty1 = (signatures[at + size * Claim.Faulty1] = words[faulty + word]);
        signatures[at + size * Claim.Differs] = (good0 & faulty1) | (good1 & faulty0);
      }
    };
    for (let at = 0; at < state.length; at++) write(at, lanes.stateValue(at));
    if (hasFault) lanes.forEachDifference(0, write);
  }
}
