import { driverOfLine } from '../../../encodings/graph.js';
import { type GateKind, Netlist } from '../../circuit/netlist.js';
import { assembleNetlist, type Assembly } from '../../protocol/assemble.js';
import { Editor } from '../../design/editor.js';
import type { Wire } from '../../design/module.js';
import { asSimpleGate } from '../../design/decomposition.js';
import type { CellNetlist } from '../../design/cell-netlist.js';
import { Mapper } from '../mapper.js';
import type { Point } from './point.js';
import type { Sites } from './sites.js';

/** The names of a point's new ports. */
export interface PointPorts {
  readonly input?: string;
  readonly output?: string;
}

/** The design with the points in it. Its new ports follow the old ones. */
export function insertPoints(
  assembly: Assembly,
  sites: Sites,
  points: readonly Point[],
): { assembly: Assembly; ports: PointPorts[] } {
  const { design, restrictions, libraryCells } = assembly;
  const cellNetlist = assembly.cellNetlist();
  const editor = new Editor(cellNetlist);
  const mapper = new Mapper(editor, libraryCells(), 'tp');
  const rewired = new Map(cellNetlist.instances.map((instance) => [instance, [...instance.wires]]));
  for (const [instance, wires] of rewired) editor.instances.push({ ...instance, wires });

  const ports = points.map(({ kind, line }, at): PointPorts => {
    const wire = sites.wireOf(driverOfLine(design.graph, line));
    const nameOf = (port: Wire): string => editor.result.names[port];
    const observe = (): string => {
      const output = editor.addPort(`tp${at + 1}_out`, 'output');
      mapper.copyTo(output, wire);
      return nameOf(output);
    };
    if (kind === 'observe') return { output: observe() };
    const control = editor.addPort(`tp${at + 1}_in`, 'input');
    const steered =
      kind === 'force-0'
        ? mapper.and(wire, mapper.notIf(true, control))
        : mapper[kind === 'cut' ? 'xor' : 'or'](wire, control);
    for (const { instance, pin } of sites.readersOf(line))
      (rewired.get(instance) as Wire[])[pin] = steered;
    return { input: nameOf(control), ...(kind === 'cut' && { output: observe() }) };
  });
  const changed = assembly.mode
    ? assembly.withCells(editor.result)
    : assembleNetlist(asNetlist(editor.result, design.netlist), restrictions, libraryCells);
  return { assembly: changed, ports };
}

/** A plain netlist stays one, gate for gate. Decomposing its cells would add buffers. */
function asNetlist({ names, ports, instances }: CellNetlist, original: Netlist): Netlist {
  const netlist = new Netlist(original.name, original.file);
  const net = (wire: Wire): number => netlist.net(names[wire]);
  names.forEach((_, wire) => net(wire));
  for (const { direction, wires } of ports)
    netlist[direction === 'input' ? 'addInput' : 'addOutput'](net(wires[0]));
  instances.forEach(({ cell, wires, initial }, at) => {
    const added = original.gates[at] ? undefined : asSimpleGate(cell);
    const [output, ...inputs] = added
      ? [added.output, ...added.inputs].map((pin) => wires[pin])
      : wires;
    const kind: GateKind = (added ?? original.gates[at]).kind;
    netlist.addGate(net(output), kind, inputs.map(net), original.gates[at]?.table);
    if (initial !== undefined) netlist.initial.set(net(output), initial);
  });
  return netlist;
}
