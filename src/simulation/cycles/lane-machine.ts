import type { Machine } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { type Vector, X } from '../../circuit/vector.js';
import { LANES, rangeWord, wordOf, WORDS } from '../lanes.js';
import { CycleKernel, VALUE } from './cycle-kernel.js';
import { SequentialDepth } from './depth.js';

// The kernel's records, in words.
const GROUP = 24;
const HITS = 4;
const POTENTIAL = 8;
const FORCES = 12;
const DIFFERENCES = 14;
const STORED = 20;
const DIFFERENCE_STRIDE = 24;

/** An upper bound. A table of differences doubles as it grows, and leaves its smaller copies behind. */
const BYTES_PER_DIFFERENCE = 4 * 4 * DIFFERENCE_STRIDE;

/** Simulated gates in a unit of the solver's work. More favours simulation over SAT. */
export const GATES_PER_WORK = 25;
const WORK_PER_CYCLE = 100; // The host's cost, in gates. Higher allows fewer cycles in a budget.
const WORK_PER_INPUT = 6; // The same, for each input that the cycle sets.

/** A faulty machine, by the flip-flops that differ: four times the flip-flop, plus its value. */
export interface Faulty {
  readonly fault: Injection;
  readonly differences: readonly number[];
}

interface LaneOutcome extends Pick<Faulty, 'differences'> {
  /** Whether it is neither detected nor stopped at a guard. */
  readonly isLive: boolean;
  /** Whether an output has been known in the fault-free machine and X in this one. */
  readonly isPotential: boolean;
  /** Whether a flip-flop has had opposite values in the two. */
  readonly isStored: boolean;
}

/** Lanes are repacked when this share is left. Higher wastes fewer lanes, but repacks more. */
export const REGROUP_BELOW = 0.7;

/**
 * A fault-free machine and groups of faulty ones, each 128 lanes wide. Either the lanes share their
 * inputs and have a fault each, or they have inputs of their own and a group is one fault.
 */
export class LaneMachine extends CycleKernel {
  private readonly groups: number;
  private hidden: readonly number[] = [];
  private groupCount = 0;
  private knownDepth: SequentialDepth | undefined;
  /** What preparing the inputs has cost, in the kernel's units. */
  hostWork = 0;

  /** Has room for that many faults, and for 128 groups at least. */
  constructor(machine: Machine, faultCount: number, extraBytes = 0) {
    const groupCount = LANES + Math.ceil(faultCount / LANES);
    super(machine, BYTES_PER_DIFFERENCE * groupCount * machine.states.length + extraBytes);
    this.groups = this.kernel.setGroups(groupCount) / 4;
    this.refresh();
  }

  get depth(): SequentialDepth {
    return (this.knownDepth ??= new SequentialDepth(this.machine));
  }

  /** Gates evaluated, roughly. */
  get work(): number {
    return this.kernel.workDone() + this.hostWork;
  }

  /** The same in the solver's units of work. */
  get cost(): number {
    return this.work / GATES_PER_WORK;
  }

  /** Lane l of group g is `faulty[128 g + l]`, or with `spread` `faulty[g]`. No fault repeats. */
  load(state: Vector, faulty: readonly Faulty[], spread: boolean, onPins = false): void {
    state.forEach((value, at) => this.fill(this.stateValue(at), value));
    const size = spread ? 1 : LANES;
    this.groupCount = Math.ceil(faulty.length / size);
    let [forceCount, differenceCount] = [0, 0];
    for (let group = 0; group < this.groupCount; group++) {
      const members = faulty.slice(group * size, (group + 1) * size);
      const [firstForce, start] = [forceCount, differenceCount];
      differenceCount = this.loadDifferences(members, start, spread);
      const record = this.groups + GROUP * group;
      this.words.fill(0, record, record + GROUP);
      members.forEach(({ fault }, lane) => {
        const mark = (at: number): void => this.mark(at, lane, spread, true);
        forceCount = this.addForces(fault, forceCount, mark, onPins);
        mark(record);
      });
      this.words.set([firstForce, forceCount, start, differenceCount], record + FORCES);
    }
  }

  /**
   * Keeps the fault-free state. Each group gives, by fault, the lanes that have it. `unknowns` names
   * the flip-flops of a group that start as X, each once and with the lanes in which it does.
   */
  loadLanes(
    groups: readonly ReadonlyMap<Injection, readonly number[]>[],
    unknowns?: (group: number, visit: (state: number, lanes: Int32Array) => void) => void,
  ): void {
    this.groupCount = groups.length;
    let [forceCount, differenceCount] = [0, 0];
    groups.forEach((members, group) => {
      const [record, firstForce, start] = [
        this.groups + GROUP * group,
        forceCount,
        differenceCount,
      ];
      const base = unknowns
        ? this.kernel.reserveDifferences(start + this.machine.states.length)
        : 0;
      const words = this.refresh().fill(0, record, record + GROUP);
      unknowns?.(group, (state, lanes) => {
        const value = base / 4 + DIFFERENCE_STRIDE * differenceCount++;
        const good = this.stateValue(state);
        for (let at = 0; at < VALUE; at++)
          words[value + at] = words[good + at] & ~lanes[at % WORDS];
        words[value + VALUE] = state;
      });
      for (const [fault, lanes] of members) {
        const mark = (at: number): void =>
          lanes.forEach((lane) => this.mark(at, lane, false, true));
        forceCount = this.addForces(fault, forceCount, mark);
        mark(record);
      }
      this.words.set([firstForce, forceCount, start, differenceCount], record + FORCES);
    });
  }

