import { Kind } from '../../../encodings/graph.js';
import type { Machine } from '../../../encodings/machine.js';
import { type Vector, X } from '../../circuit/vector.js';
import { UNDETECTED } from '../grade.js';
import { hasLane, LANES, WORDS } from '../lanes.js';
import { CycleKernel, VALUE } from './cycle-kernel.js';
import { LaneMachine, REGROUP_BELOW } from './lane-machine.js';
import { isKnown, type Stretch, valueIn } from './stretch.js';

/** How far a fault has got, as a set of bits. The kernel reports the same bits. */
export enum Effect {
  /** Its line has had the opposite value. */
  Excited = 1,
  /** A flip-flop or a latch has taken another value. */
  Stored = 2,
  /** An output has been known without it and X with it, or it has changed a guard. */
  Potential = 4,
}

const [EFFECTS, DETECTED, STOPPED, GIVEN_UP, REPORT_BITS] = [7, 8, 16, 32, 6];
/** A fault is stepped in a group once a stretch costs it this many events for each gate. */
const EVENTS_PER_GATE = 0.04;
const LEAST_BUDGET = 200;
/** In stretches. A busy fault waits four times as long each time before it is tried alone again. */
const LONGEST_WAIT = 16;
const NO_DIFFERENCES: readonly number[] = [];

export interface CycleJob {
  readonly machine: Machine;
  readonly faults: Int32Array;
  /** Whether each fault is slow to leave its stuck value, for one clock cycle. */
  readonly isDelay?: boolean;
  /** By fault: the flip-flops that start at another value, as `Faulty` has them. */
  readonly differences?: readonly (readonly number[])[];
}

/** By fault. */
export interface CycleVerdicts {
  /** The label of the first cycle that detects it, or `UNDETECTED`. */
  readonly detectedAt: Float64Array;
  readonly effects: Uint8Array;
  /** For one that is still open: the flip-flops that end at another value. */
  readonly differences: readonly (readonly number[])[];
}

/**
 * Fault-simulates a run of any length, a stretch at a time. Most faults change little, and each is
 * followed alone with the cycles in the lanes. The busy ones are stepped in groups of 128.
 */
export class StretchGrader extends CycleKernel implements CycleVerdicts {
  readonly detectedAt: Float64Array;
  readonly effects: Uint8Array;
  detectedCount = 0;
  private open: number[];
  /** Whether no machine has had an X so far. */
  private hasNoX: boolean;
  private cycle = 0;
  private labels: Stretch['labels'];
  private readonly isDelay: boolean;
  private readonly faults: Int32Array;
  private readonly forceStart: Int32Array;
  readonly differences: (readonly number[])[];
  /** By fault: how many stretches it stays in a group, and how many it was last sent there for. */
  private readonly waits: Uint8Array;
  private readonly lastWaits: Uint8Array;
  /** Places in the kernel's memory. */
  private readonly watched: number;
  private readonly list: number;
  private readonly state: number;
  private groups: LaneMachine | undefined;

  constructor({ machine, faults, isDelay = false, differences }: CycleJob) {
    super(machine, 200 * faults.length);
    const { length } = (this.faults = faults);
    this.isDelay = isDelay;
    const startsKnown = !differences?.some((list) => list.some((one) => (one & 3) === X));
    this.hasNoX = startsKnown && !isDelay && !machine.graph.kinds.includes(Kind.Unknown);
    this.detectedAt = new Float64Array(length).fill(UNDETECTED);
    [this.effects, this.waits, this.lastWaits] = [0, 1, 2].map(() => new Uint8Array(length));
    this.open = [...faults.keys()];
    this.differences =
      differences?.slice() ?? new Array<readonly number[]>(length).fill(NO_DIFFERENCES);
    this.watched = this.kernel.allocate(4 * WORDS * (this.program.gateCount + 1)) / 4;
    this.list = this.kernel.allocate(4 * machine.states.length) / 4;
    this.state = this.copy(Int32Array.from(machine.initial)) / 4;
    this.kernel.setStretch(4 * this.watched, 4 * this.list, 4 * this.state);
    const forceStart = (this.forceStart = new Int32Array(length + 1));
    for (let at = 0; at < length; at++)
      forceStart[at + 1] = this.addForces(faults[at], forceStart[at], () => {}, isDelay);
    this.refresh();
  }

  /** Gates evaluated, roughly. */
  get work(): number {
    return this.kernel.workDone() + (this.groups?.work ?? 0);
  }

  /** Goes on from another state, with only those faults, and counts the cycles from 0 again. */
  resume(
    state: Vector,
    open: readonly number[],
    differencesOf: (at: number) => readonly number[],
  ): void {
    this.words.set(state, this.state);
    [this.open, this.cycle] = [[...open], 0];
    for (const at of open) this.differences[at] = differencesOf(at);
  }

  /** Calls back with each fault that is neither detected nor stopped. */
  forEachOpen(visit: (at: number, differences: readonly number[]) => void): void {
    for (const at of this.open) visit(at, this.differences[at]);
  }

  goodState(): Vector {
    return Uint8Array.from(
      this.words.subarray(this.state, this.state + this.machine.states.length),
    );
  }

