import type { Sequence } from '../../circuit/vector.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import type { TestSequence, UndetectedFault } from '../../simulation/cycles/test-sequence.js';
import { LANES } from '../../simulation/lanes.js';
import { Random } from '../../support/random.js';

const GUESTS = 16; // More gives a shorter sequence, for more simulation.
const GENERATIONS = 3; // The same.
/** In cycles. A longer test mostly waits for a counter, and a change would only disturb that. */
const LONGEST_TEST = 64;

/**
 * A test needs few of its bits. This gives the others the values that they have in the tests of the
 * faults that are due next, and keeps the variant that detects most of those faults as well.
 */
export class Enrichment {
  private readonly random: Random;

  /** `order` lists the source's faults as they are taken, and `current` grows from their tests. */
  constructor(
    private readonly source: TestSequence,
    private readonly order: readonly number[],
    private readonly current: TestSequence,
  ) {
    this.random = new Random(source.vectors.length);
  }

  /** The test is for the fault at that place in the order. The result is as long, and detects it too. */
  enrich(test: Sequence, target: UndetectedFault, place: number): Sequence {
    const { current, random } = this;
    const guests = this.guestsAfter(place);
    if (guests.size === 0 || test.length > LONGEST_TEST) return test;
    const [ends, faults] = [[...guests.keys()], [target, ...guests.values()]];
    let best = test;
    for (let generation = 0; generation < GENERATIONS; generation++) {
      const variants = Array.from({ length: LANES }, (_, lane) =>
        lane === 0 ? best : this.blend(best, ends[random.below(ends.length)]),
      );
      // The target outweighs all the guests.
      const scores = new Int32Array(LANES);
      new Bundle(variants, test[0].length).run(current, faults, (group, lane) => {
        scores[lane] += group === 0 ? faults.length : 1;
      });
      const top = Math.max(...scores);
      if (top === scores[0]) break;
      best = variants[scores.lastIndexOf(top)];
    }
    return best;
  }

  /** By the end of its test in the source. One fault stands for all that a cycle detects. */
  private guestsAfter(place: number): Map<number, UndetectedFault> {
    const { source, order, current } = this;
    const guests = new Map<number, UndetectedFault>();
    for (let at = place + 1; at < order.length && guests.size < GUESTS; at++) {
      const [guest, end] = [current.undetectedFault(order[at]), source.detectedAt[order[at]] + 1];
      if (guest && !guests.has(end)) guests.set(end, guest);
    }
    return guests;
  }

  /** Takes some inputs, for some cycles, from the source's vectors before `end`. */
  private blend(test: Sequence, end: number): Sequence {
    const { source, random } = this;
    const last = random.below(2) ? test.length : 1 + random.below(test.length);
    const first = Math.max(0, last - end, random.below(2) * random.below(last));
    const eighths = 1 + random.below(8);
    const inputs = [...test[0].keys()].filter(() => random.below(8) < eighths);
    return test.map((vector, at) => {
      if (at < first || at >= last) return vector;
      const [mixed, donor] = [vector.slice(), source.vectors[end - last + at]];
      for (const input of inputs) mixed[input] = donor[input];
      return mixed;
    });
  }
}
