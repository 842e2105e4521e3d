// Turns the instants of a dump into the steps of a waveform.
import { emptyCube, type Vector, X } from '../../circuit/vector.js';
import { FROM_DESIGN } from '../../formats/vcd/reader.js';
import { PinDrivers } from '../../machine/pin-drivers.js';
import {
  NO_PINS,
  pinOf,
  type PinValue,
  pinValue,
  valueOf,
  type WaveformStep,
  Z,
} from '../../machine/waveform.js';
import { InputError } from '../../support/errors.js';
import { busOf } from '../../support/names.js';
import { quote } from '../../support/wording.js';
import { type Hookup, NOT_DUMPED } from './hookup.js';
import type { RigInput } from './rig.js';

/**
 * A dump does not say in which order the changes of one instant came. Nonblocking assignments and
 * cocotb change the data after the edge, and a harness in C++ often does so before it. Bits of one bus
 * may also change at once, and then race with a clock among them.
 */
export const ORDERS = ['clocks first', 'data first', 'race'] as const;
export type ChangeOrder = (typeof ORDERS)[number];

/** Added to the last time, so that the compare at the end has a label of its own. */
export const AT_END = 0.5;

/** @internal A step's label is its time. */
export class Stepper {
  /** How often the outputs were looked at, and how often any of them counted. */
  strobes = 0;
  usefulStrobes = 0;
  /** Whether a clock has changed together with other inputs. */
  hasTies = false;
  /** The time at which a clock first leaves its off-state. */
  firstEdge: number | undefined;
  racingBus: string | undefined;
  /** Whether inputs changed at the very end, and no output has answered. */
  endsAbruptly = false;
  /** By input: a bit for each value that it has had. */
  readonly seen: Uint8Array;
  private steps: WaveformStep[] = [];
  /** By input: its level in the dump, and as it is applied. That is Z while the chip drives the pin. */
  private readonly dumped: Uint8Array;
  private readonly applied: Uint8Array;
  private readonly drivers: PinDrivers | undefined;
  /** The dump's values before the present instant. */
  private readonly settled: Uint8Array;
  private readonly guarding: readonly PinValue[];
  private readonly compares = [NO_PINS, NO_PINS];
  private hasBegun = false;
  private lastTime = 0;

  constructor(
    private readonly hookup: Hookup,
    private readonly order: ChangeOrder,
    resetState?: Vector,
  ) {
    const { rig, reader, guards } = hookup;
    [this.dumped, this.applied] = [emptyCube(rig.inputs.length), emptyCube(rig.inputs.length)];
    if (rig.inputs.some(({ output }) => output !== undefined))
      this.drivers = new PinDrivers(rig.player, resetState);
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
    const { settled, hookup } = this;
    const { rig, reader, outputSlots } = hookup;
    const { values, time } = reader;
    const levels = this.dumped.map((_, input) => this.levelOf(input));
    const isDriven = levels.some(
      (level, input) => level !== this.dumped[input] && isPlainPort(rig.inputs[input]),
    );
    if (this.drivers) {
      const drives = this.drivers.after(this.changesBetween(this.dumped, levels));
      this.dumped.set(levels);
      rig.inputs.forEach(({ output }, input) => {
        if (output !== undefined && drives(output)) levels[input] = Z;
      });
    } else this.dumped.set(levels);

    const isStrobe = isDriven || levels.some((level, input) => this.isNewlyDriven(input, level));
    if (isStrobe && this.hasBegun) this.strobe(time);
    this.changesBetween(this.applied, levels).forEach((changes, nth) => {
      if (nth > 0 ? this.order === 'data first' : !isStrobe) this.look(0, this.guarding, time);
      this.steps.push({ changes, compares: NO_PINS, label: time });
    });
    this.applied.set(levels);
    this.hasBegun ||= isStrobe;
    this.endsAbruptly = isStrobe && outputSlots.every((slot) => values[slot] === settled[slot]);
    this.lastTime = time;
    settled.set(values);
  }

  /** Whether the testbench gives a two-way pin a new level. */
  private isNewlyDriven(input: number, level: number): boolean {
    return (
      level < X &&
      level !== this.applied[input] &&
      this.hookup.rig.inputs[input].output !== undefined
    );
  }

  /** In the order in which they are played. Black boxes answer last. */
  private changesBetween(before: Uint8Array, after: Uint8Array): PinValue[][] {
    const [clocks, data, answers]: PinValue[][] = [[], [], []];
    for (let input = 0; input < after.length; input++) {
      if (after[input] === before[input]) continue;
      this.seen[input] |= 1 << after[input];
      const { box, isClock } = this.hookup.rig.inputs[input];
      (box !== undefined ? answers : isClock ? clocks : data).push(pinValue(input, after[input]));
    }
    const { player } = this.hookup.rig;
    const isEdge = (change: PinValue): boolean =>
      player.clocks.get(player.sources[pinOf(change)].level) === 1 - valueOf(change);
    if (this.hasBegun && clocks.some(isEdge)) this.firstEdge ??= this.hookup.reader.time;
    this.hasTies ||= this.hasBegun && clocks.length > 0 && data.length > 0;
    const isDataFirst = !this.hasBegun || this.order === 'data first';
    const racing = this.order === 'race' && this.hasBegun ? this.onBusesOf(clocks, data) : [];
    const later = racing.length > 0 ? data.filter((change) => !racing.includes(change)) : data;
    const steps = isDataFirst
      ? [data, clocks, answers]
      : [
          [...clocks, ...racing],
          [...later, ...answers],
        ];
    return steps.filter((changes) => changes.length > 0);
  }

  private onBusesOf(clocks: readonly PinValue[], data: readonly PinValue[]): PinValue[] {
    const busAt = (change: PinValue): string =>
      busOf(this.hookup.rig.inputs[pinOf(change)].names[0]);
    const buses = new Set(clocks.map(busAt));
    const racing = data.filter((change) => buses.has(busAt(change)));
    if (racing.length > 0) this.racingBus ??= busAt(racing[0]);
    return racing;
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
    const { rig, observed, outputSlots, from, awaitsEdge } = this.hookup;
    const isDue = time >= from && !(awaitsEdge && time <= (this.firstEdge ?? time));
    const [direct, answered]: PinValue[][] = [[...guarding], []];
    for (const { outputs, holds } of isDue ? observed : []) {
      if (!holds(settled)) continue;
      for (const output of outputs) {
        const slot = outputSlots[output];
        const value = slot === NOT_DUMPED ? X : settled[slot] & ~FROM_DESIGN;
        // No testbench can check what it sees as X or Z.
        if (value >= X && slot !== NOT_DUMPED) continue;
        const waits = guarding.length > 0 && rig.behindBoxes.has(output);
        (waits ? answered : direct).push(pinValue(output, value));
      }
    }
    this.strobes++;
    if (direct.length + answered.length > guarding.length) this.usefulStrobes++;
    this.look(0, direct, time);
    // A box may answer a disturbance at once, so its guards must have their say first.
    this.look(1, answered, time);
  }

  private look(turn: number, compares: readonly PinValue[], label: number): void {
    if (compares.length === 0) return;
    const last = this.compares[turn];
    // The same list again lets the player skip it.
    if (compares.length !== last.length || compares.some((one, at) => one !== last[at]))
      this.compares[turn] = compares;
    this.steps.push({ changes: NO_PINS, compares: this.compares[turn], label, isApart: turn > 0 });
  }
}

const isPlainPort = ({ box, output }: RigInput): boolean =>
  box === undefined && output === undefined;
