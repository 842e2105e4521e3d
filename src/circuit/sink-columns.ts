import type { GateGraph } from '../../encodings/graph.js';

/** Indexed by gate: a sink's column of the response. */
export function columnsOfSinks({ gateCount, sinks }: GateGraph): Int32Array {
  const columns = new Int32Array(gateCount);
  sinks.forEach((sink, column) => (columns[sink] = column));
  return columns;
}
