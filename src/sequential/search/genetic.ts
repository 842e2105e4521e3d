import { type Sequence, type Vector, X } from '../../circuit/vector.js';
import { LANES, WORDS } from '../../simulation/lanes.js';
import type { Deadline } from '../../support/deadline.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import type { TestSequence, UndetectedFault } from '../../simulation/cycles/test-sequence.js';
import { forEachBit } from '../../simulation/cycles/lane-machine.js';
import type { Breeder } from './breeder.js';

const SAMPLE = 16; // Faults that fitness is measured on. More is more accurate, and slower.
const GENERATIONS = 4; // More breeds better sequences, but fewer of them in a budget.
const SHORTEST = 4; // Cycles of the first sequences. Shorter is cheaper, but reaches fewer states.
const LONGEST = 256; // Longer reaches deeper states, but makes each generation dearer.
/** Cycles beyond a deep machine's depth. More detects more at once, but is slower to simulate. */
const SLACK = 64;
const PATIENCE = 2; // Failures before the length doubles. More keeps tests short, but takes longer.
const SEED_LEAD = 64; // Cycles kept before a detection. More keeps its set-up, and more noise.

/** What an individual earns for each fault that it detects, or leaves in a flip-flop, and so on. */
const WORTH = { detection: 1000, known: 50, effect: 10, activity: 0.1 };

/**
 * GATEST's search (Rudnick, Patel, Greenstein and Niermann), with a population of 128 in the lanes.
 * Fitness follows its phases: first flip-flops set, then faults detected and effects stored, then
 * activity; and individuals grow longer as short ones stop paying. Sequences that were of use seed the
 * population. In a deep machine, even the first individuals span its depth.
 */
export class GeneticSearch {
  private length: number;
  private readonly longest: number;
  private failures = 0;
  private mostKnown = 0;
  private isInitialising = true;
  private dropFutileVectors = (): void => {};

  constructor(
    private readonly current: TestSequence,
    private readonly breeder: Breeder,
    private readonly deadline: Deadline,
  ) {
    const { depth } = current.lanes;
    this.length = depth.isDeep ? depth.cycles + SLACK : SHORTEST;
    this.longest = Math.max(LONGEST, 2 * this.length);
  }

  /** Fills a deep machine with random values, which is all that most of a pipeline's faults need. */
  async flush(): Promise<void> {
    const { depth, machine } = this.current.lanes;
    if (!depth.isDeep) return;
    const free = new Uint8Array(machine.inputs.length).fill(X);
    await this.append(this.breeder.fill(new Array<Vector>(this.length).fill(free)));
  }

  /** Extends the sequence until `patience` work has passed with no detection, or `most` in all. */
  async run(patience: number, most: number, onDetection: () => void): Promise<void> {
    const { current } = this;
    this.dropFutileVectors = current.bookmark();
    const { lanes } = current;
    const end = lanes.work + most;
    let giveUp = lanes.work + patience;
    while (lanes.work < Math.min(giveUp, end) && current.openCount > 0 && !this.deadline.passed) {
      const [open, before] = [current.openCount, lanes.work];
      await this.append(await this.evolve());
      this.adapt(current.openCount < open);
      // Fitness sees only a sample of the faults, so unselected vectors get an equal share of work.
      const walkEnd = 2 * lanes.work - before;
      while (!this.isInitialising && this.length === this.longest && lanes.work < walkEnd) {
        if (current.openCount === 0 || this.deadline.passed) break;
        await this.append(this.breeder.create(this.longest));
      }
      if (current.openCount === open) continue;
      giveUp = lanes.work + patience;
      onDetection();
    }
    this.dropFutileVectors();
  }

  private async append(sequence: Sequence): Promise<void> {
    const { current } = this;
    let open = current.openCount;
    let lastDetection = 0;
    await current.extend(this.breeder.mend([sequence])[0], this.deadline, () => {
      if (current.openCount < open) lastDetection = current.vectors.length;
      open = current.openCount;
    });
    if (lastDetection === 0) return;
    this.dropFutileVectors = current.bookmark();
    const lead = Math.max(SEED_LEAD, sequence.length);
    this.breeder.remember(current.vectors.slice(Math.max(0, lastDetection - lead), lastDetection));
  }

  private adapt(hasDetected: boolean): void {
    const { state } = this.current;
    const known = state.filter((value) => value !== X).length;
    const hasGained = this.isInitialising ? known > this.mostKnown : hasDetected;
    this.mostKnown = Math.max(this.mostKnown, known);
    this.isInitialising &&= hasGained && known < state.length;
    this.failures = hasGained ? 0 : this.failures + 1;
    if (this.failures < PATIENCE) return;
    this.length = Math.min(2 * this.length, this.longest);
    this.failures = 0;
  }

  private async evolve(): Promise<Sequence> {
    const { current, breeder, deadline } = this;
    const { random } = breeder;
    const sample = this.isInitialising
      ? []
      : random.shuffled(current.undetectedFaults).slice(0, SAMPLE);
    let population = breeder.bundle(this.length);
    for (let generation = 1; ; generation++) {
      const { sequences } = population;
      const fitness = this.rate(population, sample);
      const best = sequences[fitness.indexOf(Math.max(...fitness))];
      await deadline.pause();
      if (generation === GENERATIONS || deadline.passed) return best;
      const tournament = (): Sequence => {
        const [a, b] = [random.below(LANES), random.below(LANES)];
        return sequences[fitness[a] >= fitness[b] ? a : b];
      };
      const children = sequences.map((_, at) =>
        at === 0 ? best : breeder.cross(tournament(), tournament()),
      );
      population = new Bundle(breeder.mend(children), current.lanes.machine.inputs.length);
    }
  }

  private rate(population: Bundle, sample: readonly UndetectedFault[]): Float64Array {
    const { current } = this;
    const { lanes } = current;
    const fitness = new Float64Array(LANES);
    const reward = (bits: number, word: number, worth: number): void =>
      forEachBit(bits, word, (lane) => (fitness[lane] += worth));
    population.run(current, sample, (_, lane) => (fitness[lane] += WORTH.detection));
    const { words } = lanes;
    current.state.forEach((before, state) => {
      const value = lanes.stateValue(state);
      for (let word = 0; word < WORDS; word++) {
        const [ones, zeros] = [words[value + word], words[value + WORDS + word]];
        reward(~(ones | zeros), word, -WORTH.known);
        reward(before === 1 ? zeros : ones, word, WORTH.activity);
      }
    });
    for (let group = 0; group < sample.length; group++) {
      const stored = new Int32Array(WORDS);
      lanes.forEachDifference(group, (state, faulty) => {
        for (let word = 0; word < WORDS; word++) {
          const opposite = lanes.oppositeLanes(state, faulty, word);
          reward(opposite, word, WORTH.effect / 10);
          stored[word] |= opposite;
        }
      });
      stored.forEach((bits, word) => reward(bits, word, WORTH.effect));
    }
    return fitness;
  }
}
