import { hasLiveUnknown } from '../../encodings/fanout-cone.js';
import type { Gate, GateGraph } from '../../encodings/graph.js';
import {
  conditionGate,
  conditionValue,
  type Injection,
  type TargetList,
} from '../../encodings/target.js';
import { type Vector, X } from '../circuit/vector.js';
import type { Random } from '../support/random.js';
import { createKernel, type Errors, type Kernel } from './kernel-host.js';
import { bitOf, rangeWord, wordOf, WORDS } from './lanes.js';

/** Events in a unit of solver's work. More lets simulation use more of a budget. */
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
  readonly threeValued: boolean;
  private readonly kernel: Kernel;
  private readonly wordsPerGate: number;
  /** Where a gate's second rail starts. In two-valued logic the rails are one and the same. */
  private readonly highRail: number;
  private isIgnoring = false;
  private readonly staged: Int32Array;
  private readonly gathered: Int32Array;

  constructor(
    readonly graph: GateGraph,
    readonly targets: TargetList,
    takesX: boolean,
  ) {
    const threeValued = (this.threeValued = takesX || hasLiveUnknown(graph));
    this.kernel = createKernel(graph, targets, threeValued);
    this.highRail = threeValued ? WORDS : 0;
    this.wordsPerGate = WORDS + this.highRail;
    this.staged = new Int32Array(Math.ceil(graph.sourceCount / 4));
    this.gathered = this.staged.slice();
  }

  /** Simulates one vector in each lane. They may hold `X` only if the simulator is three-valued. */
  load(vectors: readonly Vector[]): void {
    const { values } = this.kernel;
    values.fill(0, 0, this.wordsPerGate * this.graph.sourceCount);
    for (let first = 0; first < vectors.length; first += 8) {
      const eight = vectors.slice(first, first + 8);
      this.addByteOfLanes(eight, first, 0);
      if (this.threeValued) this.addByteOfLanes(eight, first, this.highRail);
    }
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

  /** Until the next load, a difference at that column of the response does not count in the lane. */
  ignore(column: number, lane: number): void {
    this.kernel.ignored[WORDS * this.graph.sinks[column] + wordOf(lane)] |= bitOf(lane);
    this.isIgnoring = true;
  }

  /** Which of the candidates, given as indices of targets, the loaded patterns detect. */
  detect(candidates: Int32Array): Hits {
    const { kernel } = this;
    kernel.candidates.set(candidates);
    const count = kernel.detect(candidates.length);
    this.work += (kernel.takeEventCount() + candidates.length / 2) / EVENTS_PER_WORK;
    return { targets: kernel.candidates.subarray(0, count), lanes: kernel.hitLanes };
  }

  /**
   * The sinks, or else all the gates, at which the loaded patterns show the target's injection.
   * Its conditions play no part. Valid until the next call.
   */
  errorsOf(target: number, everywhere = false): Readonly<Errors> {
    return this.errorsOfInjection(this.targets.injections[target], everywhere);
  }

  errorsOfInjection(injected: Injection, everywhere: boolean): Readonly<Errors> {
    const { kernel } = this;
    kernel.errors.count = kernel.findErrors(injected, everywhere);
    this.work += (2 * kernel.errors.count) / EVENTS_PER_WORK;
    return kernel.errors;
  }

  /** The set of lanes in which the loaded patterns meet all the conditions. */
  lanesMeeting(conditions: Int32Array): Int32Array {
    const { values, usedLanes } = this.kernel;
    const lanes = usedLanes.slice();
    for (const required of conditions) {
      const at = this.wordsPerGate * conditionGate(required);
      for (let word = 0; word < WORDS; word++)
        lanes[word] &= conditionValue(required)
          ? values[at + word]
          : ~values[at + this.highRail + word];
    }
    return lanes;
  }

  /** For each of the first lanes, the values of those gates. Each gate is fetched once for 32 lanes. */
  valuesAt(gates: Int32Array, laneCount: number): Vector[] {
    const { values } = this.kernel;
    const { length } = gates;
    const [ones, unknowns] = [new Int32Array(length), new Int32Array(length)];
    const vectors: Vector[] = [];
    for (let lane = 0; lane < laneCount; lane++) {
      for (let i = 0; lane % 32 === 0 && i < length; i++) {
        const at = this.wordsPerGate * gates[i] + wordOf(lane);
        unknowns[i] = values[at] ^ values[at + this.highRail];
        ones[i] = values[at] & ~unknowns[i];
      }
      const vector = new Uint8Array(length);
      for (let i = 0; i < length; i++)
        vector[i] = ((ones[i] >> lane) & 1) + X * ((unknowns[i] >> lane) & 1);
      vectors.push(vector);
    }
    return vectors;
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

  /** Those of the first lanes. */
  responses(laneCount: number): Vector[] {
    return this.valuesAt(this.graph.sinks, laneCount);
  }

  value(gate: Gate, lane: number): number {
    const { values } = this.kernel;
    const at = this.wordsPerGate * gate + wordOf(lane);
    const low = (values[at] >> lane) & 1;
    return low === ((values[at + this.highRail] >> lane) & 1) ? low : X;
  }

  /** Transposes up to eight vectors into one rail, four sources at a time. */
  private addByteOfLanes(vectors: readonly Vector[], firstLane: number, rail: number): void {
    const { staged, gathered, wordsPerGate } = this;
    const { values } = this.kernel;
    const stagedBytes = new Uint8Array(staged.buffer);
    gathered.fill(0);
    for (let lane = 0; lane < vectors.length; lane++) {
      stagedBytes.set(vectors[lane]);
      for (let i = 0; i < staged.length; i++) {
        const possiblyOne = staged[i] | (staged[i] >> 1);
        gathered[i] |= ((rail === 0 ? staged[i] : possiblyOne) & 0x01010101) << lane;
      }
    }
    const bytes = new Uint8Array(gathered.buffer, 0, this.graph.sourceCount);
    for (let source = 0, at = rail + wordOf(firstLane); source < bytes.length; source++) {
      values[at] |= bytes[source] << firstLane;
      at += wordsPerGate;
    }
  }

  private run(laneCount: number): void {
    for (let word = 0; word < WORDS; word++) {
      this.kernel.usedLanes[word] = rangeWord(0, laneCount, word);
    }
    if (this.isIgnoring) this.kernel.ignored.fill(0);
    this.isIgnoring = false;
    this.kernel.simulate();
    this.work += (this.graph.gateCount / 2 + 4 * this.graph.sourceCount) / EVENTS_PER_WORK;
  }
}
