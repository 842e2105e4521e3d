import type { Vector } from '../circuit/vector.js';
import { indices } from '../support/arrays.js';
import type { FaultSimulator } from './fault-simulator.js';
import { firstLane, LANES } from './lanes.js';

export const UNDETECTED = -1;

/** Fault simulation with dropping, a block at a time, so that the caller can pause between. */
export class Grader {
  /** For each target, the index of the first pattern that detects it, or `UNDETECTED`. */
  readonly firstDetection: Int32Array;
  /** The targets that no pattern has detected yet. */
  remaining: Int32Array;
  graded = 0;

  constructor(private readonly simulator: FaultSimulator) {
    this.remaining = indices(simulator.targets.injections.length);
    this.firstDetection = new Int32Array(this.remaining.length).fill(UNDETECTED);
  }

  /** Grades the next patterns, `LANES` at most. They stay loaded in the simulator. */
  add(block: readonly Vector[]): void {
    const { simulator, firstDetection } = this;
    simulator.load(block);
    const { targets, lanes } = simulator.detect(this.remaining);
    const { remaining } = this;
    let kept = 0;
    // The hits come in the order of the candidates.
    for (let i = 0, hit = 0; i < remaining.length; i++) {
      if (hit === targets.length || targets[hit] !== remaining[i]) remaining[kept++] = remaining[i];
      else firstDetection[remaining[i]] = this.graded + firstLane(lanes, hit++);
    }
    this.remaining = remaining.subarray(0, kept);
    this.graded += block.length;
  }
}

export function* inBlocks<T>(patterns: readonly T[]): Generator<T[]> {
  for (let at = 0; at < patterns.length; at += LANES) yield patterns.slice(at, at + LANES);
}
