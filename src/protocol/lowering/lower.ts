import { type CellOutput, type Net, Netlist } from '../../circuit/netlist.js';
import type { TestAccess, Tie } from '../../circuit/restrictions.js';
import { stencilOf } from '../../circuit/stencil.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { asClockGate, type FlipFlop, pinsTowards } from '../../design/cell.js';
import { logicOf, type LatchPort } from '../../design/latch-ports.js';
import { and, type Logic, not, or, pin, pinsOf, STATE, UNKNOWN } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import { Decomposition } from '../../design/decomposition.js';
import { type CellOutline, InstanceOutput, Outlines } from './outlines.js';
import type { StorageModel } from './storage-model.js';
import type { LatchPair } from '../recognise/lssd/style.js';
import type { PortWires } from '../recognise/ports.js';
import type { ClockPath, TestMode } from '../recognise/test-mode.js';
import {
  type Connections,
  type Instance,
  labelOf,
  type CellNetlist,
} from '../../design/cell-netlist.js';

export interface Lowered {
  readonly netlist: Netlist;
  readonly access: Omit<TestAccess, 'masked'>;
  /** The wires that are read but that nothing drives. */
  readonly undriven: readonly Wire[];
}

/** A three-state output, as when it drives its wire high and when low. */
type Pull = readonly [up: Net, down: Net, released?: Net];

/**
 * Decomposes a design into the gates and scanned flip-flops that a test sees. Without `logicFor`,
 * every clock pulses once in each cycle, sets and resets are synchronous, and latches are X.
 */
export function lower(
  cellNetlist: CellNetlist,
  connections: Connections,
  ends: PortWires,
  mode: TestMode,
  logicFor?: (netlist: Netlist) => StorageModel,
): Lowered {
  return new Lowering(cellNetlist, connections, mode, logicFor).run(ends);
}

/** A run of `$` that no name holds. */
function unusedMark({ names, instances }: CellNetlist): string {
  let mark = '$';
  const avoid = (name: string): void => {
    if (!name.includes(mark)) return;
    for (const run of name.match(/\$+/g) ?? []) if (run.length >= mark.length) mark = `${run}$`;
  };
  names.forEach(avoid);
  for (const { name } of instances) avoid(name);
  return mark;
}

class Lowering {
  private readonly netlist: Netlist;
  private readonly nets: (Net | undefined)[];
  private readonly outlines = new Outlines();
  private readonly decompositions = new Map<Instance, Decomposition>();
  private readonly probes = { clockPins: [] as Net[], opaquePins: [] as Net[] };
  private readonly pulls = new Map<Wire, Pull[]>();
  private readonly states = new Map<Instance, Net>();
  private readonly clockPinsOf = new Map<Net, Net[]>();
  private readonly keptBits = new Map<Net, Tie>();
  private readonly clockGates = new Set<Instance>();
  private readonly logic: StorageModel | undefined;

  constructor(
    private readonly cellNetlist: CellNetlist,
    private readonly connections: Connections,
    private readonly mode: TestMode,
    logicFor?: (netlist: Netlist) => StorageModel,
  ) {
    this.netlist = new Netlist(cellNetlist.name, cellNetlist.file, unusedMark(cellNetlist));
    this.nets = new Array<Net | undefined>(cellNetlist.names.length).fill(undefined);
    for (const path of mode.scanned.values())
      for (const { instance } of path?.gates ?? []) this.clockGates.add(instance);
    this.logic = logicFor?.(this.netlist);
  }

  run({ inputs, outputs, twoWay }: PortWires): Lowered {
    const { cellNetlist, netlist, nets } = this;
    const { drivers, isRead } = this.connections;
    const addNet = (wire: Wire): Net => (nets[wire] ??= netlist.net(cellNetlist.names[wire]));
    inputs.forEach(addNet);
    outputs.forEach(addNet);
    const driverless = new Set(outputs.filter((wire) => !drivers[wire]));
    for (let wire = 0; wire < nets.length; wire++) {
      if (drivers[wire] || isRead[wire]) addNet(wire);
      if (!drivers[wire] && isRead[wire]) driverless.add(wire);
    }
    for (const [name, wire] of cellNetlist.aliases) {
      if (nets[wire] !== undefined && !netlist.netsByName.has(name))
        netlist.netsByName.set(name, this.netOf(wire));
    }
    const sources = new Map<Wire, Net>();
    for (const wire of inputs) {
      if (drivers[wire] && !twoWay.has(wire))
        this.refuseDrivers(wire, 'is an input, but is also driven by');
      const source =
        this.logic?.addInput(wire, this.netOf(wire), twoWay.has(wire)) ?? this.netOf(wire);
      sources.set(wire, source);
      netlist.addInput(source);
    }
    for (const wire of outputs)
      netlist.addOutput(this.netOf(wire), undefined, this.logic?.outputDoubt?.(wire));
    const undriven = [...driverless].filter((wire) => !netlist.drivers.isDriven(this.netOf(wire)));
    for (const wire of undriven) netlist.unknowns.add(this.netOf(wire));

    for (const instance of cellNetlist.instances) this.addInstance(instance);
    for (const [instance, path] of this.mode.scanned) this.addFlipFlop(instance, path);
    const ties = new Map([...this.mode.ties].map(([wire, tie]) => [sources.get(wire) as Net, tie]));
    for (const [state, tie] of this.keptBits) ties.set(state, tie);
    const { probes, clockPinsOf } = this;
    return { netlist, access: { ties, ...probes, clockPinsOf, ...this.logic?.finish() }, undriven };
  }

