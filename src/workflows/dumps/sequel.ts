// A dump and the cycles that follow it, as one waveform on the chip.
import { type Vector, X } from '../../circuit/vector.js';
import { withClock } from '../../design/editor.js';
import type { WrittenPins } from '../../formats/vcd/writer.js';
import { Recording } from '../../machine/recording.js';
import {
  NO_PINS,
  pinOf,
  type PinValue,
  pinValue,
  valueOf,
  type Waveform,
  type WaveformStep,
  Z,
} from '../../machine/waveform.js';
import type { Assembly } from '../../protocol/assemble.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import type { ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { type Pins, pinsOf } from '../../protocol/tester/program.js';
import type { GradedRun } from '../../simulation/cycles/grade-run.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import type { Origin } from '../../simulation/cycles/test-sequence.js';
import { type Applier, applierOf } from '../applied-waveform.js';
import { type Hookup, NOT_DUMPED } from './hookup.js';
import type { Rig } from './rig.js';

/** @internal Pins are counted as the rig counts them: the ports, and then those of black boxes. */
export class Sequel {
  readonly ports: Pins;
  /** The inputs of black boxes at which a fault may do unknown harm. */
  guards: readonly number[] = [];
  private readonly applier: Applier;
  /** By input of the tester: that of the chip. */
  private readonly columns: readonly number[];
  private inputSlots: readonly number[] = [];
  private recording = new Recording();

  constructor(assembly: Assembly) {
    this.applier = applierOf(assembly, { scanned: [] });
    this.ports = pinsOf({ ...assembly, cellNetlist: () => withClock(assembly.cellNetlist()) });
    const columns = new Map(this.ports.inputs.map((wire, input) => [wire, input]));
    this.columns = this.applier.tester.inputs.map((wire) => columns.get(wire) as number);
  }

  /** Keeps the dump as it is played, and then takes the pins to where a sequence has them between cycles. */
  async *record(
    dump: AsyncIterable<Waveform>,
    { rig, guards, inputSlots }: Hookup,
  ): AsyncGenerator<Waveform> {
    [this.recording, this.guards, this.inputSlots] = [new Recording(), guards, inputSlots];
    const keep = (part: Waveform): Waveform => {
      for (const step of part) this.recording.add(step);
      return part;
    };
    for await (const part of dump) yield keep(part);
    yield keep(this.handOver(rig));
  }

  /** The dump, and then those cycles, whose steps are labelled from 1. */
  *waveform(tests: readonly Test[]): Generator<WaveformStep> {
    yield* this.recording;
    const guarding = this.guards.map((output) => pinValue(output, X));
    for (const { changes, compares, label } of this.applier.waveformOf(tests, [])) {
      yield {
        changes: changes.map((change) => pinValue(this.columns[pinOf(change)], valueOf(change))),
        compares: [...compares, ...guarding],
        label,
      };
    }
  }

  /** The ports, and a scalar for each pin of a black box, but for the outputs that the dump lacks. */
  withBoxPins(rig: Rig): WrittenPins {
    const { cellNetlist } = this.ports;
    const [names, ports] = [[...cellNetlist.names], [...cellNetlist.ports]];
    const wiresOf = (direction: 'input' | 'output'): number[] =>
      rig[`${direction}s`].map((pin, at) => {
        if (pin.box === undefined) return this.ports[`${direction}s`][at];
        const wire = names.push(pin.names[0]) - 1;
        if (direction === 'output' || this.inputSlots[at] !== NOT_DUMPED)
          ports.push({ name: pin.names[0], direction, wires: [wire] });
        return wire;
      });
    const [inputs, outputs] = [wiresOf('input'), wiresOf('output')];
    return { cellNetlist: { ...cellNetlist, names, ports }, inputs, outputs };
  }

  /** Once the dump has ended, nothing answers for the black boxes, and nothing drives a two-way pin. */
  private handOver({ inputs }: Rig): WaveformStep[] {
    const { clocks, shifting } = this.applier.tester;
    const ofTester = (input: number, value: number): PinValue =>
      pinValue(this.columns[input], value);
    return [
      Array.from(clocks, ([clock, rest]) => ofTester(clock, rest)),
      [
        ...inputs.flatMap(({ box }, input) => (box === undefined ? [] : pinValue(input, X))),
        ...Array.from(shifting, (level, input) => ofTester(input, Number(level))),
        ...inputs.flatMap(({ output }, input) => (output === undefined ? [] : pinValue(input, Z))),
      ],
    ].map((changes) => ({ changes, compares: NO_PINS }));
  }
}

/**
 * @internal Where a run on the chip has left the plan's machines, for the faults at those places. The
 * stored bits come first in both. Where latches stand for flip-flops, the search starts from X instead.
 */
export function originOf(plan: ScanPlan, run: GradedRun, places: readonly number[]): Origin {
  const { design, assembly } = plan;
  const bits = design.access.storedBits?.length ?? (assembly.asChip ? 0 : design.flipFlops.length);
  const state = stateAtRest(plan);
  state.fill(X, 0, Math.max(bits, design.flipFlops.length)).set(run.lastState.subarray(0, bits));
  const differences = places.map((at) => run.differences[at].filter((one) => pinOf(one) < bits));
  return { state, differences };
}

/** The machine also remembers the last level of each input that can clock or reset a bit. */
function stateAtRest({ machine, design }: ScanPlan): Vector {
  const levels = new Uint8Array(machine.inputs.length);
  for (const [net, rest] of design.access.capture?.resets ?? [])
    levels[design.gateOfNet[net]] = rest;
  const lanes = new LaneMachine(machine, 0);
  lanes.load(machine.initial, [], false);
  lanes.setVector(levels);
  lanes.step(() => {});
  return lanes.goodState();
}
