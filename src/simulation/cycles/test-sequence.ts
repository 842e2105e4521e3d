import { type Sequence, type Vector } from '../../circuit/vector.js';
import { UNDETECTED } from '../grade.js';
import { LANES } from '../lanes.js';
import { groupBy } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import { type Faulty, type LaneMachine, REGROUP_BELOW } from './lane-machine.js';
import { screen } from './screening.js';

/** An undetected fault, with its place in the list of faults. */
export interface UndetectedFault extends Faulty {
  readonly index: number;
}

/** Where an earlier test has left the fault-free and the faulty machines. */
export interface Origin {
  readonly state: Vector;
  /** By fault. */
  readonly differences: readonly Faulty['differences'][];
}

/** A growing sequence, with the states in which it leaves the fault-free and the faulty machines. */
export class TestSequence {
  readonly vectors: Vector[] = [];
  /** By fault: the first cycle that detects it, or `UNDETECTED`. */
  readonly detectedAt: Int32Array;
  /** By undetected fault: 1 if an output was known without the fault and X with it. */
  readonly potential: Uint8Array;
  state: Vector;
  private readonly open = new Map<number, UndetectedFault>();

  /** Follows the chosen faults only. Without an origin, it starts in the machine's initial state. */
  constructor(
    readonly lanes: LaneMachine,
    readonly faults: Int32Array,
    chosen: Iterable<number> = faults.keys(),
    readonly origin?: Origin,
  ) {
    this.detectedAt = new Int32Array(faults.length).fill(UNDETECTED);
    this.potential = new Uint8Array(faults.length);
    this.state = origin?.state ?? lanes.machine.initial;
    for (const index of chosen)
      this.open.set(index, {
        index,
        fault: faults[index],
        differences: origin?.differences[index] ?? [],
      });
  }

  get undetectedFaults(): UndetectedFault[] {
    return [...this.open.values()];
  }

  get openCount(): number {
    return this.open.size;
  }

  get detected(): number[] {
    return [...this.faults.keys()].filter((index) => this.detectedAt[index] !== UNDETECTED);
  }

  undetectedFault(index: number): UndetectedFault | undefined {
    return this.open.get(index);
  }

  drop(index: number): void {
    this.open.delete(index);
  }

  /** Returns a function that takes back the vectors added since, which must have detected nothing. */
  bookmark(): () => void {
    const { state, undetectedFaults } = this;
    const { length } = this.vectors;
    return () => {
      this.vectors.length = length;
      this.state = state;
      for (const undetected of undetectedFaults)
        if (this.open.has(undetected.index)) this.open.set(undetected.index, undetected);
    };
  }

  /** The flip-flops of that fault's machine. */
  faultyState({ differences }: Faulty): Vector {
    const state = this.state.slice();
    for (const difference of differences) state[difference >> 2] = difference & 3;
    return state;
  }

  /** Appends the vectors, or those that the deadline leaves time for, up to the first illegal one. */
  async extend(given: Sequence, deadline: Deadline, afterCycle?: () => void): Promise<void> {
    const { lanes, vectors, open, state } = this;
    const sequence = this.legalPart(given);
    const screened = await screen(lanes, state, this.undetectedFaults, sequence, deadline);
    const due = groupBy(screened.keys(), (fault) => screened.get(fault));
    const detect = ({ index }: UndetectedFault): void => {
      this.detectedAt[index] = vectors.length;
      open.delete(index);
    };
    // A screened fault has no state until the end, so the sequence must then be taken whole.
    const isCut = (): boolean => deadline.passed && (next === 0 || screened.size === 0);
    let next = 0;
    while (next < sequence.length && !isCut()) {
      const loaded = this.undetectedFaults.filter((fault) => !screened.has(fault));
      let left = loaded.length;
      const onDetection = (group: number, lane: number): void => {
        detect(loaded[LANES * group + lane]);
        left--;
      };
      const fewest = loaded.length > LANES ? REGROUP_BELOW * loaded.length : 0;
      lanes.load(this.state, loaded, false);
      while (next < sequence.length && left >= fewest) {
        lanes.setVector(sequence[next]);
        lanes.step(onDetection);
        due.get(next)?.forEach(detect);
        vectors.push(sequence[next++]);
        afterCycle?.();
        if (next % 16 !== 0 || !deadline.wantsPause) continue;
        await deadline.pause();
        if (isCut()) break;
      }
      this.unload(loaded);
    }
  }

  private legalPart(sequence: Sequence): Sequence {
    const { lanes, state } = this;
    if (lanes.machine.rules?.legal === undefined) return sequence;
    lanes.load(state, [], false);
    for (const [cycle, vector] of sequence.entries()) {
      lanes.setVector(vector);
      if (lanes.illegalLanes()[0]) return sequence.slice(0, cycle);
      lanes.step(() => {});
    }
    return sequence;
  }

  private unload(loaded: readonly UndetectedFault[]): void {
    const { lanes, open } = this;
    this.state = lanes.goodState();
    lanes.forEachFault(loaded.length, (nth, { differences, isPotential }) => {
      const { index, fault } = loaded[nth];
      if (isPotential) this.potential[index] = 1;
      if (open.has(index)) open.set(index, { index, fault, differences });
    });
  }
}
