import { type Gate, type Line, lineCount } from '../../encodings/graph.js';
import { injectedLine, injectedValue, type Injection } from '../../encodings/target.js';
import { type Design, Part } from '../circuit/compile.js';

/** How long each line takes to change, by `edge`. A stem's delay is that of its gate. */
export type Delays = Float64Array;

/** A line's change to a value. */
export const edge = (line: Line | Gate, value: number): number => 2 * line + value;

/** The edge that a fault slows. The fault is the injection of the value that the line lingers at. */
export const changeOf = (fault: Injection): number =>
  edge(injectedLine(fault), 1 - injectedValue(fault));

/** Whether the gate computes a net of the user's. A cell's delay is all at its output. */
export const isLogic = ({ parts, graph }: Design, gate: Gate): boolean =>
  parts[gate] === Part.Net && graph.faninStart[gate + 1] > graph.faninStart[gate];

/** 1 for every gate and cell, and nothing for wires, inputs and flip-flops. */
export function unitDelays(design: Design): Delays {
  const delays = new Float64Array(2 * lineCount(design.graph));
  for (let gate = 0; gate < design.graph.gateCount; gate++) {
    if (isLogic(design, gate)) delays.fill(1, edge(gate, 0), edge(gate + 1, 0));
  }
  return delays;
}

/** Drops the noise that sums of decimal fractions gather, so that equal times compare equal. */
export const rounded = (time: number): number => Math.round(time * 1e9) / 1e9 + 0;
