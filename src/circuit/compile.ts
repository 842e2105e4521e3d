import { type Gate, type GateGraph, inversion, Kind, plainKind } from '../../encodings/graph.js';
import type { Compression } from './compression.js';
import { type Draft, GraphBuilder } from './graph-builder.js';
import { addMonitor, netNamed, type MonitorRule } from './monitor.js';
import type { Driver, GateKind, Net, Netlist } from './netlist.js';
import {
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

const PRIMITIVES: Record<Exclude<GateKind, 'DFF' | 'LUT'>, Kind> = {
  AND: Kind.And,
  NAND: Kind.Nand,
  OR: Kind.Or,
  NOR: Kind.Nor,
  XOR: Kind.Xor,
  XNOR: Kind.Xnor,
  NOT: Kind.Not,
  BUF: Kind.Buffer,
  ZERO: Kind.Zero,
  ONE: Kind.One,
};

interface Extra {
  readonly part: Part;
  readonly net: Net;
  readonly pin: number;
}

/** The first drafts are the nets themselves. */
const asDrafts = (nets: readonly Net[]): readonly Draft[] => nets as readonly number[];
const asDraft = (net: Net): Draft => net as number;

export function compile(netlist: Netlist, access = FULL_ACCESS): Design {
  const warnings = checkConnections(netlist);
  const netCount = netlist.netCount;
  const builder = new GraphBuilder();
  const extras: Extra[] = [];
  const flipFlops: Net[] = [];

  function addExtra(extra: Extra, kind: Kind, inputs: readonly Draft[]): Draft {
    extras.push(extra);
    return builder.add(kind, inputs);
  }

  const addPins = ({ net, inputs }: Driver): Draft[] =>
    asDrafts(inputs).map((input, pin) =>
      addExtra({ part: Part.CellPin, net, pin }, Kind.Buffer, [input]),
    );

  function addCell(driver: Driver): void {
    const add: AddPrimitive = (kind, inputs) =>
      addExtra({ part: Part.Inner, net: driver.net, pin: 0 }, kind, inputs);
    const pins = addPins(driver);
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
    const port = { part: Part.Output, net, pin: 0 };
    const value = addExtra(port, Kind.Buffer, [asDraft(net)]);
    if (doubt === undefined) return value;
    const seen = addExtra({ ...port, part: Part.Inner }, Kind.Xor, [value, asDraft(doubt)]);
    return addExtra(port, Kind.Buffer, [seen]);
  });
  const { drivers } = netlist;
  const firstInput = builder.addInputs(drivers.inputs.view());
  for (let row = 0; row < drivers.kinds.length; row++) {
    const kind = drivers.kinds[row];
    const net = drivers.nets.items[row];
    const count = drivers.inputCount(row);
    if (kind === 'INPUT') continue;
    if (kind === 'DFF') {
      flipFlops.push(net);
      sinks.push(addPins(drivers.driverAt(row) as Driver)[0]);
    } else if (kind === 'LUT' || (count > 2 && plainKind(PRIMITIVES[kind]) === Kind.Xor))
      addCell(drivers.driverAt(row) as Driver);
    else {
      const first = firstInput + drivers.inputStart.items[row];
      builder.redefineFrom(net, primitiveKind(kind, count), first, count);
    }
  }

  // On a chip that is played over time, monitors are joined to the machine instead.
  const monitors = access.storedBits ? [] : (access.monitors ?? []);
  const taps: Draft[] = [];
  const assumed = monitors.flatMap((monitor) => {
    if (monitor.initial.length > 0) return [];
    const add: AddPrimitive = (kind, inputs) =>
      addExtra({ part: Part.Inner, net: 0, pin: 0 }, kind, inputs);
    const tap = (name: string): Draft =>
      taps[taps.push(add(Kind.Buffer, [asDraft(netNamed(netlist, name))])) - 1];
    const { rules } = addMonitor(add, monitor, tap, []);
    return rules.map((draft, at) => ({ name: monitor.rules[at], draft }));
  });

  const sources = sourcesInOrder(netlist, access, flipFlops);
  const { graph: open, gateOfDraft } = builder.build(
    asDrafts(sources.flat()),
    sinks.concat(...[controlPinsOf(access), access.clockPins, access.opaquePins].map(asDrafts)),
    (loop) => loopError(netlist, loop.filter((draft) => draft < netCount) as number[]),
  );
  const { graph, relaxations } = restrict(open, netlist, access, sources, flipFlops);
  const parts = new Uint8Array(graph.gateCount);
  const netOfGate = new Int32Array(graph.gateCount);
  const cellPins = new Int32Array(graph.gateCount);
  const describe = (draft: Draft, part: Part, net: Net, pin = 0): void => {
    const gate = gateOfDraft[draft];
    parts[gate] = part;
    netOfGate[gate] = net;
    cellPins[gate] = pin;
  };
  for (let net = 0; net < netCount; net++) {
    const inner = netlist.inner.get(net);
    if (!inner) describe(net, Part.Net, net);
    else describe(net, inner.pin === undefined ? Part.Inner : Part.CellPin, inner.owner, inner.pin);
  }
  extras.forEach(({ part, net, pin }, index) => describe(netCount + index, part, net, pin));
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
    parts,
    netOfGate,
    cellPins,
    assumed: assumed.map(({ name, draft }) => ({ name, sink: gateOfDraft[draft] })),
    taps: new Set(taps.map((draft) => gateOfDraft[draft])),
  };
}

function primitiveKind(name: keyof typeof PRIMITIVES, inputCount: number): Kind {
  const kind = PRIMITIVES[name];
  if (inputCount !== 1) return kind;
  return inversion(kind) ? Kind.Not : Kind.Buffer;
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
