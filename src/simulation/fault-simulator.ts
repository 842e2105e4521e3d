import type { Gate, GateGraph } from '../../encodings/graph.js';
import type { TargetList } from '../../encodings/target.js';
import { type Vector, X } from '../circuit/vector.js';
import type { Random } from '../support/random.js';
import { createKernel, type Kernel } from './kernel-host.js';
import { rangeWord, wordOf, WORDS } from './lanes.js';

const EVENTS_PER_WORK = 5;

/** Valid until the simulator's next `detect`. Set i of `lanes` detects `targets[i]`. */
export interface Hits {
  readonly targets: Int32Array;
  readonly lanes: Int32Array;
}

/** Simulates blocks of up to 128 patterns on the SIMD kernel. */
export class FaultSimulator {
  /** Counted effort so far, in about the units of a solver's. */
  work = 0;
  private readonly kernel: Kernel;
  private readonly wordsPerGate: number;
  /** Where a gate's second rail starts. In two-valued logic the rails are one and the same. */
  private readonly highRail: number;

  constructor(
    readonly graph: GateGraph,
    readonly targets: TargetList,
    readonly threeValued: boolean,
  ) {
    this.kernel = createKernel(graph, targets, threeValued);
    this.highRail = threeValued ? WORDS : 0;
    this.wordsPerGate = WORDS + this.highRail;
  }

  /** Simulates one vector in each lane. They may hold `X` only if the simulator is three-valued. */
  load(vectors: readonly Vector[]): void {
    const { values } = this.kernel;
    const { wordsPerGate, highRail } = this;
    const { sourceCount } = this.graph;
    values.fill(0, 0, wordsPerGate * sourceCount);
    vectors.forEach((vector, lane) => {
      for (let source = 0, at = wordOf(lane); source < sourceCount; source++, at += wordsPerGate) {
        values[at] |= (vector[source] & 1) << lane;
        if (highRail) values[at + highRail] |= ((vector[source] + 1) >> 1) << lane;
      }
    });
    this.run(vectors.length);
  }

  /** Simulates the first `laneCount` lanes, given for each source the set in which it is 1. */
  loadBits(laneCount: number, ones: Int32Array): void {
    const { values } = this.kernel;
    for (let source = 0; source < this.graph.sourceCount; source++) {
      for (let word = 0, at = this.wordsPerGate * source; word < WORDS; word++, at++) {
        values[at] = values[at + this.highRail] = ones[WORDS * source + word];
      }
    }
    this.run(laneCount);
  }

  loadRandom(laneCount: number, random: Random): void {
    this.loadBits(laneCount, random.words(WORDS * this.graph.sourceCount));
  }

  /** Which of the candidates, given as indices of targets, the loaded patterns detect. */
  detect(candidates: Int32Array): Hits {
    const { kernel } = this;
    kernel.candidates.set(candidates);
    const count = kernel.detect(candidates.length);
    this.work += (kernel.takeEventCount() + candidates.length / 2) / EVENTS_PER_WORK;
    return { targets: kernel.candidates.subarray(0, count), lanes: kernel.hitLanes };
  }

  stimulus(lane: number): Vector {
    const vector = new Uint8Array(this.graph.sourceCount);
    for (let source = 0; source < vector.length; source++)
      vector[source] = this.value(source, lane);
    return vector;
  }

  response(lane: number): Vector {
    const { sinks } = this.graph;
    const vector = new Uint8Array(sinks.length);
    for (let i = 0; i < sinks.length; i++) vector[i] = this.value(sinks[i], lane);
    return vector;
  }

  value(gate: Gate, lane: number): number {
    const { values } = this.kernel;
    const at = this.wordsPerGate * gate + wordOf(lane);
    const low = (values[at] >> lane) & 1;
    return low === ((values[at + this.highRail] >> lane) & 1) ? low : X;
  }

  private run(laneCount: number): void {
    for (let word = 0; word < WORDS; word++) {
      this.kernel.usedLanes[word] = rangeWord(0, laneCount, word);
    }
    this.kernel.simulate();
    this.work += (this.graph.gateCount / 2 + 4 * this.graph.sourceCount) / EVENTS_PER_WORK;
  }
}
