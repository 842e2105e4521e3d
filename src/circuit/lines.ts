import { type Gate, type Line, type Pin, pinLine, stemLine } from '../../encodings/graph.js';
import { type Design, Part } from './compile.js';

export function readerCount({ graph, taps }: Design, gate: Gate): number {
  const { fanoutStart, fanouts } = graph;
  let count = fanoutStart[gate + 1] - fanoutStart[gate];
  for (let at = fanoutStart[gate]; taps.size > 0 && at < fanoutStart[gate + 1]; at++)
    if (taps.has(fanouts[at])) count--;
  return count;
}

/** Whether the pin is a branch: it reads a net of the user's that has other readers too. */
export function isBranch(design: Design, pin: Pin): boolean {
  const driver = design.graph.fanins[pin];
  if (design.taps.size > 0 && design.taps.has(design.graph.pinOwners[pin])) return false;
  return design.parts[driver] === Part.Net && readerCount(design, driver) > 1;
}

/** The line that carries a pin's faults: the branch, or the stem if the net does not branch. */
export function lineIntoPin(design: Design, pin: Pin): Line {
  return isBranch(design, pin) ? pinLine(design.graph, pin) : stemLine(design.graph.fanins[pin]);
}

/** Visits every stem and branch of the user's netlist, in topological order. */
export function forEachLine(design: Design, visit: (line: Line) => void): void {
  const { graph, parts } = design;
  for (let gate = 0; gate < graph.gateCount; gate++) {
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      if (isBranch(design, pin)) visit(pinLine(graph, pin));
    }
    if (parts[gate] === Part.Net) visit(stemLine(gate));
  }
}
