import { controllingValue, type Gate, NOT_CONTROLLED } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { type Assignment, assignment, Plane, signal, signalOf, valueOf } from './algebra.js';
import { forceCommon } from '../redundancy/case-split.js';
import type { Frontiers } from './frontiers.js';
import { GateSet } from './gate-set.js';
import type { Implier } from './implication.js';

/** Unique sensitization: what a gate needs when every remaining path to a sink passes it. */
export class UniqueSensitizer {
  /** The gates on X-paths from the D-frontier. No other that feeds them can yet take an error. */
  private readonly ahead: GateSet;
  private readonly reached: GateSet;

  constructor(
    private readonly signals: Implier,
    private readonly frontiers: Frontiers,
  ) {
    this.ahead = new GateSet(signals.graph);
    this.reached = new GateSet(signals.graph);
  }

  /** Makes the assignments that the viable D-frontier forces, and says whether there were any. */
  sensitize(dFrontier: readonly Gate[]): boolean {
    const needed = this.needs(this.dominators(dFrontier, this.ahead));
    for (const need of needed) this.signals.assign(need);
    return needed.length > 0;
  }

  /**
   * ATOM's improvement. The error must pass some gate of the D-frontier, or if there is just one
   * some branch of the first fork ahead. So whatever the needs of all of them imply is forced too.
   */
  sensitizeEveryWay(dFrontier: readonly Gate[]): boolean {
    const dominators = this.dominators(dFrontier, this.ahead);
    const ways =
      dFrontier.length > 1
        ? dFrontier
        : dominators.map((gate) => this.exits(gate)).find((exits) => exits.length > 1);
    if (!ways) return false;
    const cases = ways.map((way) => this.needs(this.dominators([way], this.reached)));
    return forceCommon(this.signals, cases);
  }

  /** The readers by which the error may go on from a gate. */
  private exits(gate: Gate): Gate[] {
    const { fanoutStart, fanouts } = this.signals.graph;
    const readers = new Set(fanouts.subarray(fanoutStart[gate], fanoutStart[gate + 1]));
    return [...readers].filter((reader) => this.ahead.has(reader));
  }

  /** The values, not held yet, without which these gates cannot all take an error. */
  private needs(gates: readonly Gate[]): Assignment[] {
    const { signals } = this;
    const { kinds, faninStart, fanins } = signals.graph;
    const needed: Assignment[] = [];
    for (const gate of gates) {
      const good = signals.good(gate);
      const faulty = signals.faulty(gate);
      if (good !== X) needed.push(assignment(signal(gate, Plane.Faulty), 1 - good));
      if (faulty !== X) needed.push(assignment(signal(gate, Plane.Good), 1 - faulty));
      const controlling = controllingValue(kinds[gate]);
      if (controlling === NOT_CONTROLLED) continue;
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
        const side = fanins[pin];
        if (pin === signals.region.pin || this.ahead.has(side) || signals.hasError(side)) continue;
        needed.push(assignment(signals.output(side, Plane.Good), 1 - controlling));
        needed.push(assignment(signals.output(side, Plane.Faulty), 1 - controlling));
      }
    }
    return needed.filter((need) => signals.values[signalOf(need)] !== valueOf(need));
  }

  /**
   * The gates on every X-path from the starts. In level order, a gate is one if no earlier gate is a
   * sink or has a reader beyond it.
   */
  private dominators(starts: readonly Gate[], reached: GateSet): Gate[] {
    const { fanoutStart, fanouts, observed } = this.signals.graph;
    reached.reset(starts).addFanoutCone((gate) => this.frontiers.hasXPath(gate));
    const dominators: Gate[] = [];
    let furthest = starts.reduce((a, b) => Math.max(a, b));
    for (const gate of new Int32Array(reached.members).sort()) {
      if (gate === furthest) dominators.push(gate);
      if (observed[gate]) break;
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        if (reached.has(fanouts[at])) furthest = Math.max(furthest, fanouts[at]);
      }
    }
    return dominators;
  }
}
