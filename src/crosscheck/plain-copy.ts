import { findLiveGates } from '../../encodings/fanout-cone.js';
import {
  type Gate,
  type GateGraph,
  gateOfLine,
  Kind,
  pinLine,
  stemLine,
} from '../../encodings/graph.js';
import { injectedLine, injectedValue, injection } from '../../encodings/target.js';
import { type Circuit, circuitOf, designOf } from '../workflows/circuit.js';
import { type Design, freestGraph, netName, Part } from '../circuit/compile.js';
import { type GateKind, type Net, Netlist } from '../circuit/netlist.js';
import { cellOf, instanceName, pinName } from '../explain/names.js';
import { inputsOf } from '../explain/drawing/neighbours.js';
import { readerCount } from '../circuit/lines.js';
import { type Fault, FaultNames } from '../models/faults/stuck-at.js';
import { claimName } from '../support/free-name.js';
import { plural } from '../support/wording.js';

const KINDS: Partial<Record<Kind, GateKind>> = {
  [Kind.And]: 'AND',
  [Kind.Nand]: 'NAND',
  [Kind.Or]: 'OR',
  [Kind.Nor]: 'NOR',
  [Kind.Xor]: 'XOR',
  [Kind.Xnor]: 'XNOR',
  [Kind.Not]: 'NOT',
  [Kind.Buffer]: 'BUF',
  [Kind.Zero]: 'ZERO',
  [Kind.One]: 'ONE',
};

/** A circuit and the faults to ask for. Without those, its collapsed list. */
export interface Question {
  readonly circuit: Circuit;
  readonly faults?: readonly string[];
}

/**
 * A design and its stuck-at faults, as combinational gates that any `.bench` reader takes. Flip-flops,
 * clocks and sources of X become inputs and outputs. Constraints and masks stay in force.
 */
export function inPlainGates(
  original: Circuit,
  faults: readonly string[],
  onWarning?: (message: string) => void,
): Required<Question> {
  const design = designOf(original);
  const graph = constrained(design);
  const live = findLiveGates(graph);
  const gates = [...live.keys()].filter((gate) => live[gate]);
  const netlist = new Netlist(design.netlist.name);
  const nets = new Map<Gate, Net>();
  const taken = new Set<string>();
  const addNet = (name: string): Net =>
    netlist.net(claimName(name.replace(/\W+/g, '_').replace(/(?<=.)_$/, ''), taken));
  // The user's nets have the first choice of names.
  const isNet = (gate: Gate): number => Number(design.parts[gate] === Part.Net);
  for (const gate of gates.toSorted((a, b) => isNet(b) - isNet(a)))
    nets.set(gate, addNet(labelOf(design, gate)));
  const netOf = (gate: Gate): Net => nets.get(gate) as Net;

  const inputs = gates.filter((gate) => graph.kinds[gate] === Kind.Source).map(netOf);
  for (const net of inputs) netlist.addInput(net);
  for (const sink of graph.sinks) netlist.addOutput(netOf(sink));
  let inverse: Net | undefined;
  for (const gate of gates) {
    const kind = KINDS[graph.kinds[gate] as Kind];
    // Few tools read constants, so these are made of an input and its inverse.
    if ((kind === 'ZERO' || kind === 'ONE') && inputs.length > 0) {
      if (inverse === undefined) netlist.addGate((inverse = addNet('inverse')), 'NOT', [inputs[0]]);
      netlist.addGate(netOf(gate), kind === 'ONE' ? 'OR' : 'AND', [inputs[0], inverse]);
    } else if (kind) netlist.addGate(netOf(gate), kind, Array.from(inputsOf(graph, gate), netOf));
  }

  const circuit = circuitOf(netlist);
  const copy = designOf(circuit);
  const copyOf = (gate: Gate): Gate => copy.gateOfNet[netOf(gate)];
  function move(fault: Fault): Fault {
    const line = injectedLine(fault);
    const gate = gateOfLine(graph, line);
    if (line === stemLine(gate)) return injection(stemLine(copyOf(gate)), injectedValue(fault));
    const pin = copy.graph.faninStart[copyOf(gate)] + line - pinLine(graph, graph.faninStart[gate]);
    const driver = copy.graph.fanins[pin];
    const moved = readerCount(copy, driver) > 1 ? pinLine(copy.graph, pin) : stemLine(driver);
    return injection(moved, injectedValue(fault));
  }
  const [before, after] = [new FaultNames(design), new FaultNames(copy)];
  const kept = faults
    .map((name) => before.parse(name))
    .filter((fault) => live[gateOfLine(graph, injectedLine(fault))]);
  if (kept.length < faults.length)
    onWarning?.(
      `left out ${plural(faults.length - kept.length, 'fault')} with no path to an output.`,
    );
  return { circuit, faults: Array.from(new Set(kept.map(move)), (fault) => after.nameOf(fault)) };
}

function constrained(design: Design): GateGraph {
  const { access, gateOfNet } = design;
  const graph = freestGraph(design);
  const kinds = graph.kinds.slice();
  for (const [net, { value, cause }] of access.ties)
    if (cause === 'constraint' || cause === 'set-up bit')
      kinds[gateOfNet[net]] = value ? Kind.One : Kind.Zero;
  const sinks = graph.sinks.filter((_, column) => !access.masked.has(column));
  const observed = new Uint8Array(graph.gateCount);
  for (const sink of sinks) observed[sink] = 1;
  return { ...graph, kinds, sinks, observed };
}

function labelOf(design: Design, gate: Gate): string {
  const part: Part = design.parts[gate];
  if (part === Part.Net) return netName(design, gate);
  if (part === Part.Output) return `${netName(design, gate)}_out`;
  if (part === Part.CellPin && cellOf(design, gate)?.names) return pinName(design, gate);
  return `${instanceName(design, gate)}_${gate}`;
}
