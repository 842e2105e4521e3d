// The user's gates and cells, and the wires between them, as found in a design's graph.
import {
  driverOfLine,
  type Gate,
  type GateGraph,
  Kind,
  NO_PIN,
  pinOfLine,
} from '../../../encodings/graph.js';
import { injectedLine } from '../../../encodings/target.js';
import { type Design, Part } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import type { Fault } from '../../models/faults/stuck-at.js';
import { cellOf, ownerOf, pinName } from '../names.js';
import { inputsOf, readersOf } from './neighbours.js';

/** An input pin of a drawable gate. */
export interface DrawnPin {
  readonly from: Gate;
  /** Absent where pins have no names. */
  readonly label?: string;
  /** Its place among the inputs of the gate's own cell. Absent if it belongs to another cell. */
  readonly place?: number;
  /** For a pin of another cell: the buffer that stands for it. */
  readonly buffer?: Gate;
}

/** The user's nets and the sinks; not the insides of cells. */
export function isDrawable({ parts, graph }: Design, gate: Gate): boolean {
  return parts[gate] === Part.Net || graph.observed[gate] === 1;
}

/**
 * The input pins of a drawable gate. A cell that stores is drawn in two parts. Its sink has all its
 * pins, and its output has those that act at once, as a reset does, unless `withAllPins` is set.
 */
export function terminalsOf(design: Design, gate: Gate, withAllPins = false): DrawnPin[] {
  const { graph, netlist, netOfGate, gateOfNet, parts } = design;
  if (parts[gate] === Part.Output) return [{ from: gateOfNet[netOfGate[gate]], place: 0 }];
  const [cell, isSink] = [cellOf(design, gate), graph.observed[gate] === 1];
  const driver = netlist.driverOf[netOfGate[gate]];
  const nets = cell?.inputs ?? (driver?.kind === 'DFF' && !isSink ? [] : (driver?.inputs ?? []));
  const own = nets.flatMap((net, place) =>
    netlist.inner.has(net)
      ? []
      : { from: gateOfNet[net], label: cell?.names?.inputs[place], place },
  );
  if (netlist.isPlain) return own;

  // A bus reads the pins of its drivers, and a flip-flop the enable pins of its clock gates.
  const buffers = buffersBehind(design, gate);
  const isOwn = (buffer: Gate): boolean => areOneCell(design, gate, buffer);
  const acting = buffers.filter(isOwn).map((buffer) => design.cellPins[buffer]);
  const isWhole = withAllPins || isSink || !cell?.isOpaque;
  return [
    ...own.filter(({ place }) => isWhole || acting.includes(place)),
    ...buffers
      .filter((buffer) => !isOwn(buffer))
      .map((buffer) => ({
        from: inputsOf(graph, buffer)[0],
        label: cellOf(design, buffer)?.names && pinName(design, buffer),
        buffer,
      }))
      .filter(({ from }) => parts[from] === Part.Net),
  ];
}

/** The drawable gates on the pins of a drawable gate. */
export const netsInto = (design: Design, gate: Gate): Gate[] =>
  terminalsOf(design, gate).map(({ from }) => from);

/** The pins of cells on which the gate depends through no net of the user's. */
function buffersBehind(design: Design, gate: Gate): Gate[] {
  const { graph, parts } = design;
  const { doubts } = tablesOf(design);
  const inside = new Set(inputsOf(graph, gate));
  const isPin = (one: Gate): boolean =>
    parts[one] === Part.CellPin && parts[inputsOf(graph, one)[0]] === Part.Net;
  for (const one of inside) {
    const inputs = [...inputsOf(graph, one)];
    // What decides whether there is a race is no wire of the design.
    const isRace = graph.kinds[one] === Kind.And && inputs.some((input) => doubts.has(input));
    if (parts[one] === Part.Net || isPin(one) || isRace) continue;
    for (const input of inputs) inside.add(input);
  }
  return [...inside].filter(isPin).sort((a, b) => a - b);
}

interface Tables {
  /** By the net that stands for a cell that stores or observes: its first sink. */
  readonly sinks: ReadonlyMap<Net, Gate>;
  readonly doubts: ReadonlySet<Gate>;
}

const tables = new WeakMap<GateGraph, Tables>();

function tablesOf(design: Design): Tables {
  const { graph, parts, access, gateOfNet } = design;
  const known = tables.get(graph) ?? {
    sinks: new Map(
      [...graph.sinks.toReversed()]
        .filter((sink) => parts[sink] !== Part.Output)
        .map((sink) => [ownerOf(design, sink), sink]),
    ),
    doubts: new Set(access.capture?.doubts.map((net) => gateOfNet[net])),
  };
  tables.set(graph, known);
  return known;
}

/**
 * The drawable gate that the fault sits on, and its pin there, or `NO_PIN` for its output. A pin of
 * a cell that is drawn in two parts is put on `preferred`, if that is one of them.
 */
export function locate(design: Design, fault: Fault, preferred?: Gate): [gate: Gate, pin: number] {
  const { graph, gateOfNet, cellPins, parts } = design;
  const line = injectedLine(fault);
  const [pin, driver] = [pinOfLine(graph, line), driverOfLine(graph, line)];
  if (pin === NO_PIN) return [driver, NO_PIN];
  const reader = graph.pinOwners[pin];
  if (parts[reader] === Part.Net) return [reader, pin - graph.faninStart[reader]];
  const owner = ownerOf(design, reader);
  const own =
    parts[reader] === Part.Output ? [] : [tablesOf(design).sinks.get(owner), gateOfNet[owner]];
  for (const gate of [preferred, ...own, reader, ...drawableReaders(design, reader, true)]) {
    if (gate === undefined || !isDrawable(design, gate)) continue;
    const at = terminalsOf(design, gate, true).findIndex(({ place, buffer }) =>
      areOneCell(design, gate, reader) ? place === cellPins[reader] : buffer === reader,
    );
    if (at >= 0) return [gate, at];
  }
  return [driver, NO_PIN];
}

function areOneCell(design: Design, a: Gate, b: Gate): boolean {
  if ((design.parts[a] === Part.Output) !== (design.parts[b] === Part.Output)) return false;
  // The outputs of one cell share its list of inputs.
  const [first, second] = [a, b].map(
    (gate) => cellOf(design, gate)?.inputs ?? ownerOf(design, gate),
  );
  return first === second;
}

/** The drawable gates that read a gate, through the insides of cells. `isInner` says that it is in one. */
export function drawableReaders(design: Design, gate: Gate, isInner = false): Gate[] {
  const reached = new Set(readersOf(design.graph, gate));
  for (const reader of reached) {
    if (isDrawable(design, reader)) continue;
    for (const next of readersOf(design.graph, reader)) reached.add(next);
    // No gate reads a clock pin, but its flip-flop is drawn with it.
    const sink = tablesOf(design).sinks.get(ownerOf(design, reader));
    if (sink !== undefined && design.parts[reader] === Part.CellPin) reached.add(sink);
  }
  const reads = (reader: Gate): boolean => isInner || netsInto(design, reader).includes(gate);
  return [...reached].filter((reader) => isDrawable(design, reader) && reads(reader));
}
