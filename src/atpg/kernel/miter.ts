// AssemblyScript. The clauses that a scope of the shared solver gets for one target.
import { Cdcl } from '../../sat/kernel/cdcl';
import { FALSE, IS_TRUE, Literal, NO_LITERAL, TRUE } from '../../sat/kernel/literals';
import { List, newTable, Table } from '../../sat/kernel/tables';
import { Cone } from './cone';
import { GateEncoder } from './gates';
import { GoodCircuit } from './good-circuit';
import { Gate, Graph, NO_PIN, Pin, Targets } from './graph';

/** Encodes the cone that was last collected. */
@unmanaged
export class Miter {
  /** By gate: the literal that says that the effect, or a path, leads on from its output. */
  readonly chain: Table<Literal>;
  private readonly lows: Table<Literal>;
  private readonly highs: Table<Literal>;
  private readonly onward: List = new List();
  private readonly needs: List = new List();

  constructor(
    private readonly solver: Cdcl,
    private readonly graph: Graph,
    private readonly targets: Targets,
    private readonly good: GoodCircuit,
    private readonly encoder: GateEncoder,
    private readonly cone: Cone,
  ) {
    this.chain = newTable<Literal>(graph.gateCount);
    this.lows = newTable<Literal>(graph.gateCount);
    this.highs = newTable<Literal>(graph.gateCount);
  }

  /**
   * A faulty copy of the first gates of the cone, and a D-chain through them. Returns the chain's
   * first literal. A window treats its edge as observable, so it can prove a fault untestable, but
   * a test found in it may not reach an output.
   */
  encodeWindow(target: i32, size: i32): Literal {
    const graph = this.graph;
    const gates = this.cone.gates.items;
    if (size == 0) return FALSE;
    const stuckPin = this.targets.pinOf(target);
    const stuck = this.targets.injections[target] & 1 ? TRUE : FALSE;
    for (let i = 0; i < size; i++) {
      const gate = gates[i];
      if (i == 0 && stuckPin == NO_PIN) this.lows[gate] = this.highs[gate] = stuck;
      else this.encodeFaultyGate(gate, stuckPin, stuck);
      for (let at = graph.fanoutStart[gate]; at < graph.fanoutStart[gate + 1]; at++)
        this.chain[graph.fanouts[at]] = NO_LITERAL;
    }
    // From the sinks backwards, so that each variable is defined before it is used.
    for (let i = size - 1; i >= 0; i--) this.encodeLink(gates[i], i == 0);
    return this.chain[gates[0]];
  }

  /**
   * The D-chain without the faulty copy, at a third of the clauses: is there any path on which no
   * input from outside the cone blocks? Every test has one.
   */
  encodeAnyPath(): Literal {
    const gates = this.cone.gates;
    for (let i = gates.length - 1; i >= 0; i--) this.encodeWayOut(gates.items[i], i == 0);
    return this.chain[gates.items[0]];
  }

  private encodeFaultyGate(gate: Gate, stuckPin: Pin, stuck: Literal): void {
    const graph = this.graph;
    const encoder = this.encoder;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      const input = graph.fanins[pin];
      if (pin == stuckPin) encoder.addInput(stuck, stuck);
      else if (this.cone.includes(input)) encoder.addInput(this.lows[input], this.highs[input]);
      else encoder.addInput(this.good.lows[input], this.good.highs[input]);
    }
    encoder.define(graph.kinds[gate]);
    this.lows[gate] = encoder.low;
    this.highs[gate] = encoder.high;
  }

  /** A gate on the chain differs between the copies, and is a sink or has a reader on it. */
  private encodeLink(gate: Gate, isSite: bool): void {
    const graph = this.graph;
    const good = this.good;
    const chain = this.chain;
    const link = this.solver.addVariable();
    chain[gate] = link;
    this.encoder.implyOpposite(
      link,
      good.lows[gate],
      good.highs[gate],
      this.lows[gate],
      this.highs[gate],
    );
    if (graph.observed[gate]) return;
    this.onward.length = 0;
    for (let at = graph.fanoutStart[gate]; at < graph.fanoutStart[gate + 1]; at++) {
      const reader = graph.fanouts[at];
      if (!this.cone.includes(reader)) continue;
      if (chain[reader] == NO_LITERAL) chain[reader] = this.solver.addVariable();
      this.onward.push(chain[reader]);
    }
    this.solver.addImplication(link, this.onward);
    // Redundant, but it lets propagation alone see that a fault-free input blocks the gate.
    this.listNeeds(gate, isSite);
    this.implyNeeds(link);
  }

  private encodeWayOut(gate: Gate, isSite: bool): void {
    const graph = this.graph;
    const onward = this.onward;
    this.listNeeds(gate, isSite);
    onward.length = 0;
    let isOut = graph.observed[gate] == 1;
    for (let at = graph.fanoutStart[gate]; at < graph.fanoutStart[gate + 1]; at++) {
      if (!this.cone.includes(graph.fanouts[at])) continue;
      onward.push(this.chain[graph.fanouts[at]]);
      if (this.chain[graph.fanouts[at]] == TRUE) isOut = true;
    }
    if (this.needs.length == 0 && (isOut || onward.length == 1)) {
      this.chain[gate] = isOut ? TRUE : onward.items[0];
      return;
    }
    const link = this.solver.addVariable();
    this.chain[gate] = link;
    if (!isOut) this.solver.addImplication(link, onward);
    this.implyNeeds(link);
  }

  /** The gate's side inputs from outside the cone that are not yet known to pass. */
  @inline
  private listNeeds(gate: Gate, isSite: bool): void {
    const graph = this.graph;
    this.needs.length = 0;
    for (let pin = graph.faninStart[gate]; !isSite && pin < graph.faninStart[gate + 1]; pin++) {
      const passes = this.good.passing[pin];
      if (this.solver.trail.values[passes] != IS_TRUE && !this.cone.includes(graph.fanins[pin]))
        this.needs.push(passes);
    }
  }

  @inline
  private implyNeeds(link: Literal): void {
    for (let i = 0; i < this.needs.length; i++)
      this.encoder.implyEither(link, this.needs.items[i], FALSE);
  }
}
