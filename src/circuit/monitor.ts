import { type Gate, type GateGraph, Kind } from '../../encodings/graph.js';
import { addFrame, type AddGate } from '../../encodings/time-frames.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';
import type { Draft } from './graph-builder.js';
import type { Net, Netlist } from './netlist.js';

/** A circuit that watches the fault-free design. A run is legal while all its outputs are 1. */
export interface Monitor {
  /** Its file, or the expression as it was typed. */
  readonly name: string;
  /** Its sources are the nets and then the states, and its sinks the rules and then the next states. */
  readonly graph: GateGraph;
  /** By input: the design's net, or nothing for one that no logic reads, such as a clock. */
  readonly nets: readonly (string | undefined)[];
  /** By output: what to call it in a message. */
  readonly rules: readonly string[];
  readonly initial: Uint8Array;
}

/** An output of a monitor, where it is in a larger graph. */
export interface MonitorRule {
  readonly name: string;
  readonly sink: Gate;
}

/** @throws InputError */
export function netNamed(netlist: Netlist, name: string): Net {
  const net = netlist.netsByName.get(name);
  if (net !== undefined) return net;
  const remedy = suggest(name, [...netlist.netsByName.keys()], 'Check its spelling.');
  throw new InputError(`the circuit has no net ${quote(name)}. ${remedy}`);
}

export const gateNamed = (
  { netlist, gateOfNet }: { netlist: Netlist; gateOfNet: Int32Array },
  name: string,
): Gate => gateOfNet[netNamed(netlist, name)];

export const netsReadBy = (monitors: readonly Monitor[]): string[] => [
  ...new Set(monitors.flatMap(({ nets }) => nets.filter((net) => net !== undefined))),
];

/** Adds one cycle of the monitor. Its `states` are given, and it returns the rules and the next ones. */
export function addMonitor(
  add: AddGate,
  { graph, nets, rules }: Monitor,
  draftOf: (net: string) => Draft,
  states: readonly Draft[],
): { rules: Draft[]; next: Draft[] } {
  const inputs = nets.map((net) => (net === undefined ? add(Kind.Zero, []) : draftOf(net)));
  const frame = addFrame(graph, add, new Map([...inputs, ...states].entries()));
  const sinks = Array.from(graph.sinks, (sink) => frame[sink]);
  return { rules: sinks.slice(0, rules.length), next: sinks.slice(rules.length) };
}
