import { type Gate, type GateGraph, Kind, plainKind } from '../../../encodings/graph.js';

export const inputsOf = ({ faninStart, fanins }: GateGraph, gate: Gate): Int32Array =>
  fanins.subarray(faninStart[gate], faninStart[gate + 1]);

export const readersOf = ({ fanoutStart, fanouts }: GateGraph, gate: Gate): Int32Array =>
  fanouts.subarray(fanoutStart[gate], fanoutStart[gate + 1]);

/** Whether the gate is a buffer or an inverter. */
export const isBuffer = ({ kinds }: GateGraph, gate: Gate): boolean =>
  plainKind(kinds[gate]) === Kind.Buffer;

/** The gates, and all that they depend on. */
export function faninCone(graph: GateGraph, gates: Iterable<Gate>): Set<Gate> {
  const cone = new Set(gates);
  for (const gate of cone) for (const input of inputsOf(graph, gate)) cone.add(input);
  return cone;
}

/** The gates that an X can reach. */
export function reachOfUnknowns(graph: GateGraph): Set<Gate> {
  const reached = new Set<Gate>();
  graph.kinds.forEach((kind, gate) => kind === Kind.Unknown && reached.add(gate));
  for (const gate of reached) for (const reader of readersOf(graph, gate)) reached.add(reader);
  return reached;
}

/** The user's nets and the sinks, as opposed to the gates inside cells. */
export const visibleIn =
  ({ observed }: GateGraph, isNet: (gate: Gate) => boolean) =>
  (gate: Gate): boolean =>
    isNet(gate) || observed[gate] === 1;
