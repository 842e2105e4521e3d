import type { Gate } from '../../encodings/graph.js';
import { type Design, freestGraph, Part } from '../circuit/compile.js';

/**
 * By gate: the net of the stored bit or output that it belongs to. A storage cell belongs to itself,
 * and logic to the nearest one that it feeds. Logic that feeds nothing has none.
 */
export function nearestEnds(design: Design): (string | undefined)[] {
  const { netlist, parts, netOfGate } = design;
  const { gateCount, sinks, faninStart, fanins } = freestGraph(design);
  const cells = new Set(
    sinks.filter((sink) => parts[sink] !== Part.Output).map((sink) => netOfGate[sink]),
  );
  const ends = new Array<string | undefined>(gateCount);
  const queue: Gate[] = [];
  const reach = (gate: Gate, end?: string): void => {
    if (ends[gate] !== undefined) return;
    ends[gate] = end;
    queue.push(gate);
  };
  for (let gate = 0; gate < gateCount; gate++)
    if (parts[gate] === Part.Output || cells.has(netOfGate[gate]))
      reach(gate, netlist.nameOf(netOfGate[gate]));
  for (const gate of queue)
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
      reach(fanins[pin], ends[gate]);
  return ends;
}

/** `count[3]` is a bit of `count`, and `file[2][7]` of the word `file[2]`. */
export const registerOfBit = (bit: string): string => bit.replace(/\s*\[\d+\]$/, '');
