import type { Gate } from '../../../encodings/graph.js';
import { isConstant } from '../../../encodings/literals.js';
import { freestGraph } from '../../circuit/compile.js';
import type { Assembly } from '../assemble.js';
import { copiesIn, inputsOf, rootOf } from '../recognise/copies.js';
import { isOnTrailingEdge } from '../recognise/test-mode.js';

/** In place of an edge: none, several, or a clock itself, which changes before every edge that it causes. */
const [NONE, SEVERAL, CLOCK] = [-1, -2, -3];

function either(a: number, b: number): number {
  if (a === NONE || a === b) return b;
  return b === NONE ? a : Math.min(a, b, SEVERAL);
}

/**
 * Returns a function that says whether a new wire from one gate to another, such as a bridge, would
 * race. The graph has each net's value from before the pulse. A net on a clock's way has another
 * value when it is captured, and so may one that an earlier edge has changed. Nor does the graph
 * show what a wire does to a clock.
 */
export function raceFinder({ design, mode }: Assembly): (from: Gate, to: Gate) => boolean {
  if (!mode) return () => false;
  const { access, gateOfNet, flipFlops, netlist } = design;
  const graph = freestGraph(design);
  const changes = new Int32Array(graph.gateCount).fill(NONE);
  const captures = changes.slice();
  const ties = [...access.ties].map(([net, tie]) => ({ ...tie, gate: gateOfNet[net] }));
  const held = ties.filter(({ cause }) => !cause.endsWith('clock'));
  const copies = copiesIn(graph, new Map(held.map(({ gate, value }) => [gate, value])));
  const clocks = ties.filter(({ cause }) => cause === 'clock').map(({ gate }) => gate);
  for (const gate of clocks) changes[gate] = CLOCK;
  // Twice the clock's wire for its leading edge, and one more for its trailing edge.
  [...mode.scanned.values()].forEach((path, at) => {
    const trailing = path && isOnTrailingEdge(path, mode.ties.get(path.input)?.value);
    const edge = path ? 2 * path.input + Number(trailing) : NONE;
    captures[graph.sinks[netlist.outputs.length + at]] = edge;
    // In LSSD the slaves are closed during every pulse, so nothing changes that a master reads.
    if (!mode.lssd) changes[gateOfNet[flipFlops[at]]] = edge;
  });
  for (let gate = 0; gate < graph.gateCount; gate++) {
    if (isConstant(copies[gate])) continue;
    for (const input of inputsOf(graph, gate))
      changes[gate] = either(changes[gate], changes[input]);
  }
  // A slave clock reaches all logic through the slaves, so only its own tree counts.
  const slaveClocks = ties.filter(({ cause }) => cause === 'slave clock').map(({ gate }) => gate);
  const trees = new Set([...ties.filter((tie) => !held.includes(tie)).map(({ gate }) => gate)]);
  const isClock = (gate: Gate): boolean => trees.has(rootOf(copies[gate]));
  for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
    if (slaveClocks.includes(rootOf(copies[gate]))) changes[gate] = CLOCK;
    for (const input of inputsOf(graph, gate))
      captures[input] = either(captures[input], captures[gate]);
  }
  const clockPins = new Set(
    [...(access.clockPinsOf?.values() ?? [])].flat().map((net) => gateOfNet[net]),
  );
  for (const gate of clockPins)
    for (const input of inputsOf(graph, gate))
      if (changes[input] === CLOCK || isClock(input)) clockPins.add(input);

  return (from, to) => {
    const [change, capture] = [changes[from], captures[to]];
    if (clockPins.has(to)) return true;
    if (change === NONE || capture === NONE) return false;
    // Only the same edge, or the trailing one of the same pulse, is sure to come no earlier.
    return change < 0 || capture < 0 || (change !== capture && change !== (capture | 1));
  };
}
