import type { Sequence } from '../../circuit/vector.js';
import { LANES, WORDS } from '../../simulation/lanes.js';
import type { Random } from '../../support/random.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import { type Faulty, forEachBit, type LaneMachine } from '../../simulation/cycles/lane-machine.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';

const MOST_PER_FLIP_FLOP = 4; // Distinguishing sequences. More suit more states, and older ones.
const TAIL = 4; // Random cycles after a setting sequence. More excites more faults, in more time.

/** Parts of earlier tests, the latest last. */
export interface StoredSequences {
  /** Each took the machine to a state in which some fault was excited. */
  readonly setting: Sequence[];
  /** By flip-flop: each took a difference in it to an output. */
  readonly distinguishing: Map<number, Sequence[]>;
}

/** Visits each flip-flop and lane in which the fault-free and the faulty machine are opposite. */
function forEachEffect(
  lanes: LaneMachine,
  visit: (flipFlop: number, lanes: number, word: number) => void,
): void {
  lanes.forEachDifference(0, (flipFlop, faulty) => {
    for (let word = 0; word < WORDS; word++) {
      const opposite = lanes.oppositeLanes(flipFlop, faulty, word);
      if (opposite !== 0) visit(flipFlop, opposite, word);
    }
  });
}

function keep(list: Sequence[], sequence: Sequence, most: number): void {
  if (list.push(sequence) > most) list.shift();
}

/**
 * STRATEGATE's reuse of sequences (Hsiao, Rudnick and Patel). A test first sets a state that excites
 * its fault, and then tells the fault-free state from the faulty one. Either half may serve another
 * fault, even where finding it took a long search.
 */
export class SequenceLibrary {
  stored: StoredSequences = { setting: [], distinguishing: new Map() };

  constructor(private readonly random: Random) {}

  /** Takes apart a test that would continue the sequence. */
  learn(current: TestSequence, faulty: Faulty, test: Sequence): void {
    const { lanes } = current;
    const { setting, distinguishing } = this.stored;
    const lastHeld = new Map<number, number>();
    let excitedAt = 0;
    new Bundle([test], lanes.machine.inputs.length).shortestTest(current, faulty, (cycle) => {
      let isHeld = false;
      forEachEffect(lanes, (flipFlop, opposite, word) => {
        if (word > 0 || (opposite & 1) === 0) return;
        lastHeld.set(flipFlop, cycle);
        isHeld = true;
      });
      if (!isHeld) excitedAt = cycle;
    });
    keep(setting, test.slice(0, excitedAt + 1), LANES);
    for (const [flipFlop, cycle] of lastHeld) {
      const sequels = distinguishing.get(flipFlop) ?? [];
      keep(sequels, test.slice(cycle), MOST_PER_FLIP_FLOP);
      distinguishing.set(flipFlop, sequels);
    }
  }

  /** Tries the setting sequences, and then a distinguishing one wherever they store an effect. */
  findTest(current: TestSequence, faulty: Faulty): Sequence | undefined {
    const { lanes } = current;
    const { random, stored } = this;
    if (stored.setting.length === 0) return undefined;
    const width = lanes.machine.inputs.length;
    const anyVector = (): Uint8Array => new Uint8Array(width).map(() => random.below(2));
    const setters = new Bundle(
      Array.from({ length: LANES }, (_, lane) => [
        ...stored.setting[lane % stored.setting.length],
        ...Array.from({ length: TAIL }, anyVector),
      ]),
      width,
    );
    const firstHeld = new Map<number, { lane: number; cycle: number }>();
    const test = setters.shortestTest(current, faulty, (cycle) =>
      forEachEffect(lanes, (flipFlop, opposite, word) => {
        if (firstHeld.has(flipFlop)) return;
        forEachBit(opposite & -opposite, word, (lane) => firstHeld.set(flipFlop, { lane, cycle }));
      }),
    );
    if (test) return test;
    const pairs = [...firstHeld].flatMap(([flipFlop, held]) =>
      (stored.distinguishing.get(flipFlop) ?? []).map((sequel) => ({ ...held, sequel })),
    );
    if (pairs.length === 0) return undefined;
    const joined = random
      .shuffled(pairs)
      .slice(0, LANES)
      .map(({ lane, cycle, sequel }) => [...setters.prefix(lane, cycle), ...sequel]);
    return new Bundle(joined, width).shortestTest(current, faulty);
  }
}
