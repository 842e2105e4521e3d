import { type Gate, type GateGraph, Kind } from '../../encodings/graph.js';
import type { Compression } from './compression.js';
import { type Draft, GraphBuilder } from './graph-builder.js';
import { addMonitor, netNamed, type MonitorRule } from './monitor.js';
import { ROW_KINDS } from './netlist-tables.js';
import type { Driver, Net, Netlist } from './netlist.js';
import {
  allOf,
  controlPinsOf,
  FULL_ACCESS,
  type Relaxation,
  restrict,
  sourcesInOrder,
  type TestAccess,
} from './restrictions.js';
import { type AddPrimitive, synthesise } from './truth-table.js';
import { checkConnections, loopError } from './validate.js';

/** What a gate of the graph is to the user. A cell is one gate of the netlist made of several. */
export enum Part {
  /** A net of the netlist, driven by this gate alone or by the cell that ends in it. */
  Net,
  /** A buffer that stands for an input pin of a cell or flip-flop, and carries its faults. */
  CellPin,
  /** The sink of a primary output. */
  Output,
  /** Inside a cell, where there are no faults. */
  Inner,
}

/** A netlist under full scan, as a combinational graph that remembers the user's names. */
export interface Design {
  readonly netlist: Netlist;
  readonly access: TestAccess;
  readonly graph: GateGraph;
  /** The graph with ever more set free and looked at. Gates keep their numbers. */
  readonly relaxations: readonly Relaxation[];
  readonly warnings: readonly string[];
  readonly flipFlops: readonly Net[];
  /** Indexed by net. */
  readonly gateOfNet: Int32Array;
  /** Indexed by gate: its `Part`, the net that it or its cell drives, and a `CellPin`'s place. */
  readonly parts: Uint8Array;
  readonly netOfGate: Int32Array;
  readonly cellPins: Int32Array;
  /** The rules of the monitors that have no state. Nothing reads their gates, and no test sees them. */
  readonly assumed: readonly MonitorRule[];
  /** The buffers through which those monitors read nets. They make no branches. */
  readonly taps: ReadonlySet<Gate>;
  /** Present if a test reaches the flip-flops only through this. The graph does not include it. */
  readonly compression?: Compression;
}

/** The first drafts are the nets themselves. */
const asDrafts = (nets: readonly Net[]): readonly Draft[] => nets as readonly number[];
const asDraft = (net: Net): Draft => net as number;

export function compile(netlist: Netlist, access = FULL_ACCESS): Design {
  const warnings = checkConnections(netlist);
  const netCount = netlist.netCount;
  const builder = new GraphBuilder();
  /** Of each draft after the nets: its part, its net and its pin. */
  const extras: number[] = [];
  const flipFlops: Net[] = [];

  function addExtra(part: Part, net: Net, kind: Kind, inputs: readonly Draft[], pin = 0): Draft {
    extras.push(part, net, pin);
    return builder.add(kind, inputs);
  }

  function addCell(driver: Driver): void {
    const add: AddPrimitive = (kind, inputs) => addExtra(Part.Inner, driver.net, kind, inputs);
    const pins = asDrafts(driver.inputs).map((input, pin) =>
      addExtra(Part.CellPin, driver.net, Kind.Buffer, [input], pin),
    );
    const result =
      driver.kind === 'LUT'
        ? synthesise(driver.table ?? 0n, pins, add)
        : pins.reduce((parity, pin) => add(Kind.Xor, [parity, pin]));
    builder.redefine(asDraft(driver.net), driver.kind === 'XNOR' ? Kind.Not : Kind.Buffer, [
      result,
    ]);
  }

  builder.addSources(netCount);
  const sinks = netlist.outputs.map(({ net, doubt }) => {
    const value = addExtra(Part.Output, net, Kind.Buffer, [asDraft(net)]);
    if (doubt === undefined) return value;
    const seen = addExtra(Part.Inner, net, Kind.Xor, [value, asDraft(doubt)]);
    return addExtra(Part.Output, net, Kind.Buffer, [seen]);
  });
  const { drivers } = netlist;
  const [nets, starts] = [drivers.nets.items, drivers.inputStart.items];
  for (const row of builder.definePlain(
    drivers.kinds.view(),
    nets,
    starts,
    drivers.inputs.view(),
  )) {
    if (drivers.kinds.items[row] !== ROW_KINDS.DFF) addCell(drivers.driverAt(row) as Driver);
    else {
      flipFlops.push(nets[row]);
      sinks.push(
        addExtra(Part.CellPin, nets[row], Kind.Buffer, [drivers.inputs.items[starts[row]]]),
      );
    }
  }

  // On a chip that is played over time, monitors are joined to the machine instead.
  const monitors = access.storedBits ? [] : (access.monitors ?? []);
  const taps: Draft[] = [];
  const assumed = monitors.flatMap((monitor) => {
    if (monitor.initial.length > 0) return [];
    const add: AddPrimitive = (kind, inputs) => addExtra(Part.Inner, 0, kind, inputs);
    const tap = (name: string): Draft =>
      taps[taps.push(add(Kind.Buffer, [asDraft(netNamed(netlist, name))])) - 1];
    const { rules } = addMonitor(add, monitor, tap, []);
    return rules.map((draft, at) => ({ name: monitor.rules[at], draft }));
  });

  const sources = sourcesInOrder(netlist, access, flipFlops);
  const { graph: open, gateOfDraft } = builder.build(
    asDrafts(allOf(sources)),
    sinks.concat(...[controlPinsOf(access), access.clockPins, access.opaquePins].map(asDrafts)),
    (loop) => loopError(netlist, loop.filter((draft) => draft < netCount) as number[]),
  );
  const { graph, relaxations } = restrict(open, netlist, access, sources, flipFlops);
  const gateOfNet = gateOfDraft.subarray(0, netCount);
  return {
    netlist,
    access,
    graph,
    relaxations:
      assumed.length > 0
        ? [{ cause: 'assumption', graph: { ...graph } }, ...relaxations]
        : relaxations,
    warnings,
    flipFlops,
    gateOfNet,
    ...describeGates(netlist, gateOfDraft, extras),
    assumed: assumed.map(({ name, draft }) => ({ name, sink: gateOfDraft[draft] })),
    taps: new Set(taps.map((draft) => gateOfDraft[draft])),
  };
}

