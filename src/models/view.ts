import {
  gateOfLine,
  type GateGraph,
  type Line,
  NO_PIN,
  pinLine,
  pinOfLine,
  stemLine,
} from '../../encodings/graph.js';
import type { View } from '../protocol/pattern/layout.js';

/** The copy of one of the design's lines in the view's last frame. */
export function copyOfLine(original: GateGraph, { graph, frames }: View, line: Line): Line {
  const gate = gateOfLine(original, line);
  const copy = frames[frames.length - 1][gate];
  const pin = pinOfLine(original, line);
  if (pin === NO_PIN) return stemLine(copy);
  return pinLine(graph, graph.faninStart[copy] + pin - original.faninStart[gate]);
}
