import type { Net, Netlist } from '../../circuit/netlist.js';
import type { CaptureAccess } from '../../circuit/restrictions.js';
import type { Instance } from '../../design/cell-netlist.js';
import type { FlipFlop, Latch } from '../../design/cell.js';
import type { Decomposition } from '../../design/decomposition.js';
import { logicOf } from '../../design/latch-ports.js';
import { LOW, pin, STATE } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import type { StorageModel } from '../lowering/storage-model.js';
import type { LatchPair } from '../recognise/lssd/style.js';
import { type ClockPath, isOnTrailingEdge } from '../recognise/test-mode.js';
import { InnerGates, overCones } from '../lowering/inner-gates.js';
import type { Race } from './races.js';
import type { CaptureRules } from './rules.js';
import { type Bus, type Cut, type Hazard, SafetyLogic } from './safety.js';

/**
 * The logic of one capture cycle. A pulse is an input like any other, so a flip-flop's next state is
 * `pulse ? D : Q`. Whatever depends on the skew between clocks, or on a glitch, is X.
 */
export class CaptureLogic implements StorageModel {
  readonly gates: InnerGates;
  /** By input that a test sets. */
  private readonly sources = new Map<Wire, Net>();
  /** By clock, if a pattern may leave it off. */
  private readonly pulses = new Map<Wire, Net>();
  private readonly launches = new Map<Wire, Net>();
  private readonly drives = new Map<Wire, Net>();
  private atSpeed: Net | undefined;
  private readonly latchStates: Net[] = [];
  private readonly nextStates = new Map<Net, Net>();
  private readonly leadingStates = new Set<Net>();
  /** Nets that are 1 when the leading edge may change the other net, and that wait for their gates. */
  private readonly unsettled: [flag: Net, watched: Net][] = [];
  private readonly cuts = new Map<Instance, Map<number, Cut>>();
  private readonly buses: Bus[] = [];

  constructor(
    private readonly netlist: Netlist,
    private readonly rules: CaptureRules,
    /** The names of the hazards that no pattern can avoid. */
    private readonly ignored: ReadonlySet<string>,
  ) {
    this.gates = new InnerGates(netlist, 0);
  }

  /**
   * Returns the net that a test sets. A net of the user's may get no further reader, which would be
   * a further fault site, so the source is an inner net of the same name where added logic reads it.
   */
  addInput(wire: Wire, net: Net, isTwoWay: boolean): Net {
    const { gates, rules, netlist } = this;
    gates.owner = net;
    const isSystemClock = rules.lssd?.systemClocks.has(wire) && rules.clocks.has(wire);
    const isInner =
      rules.hasBuses ||
      rules.rings.length > 0 ||
      isSystemClock ||
      rules.lssd?.shiftClocks.has(wire);
    const source = isInner ? netlist.namesake(net) : net;
    if (isTwoWay) this.drives.set(wire, gates.undriven());
    else if (isInner && !isSystemClock) netlist.addGate(net, 'BUF', [source]);
    if (rules.clocks.has(wire) && rules.choosesClocks) this.pulses.set(wire, gates.undriven());
    // Only masters read a system clock, so its net can have the level that it has during the pulse.
    if (isSystemClock)
      netlist.addGate(net, 'XOR', [source, this.pulses.get(wire) ?? gates.gate('ONE')]);
    this.sources.set(wire, source);
    return source;
  }

  testerPull(wire: Wire): [up: Net, down: Net] | undefined {
    return this.gates.pulls(this.drives.get(wire), this.sources.get(wire) as Net);
  }

  /** A tester cannot compare a pin while it drives it. */
  outputDoubt(wire: Wire): Net | undefined {
    const drive = this.drives.get(wire);
    return drive === undefined ? drive : this.gates.doubt(drive);
  }

  addBus(wire: Wire, bus: Omit<Bus, 'drive'>): void {
    this.buses.push({ ...bus, drive: this.drives.get(wire) });
  }

  guards(instance: Instance): boolean {
    return this.rules.pins.has(instance);
  }

