import { type Gate, NO_PIN } from '../../../encodings/graph.js';
import { injectedValue } from '../../../encodings/target.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import type { GateKind } from '../../circuit/netlist.js';
import type { Fault } from '../../models/faults/stuck-at.js';
import { plural } from '../../support/wording.js';
import { drawableReaders, locate, netsInto, type DrawnPin, terminalsOf } from './drawable.js';
import { cellOf, inputOf } from '../names.js';

/** So many buffers and inverters in a row are drawn as one. */
const SHORTEST_CHAIN = 3;

const CLOCK_LEGEND = 'A clock has the value of its off-state, from which it pulses.';

/** `port` is an input or flip-flop, `stub` a net whose gate is not drawn, `sink` an output. */
export type SymbolKind = GateKind | 'cell' | 'port' | 'stub' | 'sink';

/** `marked`: the effect passes it, or it is to blame. `blocked`: the effect or the values fail there. */
export type NodeMark = 'marked' | 'blocked';
/** `blocking`: its value stops the effect. `onward`: it stands for gates that are not drawn. */
export type WireMark = 'marked' | 'blocking' | 'onward';

export interface SceneNode {
  readonly shape: SymbolKind;
  /** The net that it drives, or the name of a sink. */
  readonly name: string;
  readonly cell?: {
    readonly instance: string;
    readonly type: string;
    readonly output?: string;
  };
  /** A few words under it. */
  readonly note?: string;
  readonly value: string;
  readonly mark?: NodeMark;
  /** One for each pin, from the node of that index. */
  readonly inputs: readonly {
    readonly from: number;
    readonly label?: string;
    readonly mark?: WireMark;
  }[];
}

/** What a schematic shows, before any layout. */
export interface Scene {
  readonly nodes: readonly SceneNode[];
  readonly fault: { readonly node: number; readonly pin: number; readonly label: string };
  /** Sentences that say what the marks and values mean. */
  readonly legend: readonly string[];
}

/** Which drawable gates to show, and how. */
export interface Selection {
  /** Their inputs are drawn too, or stand as stubs. */
  readonly drawn: ReadonlySet<Gate>;
  readonly legend: readonly string[];
  /** The first gate that the effect reaches, if known. */
  readonly start?: Gate;
  /** Whether the values excite the fault, so that its effect starts at the fault's pin. */
  readonly isExcited?: boolean;
  valueAt?(gate: Gate): string;
  markOf?(gate: Gate): NodeMark | undefined;
  markOfWire?(from: Gate, to: Gate): WireMark | undefined;
}

export function compose(design: Design, fault: Fault, selection: Selection): Scene {
  const [site, pin] = locate(design, fault, selection.start);
  const drawn = new Set([...selection.drawn, site]);
  const chains = chainsAmong(design, drawn, site);
  const pinsOf = (gate: Gate): DrawnPin[] =>
    drawn.has(gate)
      ? terminalsOf(design, chains.get(gate)?.[0] ?? gate, gate === site && pin !== NO_PIN)
      : [];
  const inputsOf = (gate: Gate): Gate[] => pinsOf(gate).map(({ from }) => from);
  const inside = new Set([...chains.values()].flatMap((chain) => chain.slice(0, -1)));
  const shown = [...drawn].filter((gate) => !inside.has(gate));
  const gates = [...new Set(shown.flatMap((gate) => [gate, ...inputsOf(gate)]))];
  const nodeOf = new Map(gates.map((gate, node) => [gate, node]));

  const nodes = gates.map((gate): SceneNode => {
    const chain = chains.get(gate);
    return {
      ...(chain ? describeChain(design, chain) : describe(design, gate, drawn.has(gate))),
      value: selection.valueAt?.(gate) ?? '',
      mark: selection.markOf?.(gate),
      inputs: pinsOf(gate).map(({ from, label }, at) => ({
        from: nodeOf.get(from) as number,
        label: chain ? undefined : label,
        mark:
          selection.isExcited && gate === site && at === pin
            ? 'marked'
            : selection.markOfWire?.(from, chain?.[0] ?? gate),
      })),
    };
  });
  const read = new Set(shown.flatMap(inputsOf));
  for (const gate of shown) {
    if (read.has(gate) || design.graph.observed[gate]) continue;
    nodes.push(onwardFrom(design, gate, nodeOf.get(gate) as number));
  }
  const hasClock = nodes.some(({ note, value }) => note === 'clock' && /^[01]$/.test(value));
  const label = `/${injectedValue(fault)}`;
  return {
    nodes,
    fault: { node: nodeOf.get(site) as number, pin, label },
    legend: [...selection.legend, ...(hasClock ? [CLOCK_LEGEND] : [])],
  };
}

