import { Kind } from '../../../encodings/graph.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import type { PointPorts } from './insert.js';

/**
 * The design as it works in the field, for a proof of equivalence: the points' inputs are 0 and
 * their outputs go unread. Nothing else is held, masked or unknown, and clock pins are looked at.
 */
export function inFunctionalMode(design: Design, ports: readonly PointPorts[] = []): Design {
  const open = design.relaxations.at(-1)?.graph ?? design.graph;
  const inputs = new Set(ports.map(({ input }) => input));
  const outputs = new Set(ports.map(({ output }) => output));
  const kinds = open.kinds.map((kind, gate) =>
    kind === Kind.Source && inputs.has(netName(design, gate)) ? Kind.Zero : kind,
  );
  const sinks = open.sinks.filter(
    (sink) => design.parts[sink] !== Part.Output || !outputs.has(netName(design, sink)),
  );
  return { ...design, graph: { ...open, kinds, sinks } };
}
