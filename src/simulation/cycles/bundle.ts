import type { Sequence } from '../../circuit/vector.js';
import { LANES, WORDS } from '../lanes.js';
import type { TestSequence } from './test-sequence.js';
import type { Faulty } from './lane-machine.js';

const WORK_PER_VECTOR = 25; // The cost of packing one. Higher allows fewer trials in a budget.

/** Up to 128 sequences of 0s and 1s, one to a lane, each a way to continue the test sequence. */
export class Bundle {
  readonly length: number;
  private readonly ones: Int32Array;
  private packed = 0;

  /** A sequence that is shorter than the others goes on with 0s. */
  constructor(
    readonly sequences: readonly Sequence[],
    private readonly width: number,
  ) {
    this.length = Math.max(...sequences.map(({ length }) => length));
    this.ones = new Int32Array(WORDS * width * this.length);
  }

  /** The first vectors of a lane. */
  prefix(lane: number, length: number): Sequence {
    return Array.from(
      { length },
      (_, cycle) => this.sequences[lane]?.[cycle] ?? new Uint8Array(this.width),
    );
  }

  /** Runs up to 128 faults, each a group, until `goesOn` says no. It is asked before each cycle. */
  run(
    { lanes, state }: TestSequence,
    faulty: readonly Faulty[],
    onDetection: (group: number, lane: number, cycle: number) => void,
    goesOn: (cycle: number) => boolean = () => true,
  ): void {
    lanes.load(state, faulty, true);
    let cycle = 0;
    const detect = (group: number, lane: number): void => onDetection(group, lane, cycle);
    for (; cycle < this.length && goesOn(cycle); cycle++) {
      if (cycle === this.packed) {
        this.pack(this.packed++);
        lanes.hostWork += LANES * (WORK_PER_VECTOR + this.width);
      }
      lanes.setLanes(this.ones, WORDS * this.width * cycle);
      lanes.step(detect);
    }
  }

  /** The shortest prefix of any lane that detects the fault. `beforeCycle` may look at the lanes. */
  shortestTest(
    testSequence: TestSequence,
    faulty: Faulty,
    beforeCycle?: (cycle: number) => void,
  ): Sequence | undefined {
    let test: Sequence | undefined;
    this.run(
      testSequence,
      [faulty],
      (_, lane, cycle) => (test ??= this.prefix(lane, cycle + 1)),
      (cycle) => {
        if (!test) beforeCycle?.(cycle);
        return !test;
      },
    );
    return test;
  }

  private pack(cycle: number): void {
    const { ones, width, sequences } = this;
    for (let lane = 0; lane < Math.min(LANES, sequences.length); lane++) {
      const vector = sequences[lane][cycle];
      if (!vector) continue;
      let word = WORDS * width * cycle + (lane >> 5);
      for (let input = 0; input < width; input++, word += WORDS)
        ones[word] |= vector[input] << lane;
    }
  }
}
