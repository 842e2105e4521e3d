import { type ClauseSink, Role } from './clause-sink.js';
import { encodeRails, type Rails } from './dual-rail.js';
import { encodeGate } from './gates.js';
import { type Gate, type GateGraph, Kind } from './graph.js';
import { type Literal, negate, NO_LITERAL } from './literals.js';
import { type Condition, conditionGate, conditionValue } from './target.js';

/** The fault-free circuit's clauses, written on demand: only the support of what is asked for. */
export class GoodCircuit {
  /** The literal that says that a gate is surely 1, or `NO_LITERAL` while it is not encoded. */
  readonly literals: Int32Array;
  /** The rail "possibly 1". It is the same literal unless an unknown can reach the gate. */
  readonly highs: Int32Array;
  private readonly encoded: Gate[] = [];

  constructor(
    readonly graph: GateGraph,
    public sink: ClauseSink,
  ) {
    this.literals = new Int32Array(graph.gateCount).fill(NO_LITERAL);
    this.highs = new Int32Array(graph.gateCount);
  }

  literalOf(gate: Gate): Literal {
    if (this.literals[gate] === NO_LITERAL) this.encodeSupport(gate);
    return this.literals[gate];
  }

  literalOfCondition(required: Condition): Literal {
    return this.surely(conditionGate(required), conditionValue(required));
  }

  /** The literal that says that the gate is known to have the value. */
  surely(gate: Gate, value: number): Literal {
    const low = this.literalOf(gate);
    return value ? low : negate(this.highs[gate]);
  }

  railsOf(gate: Gate): Rails {
    return [this.literalOf(gate), this.highs[gate]];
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

  private defineRails(gate: Gate): Rails {
    const { kinds, faninStart, fanins } = this.graph;
    const reads = fanins.subarray(faninStart[gate], faninStart[gate + 1]);
    const inputs = Array.from(reads, (input) => this.railsOf(input));
    return encodeRails(this.sink, Role.Good, gate, kinds[gate], inputs);
  }

  private encodeSupport(root: Gate): void {
    const { kinds, faninStart, fanins } = this.graph;
    const { literals, highs } = this;
    const waiting = [root];
    while (waiting.length > 0) {
      const depth = waiting.length;
      const gate = waiting[depth - 1];
      if (literals[gate] === NO_LITERAL) {
        const inputs: Literal[] = [];
        let isKnown = kinds[gate] !== Kind.Unknown;
        for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
          if (literals[fanins[pin]] === NO_LITERAL) waiting.push(fanins[pin]);
          else inputs.push(literals[fanins[pin]]);
          isKnown &&= literals[fanins[pin]] === highs[fanins[pin]];
        }
        if (waiting.length > depth) continue;
        if (isKnown) literals[gate] = highs[gate] = this.define(Role.Good, gate, inputs);
        else [literals[gate], highs[gate]] = this.defineRails(gate);
        this.encoded.push(gate);
      }
      waiting.pop();
    }
  }
}
