// AssemblyScript.
import { Cdcl } from '../../sat/kernel/cdcl';
import { FALSE, Literal, negate, NO_LITERAL, TRUE } from '../../sat/kernel/literals';
import { newTable, Table } from '../../sat/kernel/tables';
import { GateEncoder } from './gates';
import { AND, Gate, Graph, OR, Targets } from './graph';

/** The fault-free circuit's clauses: all that reaches a sink. Source i is variable i + 1. */
@unmanaged
export class GoodCircuit {
  /** By gate: its rails, or `NO_LITERAL` if no sink needs it. */
  readonly lows: Table<Literal>;
  readonly highs: Table<Literal>;
  /** By pin: the literal that lets a change on another pin of its gate through. */
  readonly passing: Table<Literal>;

  constructor(private readonly graph: Graph) {
    this.lows = newTable<Literal>(graph.gateCount);
    this.highs = newTable<Literal>(graph.gateCount);
    this.passing = newTable<Literal>(graph.pinCount);
  }

  encode(solver: Cdcl, gates: GateEncoder, targets: Targets): void {
    const graph = this.graph;
    this.markNeeded(targets);
    solver.startFixedClauses();
    gates.startSharing(2 * graph.gateCount);
    for (let gate = 0; gate < graph.gateCount; gate++) this.encodeGate(gate, gates);
    gates.stopSharing();
    solver.endFixedClauses();
  }

  /** The literal that says that the gate is known to have the value. */
  @inline
  surely(gate: Gate, value: i32): Literal {
    return value ? this.lows[gate] : negate(this.highs[gate]);
  }

  /** Turns each condition into its literal. A target that reaches no sink gets `FALSE`. */
  translate(targets: Targets): void {
    const conditions = targets.conditions;
    for (let target = 0; target < targets.count; target++) {
      const isLive = this.graph.live[targets.siteOf(target)];
      for (let at = targets.conditionStart[target]; at < targets.conditionStart[target + 1]; at++)
        conditions[at] = isLive ? this.surely(conditions[at] >> 1, conditions[at] & 1) : FALSE;
    }
  }

  /** A condition may name a gate that reaches no sink, such as one of an earlier time frame. */
  private markNeeded(targets: Targets): void {
    const graph = this.graph;
    const lows = this.lows;
    for (let gate = graph.sourceCount; gate < graph.gateCount; gate++)
      lows[gate] = graph.live[gate] ? TRUE : NO_LITERAL;
    for (let at = 0; at < targets.conditionStart[targets.count]; at++)
      lows[targets.conditions[at] >> 1] = TRUE;
    for (let pin = graph.pinCount - 1; pin >= 0; pin--)
      if (lows[graph.pinOwners[pin]] == TRUE) lows[graph.fanins[pin]] = TRUE;
  }

  private encodeGate(gate: Gate, gates: GateEncoder): void {
    const graph = this.graph;
    if (this.lows[gate] == NO_LITERAL) return;
    const plain = graph.plainKind(gate);
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      const input = graph.fanins[pin];
      gates.addInput(this.lows[input], this.highs[input]);
      if (plain == AND || plain == OR) this.passing[pin] = this.surely(input, i32(plain == AND));
    }
    gates.define(graph.kinds[gate]);
    this.lows[gate] = gates.low;
    this.highs[gate] = gates.high;
  }
}
