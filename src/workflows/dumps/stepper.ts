// Turns the instants of a dump into the steps of a waveform.
import { X } from '../../circuit/vector.js';
import { FROM_DESIGN } from '../../formats/vcd/reader.js';
import { NO_PINS, type PinValue, pinValue, type WaveformStep, Z } from '../../machine/waveform.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { type Hookup, NOT_DUMPED } from './hookup.js';

/**
 * A dump does not say in which order the changes of one instant came. Nonblocking assignments and
 * cocotb change the data after the edge, and a harness in C++ often does so before it.
 */
export const ORDERS = ['clocks first', 'data first'] as const;
export type Order = (typeof ORDERS)[number];

/** Added to the last time, so that the compare at the end has a label of its own. */
export const AT_END = 0.5;

/** @internal A step's label is its time. */
export class Stepper {
  /** How often the outputs were looked at, and how often any of them counted. */
  strobes = 0;
  usefulStrobes = 0;
  /** Whether a clock has changed together with other inputs. */
  hasTies = false;
  /** Whether inputs changed at the very end, and no output has answered. */
  endsAbruptly = false;
  /** By input: a bit for each value that it has had. */
  readonly seen: Uint8Array;
  private steps: WaveformStep[] = [];
  private readonly levels: Uint8Array;
  /** The dump's values before the present instant. */
  private readonly settled: Uint8Array;
  private readonly guarding: readonly PinValue[];
  private compares: readonly PinValue[] = NO_PINS;
  private hasBegun = false;
  private lastTime = 0;

  constructor(
    private readonly hookup: Hookup,
    private readonly order: Order,
  ) {
    const { rig, reader, guards } = hookup;
    this.levels = new Uint8Array(rig.inputs.length).fill(X);
    this.seen = new Uint8Array(rig.inputs.length);
    this.settled = new Uint8Array(reader.slots).fill(X);
    this.guarding = guards.map((output) => pinValue(output, X));
  }

  async *waveform(isWanted: () => boolean): AsyncGenerator<WaveformStep[]> {
    const { reader } = this.hookup;
    const slices = reader.readChanges(() => this.addInstant());
    while (isWanted() && !(await slices.next()).done) yield this.steps.splice(0);
    this.endsAbruptly &&= this.lastTime === reader.time;
    if (isWanted()) this.strobe(reader.time + AT_END);
    yield this.steps.splice(0);
  }

  private addInstant(): void {
    const { levels, settled, hookup } = this;
    const { rig, reader, outputSlots } = hookup;
    const { values, time } = reader;
    const [clocks, data, answers]: PinValue[][] = [[], [], []];
    for (let input = 0; input < levels.length; input++) {
      const level = this.levelOf(input);
      if (level === levels[input]) continue;
      levels[input] = level;
      this.seen[input] |= 1 << level;
      const { box, isClock } = rig.inputs[input];
      (box !== undefined ? answers : isClock ? clocks : data).push(pinValue(input, level));
    }
    const isDriven = clocks.length + data.length > 0;
    if (isDriven && this.hasBegun) this.strobe(time);
    else if (answers.length > 0) this.look(this.guarding, time);
    this.hasTies ||= this.hasBegun && clocks.length > 0 && data.length > 0;
    const isDataFirst = !this.hasBegun || this.order === 'data first';
    for (const changes of isDataFirst ? [data, clocks, answers] : [clocks, [...data, ...answers]])
      if (changes.length > 0) this.steps.push({ changes, compares: NO_PINS });
    this.hasBegun ||= isDriven;
    this.endsAbruptly = isDriven && outputSlots.every((slot) => values[slot] === settled[slot]);
    this.lastTime = time;
    settled.set(values);
  }

  private levelOf(input: number): number {
    const { rig, reader, inputSlots, file, timeOf } = this.hookup;
    const { held, names } = rig.inputs[input];
    const dumped = inputSlots[input] === NOT_DUMPED ? X : reader.values[inputSlots[input]];
    if (held === undefined) return dumped & FROM_DESIGN ? Z : dumped;
    if (dumped !== 1 - held) return held;
    const cause = `${quote(names[0])} is held at ${held}, but is ${dumped} at ${timeOf(reader.time)}`;
    throw new InputError(`${cause}. Leave it out of --constrain.`, { file });
  }

  /** Compares the outputs as they stood before this time. */
  private strobe(time: number): void {
    const { settled, guarding } = this;
    const { observed, outputSlots, from } = this.hookup;
    const compares = [...guarding];
    for (const { outputs, holds } of time >= from ? observed : []) {
      if (!holds(settled)) continue;
      for (const output of outputs) {
        const slot = outputSlots[output];
        const value = slot === NOT_DUMPED ? X : settled[slot] & ~FROM_DESIGN;
        // No testbench can check what it sees as X or Z.
        if (value < X || slot === NOT_DUMPED) compares.push(pinValue(output, value));
      }
    }
    this.strobes++;
    if (compares.length > guarding.length) this.usefulStrobes++;
    this.look(compares, time);
  }

  private look(compares: readonly PinValue[], label: number): void {
    const last = this.compares;
    // The same list again lets the player skip it.
    if (compares.length !== last.length || compares.some((one, at) => one !== last[at]))
      this.compares = compares;
    if (compares.length > 0) this.steps.push({ changes: NO_PINS, compares: this.compares, label });
  }
}
