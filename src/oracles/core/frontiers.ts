import type { Gate } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { gateOf, type PlaneSignal } from './algebra.js';
import { GateSet } from './gate-set.js';
import type { Signals } from './signals.js';

/** Where a search stands: how far the error has come, and which values lack a cause. */
export class Frontiers {
  private readonly frontier: GateSet;
  /** What `hasXPath` has found out since the last `dFrontier`. */
  private readonly visited: GateSet;
  private readonly leadsOut: Uint8Array;
  private readonly nextReader: Int32Array;

  constructor(private readonly signals: Signals) {
    const { graph } = signals;
    this.frontier = new GateSet(graph);
    this.visited = new GateSet(graph);
    this.leadsOut = new Uint8Array(graph.gateCount);
    this.nextReader = new Int32Array(graph.gateCount);
  }

  get errorObserved(): boolean {
    const { errors, graph } = this.signals;
    for (let at = errors.length - 1; at >= 0; at--) {
      if (graph.observed[gateOf(errors.items[at])]) return true;
    }
    return false;
  }

  /** The open gates that read an error, and the site for as long as it is open. */
  dFrontier(): readonly Gate[] {
    const { signals, frontier } = this;
    const { errors, region } = signals;
    const { fanoutStart, fanouts } = signals.graph;
    this.visited.reset();
    frontier.reset();
    if (signals.isOpen(region.site)) frontier.add(region.site);
    for (let error = 0; error < errors.length; error++) {
      const gate = gateOf(errors.items[error]);
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        if (signals.isOpen(fanouts[at])) frontier.add(fanouts[at]);
      }
    }
    return frontier.members;
  }

  /** The D-frontier after the X-path check. A test that is still to be found passes one of these. */
  viableDFrontier(): Gate[] {
    return this.dFrontier().filter((gate) => this.hasXPath(gate));
  }

  /** Whether the error can no longer reach a sink. */
  get errorLost(): boolean {
    return !this.errorObserved && !this.dFrontier().some((gate) => this.hasXPath(gate));
  }

  /** The signals, from that place on the trail onwards, that their inputs do not yet explain. */
  jFrontier(from = 0): PlaneSignal[] {
    const { signals } = this;
    const unjustified: PlaneSignal[] = [];
    for (let at = signals.demands.length - 1; at >= 0; at--) {
      const demand = signals.demands.items[at];
      if (signals.places[demand] < from) break;
      if (signals.evaluate(demand) === X) unjustified.push(demand);
    }
    return unjustified;
  }

  /** Whether open gates lead from this one to a sink. Values must be as at the last `dFrontier`. */
  hasXPath(start: Gate): boolean {
    const { visited, leadsOut, nextReader } = this;
    if (visited.has(start)) return leadsOut[start] === 1;
    const { fanoutStart, fanouts } = this.signals.graph;
    const path: Gate[] = [];
    let found = this.enter(start, path);
    while (!found && path.length > 0) {
      const gate = path[path.length - 1];
      if (nextReader[gate] === fanoutStart[gate + 1]) path.pop();
      else found = this.enter(fanouts[nextReader[gate]++], path);
    }
    for (const gate of path) leadsOut[gate] = 1;
    return found;
  }

  /** Extends the path, and says whether it is now known to lead out. */
  private enter(gate: Gate, path: Gate[]): boolean {
    const { graph } = this.signals;
    if (this.visited.has(gate)) return this.leadsOut[gate] === 1;
    this.visited.add(gate);
    this.leadsOut[gate] = 0;
    if (!this.signals.isOpen(gate)) return false;
    this.nextReader[gate] = graph.fanoutStart[gate];
    path.push(gate);
    return graph.observed[gate] === 1;
  }
}