function describeGates(
  { netCount, inner }: Netlist,
  gateOfDraft: Int32Array,
  extras: readonly number[],
): Pick<Design, 'parts' | 'netOfGate' | 'cellPins'> {
  const parts = new Uint8Array(gateOfDraft.length).fill(Part.Net);
  const netOfGate = new Int32Array(gateOfDraft.length);
  const cellPins = new Int32Array(gateOfDraft.length);
  for (let net = 0; net < netCount; net++) netOfGate[gateOfDraft[net]] = net;
  const [owners, pins] = [inner.owners.view(), inner.pins.view()];
  for (let net = 0; net < owners.length; net++) {
    if (owners[net] < 0) continue;
    const gate = gateOfDraft[net];
    parts[gate] = pins[net] < 0 ? Part.Inner : Part.CellPin;
    netOfGate[gate] = owners[net];
    cellPins[gate] = Math.max(0, pins[net]);
  }
  for (let at = 0, draft = netCount; at < extras.length; draft++) {
    const gate = gateOfDraft[draft];
    parts[gate] = extras[at++];
    netOfGate[gate] = extras[at++];
    cellPins[gate] = extras[at++];
  }
  return { parts, netOfGate, cellPins };
}

/** Whether the gates say it all, with nothing held or masked. */
export const isPlain = ({ netlist, access }: Design): boolean =>
  netlist.isPlain && access.ties.size + access.masked.size === 0 && !access.monitors?.length;

/** The graph with nothing held, masked or unknown. A fault that has no test there is redundant. */
export const freestGraph = ({ graph, relaxations }: Design): GateGraph =>
  relaxations.at(-1)?.graph ?? graph;

/** The name of the net that the gate, or the cell that it belongs to, drives. */
export function netName(design: Design, gate: Gate): string {
  return design.netlist.nameOf(design.netOfGate[gate]);
}

/** A different name for every gate, those that the netlist does not name included. */
export function nameAllGates(design: Design): string[] {
  const seen = new Map<string, number>();
  return Array.from(design.parts, (part: Part, gate) => {
    const name = netName(design, gate);
    if (part === Part.Net) return name;
    const place = part === Part.Output ? 'output' : 'inside';
    const label = `${part === Part.CellPin ? `pin ${design.cellPins[gate] + 1} of` : place} ${name}`;
    const count = (seen.get(label) ?? 0) + 1;
    seen.set(label, count);
    return count > 1 ? `${label} ${count}` : label;
  });
}
