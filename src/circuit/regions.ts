import type { GateGraph } from '../../encodings/graph.js';

/**
 * For each gate, the root of its fanout-free region: the first gate downstream, itself included,
 * that does not have exactly one reader. Every path from the gate passes through its root.
 */
export function findRegionRoots(graph: GateGraph): Int32Array {
  const { fanoutStart, fanouts } = graph;
  const roots = new Int32Array(graph.gateCount);
  for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
    const hasOneReader = fanoutStart[gate + 1] - fanoutStart[gate] === 1;
    roots[gate] = hasOneReader ? roots[fanouts[fanoutStart[gate]]] : gate;
  }
  return roots;
}
