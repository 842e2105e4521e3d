import { type Gate, type GateGraph, Kind, pinLine, stemLine } from '../../encodings/graph.js';
import { type Design, Part } from '../circuit/compile.js';
import { isBranch } from '../circuit/lines.js';
import { type MachineNode, type Nodes, UNKNOWN } from './nodes.js';

/** By source of the chip: its value. Each is made only if something reads it, and only once. */
export type Levels = ReadonlyMap<Gate, () => MachineNode>;

export const NOT_YET = -1;

/** Visits the gate after all that it reads and that is not done, on a stack of its own. */
export function inPostOrder(
  { faninStart, fanins }: GateGraph,
  root: Gate,
  isDone: (gate: Gate) => boolean,
  visit: (gate: Gate) => void,
): void {
  for (const stack = [root]; stack.length > 0;) {
    const { length } = stack;
    const gate = stack[length - 1];
    if (!isDone(gate)) {
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
        if (!isDone(fanins[pin])) stack.push(fanins[pin]);
      if (stack.length > length) continue;
      visit(gate);
    }
    stack.pop();
  }
}

/**
 * The chip's logic at one instant. It copies only the gates that are asked for, and of those only
 * the ones that differ from an earlier moment. So a clock edge costs a copy of the clock tree alone.
 */
export class Moment {
  /** This moment and those that it is built on. */
  private readonly lineage: readonly Moment[];
  /** By gate: the place in `lineage` of the latest moment in which it has changed. */
  private readonly owners: Uint16Array;
  private readonly copies: Int32Array;
  private readonly isKnown = (gate: Gate): boolean => this.known(gate) !== NOT_YET;
  private readonly keepCopy = (gate: Gate): void => {
    this.ownerOf(gate).copies[gate] = this.copy(gate);
  };

  /** The first moment has no `earlier` one, and gives a level for every source. */
  constructor(
    private readonly design: Design,
    private readonly nodes: Nodes,
    private readonly levels: Levels,
    earlier?: Moment,
  ) {
    const { gateCount, fanoutStart, fanouts } = design.graph;
    this.lineage = [...(earlier?.lineage ?? []), this];
    this.copies = new Int32Array(gateCount).fill(NOT_YET);
    const owners = (this.owners = earlier?.owners.slice() ?? new Uint16Array(gateCount));
    const own = this.lineage.length - 1;
    for (const source of levels.keys()) owners[source] = own;
    for (let gate = 0; earlier && gate < gateCount; gate++) {
      if (owners[gate] !== own) continue;
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) owners[fanouts[at]] = own;
    }
  }

  with(levels: Levels): Moment {
    return new Moment(this.design, this.nodes, levels, this);
  }

  /** Whether one of this moment's own levels reaches the gate. */
  changes(gate: Gate): boolean {
    return this.ownerOf(gate) === this;
  }

  /** A source's value before any fault on its net. */
  levelOf(source: Gate): MachineNode {
    return (this.ownerOf(source).levels.get(source) as () => MachineNode)();
  }

  valueOf(gate: Gate): MachineNode {
    if (!this.isKnown(gate)) inPostOrder(this.design.graph, gate, this.isKnown, this.keepCopy);
    return this.known(gate);
  }

  /** The value that arrives at a pin, which a fault on that branch holds too. */
  valueAt(pin: number): MachineNode {
    const { design, nodes } = this;
    const value = this.valueOf(design.graph.fanins[pin]);
    if (!isBranch(design, pin)) return value;
    const branch = nodes.add(Kind.Buffer, [value]);
    nodes.markCopy(pinLine(design.graph, pin), branch);
    return branch;
  }

  private ownerOf(gate: Gate): Moment {
    return this.lineage[this.owners[gate]];
  }

  private known(gate: Gate): MachineNode {
    return this.ownerOf(gate).copies[gate];
  }

  /** A buffer that can have no fault is left out. */
  private copy(gate: Gate): MachineNode {
    const { design, nodes } = this;
    const { graph, parts } = design;
    const { kinds, faninStart, fanins } = graph;
    const first = faninStart[gate];
    const end = faninStart[gate + 1];
    const kind = kinds[gate];
    const isNet = parts[gate] === Part.Net;
    let node: MachineNode;
    if (kind === Kind.Source || kind === Kind.Unknown) {
      node = kind === Kind.Source ? this.levelOf(gate) : UNKNOWN;
      if (isNet) node = nodes.add(Kind.Buffer, [node]);
    } else if (kind === Kind.Buffer && !isNet && !isBranch(design, first)) {
      node = this.known(fanins[first]);
    } else {
      node = nodes.begin(kind);
      for (let pin = first; pin < end; pin++) {
        nodes.connect(this.known(fanins[pin]));
        if (isBranch(design, pin)) nodes.markCopy(pinLine(graph, pin), node, pin - first);
      }
    }
    if (isNet) nodes.markCopy(stemLine(gate), node);
    return node;
  }
}