  /** By lane: the fault-free values of the first flip-flops. They are X in the other lanes. */
  setLaneStates(vectors: readonly Vector[]): void {
    const { words } = this;
    for (let state = 0; state < vectors[0].length; state++) {
      const at = this.stateValue(state);
      this.fill(at, X);
      for (let lane = 0; lane < vectors.length; lane++) {
        const value = vectors[lane][state];
        if (value !== X) words[at + WORDS * (1 - value) + (lane >> 5)] |= 1 << lane;
      }
    }
  }

  /**
   * Gives each lane a state of its own: `ones` has the lanes in which each flip-flop is 1. There is one
   * group if there is a fault, and it is only in the lanes that have a list of differences.
   */
  loadStates(
    ones: Int32Array,
    fault?: Injection,
    differences: readonly (Faulty['differences'] | undefined)[] = [],
  ): void {
    this.groupCount = Number(fault !== undefined);
    this.setValues(this.machine.states, ones, 0);
    if (fault === undefined) return;
    const record = this.groups;
    const members = Array.from(differences, (list) => ({ differences: list ?? [] }));
    const end = this.loadDifferences(members, 0, false);
    this.words.fill(0, record, record + GROUP);
    const mark = (at: number): void =>
      differences.forEach((list, lane) => list && this.mark(at, lane, false, true));
    const forceCount = this.addForces(fault, 0, mark);
    mark(record);
    this.words.set([0, forceCount, 0, end], record + FORCES);
  }

  /** The lanes that break the machine's assumptions with the present inputs. */
  illegalLanes(): Int32Array {
    const legal = this.machine.rules?.legal;
    if (legal === undefined) return new Int32Array(WORDS);
    this.kernel.settle();
    return this.words
      .slice(this.sinkValue(legal), this.sinkValue(legal) + WORDS)
      .map((word) => ~word);
  }

  /** One word of the lanes of the first group that are still followed. */
  liveLanes(word: number): number {
    return this.groupCount > 0 ? this.words[this.groups + word] : -1;
  }

  /** From now on the faults, which must be loaded on pins, are transition faults. */
  setEdge(endsWithEdge: boolean): void {
    this.kernel.setEdge(Number(endsWithEdge));
  }

  setInput(input: number, value: number): void {
    this.fill(this.sourceValue(this.machine.inputs[input]), value);
  }

  /** In the lanes from `first` up to `end`, or else in that one. */
  setLaneInput(first: number, input: number, value: number, end = first + 1): void {
    const { words } = this;
    const at = this.sourceValue(this.machine.inputs[input]);
    for (let word = wordOf(first); 32 * word < end; word++) {
      const lanes = rangeWord(first, end, word);
      const one = at + word;
      const zero = one + WORDS;
      words[one] = value === 1 ? words[one] | lanes : words[one] & ~lanes;
      words[zero] = value === 0 ? words[zero] | lanes : words[zero] & ~lanes;
    }
  }

  /** Gives every lane this vector. */
  setVector(vector: Vector): void {
    const { inputs } = this.machine;
    this.hostWork += WORK_PER_CYCLE + WORK_PER_INPUT * inputs.length;
    for (let at = 0; at < inputs.length; at++) this.fill(this.sourceValue(inputs[at]), vector[at]);
  }

  /** For each input in turn, from `offset` on, the lanes in which it is 1. */
  setLanes(ones: Int32Array, offset: number): void {
    this.setValues(this.machine.inputs, ones, offset);
  }

  private setValues(sources: Int32Array, ones: Int32Array, offset: number): void {
    const { words } = this;
    for (const source of sources) {
      const value = this.sourceValue(source);
      for (let word = value; word < value + WORDS; word++) {
        words[word] = ones[offset++];
        words[word + WORDS] = ~words[word];
      }
    }
  }

  /** From now on, these outputs are not observed, and all others are. */
  hide(outputs: readonly number[] = []): void {
    const { words, roles, program, machine } = this;
    const gateOf = (output: number): number => program.gateOf[machine.outputs[output]];
    for (const gate of this.hidden) words[roles + gate] = program.roles[gate];
    for (const gate of (this.hidden = outputs.map(gateOf))) words[roles + gate] = 0;
  }

  /** While a flip-flop is not followed, the faulty machines store its fault-free value. */
  follow(state: number, isFollowed: boolean): void {
    const gate = this.program.gateOf[this.machine.nextStates[state]];
    this.words[this.roles + gate] = isFollowed ? this.program.roles[gate] : 0;
  }