  guardPins(instance: Instance, decomposition: Decomposition): Net[] {
    const { gates } = this;
    gates.owner = decomposition.owner;
    const rules = this.rules.pins.get(instance);
    if (!rules) return [];
    const cuts = new Map<number, Cut>();
    for (const [index, rule] of rules) {
      const real = decomposition.netOf(pin(index));
      const seen =
        rule === 'cut' ? gates.undriven() : gates.doubted(real, this.conditionOf(rule, real));
      if (rule === 'cut') cuts.set(index, { real, seen });
      decomposition.replacePin(index, seen);
    }
    if (cuts.size > 0) this.cuts.set(instance, cuts);
    return [...cuts.values()].map(({ real }) => real);
  }

  /** An open latch is a buffer, and a closed one is X. A clock gate's is open until the pulse. */
  latchValue(instance: Instance, decomposition: Decomposition): Net {
    const { enable, data } = instance.cell.storage as Latch;
    const value = decomposition.netOf(data);
    if (this.rules.restingGates.has(instance)) return value;
    const kept = this.gates.undriven();
    this.latchStates.push(kept);
    return this.gates.mux(decomposition.netOf(enable), kept, value);
  }

  /** What a flip-flop's outputs show. A set or reset that is on acts at once. */
  shownValue(instance: Instance, decomposition: Decomposition, state: Net): Net {
    const kept = this.rules.disturbed.has(instance) ? this.gates.doubted(state) : state;
    return this.afterResets(instance, decomposition, kept);
  }

  nextValue(
    instance: Instance,
    decomposition: Decomposition,
    state: Net,
    path: ClockPath | undefined,
    enables: readonly Net[],
  ): Net {
    const { gates, rules } = this;
    gates.owner = decomposition.owner;
    const { next, clock } = this.storageOf(instance);
    const pair = rules.lssd?.pairs.get(instance);
    const pulse = path && this.pulses.get(path.input);
    const conditions = pulse === undefined ? enables : [pulse, ...enables];
    let value = decomposition.netOf(next);
    if (pair) value = this.masterValue(pair, decomposition, gates.all(conditions));
    else if (conditions.length > 0)
      value = gates.mux(gates.all(conditions), decomposition.netOf(pin(STATE)), value);
    if ((clock && !path) || rules.disturbed.has(instance)) value = gates.doubted(value);
    value = this.afterResets(instance, decomposition, value);
    this.nextStates.set(state, value);
    if (path && !isOnTrailingEdge(path, rules.clocks.get(path.input)))
      this.leadingStates.add(state);
    return value;
  }

  finish(): { capture: CaptureAccess } {
    const { gates, rules, ignored } = this;
    this.settleLeadingEdge();
    const hazards = rules.isSequence ? [] : this.hazards().filter(({ name }) => !ignored.has(name));
    const apart = rules.conflicts.map((clocks) =>
      gates.gate('NAND', ...clocks.map((clock) => this.pulses.get(clock) as Net)),
    );
    const byInput = <Value>(map: ReadonlyMap<Wire, Value>): Map<Net, Value> =>
      new Map([...map].map(([wire, value]) => [this.sources.get(wire) as Net, value]));
    const capture = {
      pulses: byInput(this.pulses),
      drives: byInput(this.drives),
      resets: byInput(rules.resets),
      launches: byInput(this.launches),
      atSpeed: this.atSpeed,
      apart: apart.length > 0 ? gates.all(apart) : undefined,
      safe: hazards.length > 0 ? gates.all(hazards.map(({ avoided }) => avoided)) : undefined,
      hazards,
      doubts: gates.doubts,
      latchStates: this.latchStates,
    };
    return { capture };
  }

  private storageOf(instance: Instance): FlipFlop {
    return this.rules.lssd?.pairs.get(instance)?.storage ?? (instance.cell.storage as FlipFlop);
  }

