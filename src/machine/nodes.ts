import {
  type Flavoured,
  type GateGraph,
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
    const node = this.begin(kind);
    for (let at = 0; at < inputs.length; at++) this.connect(inputs[at]);
    return node;
  }

  /** A node whose inputs are those that are connected before the next one begins. */
  begin(kind: Kind): MachineNode {
    this.starts.push(this.fanins.length);
    this.kinds.push(kind);
    return this.kinds.length - 1;
  }

  connect(input: MachineNode): void {
    this.fanins.push(input);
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
    this.copies.push(line);
    this.copies.push(node);
    this.copies.push(pin);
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
    this.starts.push(this.fanins.length);
    const isLive = this.findLive(sinks);
    const derived = new DerivedGraph();
    const drafts = this.copyTo(derived, isLive);
    const { graph, gateOfDraft } = derived.build(sinks.map((sink) => drafts[sink]));
    const gateOf = (node: MachineNode): number => gateOfDraft[drafts[node]];

    const copies = this.copiesIn(graph, gateOf, isLive, lineCount);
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
      copies,
    };
  }

  private combine(kind: Kind, inputs: readonly MachineNode[], neutral: MachineNode): MachineNode {
    let count = 0;
    let last = neutral;
    for (let at = 0; at < inputs.length; at++) {
      if (inputs[at] === 1 - neutral) return 1 - neutral;
      if (inputs[at] === neutral) continue;
      last = inputs[at];
      count++;
    }
    if (count < 2) return last;
    const node = this.begin(kind);
    for (let at = 0; at < inputs.length; at++) if (inputs[at] !== neutral) this.connect(inputs[at]);
    return node;
  }

  private findLive(sinks: readonly MachineNode[]): Uint8Array {
    const [starts, fanins] = [this.starts.items, this.fanins.items];
    const isLive = new Uint8Array(this.kinds.length);
    for (const sink of sinks) isLive[sink] = 1;
    for (let node = isLive.length - 1; node >= 0; node--) {
      if (!isLive[node]) continue;
      for (let pin = starts[node]; pin < starts[node + 1]; pin++) isLive[fanins[pin]] = 1;
    }
    return isLive;
  }

  /** Returns the draft of each live node and each source. */
  private copyTo(derived: DerivedGraph, isLive: Uint8Array): Int32Array {
    const [kinds, starts, fanins] = [this.kinds.items, this.starts.items, this.fanins.items];
    const drafts = new Int32Array(isLive.length);
    for (let node = 0; node < drafts.length; node++) {
      if (!isLive[node] && kinds[node] !== Kind.Source) continue;
      const inputs: number[] = [];
      for (let pin = starts[node]; pin < starts[node + 1]; pin++) inputs.push(drafts[fanins[pin]]);
      drafts[node] = derived.add(kinds[node], inputs);
    }
    return drafts;
  }

  private copiesIn(
    graph: GateGraph,
    gateOf: (node: MachineNode) => number,
    isLive: Uint8Array,
    lineCount: number,
  ): Machine['copies'] {
    const { items, length } = this.copies;
    const [originals, copies] = [new Int32Array(length / 3), new Int32Array(length / 3)];
    let count = 0;
    for (let at = 0; at < length; at += 3) {
      if (!isLive[items[at + 1]]) continue;
      const gate = gateOf(items[at + 1]);
      const pin = items[at + 2];
      originals[count] = items[at];
      copies[count++] =
        pin === NO_PIN ? stemLine(gate) : pinLine(graph, graph.faninStart[gate] + pin);
    }
    const { start, members } = groupByKey(originals.subarray(0, count), lineCount);
    for (let at = 0; at < count; at++) members[at] = copies[members[at]];
    return { start, lines: members };
  }
}
