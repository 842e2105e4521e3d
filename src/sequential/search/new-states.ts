import { type Sequence, X } from '../../circuit/vector.js';
import { forEachBit } from '../../simulation/cycles/lane-machine.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';
import { hasLane, LANES, WORDS } from '../../simulation/lanes.js';
import type { Deadline } from '../../support/deadline.js';
import type { Random } from '../../support/random.js';
import { Novelty } from '../tree/novelty.js';
import { Stimulus } from '../tree/stimulus.js';
import { laneOf } from '../tree/walks.js';

/** Short walks choose more of their vectors, and long ones get through a wait. */
const WALK_LENGTHS = [8, 16, 32, 128];
const LOOKS = 8; // How often in a walk its states are rated. More misses fewer, in more time.
/** Walks in a row with nothing new, after which every state counts as new again. */
const STALE_WALKS = 8;
/** A flip-flop that is still X outweighs any novelty, since it hides faults. */
const COST_OF_UNKNOWN = 1e6;

/**
 * LOCSTEP's search (Pomeranz and Reddy), with the state partitioned into groups. Of 128 walks of the
 * fault-free machine, it appends the one that gives the groups the most new values. No fault has a
 * say in that choice.
 */
export class NewStateSearch {
  private readonly stimulus: Stimulus;
  private novelty: Novelty;
  private staleWalks = 0;

  constructor(
    private readonly current: TestSequence,
    private readonly random: Random,
    private readonly deadline: Deadline,
  ) {
    this.stimulus = new Stimulus(current.lanes.machine, random);
    this.novelty = new Novelty(current.lanes.machine);
  }

  async grow(): Promise<void> {
    const { current, random, stimulus } = this;
    const walk = this.bestWalk(WALK_LENGTHS[random.below(WALK_LENGTHS.length)]);
    if (this.keepStatesOf(walk)) {
      stimulus.remember(walk);
      this.staleWalks = 0;
    } else if (++this.staleWalks === STALE_WALKS) {
      // A fault may need a state that has been met, but with other inputs.
      this.novelty = new Novelty(current.lanes.machine);
      this.staleWalks = 0;
    }
    await current.extend(walk, this.deadline);
  }

  private bestWalk(length: number): Sequence {
    const { stimulus, novelty } = this;
    const { lanes, state } = this.current;
    const inputs: Int32Array[] = [];
    const legal = new Int32Array(WORDS).fill(-1);
    const gains = new Float64Array(LANES);
    const workBefore = stimulus.work;
    let best = { score: -Infinity, lane: 0, cycles: 0 };
    lanes.load(state, [], true);
    stimulus.begin();
    while (inputs.length < length && legal.some(Boolean)) {
      inputs.push(stimulus.next(lanes, inputs.length, inputs.at(-1), legal));
      lanes.step(() => {});
      if (inputs.length % (length / LOOKS) !== 0) continue;
      const unknowns = this.unknownsByLane();
      novelty.rate(lanes, legal).forEach((gain, lane) => {
        const score = (gains[lane] += gain) - COST_OF_UNKNOWN * unknowns[lane];
        if (score >= best.score && hasLane(legal, 0, lane))
          best = { score, lane, cycles: inputs.length };
      });
      lanes.hostWork += novelty.work;
    }
    lanes.hostWork += stimulus.work - workBefore + LANES * length;
    return laneOf(inputs.slice(0, best.cycles), best.lane);
  }

  private unknownsByLane(): Int32Array {
    const { lanes, state } = this.current;
    const counts = new Int32Array(LANES);
    if (!state.includes(X)) return counts;
    for (const flipFlop of state.keys()) {
      const value = lanes.stateValue(flipFlop);
      for (let word = 0; word < WORDS; word++) {
        const known = lanes.words[value + word] | lanes.words[value + WORDS + word];
        forEachBit(~known, word, (lane) => counts[lane]++);
      }
    }
    return counts;
  }

  /** Returns whether any is new. */
  private keepStatesOf(walk: Sequence): boolean {
    const { lanes, state } = this.current;
    lanes.load(state, [], false);
    let hasNew = false;
    for (const vector of walk) {
      lanes.setVector(vector);
      lanes.step(() => {});
      if (this.novelty.keep(lanes.goodState()).isNew) hasNew = true;
    }
    lanes.hostWork += (walk.length * this.novelty.work) / LOOKS;
    return hasNew;
  }
}
