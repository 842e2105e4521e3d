import type { Gate } from '../../../encodings/graph.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import { emptyCube, type Vector } from '../../circuit/vector.js';
import { type Instance, labelOf } from '../../design/cell-netlist.js';
import { asClockGate, pinsTowards } from '../../design/cell.js';
import { pinsOf } from '../../design/logic.js';
import type { Assembly } from '../../protocol/assemble.js';
import { simulate } from '../../simulation/plain.js';
import { drawableReaders } from '../drawing/drawable.js';
import { instanceName, ownerOf, pinName } from '../names.js';
import { inputsOf, readersOf } from '../drawing/neighbours.js';

type RootCauseKind =
  // An input that is held by a constraint, as the test mode, or for want of one. A masked output.
  | 'constraint'
  | 'test-mode'
  | 'no-test-mode'
  | 'masked'
  // A clock or an asynchronous pin, in a design without chains and with, and a clock gate's enable.
  | 'no-chains'
  | 'clock'
  | 'clock-gate'
  // A flip-flop that tests cannot load, by the cause.
  | 'internal-clock'
  | 'internal-reset'
  | 'unchained'
  // A latch that may be closed, and one whose closing is what the fault changes.
  | 'latch'
  | 'latch-enable'
  // Other sources of X.
  | 'loop'
  | 'black-box'
  | 'floating'
  | 'undriven'
  | 'race'
  | 'two-way-pin'
  // What no pattern may bring about.
  | 'assumption'
  | 'contention'
  | 'oscillation'
  | 'clocks-together';

/** Something in the design or the test set-up that keeps tests from setting or observing a value. */
export interface RootCause {
  readonly kind: RootCauseKind;
  /** An instance, a pin, a port or a net. */
  readonly name: string;
}

const UNSCANNED = {
  clock: 'internal-clock',
  edge: 'internal-clock',
  reset: 'internal-reset',
  scan: 'unchained',
} as const;

/** Says what, in the user's design, a source or a sink is that tests have no access to. */
export class RootCauseFinder {
  private readonly design: Design;
  private readonly instances = new Map<string, Instance>();

  constructor(private readonly assembly: Assembly) {
    this.design = assembly.design;
    if (!assembly.protocol) return;
    const cellNetlist = assembly.cellNetlist();
    for (const instance of cellNetlist.instances)
      this.instances.set(labelOf(cellNetlist, instance), instance);
  }

  ofHeldInput(gate: Gate): RootCause {
    const { access, gateOfNet } = this.design;
    const cause = [...access.ties].find(([net]) => gateOfNet[net] === gate)?.[1].cause;
    const name = netName(this.design, gate);
    if (cause === 'set-up bit') return { kind: 'test-mode', name };
    if (cause !== 'test mode')
      return { kind: cause === 'constraint' ? cause : this.clockKind(), name };
    const isStopgap = this.assembly.violations.some(
      ({ rule, cells }) => rule === 'held-input' && cells.includes(name),
    );
    return { kind: isStopgap ? 'no-test-mode' : 'test-mode', name };
  }

  ofUnknown(gate: Gate): RootCause {
    const { design } = this;
    const { graph, gateOfNet, access } = design;
    const name = instanceName(design, gate);
    if (design.parts[gate] === Part.Net) return { kind: 'undriven', name };
    const { doubts = [], latchStates = [], drives = [] } = access.capture ?? {};
    if (doubts.some((net) => gateOfNet[net] === gate)) {
      const conditions = inputsOf(graph, readersOf(graph, gate)[0]);
      const [pin] = [...drives].find(([, drive]) => conditions.includes(gateOfNet[drive])) ?? [];
      return pin === undefined
        ? { kind: 'race', name }
        : { kind: 'two-way-pin', name: design.netlist.names[pin] };
    }
    if (latchStates.some((net) => gateOfNet[net] === gate)) return this.ofLatch(gate);
    const instance = this.instances.get(name);
    const kind = instance && this.kindOf(instance);
    if (kind) return { kind, name };
    if (instance && !instance.cell.pins.some(({ released }) => released))
      return { kind: 'undriven', name: `an input of ${name}` };
    const [bus = gate] = drawableReaders(design, gate, true);
    return { kind: 'floating', name: netName(design, bus) };
  }

