import { type Line, stemLine } from '../../../encodings/graph.js';
import { Part } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import { type CellNetlist, connectionsOf, type Instance } from '../../design/cell-netlist.js';
import { asClockGate, asScanCell, BUFFER, type Cell, pinsTowards } from '../../design/cell.js';
import { asSimpleGate } from '../../design/decomposition.js';
import { pinsOf } from '../../design/logic.js';
import { bitNames, NO_WIRE, type Wire } from '../../design/module.js';
import type { Assembly } from '../../protocol/assemble.js';
import { lineIntoPin } from '../../circuit/lines.js';

/** A connected pin of a cell, or one bit of a port. Commercial tools put their faults on these. */
export type PinSite = { readonly line: Line; readonly wire: Wire; readonly drives: boolean } & (
  | { readonly instance: Instance; readonly pin: number }
  | { readonly instance?: undefined; readonly port: string }
);

/** An assignment or a constant is a cell to us, but has no pins on the chip. */
const isWiring = ({ cell, name }: Instance): boolean =>
  cell.origin === 'built-in' && name === '' && (cell === BUFFER || cell.pins.length === 1);

const wiredPins = ({ cell, wires }: Instance, direction: 'input' | 'output'): number[] =>
  pinsTowards(cell, direction).filter((pin) => wires[pin] !== NO_WIRE);

/** Whether the design has instances with names, and so pins that a fault list can name. */
export const hasPins = ({ mode, cellNetlist }: Assembly): boolean =>
  mode !== undefined && cellNetlist().instances.some(({ name }) => name !== '');

/** Visits every pin and port with the line that carries its faults. Several may share a line. */
export function forEachPin(assembly: Assembly, visit: (site: PinSite) => void): void {
  const { design } = assembly;
  const { graph, netlist, gateOfNet, netOfGate, parts, cellPins } = design;
  const { names, ports, instances } = assembly.cellNetlist();
  const netOf = (wire: Wire): Net | undefined => netlist.netsByName.get(names[wire]);

  const inputs = new Set(netlist.inputs);
  const outputSinks = new Map<Net, number[]>();
  parts.forEach((part, gate) => {
    if (part !== Part.Output) return;
    outputSinks.set(netOfGate[gate], [...(outputSinks.get(netOfGate[gate]) ?? []), gate]);
  });
  for (const each of ports) {
    bitNames(each).forEach((port, bit) => {
      const wire = each.wires[bit];
      const net = netOf(wire);
      if (net === undefined) return;
      const sink = each.direction === 'input' ? undefined : outputSinks.get(net)?.shift();
      if (sink !== undefined)
        visit({ line: lineIntoPin(design, graph.faninStart[sink]), wire, port, drives: false });
      else if (inputs.has(net)) visit({ line: stemLine(gateOfNet[net]), wire, port, drives: true });
    });
  }

  // The gates of a cell belong to a net that it alone drives, or else to a stand-in with its name.
  const owners = new Map<Net, Instance | undefined>();
  for (const instance of instances) {
    for (const pin of wiredPins(instance, 'output')) {
      const wire = instance.wires[pin];
      const net = netOf(wire);
      if (net === undefined) continue;
      // Three-state outputs that share a bus have one line, so only the first is counted.
      if (!owners.has(net) && !isWiring(instance))
        visit({ line: stemLine(gateOfNet[net]), wire, instance, pin, drives: true });
      owners.set(net, owners.has(net) ? undefined : instance);
    }
  }
  let byName: Map<string, Instance> | undefined;
  const standInOwner = (net: Net): Instance | undefined =>
    (byName ??= new Map(instances.map((one) => [one.name, one]))).get(
      netlist.cells.get(net)?.names?.instance ?? netlist.names[net].replace(/_cell$/, ''),
    );
  graph.fanins.forEach((driver, at) => {
    const reader = graph.pinOwners[at];
    if (parts[driver] !== Part.Net || parts[reader] === Part.Output || parts[reader] === Part.Inner)
      return;
    const instance = owners.get(netOfGate[reader]) ?? standInOwner(netOfGate[reader]);
    if (!instance || isWiring(instance)) return;
    const pin = wiredPins(instance, 'input')[cellPins[reader] + at - graph.faninStart[reader]];
    if (pin === undefined) return;
    visit({
      line: lineIntoPin(design, at),
      wire: instance.wires[pin],
      instance,
      pin,
      drives: false,
    });
  });
}

/** The pins of a cell that take a clock, an asynchronous set or reset, or the scan enable. */
function controlPinsOf(cell: Cell): number[] {
  const { storage } = cell;
  if (!storage) return [];
  if (storage.kind === 'latch') return pinsOf(storage.enable);
  const { clock, clear, preset } = storage;
  const select = cell.origin === 'library' ? asScanCell(cell)?.select : undefined;
  const pins = [clock, clear, preset].flatMap((logic) => (logic ? pinsOf(logic) : []));
  return select === undefined ? pins : [...pins, select];
}

/** The input that a buffer, an inverter or a clock gate hands on to that output. */
function passedInput(cell: Cell, output: number): number | undefined {
  const gate = asSimpleGate(cell);
  return gate?.inputs.length === 1 ? gate.inputs[0] : asClockGate(cell, output)?.clock;
}

/**
 * Tells the pins of the clock, set, reset and scan-enable trees: those from which the signal goes,
 * through buffers, inverters and clock gates, only to such pins of flip-flops and latches.
 */
export function controlTrees(cellNetlist: CellNetlist): (site: PinSite) => boolean {
  const { drivers, readers } = connectionsOf(cellNetlist);
  const otherReaders = Int32Array.from(readers, (terminals) => terminals?.length ?? 0);
  for (const { direction, wires } of cellNetlist.ports)
    if (direction === 'output') for (const wire of wires) otherReaders[wire]++;

  const controls = new Map<Instance, Set<number>>();
  const wires = new Set<Wire>();
  const mark = (instance: Instance, pin: number | undefined): void => {
    const marked = controls.get(instance) ?? new Set();
    if (pin === undefined || marked.has(pin) || instance.wires[pin] === NO_WIRE) return;
    controls.set(instance, marked.add(pin));
    if (--otherReaders[instance.wires[pin]] === 0) wires.add(instance.wires[pin]);
  };
  const pinsByCell = new Map<Cell, number[]>();
  for (const instance of cellNetlist.instances) {
    const { cell } = instance;
    if (!pinsByCell.has(cell)) pinsByCell.set(cell, controlPinsOf(cell));
    for (const pin of pinsByCell.get(cell) ?? []) mark(instance, pin);
  }
  // The set grows while it is walked, from the flip-flops towards the inputs.
  for (const wire of wires)
    for (const { instance, pin } of drivers[wire] ?? [])
      mark(instance, passedInput(instance.cell, pin));

  const isDrivenByLogic = (site: PinSite): boolean =>
    site.instance !== undefined && passedInput(site.instance.cell, site.pin) === undefined;
  return (site) =>
    site.drives
      ? wires.has(site.wire) && !isDrivenByLogic(site)
      : site.instance !== undefined && controls.get(site.instance)?.has(site.pin) === true;
}
