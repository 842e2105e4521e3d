import {
  driverOfLine,
  type Gate,
  gateOfLine,
  type Line,
  NO_PIN,
  pinOfLine,
} from '../../encodings/graph.js';
import { type Design, netName, Part } from '../circuit/compile.js';
import {
  type CellNetlist,
  type Connections,
  connectionsOf,
  type Terminal,
} from '../design/cell-netlist.js';
import { type Cell, pinsTowards } from '../design/cell.js';
import { LOW, pinsOf } from '../design/logic.js';
import { NO_WIRE, type Wire } from '../design/module.js';

/** Finds where in a cell netlist the lines of its graph lie. */
export class Locator {
  protected readonly connections: Connections;
  private readonly wires: Map<string, Wire>;

  constructor(
    protected readonly design: Design,
    cellNetlist: CellNetlist,
  ) {
    const { drivers, readers } = (this.connections = connectionsOf(cellNetlist));
    this.wires = new Map(
      cellNetlist.names.flatMap((name, wire) =>
        drivers[wire] || readers[wire] ? [[name, wire]] : [],
      ),
    );
  }

  /** `NO_WIRE` inside a cell. */
  wireOf(gate: Gate): Wire {
    return this.design.parts[gate] === Part.Net ? this.ownWire(gate) : NO_WIRE;
  }

  /** The pins that the line feeds. An output is none, and stays on the net as it was. */
  readersOf(line: Line): readonly Terminal[] {
    const { graph, parts, cellPins } = this.design;
    const { drivers, readers } = this.connections;
    const wire = this.wireOf(driverOfLine(graph, line));
    const [pin, gate] = [pinOfLine(graph, line), gateOfLine(graph, line)];
    if (pin === NO_PIN) return readers[wire] ?? [];
    if (parts[gate] === Part.Output) return [];
    const instance = drivers[this.ownWire(gate)]?.[0].instance;
    if (!instance) return [];
    const place = parts[gate] === Part.CellPin ? cellPins[gate] : pin - graph.faninStart[gate];
    const inputs = pinsTowards(instance.cell, 'input').filter(
      (at) => instance.wires[at] !== NO_WIRE,
    );
    return (readers[wire] ?? []).filter(
      (reader) => reader.instance === instance && reader.pin === inputs[place],
    );
  }

  private ownWire(gate: Gate): Wire {
    return this.wires.get(netName(this.design, gate)) ?? NO_WIRE;
  }
}

/** All the wires that lead to a clock, a set, a reset, or the enable of a latch or a bus driver. */
export function findTimingWires({ instances }: CellNetlist, connections: Connections): Set<Wire> {
  const wires = new Set<Wire>();
  for (const { cell, wires: connected } of instances) {
    const { storage } = cell;
    if (!storage) continue;
    const controls =
      storage.kind === 'latch'
        ? [storage.enable]
        : [storage.clock ?? LOW, storage.clear, storage.preset];
    for (const pin of controls.flatMap((logic) => pinsOf(logic))) wires.add(connected[pin]);
  }
  for (const bus of connections.drivers) {
    for (const { instance, pin } of bus && bus.length > 1 ? bus : [])
      for (const at of pinsOf(instance.cell.pins[pin].released ?? LOW))
        wires.add(instance.wires[at]);
  }
  return faninCone(wires, connections);
}

/** The wires, and all that lead to them through cells that store nothing and that `passes` allows. */
export function faninCone(
  ends: Iterable<Wire>,
  { drivers }: Connections,
  passes: (cell: Cell) => boolean = () => true,
): Set<Wire> {
  const wires = new Set(ends);
  for (const wire of wires) {
    for (const { instance } of drivers[wire] ?? []) {
      if (instance.cell.storage || !passes(instance.cell)) continue;
      for (const pin of pinsTowards(instance.cell, 'input')) wires.add(instance.wires[pin]);
    }
  }
  return wires;
}
