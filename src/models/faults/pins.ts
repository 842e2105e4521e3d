import { type Line, stemLine } from '../../../encodings/graph.js';
import { Part } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import type { Instance } from '../../design/cell-netlist.js';
import { BUFFER, pinsTowards } from '../../design/cell.js';
import { bitNames, NO_WIRE, type Wire } from '../../design/module.js';
import type { Assembly } from '../../protocol/assemble.js';
import { lineIntoPin } from '../../circuit/lines.js';

/** A connected pin of a cell, or one bit of a port. Commercial tools put their faults on these. */
export type PinSite = { readonly line: Line; readonly wire: Wire } & (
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
        visit({ line: lineIntoPin(design, graph.faninStart[sink]), wire, port });
      else if (inputs.has(net)) visit({ line: stemLine(gateOfNet[net]), wire, port });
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
        visit({ line: stemLine(gateOfNet[net]), wire, instance, pin });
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
    visit({ line: lineIntoPin(design, at), wire: instance.wires[pin], instance, pin });
  });
}