  /** One clock cycle. A lane whose fault shows at an output is reported once, then dropped. */
  step(onDetection: (group: number, lane: number) => void): void {
    let hits = this.kernel.step(this.groupCount);
    this.refresh();
    for (let group = 0; hits > 0; group++) {
      const record = this.groups + GROUP * group;
      if (this.forEachLane(record + HITS, (lane) => onDetection(group, lane))) hits--;
    }
  }

  /** Calls back with what has become of each of the faults that `load` gave a lane. */
  forEachFault(count: number, visit: (nth: number, outcome: LaneOutcome) => void): void {
    for (let group = 0; LANES * group < count; group++) {
      const record = this.groups + GROUP * group;
      this.differencesIn(group)
        .slice(0, count - LANES * group)
        .forEach((differences, lane) =>
          visit(LANES * group + lane, {
            differences,
            isLive: this.bit(record, lane) === 1,
            isStored: this.bit(record + STORED, lane) === 1,
            isPotential: this.bit(record + POTENTIAL, lane) === 1,
          }),
        );
    }
  }

  /** Calls back with each flip-flop that differs in a lane of the group, and its faulty value. */
  forEachDifference(group: number, visit: (state: number, value: number) => void): void {
    const { words } = this;
    const base = this.kernel.reserveDifferences(0) / 4;
    const range = this.groups + GROUP * group + DIFFERENCES;
    for (let at = words[range]; at < words[range + 1]; at++) {
      const value = base + DIFFERENCE_STRIDE * at;
      visit(words[value + VALUE], value);
    }
  }

  /** In one word of lanes: where this faulty value and the flip-flop's own are opposite. */
  oppositeLanes(state: number, faulty: number, word: number): number {
    const { words } = this;
    const good = this.stateValue(state);
    return (
      (words[good + word] & words[faulty + WORDS + word]) |
      (words[good + WORDS + word] & words[faulty + word])
    );
  }

  /** The differences of each lane of the group. */
  differencesIn(group: number): number[][] {
    const { words } = this;
    const lists = Array.from({ length: LANES }, (): number[] => []);
    this.forEachDifference(group, (state, value) => {
      const good = this.stateValue(state);
      for (let word = 0; word < WORDS; word++) {
        const zeros = words[value + WORDS + word] ^ words[good + WORDS + word];
        forEachBit((words[value + word] ^ words[good + word]) | zeros, word, (lane) =>
          lists[lane].push(4 * state + this.read(value, lane)),
        );
      }
    });
    return lists;
  }

  goodState(): Vector {
    return Uint8Array.from(this.machine.states, (gate) => this.read(this.sourceValue(gate), 0));
  }

  /** The fault-free outputs in the latest cycle. */
  response(lane = 0): Vector {
    return Uint8Array.from(this.machine.outputs, (gate) => this.read(this.sinkValue(gate), lane));
  }

  private loadDifferences(
    members: readonly Pick<Faulty, 'differences'>[],
    start: number,
    spread: boolean,
  ): number {
    const base = this.kernel.reserveDifferences(start + this.machine.states.length) / 4;
    const words = this.refresh();
    const values = new Map<number, number>();
    members.forEach(({ differences }, lane) => {
      for (const difference of differences) {
        const flipFlop = difference >> 2;
        let value = values.get(flipFlop);
        if (value === undefined) {
          value = base + DIFFERENCE_STRIDE * (start + values.size);
          values.set(flipFlop, value);
          words.copyWithin(value, this.stateValue(flipFlop), this.stateValue(flipFlop) + VALUE);
          words[value + VALUE] = flipFlop;
        }
        this.mark(value, lane, spread, (difference & 3) === 1);
        this.mark(value + WORDS, lane, spread, (difference & 3) === 0);
      }
    });
    return start + values.size;
  }

  private mark(at: number, lane: number, everyLane: boolean, on: boolean): void {
    if (everyLane) this.words.fill(on ? -1 : 0, at, at + WORDS);
    else if (on) this.words[at + (lane >> 5)] |= 1 << lane;
    else this.words[at + (lane >> 5)] &= ~(1 << lane);
  }

  private bit(at: number, lane: number): number {
    return (this.words[at + (lane >> 5)] >> lane) & 1;
  }

  /** One lane of a value, as 0, 1 or X. */
  read(value: number, lane: number): number {
    return this.bit(value, lane) ? 1 : this.bit(value + WORDS, lane) ? 0 : X;
  }

  /** Returns whether there was any. */
  private forEachLane(at: number, visit: (lane: number) => void): boolean {
    let any = 0;
    for (let word = 0; word < WORDS; word++) {
      any |= this.words[at + word];
      forEachBit(this.words[at + word], word, visit);
    }
    return any !== 0;
  }
}

/** Visits the lanes that are set in one word of a set of lanes. */
export function forEachBit(bits: number, word: number, visit: (lane: number) => void): void {
  for (let rest = bits; rest !== 0; rest &= rest - 1) {
    visit(32 * word + 31 - Math.clz32(rest & -rest));
  }
}
