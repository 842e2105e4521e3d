import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  plainKind,
} from '../../encodings/graph.js';
import {
  FALSE,
  isConstant,
  isNegated,
  type Literal,
  negateIf,
  NO_LITERAL,
  positive,
  TRUE,
  variableOf,
  withValue,
} from '../../encodings/literals.js';
import type { Design } from './compile.js';

/** Inputs, outputs and flip-flops are counted from 0, in order of declaration. */
export interface ScanChain {
  readonly input: number;
  readonly output: number;
  /** From the input on. `inverted` says whether a bit is upside down by the time it is there. */
  readonly cells: readonly { readonly flipFlop: number; readonly inverted: boolean }[];
  /** The same, at the output. */
  readonly inverted: boolean;
}

export interface Scan {
  /** The inputs' values that make the chains shift. */
  readonly enables: ReadonlyMap<number, number>;
  readonly chains: readonly ScanChain[];
  /** The flip-flops that are in no chain. */
  readonly outside: readonly number[];
}

const MOST_CANDIDATES = 8;
const MOST_ENABLES = 4;
/** How many gates, not counting buffers and inverters, may lie between an enable and a flip-flop. */
const REACH = 6;
const MOST_GATES_SEEN = 200;

/**
 * Finds the chains by what the logic does: under the right inputs, each flip-flop's next state is
 * just one other bit. No name and no kind of cell matters.
 */
export function traceScan(design: Design): Scan {
  const tracer = new ChainTracer(design);
  let best = tracer.trace(new Map());
  const candidates = best.scan.outside.length > 0 ? tracer.likelyEnables() : [];
  while (best.scan.outside.length > 0 && best.scan.enables.size < MOST_ENABLES) {
    const before = best;
    for (const input of candidates.filter((candidate) => !before.scan.enables.has(candidate))) {
      for (const value of [1, 0]) {
        const trial = tracer.trace(new Map([...before.scan.enables, [input, value]]));
        if (trial.merit > best.merit) best = trial;
        if (best.scan.outside.length === 0) return best.scan;
      }
    }
    if (best === before) break;
  }
  return best.scan;
}

class ChainTracer {
  private readonly graph: GateGraph;
  /** By source: the input or the flip-flop that it is. */
  private readonly inputs: number[];
  private readonly sinks: Int32Array;

  constructor(private readonly design: Design) {
    const { netlist, graph, relaxations } = design;
    this.graph = graph;
    this.inputs = [...netlist.inputs.keys()].filter(
      (input) => !netlist.ties.has(netlist.inputs[input]),
    );
    // A masked flip-flop shifts like any other.
    this.sinks = (relaxations[0]?.graph ?? graph).sinks;
  }

  /** The inputs that lie close in front of the most flip-flops. */
  likelyEnables(): number[] {
    const { faninStart, fanins } = this.graph;
    const votes = this.inputs.map(() => 0);
    for (const flipFlop of this.design.flipFlops.keys()) {
      const depths = new Map<Gate, number>([[this.sinkOf(flipFlop), 0]]);
      for (const [gate, depth] of depths) {
        if (gate < votes.length) votes[gate]++;
        const further = depth + Number(faninStart[gate + 1] - faninStart[gate] > 1);
        if (further > REACH || depths.size > MOST_GATES_SEEN) continue;
        for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
          if (!depths.has(fanins[pin])) depths.set(fanins[pin], further);
        }
      }
    }
    const ranked = [...votes.keys()]
      .filter((source) => votes[source] > 0)
      .sort((a, b) => votes[b] - votes[a] || b - a);
    return ranked.slice(0, MOST_CANDIDATES).map((source) => this.inputs[source]);
  }

  trace(enables: ReadonlyMap<number, number>): { scan: Scan; merit: number } {
    const { netlist, flipFlops } = this.design;
    const copies = this.findCopies(enables);
    const links = [...flipFlops.keys()].map((flipFlop) => copies[this.sinkOf(flipFlop)]);
    const found = [...netlist.outputs.keys()]
      .filter((output) => !netlist.masked.has(output))
      .flatMap((output) => this.chainInto(output, copies[this.sinks[output]], links) ?? [])
      .sort((a, b) => b.cells.length - a.cells.length || b.output - a.output);

    const inChain = new Set<number>();
    const chains: ScanChain[] = [];
    for (const chain of found) {
      const clashes =
        chain.cells.some(({ flipFlop }) => inChain.has(flipFlop)) ||
        chains.some(({ input }) => input === chain.input);
      if (clashes) continue;
      chains.push(chain);
      for (const { flipFlop } of chain.cells) inChain.add(flipFlop);
    }
    const outside = [...flipFlops.keys()].filter((flipFlop) => !inChain.has(flipFlop));
    // Links count for a little, so that a first enable is kept while a second is still missing.
    const merit = inChain.size + links.filter((link) => link > FALSE).length / (links.length + 1);
    return { scan: { enables, chains: chains.sort((a, b) => a.input - b.input), outside }, merit };
  }

  private sinkOf(flipFlop: number): Gate {
    return this.sinks[this.design.netlist.outputs.length + flipFlop];
  }

  private chainInto(
    output: number,
    last: Literal,
    links: readonly Literal[],
  ): ScanChain | undefined {
    const backwards: { flipFlop: number; invertedFromHere: boolean }[] = [];
    let inverted = false;
    for (let link = last; link > FALSE && backwards.length <= links.length;) {
      inverted = inverted !== isNegated(link);
      const source = variableOf(link) - 1;
      if (source < this.inputs.length) {
        const cells = backwards.reverse().map(({ flipFlop, invertedFromHere }) => ({
          flipFlop,
          inverted: inverted !== invertedFromHere,
        }));
        return cells.length > 0
          ? { input: this.inputs[source], output, cells, inverted }
          : undefined;
      }
      backwards.push({ flipFlop: source - this.inputs.length, invertedFromHere: inverted });
      link = links[source - this.inputs.length];
    }
    return undefined;
  }

  /** For each gate: a constant, the literal of a source that it only copies, or `NO_LITERAL`. */
  private findCopies(enables: ReadonlyMap<number, number>): Int32Array {
    const { graph } = this;
    const copies = new Int32Array(graph.gateCount);
    for (let gate = 0; gate < graph.sourceCount; gate++) {
      const value = enables.get(this.inputs[gate]);
      copies[gate] = value === undefined ? positive(gate + 1) : withValue(TRUE, value);
    }
    for (let gate = graph.sourceCount; gate < graph.gateCount; gate++)
      copies[gate] = copyOf(graph, gate, copies);
    return copies;
  }
}

function copyOf({ kinds, faninStart, fanins }: GateGraph, gate: Gate, copies: Int32Array): Literal {
  const plain = plainKind(kinds[gate]);
  if (plain === Kind.Unknown) return NO_LITERAL;
  const controlling = controllingValue(kinds[gate]);
  let inverted = inversion(kinds[gate]);
  let sole: Literal | undefined;
  for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
    const input = copies[fanins[pin]];
    if (input === NO_LITERAL || !isConstant(input)) {
      sole = sole === undefined || (sole === input && plain !== Kind.Xor) ? input : NO_LITERAL;
    } else if (controlling < 0) inverted ^= Number(input === TRUE);
    else if (input === withValue(TRUE, controlling)) return negateIf(input, inverted);
  }
  if (sole === NO_LITERAL) return sole;
  return negateIf(sole ?? (plain === Kind.And ? TRUE : FALSE), inverted);
}
