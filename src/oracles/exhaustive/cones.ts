import { type Gate, type GateGraph, gateOfLine } from '../../../encodings/graph.js';
import { conditionGate, injectedLine, type Target } from '../../../encodings/target.js';
import { memoized } from '../../support/once.js';

/** The logic that decides whether one sink shows a target. */
export interface SinkCone {
  readonly sink: Gate;
  /** How many sources feed the sink or the target's conditions. */
  readonly width: number;
}

/** The gates and all that feed them, in level order. */
export function faninCone({ faninStart, fanins }: GateGraph, gates: Iterable<Gate>): Int32Array {
  const cone = new Set(gates);
  for (const gate of cone)
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) cone.add(fanins[pin]);
  return Int32Array.from(cone).sort();
}

export class SinkCones {
  private readonly sourcesBySink = memoized((sink: Gate) => this.sourcesOf([sink]));

  constructor(private readonly graph: GateGraph) {}

  /** A cone for each sink that the target's line reaches, narrowest first. */
  conesOf({ injection, conditions }: Target): SinkCone[] {
    const ofConditions = new Set(this.sourcesOf(conditions.map(conditionGate)));
    const cones = this.sinksFrom(gateOfLine(this.graph, injectedLine(injection))).map((sink) => {
      let width = ofConditions.size;
      for (const source of this.sourcesBySink(sink)) if (!ofConditions.has(source)) width++;
      return { sink, width };
    });
    return cones.sort((a, b) => a.width - b.width);
  }

  private sourcesOf(gates: Iterable<Gate>): Int32Array {
    return faninCone(this.graph, gates).filter((gate) => gate < this.graph.sourceCount);
  }

  private sinksFrom(site: Gate): Gate[] {
    const { fanoutStart, fanouts, observed } = this.graph;
    const reached = new Set([site]);
    for (const gate of reached)
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) reached.add(fanouts[at]);
    return [...reached].filter((gate) => observed[gate]);
  }
}