type Look = Pick<SceneNode, 'shape' | 'name' | 'cell' | 'note'>;

function describe(design: Design, gate: Gate, isDrawn: boolean): Look {
  const { graph, netlist, netOfGate, parts } = design;
  const [name, net, own] = [netName(design, gate), netOfGate[gate], cellOf(design, gate)];
  const cell = own?.names && {
    instance: own.names.instance,
    type: own.type,
    output: own.names.output,
  };
  if (graph.observed[gate]) {
    if (parts[gate] === Part.Output) return { shape: 'sink', name, note: 'output' };
    return cell ? { shape: 'sink', name, cell } : { shape: 'sink', name, note: 'flip-flop' };
  }
  const driver = netlist.driverOf[net];
  if (!driver) return { shape: 'port', name, note: 'undriven' };
  const input = inputOf(design, gate);
  if (input !== undefined || driver.kind === 'INPUT') {
    const cause = design.access.ties.get(input ?? net)?.cause;
    return { shape: 'port', name, note: cause && (cause.endsWith('clock') ? cause : 'held') };
  }
  if (driver.kind === 'DFF') return { shape: 'port', name, note: 'flip-flop' };
  if (own?.isOpaque) return { shape: cell ? 'port' : 'cell', name, cell, note: own.type };
  if (!isDrawn) return { shape: 'stub', name };
  if (!own && driver.inputs.some((one) => netlist.inner.has(one)))
    return { shape: 'cell', name, note: 'three-state bus' };
  const isCompound = own !== undefined && String(driver.inputs) !== String(own.inputs);
  return {
    shape: isCompound ? 'cell' : driver.kind,
    name,
    cell,
    ...(!cell && isCompound && { note: own.type }),
  };
}

/** Runs of buffers and inverters with no branch drawn between them, by their last gate. */
function chainsAmong(design: Design, drawn: ReadonlySet<Gate>, site: Gate): Map<Gate, Gate[]> {
  const readings = new Map<Gate, number>();
  for (const gate of drawn) {
    for (const input of netsInto(design, gate)) readings.set(input, (readings.get(input) ?? 0) + 1);
  }
  const chains = new Map<Gate, Gate[]>();
  for (const gate of [...drawn].sort((a, b) => a - b)) {
    if (gate === site || !['NOT', 'BUF'].includes(describe(design, gate, true).shape)) continue;
    const [input] = netsInto(design, gate);
    const before = (readings.get(input) === 1 && chains.get(input)) || [];
    if (before.length > 0) chains.delete(input);
    chains.set(gate, [...before, gate]);
  }
  return new Map([...chains].filter(([, chain]) => chain.length >= SHORTEST_CHAIN));
}

function describeChain(design: Design, chain: readonly Gate[]): Look {
  const inverters = chain.filter((gate) => describe(design, gate, true).shape === 'NOT');
  return {
    shape: inverters.length % 2 ? 'NOT' : 'BUF',
    name: netName(design, chain[chain.length - 1]),
    note: `${chain.length} gates`,
  };
}

/** A tag for the nearest sink that the gate leads to, so that no output dangles. */
function onwardFrom(design: Design, gate: Gate, from: number): SceneNode {
  const inputs = [{ from, mark: 'onward' as const }];
  const distances = new Map([[gate, 0]]);
  for (const [reached, distance] of distances) {
    if (design.graph.observed[reached]) {
      const { name, note, cell } = describe(design, reached, false);
      const way = distance > 1 ? `, ${plural(distance - 1, 'gate')} on` : '';
      const sink = cell
        ? { name: cell.instance, note: `cell${way}` }
        : { name, note: `${note}${way}` };
      return { shape: 'sink', ...sink, value: '', inputs };
    }
    for (const reader of drawableReaders(design, reached)) {
      if (!distances.has(reader)) distances.set(reader, distance + 1);
    }
  }
  return { shape: 'stub', name: 'not observed', value: '', inputs };
}