  /** `sink` is one of a relaxed graph: a masked output, or a probe on a pin. */
  ofSink(sink: Gate, place: number): RootCause {
    const { design } = this;
    const { graph, access, gateOfNet } = design;
    if (access.masked.has(place)) return { kind: 'masked', name: netName(design, sink) };
    const name = instanceName(design, sink);
    const instance = this.instances.get(name);
    const [pin] = inputsOf(graph, sink);
    if (access.clockPins.some((net) => gateOfNet[net] === sink)) {
      const isEnable = instance && isClockGate(instance) && !this.isEnablePin(instance, pin);
      return { kind: isEnable ? 'clock-gate' : this.clockKind(), name: pinName(design, pin) };
    }
    const kind = instance && this.kindOf(instance);
    if (kind ?? instance?.cell.storage?.kind !== 'latch')
      return { kind: kind ?? 'black-box', name };
    return this.isEnablePin(instance as Instance, pin)
      ? { kind: 'latch-enable', name }
      : this.ofLatch(sink);
  }

  /** The rules of a capture that the values of a test do not surely keep. */
  ofBrokenRules(values: Vector): RootCause[] {
    const { access, gateOfNet, netlist } = this.design;
    const { hazards = [], apart, pulses = [] } = access.capture ?? {};
    const broken: RootCause[] = hazards
      .filter(({ avoided }) => values[gateOfNet[avoided]] !== 1)
      .map(({ kind, name }) => ({ kind, name }));
    if (apart === undefined || values[gateOfNet[apart]] !== 0) return broken;
    return [...pulses]
      .filter(([, pulse]) => values[gateOfNet[pulse]] === 1)
      .map(([clock]) => ({ kind: 'clocks-together', name: netlist.names[clock] }));
  }

  private clockKind(): RootCauseKind {
    const { enables, outside } = this.assembly.scan();
    const canShift = enables.size > 0 || this.assembly.mode?.lssd;
    return !canShift || outside.length > 0 ? 'no-chains' : 'clock';
  }

  private kindOf(instance: Instance): RootCauseKind | undefined {
    const { mode, protocol } = this.assembly;
    const violation = mode?.unscanned.get(instance);
    if (violation) return UNSCANNED[violation];
    if ([...(protocol?.rules?.pins.get(instance)?.values() ?? [])].includes('cut')) return 'loop';
    const { pins } = instance.cell;
    return pinsTowards(instance.cell, 'output').some((at) => !pins[at].logic)
      ? 'black-box'
      : undefined;
  }

  /** A latch that tests always hold open is in the way only of a fault that closes it. */
  private ofLatch(gate: Gate): RootCause {
    const { design } = this;
    const { graph, access, gateOfNet } = design;
    const kept = access.capture?.latchStates
      .map((net) => gateOfNet[net])
      .find((state) => ownerOf(design, state) === ownerOf(design, gate));
    const values = simulate(graph, emptyCube(graph.sourceCount));
    const isHeldOpen = kept !== undefined && values[readersOf(graph, kept)[0]] === 0;
    return { kind: isHeldOpen ? 'latch-enable' : 'latch', name: instanceName(design, gate) };
  }

  /** Whether the pin opens the cell's latch. In a clock gate, that is the clock pin. */
  private isEnablePin({ cell: { storage }, wires }: Instance, pin: Gate): boolean {
    const net = netName(this.design, inputsOf(this.design.graph, pin)[0]);
    const { names } = this.assembly.cellNetlist();
    return (
      storage?.kind === 'latch' && pinsOf(storage.enable).some((at) => names[wires[at]] === net)
    );
  }
}

const isClockGate = ({ cell }: Instance): boolean =>
  pinsTowards(cell, 'output').some((output) => asClockGate(cell, output));