  private netOf(wire: Wire): Net {
    return this.nets[wire] as Net;
  }

  private addInstance(instance: Instance): void {
    const { netlist, nets } = this;
    const { cell, wires, place } = instance;
    const outline = this.outlines.of(instance);
    const { simple, stencil, inputPins, outputPins } = outline;
    const outer: Net[] = [];
    for (let at = 0; at < inputPins.length; at++) outer.push(this.netOf(wires[inputPins[at]]));
    if (!this.isOrdinary(instance, outline)) return this.decompose(instance, outline, outer);
    if (simple) {
      const net = this.netOf(wires[simple.output]);
      netlist.addGate(net, simple.kind, outer, undefined, place.line);
      if (cell.origin === 'built-in') return;
    } else if (stencil) {
      for (let at = 0; at < outputPins.length; at++) outer.push(this.netOf(wires[outputPins[at]]));
      netlist.stamp(stencil, outer, place.line);
    } else return this.decomposeAsSample(instance, outline, outer);
    for (let at = 0; at < outputPins.length; at++) {
      const output = new InstanceOutput(instance, outline, nets, outputPins[at], false);
      netlist.cells.set(this.netOf(wires[outputPins[at]]), output);
    }
  }

  /** Whether it is plain logic on nets of its own, which the test treats as any other. */
  private isOrdinary(instance: Instance, { isTransparent, outputPins }: CellOutline): boolean {
    if (!isTransparent || outputPins.length === 0) return false;
    for (let at = 0; at < outputPins.length; at++) {
      const index = outputPins[at];
      if (instance.cell.pins[index].released || !this.isSoleDriver(instance, index)) return false;
    }
    return !this.clockGates.has(instance) && !this.logic?.guards(instance);
  }

  private decomposeAsSample(instance: Instance, outline: CellOutline, inputs: Net[]): void {
    const { netlist } = this;
    const [row, net, unknowns] = [
      netlist.drivers.kinds.length,
      netlist.netCount,
      netlist.unknowns.size,
    ];
    this.decompose(instance, outline, inputs);
    // With no flip-flop, the test's own gates are named after the last cell that was decomposed.
    if (netlist.unknowns.size > unknowns || (this.logic && this.mode.scanned.size === 0)) return;
    const outer = inputs.concat(
      outline.outputPins.map((index) => this.netOf(instance.wires[index])),
    );
    if (new Set(outer).size === outer.length) outline.stencil = stencilOf(netlist, row, net, outer);
  }

  private decompose(instance: Instance, outline: CellOutline, inputs: readonly Net[]): void {
    const { netlist } = this;
    const { cell, wires, place } = instance;
    const { inputPins, outputPins, isTransparent } = outline;
    if (inputPins.length + outputPins.length === 0 && !cell.storage) return;
    const describe = (output: number | undefined, isOpaque: boolean): CellOutput =>
      new InstanceOutput(instance, outline, this.nets, output, isOpaque);
    const ownPin = outputPins.find((index) => this.isSoleDriver(instance, index));
    const isClockGate = this.clockGates.has(instance);
    const owner = ownPin === undefined ? this.standIn(instance) : this.netOf(wires[ownPin]);
    if (ownPin === undefined) netlist.cells.set(owner, describe(undefined, true));
    const decomposition = new Decomposition(netlist, owner, inputPins, inputs, place.line);
    for (const cutPin of this.logic?.guardPins(instance, decomposition) ?? [])
      this.probes.opaquePins.push(decomposition.gate('BUF', [cutPin]));
    if (cell.storage || isClockGate) this.decompositions.set(instance, decomposition);
    if (cell.storage) this.addStorage(instance, decomposition);
    for (const index of outputPins) {
      const { logic = UNKNOWN } = cell.pins[index];
      const net = this.netOf(wires[index]);
      if (this.isSoleDriver(instance, index)) {
        decomposition.owner = net;
        netlist.cells.set(net, describe(index, logic === UNKNOWN || cell.storage !== undefined));
      }
      if (cell.pins[index].released) this.addPull(instance, index, decomposition);
      else if (net !== decomposition.state) decomposition.drive(net, logic);
    }
    decomposition.owner = owner;
    if (!isTransparent && !(cell.storage && this.logic?.showsEveryPin))
      this.addProbes(instance, decomposition, inputPins);
  }

