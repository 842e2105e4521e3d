import type { Gate } from '../../../encodings/graph.js';
import type { Machine } from '../../../encodings/machine.js';
import { emptyCube, formatVector, parseVector, type Vector, X } from '../../circuit/vector.js';
import { unrollCycle } from '../../machine/cycles.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { IDLE, type Pattern, PULSE } from '../pattern/pattern.js';
import type { Tester } from '../tester/tester.js';
import type { ScanChip } from './scan-chip.js';

/** What lies between a load and an unload, in the terms of the machine. */
export interface Capture {
  readonly state: Vector;
  readonly cycles: readonly Vector[];
}

/**
 * The chip between a load and an unload, with one step for each cycle of the tester. It takes the
 * shifts to work and the tester to drive no two-way pin, so the player has to confirm what it shows.
 */
export class CaptureCycles {
  readonly machine: Machine;
  /** By flip-flop of a pattern: the machine's state that the chains load and unload. */
  readonly scanned: readonly number[];
  /** What is known of the other states after any load. */
  readonly afterLoad: Vector;
  /** By clock that a pattern may leave off: the value that pulses it. */
  readonly pulses: ReadonlyMap<Gate, number>;
  /** The pairs of those that never pulse together. */
  readonly conflicts: readonly (readonly Gate[])[];
  /** The values at which resets and scan enables let the design work. */
  readonly working: ReadonlyMap<Gate, number>;
  private readonly tester: Tester;
  /** By input of a pattern: that of the machine. */
  private readonly gates: readonly Gate[];

  constructor(private readonly scanChip: ScanChip) {
    const { chip, sources } = scanChip.leanPlayer;
    const { clocks, heldInCaptures, kept } = scanChip.assumptions;
    const tester = (this.tester = scanChip.tester as Tester);
    const gates = (this.gates = tester.inputs.map((_, input) => scanChip.gateOf(input)));
    const pulsing = Array.from(tester.clocks, ([at, rest]) => [gates[at], 1 - rest] as const);
    this.pulses = new Map(tester.choosesClocks ? pulsing : []);
    this.conflicts = (scanChip.assembly.protocol?.rules?.conflicts ?? []).map((wires) =>
      wires.map((wire) => gates[tester.inputs.indexOf(wire)]),
    );
    this.working = new Map([
      ...Array.from(tester.enables, ([at, shifts]) => [gates[at], 1 - shifts] as const),
      ...Array.from(tester.resets, ([at, off]) => [gates[at], off] as const),
    ]);
    // The slaves of LSSD close around each pulse, which is as if they were clocks too.
    const slaves = Array.from(tester.slaveClocks, ([at, open]) => [gates[at], 1 - open] as const);
    const held = new Map([...heldInCaptures, ...clocks, ...pulsing, ...slaves]);
    for (const { drive } of sources) if (drive !== undefined) held.set(drive, 0);
    for (const clock of this.pulses.keys()) held.delete(clock);
    this.machine = unrollCycle(chip, { clocks, clocking: 'pulse', held });
    this.scanned = scanChip.scannedBits();

    // The states after the chip's bits are the last levels of its inputs, which a shift has set.
    const lanes = new LaneMachine(this.machine, 0);
    const scanInputs = new Set(tester.chains.map(({ input }) => input));
    const shifting = Array.from(tester.shifting, (bit, at) => (scanInputs.has(at) ? 'x' : bit));
    lanes.load(this.machine.initial, [], false);
    lanes.setVector(this.vectorOf(shifting.join('')));
    lanes.step(() => {});
    this.afterLoad = lanes.goodState();
    scanChip.chip.bits.forEach((bit, at) => (this.afterLoad[at] = kept.get(bit) ?? X));
  }

  captureOf({ stimulus, laterInputs = [] }: Pattern): Capture {
    const state = this.afterLoad.slice();
    parseVector(stimulus.slice(this.gates.length)).forEach(
      (value, flipFlop) => (state[this.scanned[flipFlop]] = value),
    );
    return { state, cycles: [stimulus, ...laterInputs].map((bits) => this.vectorOf(bits)) };
  }

  patternOf({ state, cycles }: Capture): Pattern {
    const [first, ...laterInputs] = cycles.map((cycle) => this.inputsOf(cycle));
    return { stimulus: first + this.scannedIn(state), laterInputs };
  }

  /** The flip-flops of a pattern, as that state of the machine has them. */
  scannedIn(state: Vector): string {
    return formatVector(Uint8Array.from(this.scanned, (at) => state[at]));
  }

  private vectorOf(bits: string): Vector {
    const { clocks, resets } = this.tester;
    const vector = emptyCube(this.machine.inputs.length);
    this.gates.forEach((gate, input) => {
      const [bit, rest] = [bits[input], clocks.get(input)];
      if (rest !== undefined) vector[gate] = bit === IDLE ? rest : 1 - rest;
      else vector[gate] = '01'.includes(bit) ? Number(bit) : (resets.get(input) ?? X);
    });
    return vector;
  }

  private inputsOf(cycle: Vector): string {
    const { netlist, access } = this.scanChip.assembly.design;
    const bits = this.gates.map((gate, input) => {
      if (this.pulses.has(gate)) return cycle[gate] === this.pulses.get(gate) ? PULSE : IDLE;
      if (this.tester.twoWay.has(input)) return 'x';
      return access.ties.get(netlist.inputs[input])?.value ?? '01x'[cycle[gate]];
    });
    return bits.join('');
  }
}
