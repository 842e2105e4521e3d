import { cubeHolds, type StateCube } from '../../../encodings/machine.js';
import type { Sequence, Vector } from '../../circuit/vector.js';
import { areOpposite } from '../../simulation/plain.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import type { Faulty } from '../../simulation/cycles/lane-machine.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';

/** How many of the vectors before a cycle are applied again. A longer list finds shorter tests. */
const REPLAY_LENGTHS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256];
const MOST_MATCHES = 8; // Visits of a state to replay. More survives more faults, in more time.

/** Vectors that continue the sequence, and the states in which they leave the two machines. */
export interface StoredEffect {
  readonly vectors: Sequence;
  readonly good: Vector;
  readonly faulty: Vector;
}

const hasEffect = (good: Vector, faulty: Vector): boolean =>
  good.some((value, at) => areOpposite(value, faulty[at]));

/** What HITEC learns from the sequence so far (sections 2.2 and 2.3 of its paper). */
export class History {
  /** Each fault-free state, with the number of vectors after which it first came about. */
  private readonly visits = new Map<string, { state: Vector; end: number }>();
  private latest: { state: Vector; end: number };

  /** The sequence may grow, but may not be taken back. */
  constructor(private readonly current: TestSequence) {
    this.latest = { state: current.origin?.state ?? current.lanes.machine.initial, end: 0 };
  }

  /**
   * If the fault-free machine has been in the wanted state, the vectors that took it there may do
   * so again, and for the faulty machine too. Returns the shortest such way that makes a test.
   */
  replayInto(wanted: StateCube, sequel: Sequence, faulty: Faulty): Sequence | undefined {
    const { current } = this;
    this.catchUp();
    const matches = [...this.visits.values()].filter(({ state }) =>
      cubeHolds(wanted, state, state),
    );
    if (matches.length === 0) return undefined;
    const filled = sequel.map((cube) => cube.map((value) => value & 1));
    const candidates = matches
      .slice(-MOST_MATCHES)
      .flatMap(({ end }) => this.stretchesBefore(end).map((stretch) => [...stretch, ...filled]));
    return new Bundle(candidates, current.lanes.machine.inputs.length).shortestTest(
      current,
      faulty,
    );
  }

  /**
   * Finds the cycles in which the fault's effect reached a flip-flop, latest first. For each, it
   * applies ever more of the vectors before it again, until the effect is in a flip-flop once more.
   */
  *storedEffects(undetected: Faulty): Generator<StoredEffect> {
    const { current } = this;
    const ends = new Map<string, number>();
    const atFirst = { fault: undetected.fault, differences: [] };
    this.follow(current.lanes.machine.initial, atFirst, current.vectors, (end) => {
      const [good, faulty] = this.states();
      if (hasEffect(good, faulty)) ends.set(`${good}/${faulty}`, end);
    });
    for (const end of [...ends.values()].sort((a, b) => b - a)) {
      for (const vectors of this.stretchesBefore(end)) {
        this.follow(current.state, undetected, vectors);
        const [good, faulty] = this.states();
        if (!hasEffect(good, faulty)) continue;
        yield { vectors, good, faulty };
        break;
      }
    }
  }

  private stretchesBefore(end: number): Sequence[] {
    const lengths = new Set(REPLAY_LENGTHS.map((length) => Math.min(length, end)));
    return [...lengths].map((length) => this.current.vectors.slice(end - length, end));
  }

  private catchUp(): void {
    const { state, end } = this.latest;
    const { lanes, vectors } = this.current;
    this.follow(state, undefined, vectors.slice(end), (count) => {
      this.latest = { state: lanes.goodState(), end: end + count };
      const key = this.latest.state.join('');
      if (!this.visits.has(key)) this.visits.set(key, this.latest);
    });
  }

  private follow(
    state: Vector,
    faulty: Faulty | undefined,
    vectors: Sequence,
    afterCycle?: (count: number) => void,
  ): void {
    const { lanes } = this.current;
    lanes.load(state, faulty ? [faulty] : [], false);
    vectors.forEach((vector, at) => {
      lanes.setVector(vector);
      lanes.step(() => {});
      afterCycle?.(at + 1);
    });
  }

  private states(): [good: Vector, faulty: Vector] {
    const { lanes } = this.current;
    const good = lanes.goodState();
    const faulty = good.slice();
    lanes.forEachDifference(0, (state, value) => (faulty[state] = lanes.read(value, 0)));
    return [good, faulty];
  }
}