  private addStorage(instance: Instance, decomposition: Decomposition): void {
    const { logic } = this;
    const slavePort = this.mode.lssd?.slaves.get(instance);
    const kept = this.mode.kept?.get(instance);
    if (kept !== undefined) {
      // Held like an input, so that no fault counts as redundant because of it.
      const state = (decomposition.state = this.innerState(instance, decomposition.owner));
      this.netlist.unknowns.add(state);
      this.keptBits.set(state, { value: kept, cause: 'set-up bit' });
    } else if (this.mode.scanned.has(instance)) {
      const state = this.stateOf(instance, decomposition.owner);
      this.states.set(instance, state);
      decomposition.state = logic?.shownValue(instance, decomposition, state) ?? state;
    } else if (logic && instance.cell.storage?.kind === 'latch')
      decomposition.state = logic.latchValue(instance, decomposition);
    else if (slavePort) decomposition.state = decomposition.netOf(slavePort.data);
  }

  private isSoleDriver(instance: Instance, index: number): boolean {
    const drivers = this.connections.drivers[instance.wires[index]] ?? [];
    if (drivers.length > 1 && !instance.cell.pins[index].released)
      this.refuseDrivers(instance.wires[index], 'has several drivers:');
    return drivers.length === 1;
  }

  private refuseDrivers(wire: Wire, trouble: string): never {
    const drivers = (this.connections.drivers[wire] ?? []).map(({ instance }) => instance);
    const shown = drivers
      .slice(0, 3)
      .map(
        ({ name, cell, place }) =>
          `${quote(name || cell.name)}${place.line ? ` on line ${place.line}` : ''}`,
      );
    const remedy = 'Only three-state outputs may share a net.';
    throw new InputError(
      `net ${quote(this.cellNetlist.names[wire])} ${trouble} ${shown.join(' and ')}. ${remedy}`,
      drivers[drivers.length - 1].place,
    );
  }

  /** Owns the inner nets of a cell that has no net of its own to drive. */
  private standIn(instance: Instance): Net {
    const net = this.netlist.freshNet(
      `${labelOf(this.cellNetlist, instance) || instance.cell.name}_cell`,
    );
    this.netlist.inner.set(net, net);
    this.netlist.addGate(net, 'ZERO', []);
    return net;
  }

  /** A built-in flip-flop goes by its output's name, as in .bench; a library's by its instance's. */
  private stateOf(instance: Instance, owner: Net): Net {
    const { netlist } = this;
    const outputs = instance.cell.pins.filter(({ direction }) => direction === 'output');
    const showsState =
      outputs.length === 1 && outputs[0].logic?.op === 'pin' && !outputs[0].released;
    if (instance.cell.origin === 'built-in' && showsState && !netlist.inner.has(owner))
      return this.logic ? netlist.namesake(owner) : owner;
    return this.innerState(instance, owner);
  }

  private innerState(instance: Instance, owner: Net): Net {
    const { netlist } = this;
    const state = netlist.freshNet(instance.name || `${netlist.nameOf(owner)}_state`);
    netlist.inner.set(state, owner);
    return state;
  }

  /** A bus has a known value only while its drivers agree on one, and one at least is on. */
  private addPull(
    { cell, wires, place }: Instance,
    index: number,
    decomposition: Decomposition,
  ): void {
    const { logic = UNKNOWN, released = UNKNOWN } = cell.pins[index];
    const wire = wires[index];
    const pulling = (level: Logic): Net => decomposition.netOf(and([not(released), level]));
    const pulls = this.pulls.get(wire) ?? [];
    this.pulls.set(wire, pulls);
    pulls.push([pulling(logic), pulling(not(logic)), this.logic && decomposition.netOf(released)]);
    const drivers = pulls.length;
    if (drivers < (this.connections.drivers[wire] ?? []).length) return;
    const tester = this.logic?.testerPull(wire);
    if (tester) pulls.push(tester);
    const up = decomposition.gate(
      'OR',
      pulls.map((pull) => pull[0]),
    );
    const notDown = decomposition.gate(
      'NOR',
      pulls.map((pull) => pull[1]),
    );
    this.logic?.addBus?.(wire, {
      net: this.netOf(wire),
      agreed:
        drivers > 1
          ? decomposition.gate('OR', [decomposition.gate('NOT', [up]), notDown])
          : undefined,
      released: pulls.flatMap((pull) => pull[2] ?? []),
    });
    const doubt = decomposition.gate('AND', [
      decomposition.unknown(),
      decomposition.gate('OR', [up, notDown]),
    ]);
    this.netlist.addGate(
      this.netOf(wire),
      'OR',
      [decomposition.gate('AND', [up, notDown]), doubt],
      undefined,
      place.line,
    );
  }

