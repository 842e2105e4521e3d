import {
  type Flavoured,
  Kind,
  type Line,
  NO_PIN,
  pinLine,
  stemLine,
} from '../../encodings/graph.js';
import { type Machine, NO_STATE } from '../../encodings/machine.js';
import { DerivedGraph } from '../circuit/derived-graph.js';
import { X } from '../circuit/vector.js';
import { groupByKey, IntList } from '../support/arrays.js';

/** A gate of the machine that is being built. */
export type MachineNode = Flavoured<'node'>;

export const [ZERO, ONE, UNKNOWN]: MachineNode[] = [0, 1, X];

/** A value that one cycle hands to the next. */
export interface State {
  readonly present: MachineNode;
  next: MachineNode;
  readonly initial: number;
}

/** Collects the gates of a machine, and notes which of them copy the lines of the chip. */
export class Nodes {
  private readonly kinds = new IntList();
  private readonly starts = new IntList();
  private readonly fanins = new IntList();
  private readonly inverses = new Map<MachineNode, MachineNode>();
  private readonly inputs: MachineNode[] = [];
  private readonly states: State[] = [];
  /** Three numbers for each copy of a line: that line, the node, and the node's pin if it is one. */
  private readonly copies = new IntList();

  constructor() {
    for (const kind of [Kind.Zero, Kind.One, Kind.Unknown]) this.add(kind, []);
  }

  add(kind: Kind, inputs: readonly MachineNode[]): MachineNode {
    this.starts.push(this.fanins.length);
    for (const input of inputs) this.fanins.push(input);
    this.kinds.push(kind);
    return this.kinds.length - 1;
  }

  addInput(): MachineNode {
    return this.inputs[this.inputs.push(this.add(Kind.Source, [])) - 1];
  }

  addState(initial: number): State {
    const present = this.add(Kind.Source, []);
    return this.states[this.states.push({ present, next: present, initial }) - 1];
  }

  /** A fault on that line of the chip also holds this node, or this pin of it. */
  markCopy(line: Line, node: MachineNode, pin = NO_PIN): void {
    for (const number of [line, node, pin]) this.copies.push(number);
  }

  // These describe how a cell stores, and so have no faults.

  not(node: MachineNode): MachineNode {
    if (node <= UNKNOWN) return node === UNKNOWN ? node : 1 - node;
    if (!this.inverses.has(node)) this.inverses.set(node, this.add(Kind.Not, [node]));
    return this.inverses.get(node) as MachineNode;
  }

  and(...inputs: MachineNode[]): MachineNode {
    return this.combine(Kind.And, inputs, ONE);
  }

  or(...inputs: MachineNode[]): MachineNode {
    return this.any(inputs);
  }

  any(inputs: readonly MachineNode[]): MachineNode {
    return this.combine(Kind.Or, inputs, ZERO);
  }

  /** Whether at least two are 1. */
  several(inputs: readonly MachineNode[]): MachineNode {
    let [one, two] = [ZERO, ZERO];
    for (const input of inputs)
      [one, two] = [this.or(one, input), this.or(two, this.and(one, input))];
    return two;
  }

  xor(a: MachineNode, b: MachineNode): MachineNode {
    return a === ZERO ? b : b === ZERO ? a : this.add(Kind.Xor, [a, b]);
  }

  /** Known where the two agree, even if `select` is X. */
  mux(select: MachineNode, whenLow: MachineNode, whenHigh: MachineNode): MachineNode {
    if (select === ZERO || whenLow === whenHigh) return whenLow;
    if (select === ONE) return whenHigh;
    const [low, high] = [this.and(this.not(select), whenLow), this.and(select, whenHigh)];
    return this.or(low, high, this.and(whenLow, whenHigh));
  }

  /** The value on which the two agree, or X. */
  merge(a: MachineNode, b: MachineNode): MachineNode {
    return a === b ? a : this.or(this.and(a, b), this.doubt(this.or(a, b)));
  }

  /** 0 where the condition is, and otherwise X. */
  doubt(condition: MachineNode): MachineNode {
    return this.and(condition, UNKNOWN);
  }

  /** The value, but X unless the condition is 0. */
  doubted(value: MachineNode, condition: MachineNode): MachineNode {
    return this.xor(value, this.doubt(condition));
  }

  /** Leaves out the nodes on which no output and no state depends. `lineCount` is the chip's. */
  toMachine(outputs: readonly MachineNode[], lineCount: number): Machine {
    const ends = [...outputs, ...this.states.map(({ next }) => next)];
    const sinks = ends.map((end) => this.add(Kind.Buffer, [end]));
    const derived = new DerivedGraph();
    const isLive = this.findLive(sinks);
    const drafts = new Int32Array(isLive.length);
    for (let node = 0; node < drafts.length; node++) {
      const kind = this.kinds.items[node];
      if (!isLive[node] && kind !== Kind.Source) continue;
      drafts[node] = derived.add(
        kind,
        Array.from(this.inputsOf(node), (input) => drafts[input]),
      );
    }
    const { graph, gateOfDraft } = derived.build(sinks.map((sink) => drafts[sink]));
    const gateOf = (node: MachineNode): number => gateOfDraft[drafts[node]];

    const [originals, copies] = [new IntList(), new IntList()];
    for (let at = 0, { items } = this.copies; at < this.copies.length; at += 3) {
      if (!isLive[items[at + 1]]) continue;
      const [gate, pin] = [gateOf(items[at + 1]), items[at + 2]];
      originals.push(items[at]);
      copies.push(pin === NO_PIN ? stemLine(gate) : pinLine(graph, graph.faninStart[gate] + pin));
    }
    const { start, members } = groupByKey(originals.view(), lineCount);
    const states = Int32Array.from(this.states, ({ present }) => gateOf(present));
    const nextStates = graph.sinks.slice(outputs.length);
    const stateOfGate = new Int32Array(graph.gateCount).fill(NO_STATE);
    states.forEach((gate, state) => (stateOfGate[gate] = stateOfGate[nextStates[state]] = state));
    return {
      graph,
      inputs: Int32Array.from(this.inputs, gateOf),
      outputs: graph.sinks.slice(0, outputs.length),
      states,
      nextStates,
      initial: Uint8Array.from(this.states, ({ initial }) => initial),
      stateOfGate,
      copies: { start, lines: members.map((at) => copies.items[at]) },
    };
  }

  private combine(kind: Kind, inputs: readonly MachineNode[], neutral: MachineNode): MachineNode {
    if (inputs.includes(1 - neutral)) return 1 - neutral;
    const others = inputs.filter((input) => input !== neutral);
    return others.length > 1 ? this.add(kind, others) : (others[0] ?? neutral);
  }

  private inputsOf(node: MachineNode): Int32Array {
    const end = node + 1 < this.kinds.length ? this.starts.items[node + 1] : this.fanins.length;
    return this.fanins.items.subarray(this.starts.items[node], end);
  }

  private findLive(sinks: readonly MachineNode[]): Uint8Array {
    const isLive = new Uint8Array(this.kinds.length);
    for (const sink of sinks) isLive[sink] = 1;
    for (let node = isLive.length - 1; node >= 0; node--)
      if (isLive[node]) for (const input of this.inputsOf(node)) isLive[input] = 1;
    return isLive;
  }
}
