import { type Design, Part } from '../circuit/compile.js';
import { GATE_KINDS, type Netlist } from '../circuit/netlist.js';

export interface CircuitStatistics {
  readonly inputs: number;
  readonly outputs: number;
  readonly flipFlops: number;
  /** Flip-flops are not counted here, but are in `gateKinds`. */
  readonly gates: number;
  readonly gateKinds: Record<string, number>;
  /** The most gates on a path. */
  readonly depth: number;
  readonly largestFanin: number;
  readonly largestFanout: number;
  /** Nets with two or more readers. */
  readonly fanoutStems: number;
}

export function countGates({ drivers }: Netlist): Record<string, number> {
  const counts = new Map<string, number>();
  for (let row = 0; row < drivers.kinds.length; row++)
    counts.set(drivers.kindAt(row), (counts.get(drivers.kindAt(row)) ?? 0) + 1);
  const present = GATE_KINDS.filter((kind) => counts.has(kind));
  return Object.fromEntries(present.map((kind) => [kind, counts.get(kind) ?? 0]));
}

function largestFaninOf({ drivers, cells, inner }: Netlist): number {
  let most = 0;
  for (const { inputs } of cells.values()) most = Math.max(most, inputs.length);
  for (let row = 0; row < drivers.kinds.length; row++) {
    const net = drivers.nets.items[row];
    if (drivers.inputCount(row) > most && !inner.has(net) && !cells.has(net))
      most = drivers.inputCount(row);
  }
  return most;
}

/** Counts in the user's terms: a cell of several graph gates is one gate. */
export function measureStructure(
  { netlist, graph, parts, flipFlops }: Design,
  counts: Record<string, number>,
): CircuitStatistics {
  const levels = new Int32Array(graph.gateCount);
  let [depth, largestFanout, fanoutStems] = [0, 0, 0];
  for (let gate = 0; gate < graph.gateCount; gate++) {
    const isNet = parts[gate] === Part.Net;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      levels[gate] = Math.max(levels[gate], levels[graph.fanins[pin]] + Number(isNet));
    }
    const readers = isNet ? graph.fanoutStart[gate + 1] - graph.fanoutStart[gate] : 0;
    depth = Math.max(depth, levels[gate]);
    largestFanout = Math.max(largestFanout, readers);
    if (readers > 1) fanoutStems++;
  }
  return {
    inputs: netlist.inputs.length,
    outputs: netlist.outputs.length,
    flipFlops: flipFlops.length,
    gates: Object.values(counts).reduce((sum, count) => sum + count, 0) - flipFlops.length,
    gateKinds: counts,
    depth,
    largestFanin: largestFaninOf(netlist),
    largestFanout,
    fanoutStems,
  };
}