  /** Notes the pins that matter to the chip, though no test sees through them. */
  private addProbes(
    instance: Instance,
    decomposition: Decomposition,
    inputPins: readonly number[],
  ): void {
    const { cell } = instance;
    const { clockPins, opaquePins } = this.probes;
    const outputs = pinsTowards(cell, 'output');
    const probe = (probes: Net[], pins: readonly number[]): void => {
      for (const index of pins)
        probes.push(decomposition.gate('BUF', [decomposition.netOf(pin(index))]));
    };
    const state = this.states.get(instance);
    if (state !== undefined) {
      const { clock = UNKNOWN, clear, preset, next } = this.storageOf(instance);
      const first = clockPins.length;
      probe(clockPins, pinsOf(clock));
      this.clockPinsOf.set(state, clockPins.slice(first));
      // A pin that one cycle cannot show may still matter between cycles, and so is not redundant.
      const isGated = this.mode.scanned.get(instance)?.gates.length;
      const hidden = this.logic ? [clear, preset, ...(isGated ? [next] : [])] : [];
      probe(
        clockPins,
        hidden.flatMap(pinsOf).filter((index) => index !== STATE),
      );
    } else if (outputs.some((index) => asClockGate(cell, index))) probe(clockPins, inputPins);
    else if (cell.isDiode && !this.mode.hasOpaqueDiodes) probe([], inputPins);
    else probe(opaquePins, inputPins);
  }

  private addFlipFlop(instance: Instance, path: ClockPath | undefined): void {
    const decomposition = this.decompositions.get(instance) as Decomposition;
    const state = this.states.get(instance) as Net;
    const enables = (): Net[] =>
      (path?.gates ?? []).map((gate) =>
        (this.decompositions.get(gate.instance) as Decomposition).netOf(gate.enable),
      );
    const input =
      this.logic?.nextValue(instance, decomposition, state, path, enables()) ??
      synchronousValue(this.storageOf(instance), decomposition, enables);
    this.netlist.addGate(state, 'DFF', [input], undefined, instance.place.line);
    if (instance.initial !== undefined) this.netlist.initial.set(state, instance.initial);
    const pair = this.mode.lssd?.pairs.get(instance);
    if (pair) this.clockPinsOf.set(state, this.probeShiftClocks(pair, decomposition));
  }

  private storageOf(instance: Instance): FlipFlop {
    return this.mode.lssd?.pairs.get(instance)?.storage ?? (instance.cell.storage as FlipFlop);
  }

  /** Returns nets that are 1 while a shift has the master open, and while the slave is open. */
  private probeShiftClocks({ shiftPort, slave }: LatchPair, ofMaster: Decomposition): Net[] {
    const probe = (cell: Decomposition, { clock }: LatchPort): Net =>
      cell.gate('BUF', [cell.netOf(logicOf(clock))]);
    const ofSlave = this.decompositions.get(slave) as Decomposition;
    const slavePort = this.mode.lssd?.slaves.get(slave) as LatchPort;
    const probes = [probe(ofMaster, shiftPort), probe(ofSlave, slavePort)];
    this.probes.clockPins.push(...probes);
    return probes;
  }
}

/** A flip-flop's next state, with its set and reset taken as data and its clock gates as enables. */
function synchronousValue(
  { next, clear, preset, presetWins }: FlipFlop,
  decomposition: Decomposition,
  clockEnables: () => Net[],
): Net {
  const input = decomposition.netOf(
    presetWins ? or([and([next, not(clear)]), preset]) : and([or([next, preset]), not(clear)]),
  );
  const enables = clockEnables();
  if (enables.length === 0) return input;
  const captured = decomposition.gate('AND', [input, ...enables]);
  const kept = [decomposition.netOf(pin(STATE)), decomposition.gate('NAND', enables)];
  return decomposition.gate('OR', [captured, decomposition.gate('AND', kept)]);
}
