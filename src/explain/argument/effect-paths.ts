import { FanoutCone } from '../../../encodings/fanout-cone.js';
import {
  type Gate,
  type GateGraph,
  gateOfLine,
  type Pin,
  pinOfLine,
} from '../../../encodings/graph.js';
import { injectedLine, type Target } from '../../../encodings/target.js';

/** The paths from one gate to another, or else to any sink. */
export interface EffectStretch {
  readonly from: Gate;
  readonly to?: Gate;
}

export type GateTest = (gate: Gate) => boolean;

/** The paths on which a fault's effect could travel, as the wires alone allow. */
export class EffectPaths {
  readonly site: Gate;
  readonly sitePin: Pin;
  /** In topological order. Empty if no path leads to a sink. */
  readonly gates: readonly Gate[];
  /** Counted effort, in gates visited. */
  work = 0;
  private readonly inCone: Uint8Array;
  private readonly marks: Int32Array;
  private mark = 0;

  constructor(
    readonly graph: GateGraph,
    readonly target: Target,
  ) {
    const line = injectedLine(target.injection);
    this.site = gateOfLine(graph, line);
    this.sitePin = pinOfLine(graph, line);
    this.gates = new FanoutCone(graph).collect(this.site);
    this.inCone = new Uint8Array(graph.gateCount);
    for (const gate of this.gates) this.inCone[gate] = 1;
    this.marks = new Int32Array(graph.gateCount);
  }

  includes(gate: Gate): boolean {
    return this.inCone[gate] === 1;
  }

  /** The gates on every path that is not stopped, in order. Nothing if there is no such path. */
  dominators(stretch: EffectStretch, isStopped: GateTest = () => false): Gate[] | undefined {
    const open = this.leadingOut(stretch, this.reach(stretch, isStopped).reached);
    if (open[0] !== stretch.from) return undefined;
    const { fanoutStart, fanouts } = this.graph;
    const dominators: Gate[] = [];
    let furthest = stretch.from;
    for (const gate of open) {
      if (gate === furthest) dominators.push(gate);
      if (this.isEnd(stretch, gate)) break;
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        if (this.marks[fanouts[at]] === this.mark) furthest = Math.max(furthest, fanouts[at]);
      }
    }
    return dominators;
  }

  /** A minimal set of stopped gates that close every path, or every path around `dominator`. */
  cut(stretch: EffectStretch, isStopped: GateTest, dominator?: Gate): Gate[] {
    const { stops } = this.reach(stretch, (gate) => gate === dominator || isStopped(gate));
    const beyond = this.gates.filter((gate) => gate > stretch.from && !stops.has(gate));
    this.leadingOut(stretch, beyond);
    return [...stops].filter((gate) => gate !== dominator && this.leadsOut(stretch, gate));
  }

  private isEnd({ to }: EffectStretch, gate: Gate): boolean {
    return to === undefined ? this.graph.observed[gate] === 1 : gate === to;
  }

  private reach(
    stretch: EffectStretch,
    isStopped: GateTest,
  ): { reached: Gate[]; stops: Set<Gate> } {
    const { fanoutStart, fanouts } = this.graph;
    const { marks } = this;
    const mark = ++this.mark;
    const reached: Gate[] = [];
    const stops = new Set<Gate>();
    marks[stretch.from] = mark;
    let furthest = stretch.from;
    for (const gate of this.gates) {
      if (gate > furthest) break;
      this.work++;
      if (marks[gate] !== mark) continue;
      if (isStopped(gate)) stops.add(gate);
      else reached.push(gate);
      if (stops.has(gate) || this.isEnd(stretch, gate)) continue;
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        marks[fanouts[at]] = mark;
        furthest = Math.max(furthest, fanouts[at]);
      }
    }
    return { reached, stops };
  }

  /** Marks and returns those of the gates from which a path among them leads to the end. */
  private leadingOut(stretch: EffectStretch, gates: readonly Gate[]): Gate[] {
    const mark = ++this.mark;
    this.work += gates.length;
    for (let at = gates.length - 1; at >= 0; at--) {
      if (this.leadsOut(stretch, gates[at])) this.marks[gates[at]] = mark;
    }
    return gates.filter((gate) => this.marks[gate] === mark);
  }

  private leadsOut(stretch: EffectStretch, gate: Gate): boolean {
    const { fanoutStart, fanouts } = this.graph;
    for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
      if (this.marks[fanouts[at]] === this.mark) return true;
    }
    return this.isEnd(stretch, gate);
  }
}
