import { formatVector, type Vector } from '../circuit/vector.js';
import { indices, keepBelow } from '../support/arrays.js';
import type { FaultSimulator } from './fault-simulator.js';
import { LANES, lowestBit, WORDS } from './lanes.js';

export const UNDETECTED = -1;

/** Fault simulation with dropping, a block at a time, so that the caller can pause between. */
export class Grader {
  /** For each target, the index of the first pattern that detects it, or `UNDETECTED`. */
  readonly firstDetection: Int32Array;
  /** For each target, how many different patterns detect it, up to the number wanted. */
  readonly counts: Uint8Array;
  /** For each pattern so far, whether it added to some count. */
  readonly useful: boolean[] = [];
  /** The targets that are not yet detected as often as wanted. */
  remaining: Int32Array;
  /** The patterns so far, if more than one detection is wanted. */
  private readonly seen = new Set<string>();

  constructor(
    private readonly simulator: FaultSimulator,
    private readonly wanted = 1,
  ) {
    this.remaining = indices(simulator.targets.injections.length);
    this.firstDetection = new Int32Array(this.remaining.length).fill(UNDETECTED);
    this.counts = new Uint8Array(this.remaining.length);
  }

  get graded(): number {
    return this.useful.length;
  }

  hasSeen(vector: Vector): boolean {
    return this.seen.has(formatVector(vector));
  }

  /**
   * Grades the next patterns, `LANES` at most. They stay loaded in the simulator. `unobserved` has
   * for each the columns of the response that nobody looks at.
   */
  add(block: readonly Vector[], unobserved: readonly (readonly number[])[] = []): void {
    const { firstDetection, counts, useful, wanted, graded } = this;
    this.simulator.load(block);
    unobserved.forEach((columns, lane) => columns.forEach((at) => this.simulator.ignore(at, lane)));
    useful.push(...block.map(() => false));
    const repeats = block.map((vector) => wanted > 1 && this.isRepeat(vector));
    const { targets, lanes } = this.simulator.detect(this.remaining);
    for (let hit = 0; hit < targets.length; hit++) {
      const target = targets[hit];
      for (let word = 0; word < WORDS; word++) {
        for (
          let rest = lanes[WORDS * hit + word];
          rest !== 0 && counts[target] < wanted;
          rest &= rest - 1
        ) {
          const lane = 32 * word + lowestBit(rest);
          if (repeats[lane]) continue;
          if (counts[target]++ === 0) firstDetection[target] = graded + lane;
          useful[graded + lane] = true;
        }
      }
    }
    this.remaining = keepBelow(this.remaining, counts, wanted);
  }

  addAll(patterns: readonly Vector[]): this {
    for (const block of inBlocks(patterns)) this.add(block);
    return this;
  }

  private isRepeat(vector: Vector): boolean {
    return this.seen.size === this.seen.add(formatVector(vector)).size;
  }
}

export function* inBlocks<T>(patterns: readonly T[]): Generator<T[]> {
  for (let at = 0; at < patterns.length; at += LANES) yield patterns.slice(at, at + LANES);
}
