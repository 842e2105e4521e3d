import { type CellNetlist, type Instance, labelOf } from '../../design/cell-netlist.js';
import { builtIn, type Cell, type FlipFlop, pinsTowards } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import {
  asLiteral,
  type Logic,
  LOW,
  notIf,
  pin,
  type PinLiteral,
  STATE,
  UNKNOWN,
} from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import type { CellProtocol } from '../../protocol/recognise/cell-protocol.js';
import { isOnTrailingEdge, UNSCANNED } from '../../protocol/recognise/test-mode.js';
import { InputError } from '../../support/errors.js';
import { claimName } from '../../support/free-name.js';
import { quote } from '../../support/wording.js';
import { Mapper } from '../mapper.js';
import { proveUnchanged } from '../unchanged.js';
import { LatchCells } from './latch-cells.js';

/**
 * Makes each flip-flop a pair of latches, in chains of even length. Its clock becomes the system
 * clock, and a pulse of that with the slaves closed does what the clock's edge did.
 */
export function insertLssd(
  protocol: CellProtocol,
  library: readonly Cell[],
  chainCount: number,
): CellNetlist {
  requireOnePhase(protocol);
  const { cellNetlist } = protocol.setup.structure;
  const { scanned } = protocol.mode;
  const inserter = new PairInserter(new Editor(cellNetlist), library);
  const { editor, mapper } = inserter;
  const chainAt = (at: number): number => Math.floor((at * chainCount) / scanned.size);
  const suffix = (chain: number): string => (chainCount > 1 ? `_${chain + 1}` : '');
  const links = Array.from({ length: chainCount }, (_, chain) =>
    editor.addPort(`scan_in${suffix(chain)}`, 'input'),
  );
  let threaded = 0;
  for (const instance of cellNetlist.instances) {
    if (!scanned.has(instance)) editor.keep(instance);
    else {
      const chain = chainAt(threaded++);
      links[chain] = inserter.replace(instance, links[chain]);
    }
  }
  links.forEach((link, chain) =>
    mapper.copyTo(editor.addPort(`scan_out${suffix(chain)}`, 'output'), link),
  );
  return inserter.finish();
}

class PairInserter {
  readonly mapper: Mapper;
  private readonly cells: LatchCells;
  private readonly shiftClock: Wire;
  private readonly slaveClock: Wire;
  private readonly inverses = new Map<Wire, Wire>();
  /** By the flip-flop that stands in for it during the proof: a master and its slave. */
  private readonly pairs = new Map<Instance, Instance[]>();

  constructor(
    readonly editor: Editor,
    library: readonly Cell[],
  ) {
    const { name, instances } = editor.original;
    const taken = new Set([
      name,
      ...[...library, ...instances.map(({ cell }) => cell)].map((cell) => cell.name),
    ]);
    this.mapper = new Mapper(editor, library);
    this.cells = new LatchCells(library, (wanted) => claimName(wanted, taken));
    this.shiftClock = editor.addPort('shift_clock', 'input');
    this.slaveClock = editor.addPort('slave_clock', 'input');
  }

