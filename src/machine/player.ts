import type { Gate } from '../../encodings/graph.js';
import type { Machine } from '../../encodings/machine.js';
import type { Design } from '../circuit/compile.js';
import { X } from '../circuit/vector.js';
import { Chip } from './chip.js';
import { unrollCycle } from './cycles.js';
import { isRestInvisible } from './pulses.js';
import {
  type PinValue,
  pinOf,
  pinValue,
  type WaveformStep,
  valueOf,
  type Waveform,
  Z,
} from './waveform.js';

/** One cycle of the player's machine. */
export interface PlayedCycle {
  /** The machine's inputs that differ from the frame before. All are X before the first. */
  readonly changes: readonly PinValue[];
  /** The machine's outputs that are compared, each with its strobe on. */
  readonly compares: readonly PinValue[];
  /** That of the step that compares. */
  readonly label?: number;
}

/** How far a frame has got. What belongs to an earlier phase has to begin the next frame. */
enum Phase {
  Empty,
  Data,
  Compared,
  Clocked,
}

/** A chip's machine, and the way from the steps of a waveform to its cycles. */
export class Player {
  readonly chip: Chip;
  readonly machine: Machine;
  /** By input of the machine that is a clock: its off-state. */
  readonly clocks: ReadonlyMap<Gate, number>;
  /** Whether a frame is a whole pulse, since nothing depends on when the clocks return. */
  readonly pulses: boolean;
  /** By input of the design: the machine's input, and for a two-way pin the one that drives it. */
  readonly sources: readonly { readonly level: Gate; readonly drive?: Gate }[];
  /** By output of the design: the machine's, or -1 if it is masked. */
  readonly sinks: readonly number[];

  /** `clocks` goes by input of the design. Any other input may clock too, but takes longer to. */
  constructor(design: Design, clocks: ReadonlyMap<number, number>, stillGates?: ReadonlySet<Gate>) {
    const { netlist, access, gateOfNet } = design;
    this.chip = new Chip(design, stillGates);
    this.sources = netlist.inputs.map((net) => ({
      level: gateOfNet[net],
      drive: gateOfNet[access.capture?.drives.get(net) ?? -1],
    }));
    let seen = 0;
    this.sinks = netlist.outputs.map((_, column) => (access.masked.has(column) ? -1 : seen++));
    this.clocks = new Map(Array.from(clocks, ([input, rest]) => [this.sources[input].level, rest]));
    this.pulses = isRestInvisible(this.chip, this.clocks);
    const clocking = this.pulses ? 'pulse' : 'edge';
    this.machine = unrollCycle(this.chip, { clocks: this.clocks, clocking, hasStrobes: true });
  }

  /** The machine's input that makes it show that output. */
  strobeOf(sink: number): number {
    return this.chip.inputs.length + sink;
  }

  *framesOf(waveform: Waveform): Generator<PlayedCycle> {
    const frames: PlayedCycle[] = [];
    const framer = new Framer(this, (frame) => frames.push(frame));
    for (const step of waveform) {
      framer.add(step);
      if (frames.length > 0) yield* frames.splice(0);
    }
    framer.endFrame();
    yield* frames;
  }

  /** The frames of a waveform that begins where the `lead` has left the inputs. */
  framesAfter(lead: Waveform, waveform: Waveform): PlayedCycle[] {
    const frames: PlayedCycle[] = [];
    const framer = new Framer(this, (frame) => frames.push(frame));
    for (const part of [lead, waveform]) {
      frames.length = 0;
      for (const step of part) framer.add(step);
      framer.endFrame();
    }
    return frames;
  }
}

/** Packs steps into as few frames as keep their order. */
export class Framer {
  /** By input of the chip: its level in the waveform. */
  private readonly levels: Uint8Array;
  private phase = Phase.Empty;
  private changes: PinValue[] = [];
  private compares: PinValue[] = [];
  private label: number | undefined;
  private lastCompares: readonly PinValue[] | undefined;
  /** The pulses and strobes that are on in this frame alone, each with its value afterwards. */
  private ending: PinValue[] = [];

  constructor(
    private readonly player: Player,
    private readonly onFrame: (frame: PlayedCycle) => void,
  ) {
    const { chip, clocks, pulses } = player;
    this.levels = new Uint8Array(chip.inputs.length).fill(X);
    for (const sink of chip.outputs.keys()) this.changes.push(pinValue(player.strobeOf(sink), 0));
    for (const [clock, rest] of pulses ? clocks : []) this.changes.push(pinValue(clock, rest));
  }

  add({ changes, compares, label, isApart }: WaveformStep): void {
    const data: PinValue[] = [];
    const edges: PinValue[] = [];
    for (const change of changes) {
      const { level, drive } = this.player.sources[pinOf(change)];
      const value = valueOf(change);
      if (drive !== undefined) this.note(drive, Number(value !== Z), data, edges);
      this.note(level, value === Z ? X : value, data, edges);
    }
    // Data that changes together with an edge races with it.
    if (data.length > 0 && edges.length > 0)
      this.change(
        Phase.Data,
        data.map((one) => pinValue(pinOf(one), X)),
      );
    this.change(Phase.Clocked, edges);
    this.change(Phase.Data, data);
    if (this.phase === Phase.Compared && compares.length > 0) {
      if (compares === this.lastCompares) return;
      if (isApart || label !== this.label) this.endFrame();
    }
    if (compares.length > 0) this.lastCompares = compares;
    for (const compare of compares) {
      const sink = this.player.sinks[pinOf(compare)];
      if (sink < 0) continue;
      if (this.phase > Phase.Compared) this.endFrame();
      this.phase = Phase.Compared;
      if (this.compares.length === 0) this.label = label;
      this.compares.push(pinValue(sink, valueOf(compare)));
      this.changes.push(pinValue(this.player.strobeOf(sink), 1));
      this.ending.push(pinValue(this.player.strobeOf(sink), 0));
    }
  }

  endFrame(): void {
    if (this.phase === Phase.Empty) return;
    const { changes, compares, label } = this;
    this.onFrame({ changes, compares, label });
    this.changes = this.ending;
    this.compares = [];
    this.ending = [];
    this.phase = Phase.Empty;
  }

  private note(input: Gate, value: number, data: PinValue[], edges: PinValue[]): void {
    const { clocks, pulses } = this.player;
    const old = this.levels[input];
    if (old === value) return;
    this.levels[input] = value;
    const rest = clocks.get(input);
    if (rest === undefined) data.push(pinValue(input, value));
    else if (!pulses) edges.push(pinValue(input, value));
    else if (value !== rest && old !== 1 - rest)
      edges.push(pinValue(input, old === rest ? value : X));
  }

  private change(phase: Phase, changes: readonly PinValue[]): void {
    if (changes.length === 0) return;
    if (this.phase >= phase) this.endFrame();
    this.phase = phase;
    const { clocks, pulses } = this.player;
    for (const change of changes) {
      this.changes.push(change);
      if (pulses && phase === Phase.Clocked)
        this.ending.push(pinValue(pinOf(change), clocks.get(pinOf(change)) as number));
    }
  }
}
