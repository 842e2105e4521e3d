import { emptyCube, type Vector, X } from '../../circuit/vector.js';
import { pinOf, type PinValue, valueOf, Z } from '../../machine/waveform.js';
import type { Place } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { Pins, TesterCycle } from './program.js';
import type { Tester } from './tester.js';

/** A cycle as a scan pattern has it: inputs are set, outputs are compared, and clocks pulse. */
export interface PinCycle {
  readonly index: number;
  /** By input of the tester. One that pulses is off. Those of a shift hold only until the next. */
  readonly levels: Vector;
  readonly pulses: readonly number[];
  /** What is expected before the first pulse, and after it. */
  readonly early: readonly PinValue[];
  readonly late: readonly PinValue[];
  /** What else it does, if anything, as the cause of a refusal. */
  readonly irregularity?: string;
  readonly place: Place;
}

const NONE = -1;

/** Reads the cycles of a program, which must come in order. */
export class PinCycleReader {
  private readonly levels: Vector;
  private readonly ofShift: Vector;
  /** By pin of the chip: the tester's input. It has none for a two-way pin that it only observes. */
  private readonly columns: readonly number[];
  /** By input: the off-state of a clock, and that of a reset. */
  private readonly rests: Int8Array;
  private readonly resetRests: Int8Array;
  /** By input: the last cycle that took it to 0 or 1. */
  private readonly changedIn: Int32Array;
  private readonly clocks: readonly number[];

  constructor(
    private readonly tester: Tester,
    private readonly pins: Pins,
  ) {
    const { inputs, clocks, shiftClocks, resets } = tester;
    [this.levels, this.ofShift] = [emptyCube(inputs.length), emptyCube(inputs.length)];
    const columns = new Map(inputs.map((wire, input) => [wire, input]));
    this.columns = pins.inputs.map((wire) => columns.get(wire) ?? NONE);
    this.rests = Int8Array.from(
      inputs,
      (_, input) => clocks.get(input) ?? shiftClocks.get(input)?.rest ?? NONE,
    );
    this.resetRests = Int8Array.from(inputs, (_, input) => resets.get(input) ?? NONE);
    this.changedIn = new Int32Array(inputs.length).fill(NONE);
    this.clocks = [...inputs.keys()].filter((input) => this.rests[input] !== NONE);
  }

  read({ steps, isScan, place }: TesterCycle, index: number): PinCycle {
    const { levels, rests, resetRests, changedIn, tester } = this;
    const [pulses, early, late]: number[][] = [[], [], []];
    let irregularity: string | undefined;
    /** The levels at the first compare or edge, and an input that has changed since. */
    let [held, moved]: [Vector | undefined, number] = [undefined, NONE];
    const hold = (): Vector => {
      if (!isScan) return levels.slice();
      this.ofShift.set(levels);
      return this.ofShift;
    };
    for (const [at, { changes, compares }] of steps.entries()) {
      let [hasEdge, data] = [false, NONE];
      for (const change of changes) {
        const input = this.columns[pinOf(change)];
        const value = Math.min(X, valueOf(change));
        if (input === NONE) {
          const { inputs, cellNetlist } = this.pins;
          if (valueOf(change) !== Z)
            irregularity ??= `${quote(cellNetlist.names[inputs[pinOf(change)]])} is driven, but counts as an output.`;
          continue;
        }
        const isReset = resetRests[input] !== NONE;
        const rest = isReset ? resetRests[input] : rests[input];
        const isPulse =
          rest !== NONE &&
          value === 1 - rest &&
          levels[input] === rest &&
          (!isReset || this.changesAfter(steps, at, pinOf(change), rest));
        if (isPulse) {
          held ??= hold();
          if (pulses.includes(input)) irregularity ??= `${this.nameOf(input)} pulses twice.`;
          if (pulses.length > 0 && !hasEdge && !isScan && tester.kind !== 'delay')
            irregularity ??= `${this.nameOf(input)} pulses later than ${this.nameOf(pulses[0])}.`;
          pulses.push(input);
          hasEdge = true;
        } else if (tester.slaveClocks.has(input)) {
          if (hasEdge || this.isPulsing()) irregularity ??= this.slaveRule(input);
        } else if (rest === NONE || (isReset && !pulses.includes(input))) {
          if (changedIn[input] === index && value !== X && !held)
            irregularity ??= `${this.nameOf(input)} pulses, but is no clock.`;
          if (isReset && held && value !== rest)
            irregularity ??= `${this.nameOf(input)} resets flip-flops late in this cycle.`;
          if (value !== X) changedIn[input] = index;
          data = input;
        }
        levels[input] = value;
      }
      if (held && data !== NONE) moved = data;
      const isSampled =
        hasEdge || compares.length > 0 || (tester.hasTrailingEdge && this.isPulsing());
      if (moved !== NONE && isSampled)
        irregularity ??= `${this.nameOf(moved)} changes between the compares and edges of this cycle.`;
      for (const [slave, open] of tester.slaveClocks) {
        const isOpening = changes.some((change) => this.columns[pinOf(change)] === slave);
        if (hasEdge && this.isPulsing() && (isOpening || levels[slave] !== 1 - open))
          irregularity ??= this.slaveRule(slave);
      }
      if (compares.length > 0) held ??= hold();
      for (const compare of compares) (pulses.length > 0 ? late : early).push(compare);
    }
    held ??= hold();
    for (const [slave, open] of tester.slaveClocks) {
      held[slave] = levels[slave];
      if (levels[slave] !== open) irregularity ??= this.slaveRule(slave);
    }
    // The pulse that launches a delay test may end in the next cycle.
    for (const clock of this.clocks) {
      if (tester.kind === 'delay') held[clock] = rests[clock];
      else if (levels[clock] !== rests[clock])
        irregularity ??= `the clock ${this.nameOf(clock)} is not off as this cycle ends; for delay tests, give --model.`;
    }
    return { index, levels: held, pulses, early, late, irregularity, place };
  }

  nameOf(input: number): string {
    return quote(this.tester.cellNetlist.names[this.tester.inputs[input]]);
  }

  private changesAfter(steps: TesterCycle['steps'], at: number, pin: number, to: number): boolean {
    return steps
      .slice(at + 1)
      .some(({ changes }) => changes.some((one) => pinOf(one) === pin && valueOf(one) === to));
  }

  private isPulsing(): boolean {
    return this.clocks.some((clock) => this.levels[clock] === 1 - this.rests[clock]);
  }

  private slaveRule(slave: number): string {
    const open = this.tester.slaveClocks.get(slave) as number;
    return `the slave clock ${this.nameOf(slave)} must be ${open} when a cycle begins and ends, and ${1 - open} throughout each pulse of another clock.`;
  }
}
