import { type ClauseSink, Role } from './clause-sink.js';
import { encodeGate } from './gates.js';
import type { Gate, GateGraph } from './graph.js';
import { type Literal, NO_LITERAL, withValue } from './literals.js';
import { type Condition, conditionGate, conditionValue } from './target.js';

/** The fault-free circuit's clauses, written on demand: only the support of what is asked for. */
export class GoodCircuit {
  /** Each gate's literal, or `NO_LITERAL` while it is not encoded. */
  readonly literals: Int32Array;
  private readonly encoded: Gate[] = [];

  constructor(
    readonly graph: GateGraph,
    public sink: ClauseSink,
  ) {
    this.literals = new Int32Array(graph.gateCount).fill(NO_LITERAL);
  }

  literalOf(gate: Gate): Literal {
    if (this.literals[gate] === NO_LITERAL) this.encodeSupport(gate);
    return this.literals[gate];
  }

  literalOfCondition(required: Condition): Literal {
    return withValue(this.literalOf(conditionGate(required)), conditionValue(required));
  }

  /** Writes the clauses of one gate of either copy, and returns its literal. */
  define(role: Role, gate: Gate, inputs: Literal[]): Literal {
    return encodeGate(this.sink, role, gate, this.graph.kinds[gate], inputs);
  }

  /** Encodes all that reaches a sink. Sources come first, so source i is the sink's variable i + 1. */
  encodeAll(): void {
    for (let source = 0; source < this.graph.sourceCount; source++) this.literalOf(source);
    for (const sink of this.graph.sinks) this.literalOf(sink);
  }

  /** Starts again on another sink, in time proportional to what was encoded. */
  restart(sink: ClauseSink): void {
    for (const gate of this.encoded) this.literals[gate] = NO_LITERAL;
    this.encoded.length = 0;
    this.sink = sink;
  }

  private encodeSupport(root: Gate): void {
    const { faninStart, fanins } = this.graph;
    const { literals } = this;
    const waiting = [root];
    while (waiting.length > 0) {
      const depth = waiting.length;
      const gate = waiting[depth - 1];
      if (literals[gate] === NO_LITERAL) {
        const inputs: Literal[] = [];
        for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
          if (literals[fanins[pin]] === NO_LITERAL) waiting.push(fanins[pin]);
          else inputs.push(literals[fanins[pin]]);
        }
        if (waiting.length > depth) continue;
        literals[gate] = this.define(Role.Good, gate, inputs);
        this.encoded.push(gate);
      }
      waiting.pop();
    }
  }
}