  /**
   * An LSSD master keeps its value if a fault stops its clock. One that a fault holds open spoils
   * the load as well, so it is X. The shift port is here for the analysis of shifting.
   */
  private masterValue(
    { storage, shiftPort, shiftClock }: LatchPair,
    decomposition: Decomposition,
    isClocked: Net,
  ): Net {
    const { gates, rules } = this;
    const [kept, isOpen] = [pin(STATE), storage.clock ?? LOW].map((one) =>
      decomposition.netOf(one),
    );
    const captured = gates.doubted(
      gates.mux(isOpen, kept, decomposition.netOf(storage.next)),
      gates.gate('AND', isOpen, gates.gate('NOT', isClocked)),
    );
    const [isShiftOpen, link] = [logicOf(shiftPort.clock), shiftPort.data].map((one) =>
      decomposition.netOf(one),
    );
    const sense = rules.lssd?.shiftClocks.get(shiftClock) ? 'NOT' : 'BUF';
    const isShifting = gates.gate(sense, this.sources.get(shiftClock) as Net);
    return gates.mux(isShifting, captured, gates.mux(isShiftOpen, kept, link));
  }

  private hazards(): Hazard[] {
    const { rules } = this;
    const clocks = new Map(
      [...rules.clocks.keys()].map((clock) => [
        this.sources.get(clock) as Net,
        this.pulses.get(clock),
      ]),
    );
    const safety = new SafetyLogic(this.gates, this.nextStates, clocks);
    const rings = rules.rings.map((ring) =>
      ring.map(({ instance, pin: index }) => this.cuts.get(instance)?.get(index) as Cut),
    );
    return [
      ...this.buses.flatMap((bus) => safety.ofBus(bus)),
      ...rings.map((ring) => safety.ofRing(ring)),
    ];
  }

  private afterResets(instance: Instance, decomposition: Decomposition, value: Net): Net {
    const { gates } = this;
    const { clear, preset, presetWins } = this.storageOf(instance);
    const isContested = this.rules.contested.has(instance);
    const [weaker, stronger] = presetWins ? [clear, preset] : [preset, clear];
    let result = value;
    for (const control of [weaker, stronger].filter((one) => one !== LOW)) {
      let isOn = decomposition.netOf(control);
      // Many models act only on a control's edge, and so miss one that outlasts the other.
      if (isContested && control === weaker && this.rules.isSequence) isOn = gates.doubt(isOn);
      result =
        control === preset
          ? gates.gate('OR', result, isOn)
          : gates.gate('AND', result, gates.gate('NOT', isOn));
    }
    if (!isContested) return result;
    return gates.doubted(result, gates.all([clear, preset].map((one) => decomposition.netOf(one))));
  }

  /** A net that is 1 during the race, or nothing if every cycle has it. */
  private conditionOf(race: Race, watched: Net): Net | undefined {
    const { gates, pulses, launches } = this;
    if (race.pulses.size > 0 && pulses.size === 0) return undefined;
    const causes = [...race.pulses].map((clock) => pulses.get(clock) as Net);
    for (const clock of race.launches) {
      if (!launches.has(clock)) launches.set(clock, gates.gate('ZERO'));
      causes.push(launches.get(clock) as Net);
    }
    if (race.atSpeed) causes.push((this.atSpeed ??= gates.gate('ZERO')));
    if (race.afterLeadingEdge) {
      const flag = gates.net();
      this.unsettled.push([flag, watched]);
      causes.push(flag);
    }
    return gates.any(causes);
  }

  private settleLeadingEdge(): void {
    const { gates, netlist } = this;
    const changeOf = overCones<Net | undefined>(netlist, (net, inputs) => {
      if (this.leadingStates.has(net))
        return gates.gate('XOR', net, this.nextStates.get(net) as Net);
      const changes = [...new Set(inputs.filter((input) => input !== undefined))];
      return changes.length > 0 ? gates.any(changes) : undefined;
    });
    for (const [flag, watched] of this.unsettled)
      netlist.addGate(flag, 'BUF', [changeOf(watched) ?? gates.gate('ZERO')]);
  }
}
