import { type Line, stemLine } from '../../../encodings/graph.js';
import { Part } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import type { Instance } from '../../design/cell-netlist.js';
import { BUFFER, pinsTowards } from '../../design/cell.js';
import { bitNames, NO_WIRE, type Wire } from '../../design/module.js';
import type { Assembly } from '../../protocol/assemble.js';
import { lineIntoPin } from '../../circuit/lines.js';
import { placesOf } from '../../support/arrays.js';
import { once } from '../../support/once.js';

/** A connected pin of a cell, or one bit of a port. Commercial tools put their faults on these. */
export type PinSite = { readonly line: Line; readonly wire: Wire } & (
  | { readonly instance: Instance; readonly pin: number }
  | { readonly instance?: undefined; readonly port: string }
);

const [NO_OWNER, SEVERAL_OWNERS] = [-1, -2];

/** An assignment or a constant is a cell to us, but has no pins on the chip. */
const isWiring = ({ cell, name }: Instance): boolean =>
  cell.origin === 'built-in' && name === '' && (cell === BUFFER || cell.pins.length === 1);

function wiredPins({ cell, wires }: Instance, direction: 'input' | 'output'): readonly number[] {
  const pins = pinsTowards(cell, direction);
  return wires.includes(NO_WIRE) ? pins.filter((pin) => wires[pin] !== NO_WIRE) : pins;
}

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
  for (const gate of placesOf(parts, Part.Output))
    outputSinks.set(netOfGate[gate], [...(outputSinks.get(netOfGate[gate]) ?? []), gate]);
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
  const owners = new Int32Array(netlist.netCount).fill(NO_OWNER);
  instances.forEach((instance, place) => {
    for (const pin of wiredPins(instance, 'output')) {
      const wire = instance.wires[pin];
      const net = netOf(wire);
      if (net === undefined) continue;
      // Three-state outputs that share a bus have one line, so only the first is counted.
      if (owners[net] === NO_OWNER && !isWiring(instance))
        visit({ line: stemLine(gateOfNet[net]), wire, instance, pin });
      owners[net] = owners[net] === NO_OWNER ? place : SEVERAL_OWNERS;
    }
  });
  const byName = once(() => new Map(instances.map((one) => [one.name, one])));
  const ownerOf = (net: Net): Instance | undefined =>
    owners[net] >= 0
      ? instances[owners[net]]
      : byName().get(
          netlist.cells.get(net)?.names?.instance ?? netlist.nameOf(net).replace(/_cell$/, ''),
        );
  const { gateCount, faninStart, fanins } = graph;
  for (let reader = 0; reader < gateCount; reader++) {
    if (parts[reader] === Part.Output || parts[reader] === Part.Inner) continue;
    let instance: Instance | undefined;
    let pins: readonly number[] | undefined;
    for (let at = faninStart[reader]; at < faninStart[reader + 1]; at++) {
      if (parts[fanins[at]] !== Part.Net) continue;
      instance ??= ownerOf(netOfGate[reader]);
      if (!instance || isWiring(instance)) break;
      const pin = (pins ??= wiredPins(instance, 'input'))[
        cellPins[reader] + at - faninStart[reader]
      ];
      if (pin !== undefined)
        visit({ line: lineIntoPin(design, at), wire: instance.wires[pin], instance, pin });
    }
  }
}
