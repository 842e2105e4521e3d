import type { Gate, GateGraph } from '../../encodings/graph.js';
import type { TargetList } from '../../encodings/target.js';
import { type Vector, X } from '../circuit/vector.js';
import { FaultSimulator } from '../simulation/fault-simulator.js';
import { LANES, WORDS } from '../simulation/lanes.js';
import { groupBy } from '../support/arrays.js';
import type { Deadline } from '../support/deadline.js';

/** Faults, and the patterns that are to tell them apart. */
export interface Experiment {
  readonly graph: GateGraph;
  readonly targets: TargetList;
  /** Present if faults have cases, which only a ranking takes. It then counts faults, not targets. */
  readonly caseStart?: Int32Array;
  readonly stimuli: readonly Vector[];
  /** By pattern: the columns of the response that nobody looks at. */
  readonly unobserved?: readonly (readonly number[])[];
  readonly deadline: Deadline;
}

export function simulatorFor({ graph, targets, stimuli }: Experiment): FaultSimulator {
  const hasX = stimuli.some((stimulus) => stimulus.includes(X));
  return new FaultSimulator(graph, targets, hasX);
}

/** Loads the simulator with each block of patterns, and yields the index of its first. */
export function* loadBlocks(
  simulator: FaultSimulator,
  { stimuli, unobserved = [] }: Pick<Experiment, 'stimuli' | 'unobserved'>,
): Generator<number> {
  for (let first = 0; first < stimuli.length; first += LANES) {
    simulator.load(stimuli.slice(first, first + LANES));
    for (const [lane, columns] of unobserved.slice(first, first + LANES).entries())
      for (const column of columns) simulator.ignore(column, lane);
    yield first;
  }
}

/** One to one, and every bit of the word reaches every other. */
function stir(word: number): number {
  const half = Math.imul(word ^ (word >>> 15), 0x2c1b3c6d);
  const whole = Math.imul(half ^ (half >>> 12), 0x297a2d39);
  return whole ^ (whole >>> 15);
}

/**
 * A 64-bit digest of each fault's syndrome: the bits that it makes fail. Faults with different
 * digests surely fail differently, and whole syndromes would not fit in memory.
 */
export class Digests {
  private readonly halves: Int32Array;
  /** Counts the blocks, since the same error in another block is another error. */
  private block = 0;

  constructor(targetCount: number) {
    this.halves = new Int32Array(2 * targetCount);
  }

  nextBlock(): void {
    this.block++;
  }

  /** Takes in one word of a sink's lanes. `slot` tells the words of one sink apart. */
  add(target: number, sink: Gate, slot: number, lanes: number): void {
    if (lanes === 0) return;
    const { halves } = this;
    const place = 2 * WORDS * sink + slot;
    const low = stir(stir(halves[2 * target] + this.block) ^ place);
    const high = stir(stir(halves[2 * target + 1] ^ low) + lanes);
    halves[2 * target] = low ^ high;
    halves[2 * target + 1] = high + Math.imul(lanes, 0x9e3779b1);
  }

  /** Takes in all that the loaded patterns show of those targets. */
  addBlock(simulator: FaultSimulator, targets: Iterable<number>): void {
    this.nextBlock();
    for (const target of targets) {
      const { count, gates, wrong, doubtful } = simulator.errorsOf(target);
      for (let at = 0; at < WORDS * count; at++) {
        const sink = gates[Math.floor(at / WORDS)];
        this.add(target, sink, at % WORDS, wrong[at]);
        this.add(target, sink, WORDS + (at % WORDS), doubtful[at]);
      }
    }
  }

  /** Groups the targets by digest, keeping their order. */
  split(targets: Iterable<number>): number[][] {
    const { halves } = this;
    const digestOf = (target: number): string => `${halves[2 * target]} ${halves[2 * target + 1]}`;
    return [...groupBy(targets, digestOf).values()];
  }
}

/** The classes of targets that the patterns do not tell apart. */
export class Partition {
  /** Those of two or more targets. A target that is in none stands alone. */
  shared: number[][];
  private readonly digests: Digests;

  constructor(private readonly simulator: FaultSimulator) {
    const all = [...simulator.targets.injections.keys()];
    this.digests = new Digests(all.length);
    this.shared = all.length > 1 ? [all] : [];
  }

  async refine(patterns: Pick<Experiment, 'stimuli' | 'unobserved' | 'deadline'>): Promise<void> {
    const { simulator, digests } = this;
    for (const blocks = loadBlocks(simulator, patterns); !blocks.next().done;) {
      digests.addBlock(simulator, this.shared.flat());
      this.shared = this.shared
        .flatMap((members) => digests.split(members))
        .filter(({ length }) => length > 1);
      await patterns.deadline.pause();
    }
  }
}
