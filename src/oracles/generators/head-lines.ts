import type { Gate, GateGraph } from '../../../encodings/graph.js';

export const readerCount = ({ fanoutStart }: GateGraph, gate: Gate): number =>
  fanoutStart[gate + 1] - fanoutStart[gate];

/**
 * By gate: 1 if it is free, that is the root of a tree of sources that nothing else reads. Such a
 * gate can take either value without a conflict. A head line is a free gate that feeds a bound one.
 */
export function findFreeLines(graph: GateGraph): Uint8Array {
  const { faninStart, fanins } = graph;
  const free = new Uint8Array(graph.gateCount).fill(1, 0, graph.sourceCount);
  for (let gate = graph.sourceCount; gate < graph.gateCount; gate++) {
    const inputs = fanins.subarray(faninStart[gate], faninStart[gate + 1]);
    const isTree = inputs.every((input) => free[input] && readerCount(graph, input) === 1);
    // A constant has no inputs, and no choice of value either.
    free[gate] = Number(isTree && inputs.length > 0);
  }
  return free;
}
