import {
  driverOfLine,
  type Gate,
  gateOfLine,
  type GateGraph,
  Kind,
  type Line,
  pinLine,
} from '../../../encodings/graph.js';
import { injectedLine, injectedValue, injection } from '../../../encodings/target.js';
import { type Draft, GraphBuilder } from '../../circuit/graph-builder.js';
import type { Point } from './point.js';

/** A graph with points in it, which is far quicker to make than a netlist. */
export interface TrialGraph {
  readonly graph: GateGraph;
  /** Indexed by the original's gates. */
  readonly gateOf: Int32Array;
  /** The original's faults, where they now lie, and then those that each forcing point adds. */
  readonly faults: Int32Array;
}

/** The inputs of the forcing points follow the original's sources, in order. */
export function withPoints(
  original: GateGraph,
  points: readonly Point[],
  faults: Int32Array,
): TrialGraph {
  const { gateCount, kinds, faninStart, fanins, observed } = original;
  const builder = new GraphBuilder();
  const drafts = Array.from({ length: gateCount }, () => builder.add(Kind.Source, []));
  const sources = drafts.slice(0, original.sourceCount);
  const sinks = Array.from(original.sinks, (sink) => drafts[sink]);
  const forced = [...drafts];
  const added: [gate: Draft, pin: number, value: number][] = [];
  for (const { kind, line } of points) {
    const gate = driverOfLine(original, line);
    if (kind === 'observe') {
      sinks.push(builder.add(Kind.Buffer, [drafts[gate]]));
      continue;
    }
    const control = builder.add(Kind.Source, []);
    sources.push(control);
    forced[gate] =
      kind === 'force-1'
        ? builder.add(Kind.Or, [forced[gate], control])
        : builder.add(Kind.And, [forced[gate], builder.add(Kind.Not, [control])]);
    // Either pin stuck at the value that does not force is a fault with no equivalent further on.
    for (const pin of [0, 1]) added.push([forced[gate], pin, kind === 'force-1' ? 0 : 1]);
  }
  for (let gate: Gate = original.sourceCount; gate < gateCount; gate++) {
    const reads = fanins.subarray(faninStart[gate], faninStart[gate + 1]);
    const inputs = Array.from(reads, (input): Draft => (observed[gate] ? drafts : forced)[input]);
    builder.redefine(drafts[gate], kinds[gate], inputs);
  }
  const { graph, gateOfDraft: gateOf } = builder.build(sources, sinks, () => new Error('a loop'));
  const tapped = new Set(points.flatMap(({ kind, line }) => (kind === 'observe' ? line : [])));
  const moved = faults.map((fault) => {
    const site = injectedLine(fault);
    const line = tapped.has(site) ? soleBranchOf(original, site) : site;
    const gate = gateOfLine(original, line);
    const place = line - pinLine(original, faninStart[gate]);
    const now =
      line < gateCount ? gateOf[gate] : pinLine(graph, graph.faninStart[gateOf[gate]] + place);
    return injection(now, injectedValue(fault));
  });
  const own = added.map(([draft, pin, value]) =>
    injection(pinLine(graph, graph.faninStart[gateOf[draft]] + pin), value),
  );
  return { graph, gateOf, faults: Int32Array.from([...moved, ...own]) };
}

/**
 * The one pin that reads the line, if it is such a stem, and otherwise the line. To observe that
 * net makes the pin a branch, whose faults are as hard as the stem's were.
 */
export function soleBranchOf(graph: GateGraph, line: Line): Line {
  const { gateCount, faninStart, fanins, fanoutStart, fanouts } = graph;
  if (line >= gateCount || fanoutStart[line + 1] - fanoutStart[line] !== 1) return line;
  return pinLine(graph, fanins.indexOf(line, faninStart[fanouts[fanoutStart[line]]]));
}