  /** Returns the fault-free outputs, laid out as the inputs are. */
  play(stretch: Stretch): Int32Array {
    const state = this.goodState();
    this.labels = stretch.labels;
    this.hasNoX &&= !state.includes(X) && isKnown(stretch);
    this.setHasNoX(this.hasNoX);
    const responses = this.playGood(stretch);
    const busy: number[] = [];
    this.open = this.open.filter((at) => {
      const report = this.waits[at] > 0 ? GIVEN_UP : this.follow(at);
      if (report & GIVEN_UP) busy.push(at);
      return !(report & (DETECTED | STOPPED));
    });
    if (busy.length > 0) {
      const ended = this.stepInGroups(stretch, state, busy);
      this.open = this.open.filter((at) => !ended.has(at));
    }
    this.cycle += stretch.length;
    return responses;
  }

  private detect(at: number, lane: number): void {
    this.detectedAt[at] = this.labels?.[lane] ?? this.cycle + lane;
    this.detectedCount++;
  }

  private playGood({ length, inputs, hidden, edges }: Stretch): Int32Array {
    const { words, machine, program, watched } = this;
    machine.inputs.forEach((source, at) =>
      words.set(inputs.subarray(VALUE * at, VALUE * (at + 1)), this.sourceValue(source)),
    );
    for (let word = 0; word < WORDS; word++) {
      machine.outputs.forEach(
        (sink, at) =>
          (words[watched + WORDS * program.gateOf[sink] + word] = ~(
            hidden?.[WORDS * at + word] ?? 0
          )),
      );
      words[watched + WORDS * program.gateCount + word] = edges?.[word] ?? -1;
    }
    this.kernel.playGood(length);
    const responses = new Int32Array(VALUE * machine.outputs.length);
    machine.outputs.forEach((sink, at) =>
      responses.set(words.subarray(this.sinkValue(sink), this.sinkValue(sink) + VALUE), VALUE * at),
    );
    return responses;
  }

  private follow(at: number): number {
    const { words, list, forceStart, isDelay } = this;
    const before = this.differences[at];
    for (let nth = 0; nth < before.length; nth++) words[list + nth] = before[nth];
    const budget = LEAST_BUDGET + EVENTS_PER_GATE * this.program.gateCount;
    const report = this.kernel.follow(
      forceStart[at],
      forceStart[at + 1],
      before.length,
      budget,
      Number(isDelay),
    );
    this.effects[at] |= report & EFFECTS;
    if (report & DETECTED) this.detect(at, this.kernel.stoppedAt());
    if (report & GIVEN_UP) {
      this.waits[at] = this.lastWaits[at] = Math.min(LONGEST_WAIT, 4 * this.lastWaits[at] || 2);
      return report;
    }
    const count = report & (DETECTED | STOPPED) ? 0 : report >> REPORT_BITS;
    const after: number[] = [];
    for (let nth = 0; nth < count; nth++) after.push(words[list + nth]);
    this.differences[at] = count === 0 ? NO_DIFFERENCES : after;
    this.lastWaits[at] = 0;
    return report;
  }

  /** The groups number the forces of the loaded faults in order. */
  private forEachDelay(
    loaded: readonly number[],
    lanes: LaneMachine,
    visit: (own: Int32Array, theirs: Int32Array) => void,
  ): void {
    let theirs = 0;
    for (const at of this.isDelay ? loaded : []) {
      for (let force = this.forceStart[at]; force < this.forceStart[at + 1]; force++)
        visit(this.lastEdgeOf(force), lanes.lastEdgeOf(theirs++));
    }
  }

  /** Returns the faults that are detected or stopped. */
  private stepInGroups(
    { length, inputs, hidden, edges }: Stretch,
    state: Vector,
    busy: readonly number[],
  ): Set<number> {
    const { machine, faults, differences } = this;
    const lanes = (this.groups ??= new LaneMachine(machine, faults.length));
    lanes.setHasNoX(this.hasNoX);
    const ended = new Set<number>();
    const outputs = hidden?.some(Boolean) ? [...machine.outputs.keys()] : [];
    for (const at of busy) this.waits[at]--;
    for (let [lane, loaded, good] = [0, busy, state]; lane < length && loaded.length > 0;) {
      lanes.load(
        good,
        loaded.map((at) => ({ fault: faults[at], differences: differences[at] })),
        false,
        this.isDelay,
      );
      this.forEachDelay(loaded, lanes, (own, theirs) => theirs.set(own));
      let left = loaded.length;
      const members = loaded;
      const onDetection = (group: number, nth: number): void => {
        this.detect(members[LANES * group + nth], lane);
        left--;
      };
      for (
        const fewest = loaded.length > LANES ? REGROUP_BELOW * loaded.length : 1;
        lane < length && left >= fewest;
        lane++
      ) {
        for (let input = 0; input < machine.inputs.length; input++)
          lanes.setInput(input, valueIn(inputs, input, lane));
        lanes.hide(outputs.filter((output) => hidden && hasLane(hidden, output, lane)));
        if (this.isDelay) lanes.setEdge(!edges || hasLane(edges, 0, lane));
        lanes.step(onDetection);
      }
      this.forEachDelay(loaded, lanes, (own, theirs) => own.set(theirs));
      lanes.forEachFault(
        loaded.length,
        (nth, { differences: after, isLive, isPotential, isStored }) => {
          const at = members[nth];
          differences[at] = isLive ? after : NO_DIFFERENCES;
          if (isPotential) this.effects[at] |= Effect.Potential;
          if (isStored) this.effects[at] |= Effect.Stored;
          if (!isLive) ended.add(at);
        },
      );
      [loaded, good] = [loaded.filter((at) => !ended.has(at)), lanes.goodState()];
    }
    return ended;
  }
}