  /** Returns the wire from which the chain goes on. */
  replace(flipFlop: Instance, link: Wire): Wire {
    const { editor, mapper, cells } = this;
    const { cell, wires } = flipFlop;
    const storage = cell.storage as FlipFlop;
    const label = labelOf(editor.original, flipFlop);
    const outputs = pinsTowards(cell, 'output').filter((output) => wires[output] !== NO_WIRE);
    const upright = outputs.find(
      (output) =>
        cell.pins[output].logic?.op === 'pin' && asLiteral(cell.pins[output].logic)?.pin === STATE,
    );
    const state = upright === undefined ? editor.addWire(`${label}_state`) : wires[upright];
    const build = (logic: Logic): Wire =>
      mapper.build(logic, (at) => (at === STATE ? state : wires[at]));
    for (const output of outputs.filter((other) => other !== upright))
      mapper.copyTo(wires[output], build(cell.pins[output].logic ?? UNKNOWN));

    const [master, slave] = [cells.master(storage), cells.slave];
    const [system, shift] = master.ports;
    const inner = editor.addWire(`${label}_master_out`);
    const connected = new Map([[master.output, inner]]);
    /** Returns the function as the master's pin gives it. */
    const drive = (target: PinLiteral | undefined, logic: Logic = LOW): Logic => {
      if (!target) return LOW;
      connected.set(target.pin, build(notIf(target.inverted, logic)));
      return notIf(target.inverted, pin(1 + target.pin));
    };
    const model: FlipFlop = {
      ...storage,
      next: drive(system.data, storage.next),
      clock: drive(system.clock, storage.clock),
      clear: drive(master.clear, storage.clear),
      preset: drive(master.preset, storage.preset),
    };
    const first = editor.add(master.cell, flipFlop.name || editor.freshName(`${label}_master`), [
      ...connected,
      this.feed(shift.clock, this.shiftClock),
      this.feed(shift.data, link),
    ]);
    const second = editor.add(slave.cell, editor.freshName(`${label}_slave`), [
      [slave.output, state],
      this.feed(slave.ports[0].clock, this.slaveClock),
      this.feed(slave.ports[0].data, inner),
    ]);
    const standIn = builtIn('DFF', master.cell.pins.length, { logic: pin(STATE) }, model);
    const successor = { cell: standIn, name: '', wires: [state, ...first.wires], place: {} };
    editor.successors.set(flipFlop, successor);
    this.pairs.set(successor, [first, second]);
    return state;
  }

  /** Proves the logic unchanged, with each pair taken as the flip-flop that it acts as. */
  finish(): CellNetlist {
    const { editor, pairs } = this;
    const result = { ...editor.result, instances: [...editor.instances] };
    const latches = new Set([...pairs.values()].flat());
    editor.instances.length = 0;
    for (const instance of [...result.instances, ...pairs.keys()])
      if (!latches.has(instance)) editor.instances.push(instance);
    proveUnchanged(editor, []);
    return result;
  }

  private feed(target: PinLiteral, wire: Wire): [number, Wire] {
    if (!target.inverted) return [target.pin, wire];
    const inverse = this.inverses.get(wire) ?? this.mapper.notIf(true, wire);
    this.inverses.set(wire, inverse);
    return [target.pin, inverse];
  }
}

/** Pairs change after the pulse and not at its edge, so whatever else is clocked would see other data. */
function requireOnePhase({ setup, mode }: CellProtocol): void {
  const { structure, capture } = setup;
  const refuse = (instance: Instance, what: string): never => {
    throw new InputError(
      `${quote(labelOf(structure.cellNetlist, instance))} is ${what}, so with pairs of latches the design would work differently. Insert mux-D scan instead.`,
      instance.place,
    );
  };
  for (const [instance, kind] of mode.unscanned) refuse(instance, `a flip-flop ${UNSCANNED[kind]}`);
  for (const { instance } of structure.latches.values()) refuse(instance, 'a latch');
  for (const [instance, path] of mode.scanned) {
    if (path && isOnTrailingEdge(path, mode.clocks.get(path.input)))
      refuse(instance, 'a flip-flop on the opposite edge of its clock');
    if (instance.cell.pins.some(({ released }) => released))
      refuse(instance, 'a flip-flop with a three-state output');
  }
  const isClock = (wire: Wire): boolean =>
    wire !== NO_WIRE && mode.clocks.has(capture.pathTo(wire)?.input ?? NO_WIRE);
  for (const instance of structure.cellNetlist.instances) {
    const isOpaque = instance.cell.pins.some(
      ({ direction, logic }) => direction === 'output' && !logic,
    );
    if (isOpaque && instance.wires.some(isClock)) refuse(instance, 'a black box with a clock');
  }
}
