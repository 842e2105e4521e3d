import type { Gate } from '../../../encodings/graph.js';
import { isConstant, isNegated, type Literal, TRUE } from '../../../encodings/literals.js';
import type { Design } from '../../circuit/compile.js';
import type { Compression } from '../../circuit/compression.js';
import { IntList } from '../../support/arrays.js';
import { copiesIn, type Gates, itself, rootOf } from './copies.js';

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
  /** Then the chains lie inside it, and each has just one of the pins that it meets. */
  readonly compression?: Compression;
  /** The flip-flops that are in no chain. */
  readonly outside: readonly number[];
  /** Those of them that keep their value while the chains shift. */
  readonly holding: readonly number[];
  /** For a design with clocks, by input: every value that is held in a shift, and each clock's pulse. */
  readonly held?: ReadonlyMap<number, number>;
  readonly clocks?: ReadonlyMap<number, ShiftPulse>;
  /** By flip-flop: the input that clocks it in a shift, if one controls it there. */
  readonly clockOf?: readonly (number | undefined)[];
}

/** A clock's off-state, and when its pulse begins and ends, in steps from the first edge of a shift. */
export interface ShiftPulse {
  readonly rest: number;
  readonly steps: readonly [leading: number, trailing: number];
}

/** What each flip-flop takes in a shift, and what each output shows, as copies. */
export interface Links {
  readonly flipFlops: readonly Literal[];
  readonly outputs: readonly Literal[];
  /** Where compression is looked for: what was found, in place of any plain chains. */
  readonly compressed?: Pick<Scan, 'chains' | 'compression'>;
}

/** The pins that a load and an unload go by. */
export const scanPinsOf = ({
  chains,
  compression,
}: Pick<Scan, 'chains' | 'compression'>): Record<'scanIns' | 'scanOuts', readonly number[]> => ({
  scanIns: compression?.inputs ?? chains.map(({ input }) => input),
  scanOuts: (compression?.outputs ?? chains).map(({ output }) => output),
});

/** The outputs at which that chain of the scan shows. */
export function endsOf(scan: Pick<Scan, 'chains' | 'compression'>, chain: ScanChain): number[] {
  const at = scan.chains.indexOf(chain);
  const mixing = scan.compression?.outputs.filter(({ chains }) => chains.includes(at));
  return (mixing ?? [chain]).map(({ output }) => output);
}

/** A compactor mixes all its chains, so it can be used with all of them or with none. */
export const keepingChains = (
  scan: Pick<Scan, 'chains' | 'compression'>,
  chains: readonly ScanChain[],
): Pick<Scan, 'chains' | 'compression'> =>
  scan.compression && chains.length < scan.chains.length
    ? { chains: [], compression: undefined }
    : { chains, compression: scan.compression };

/** A constant is no link of a chain. */
export const NO_LINK = TRUE;

/** The logic in which to look for chains. */
export interface ScanLogic {
  readonly gates: Gates;
  /** By input: its gate. */
  readonly inputs: readonly Gate[];
  /** By flip-flop: the gate that has its state, and those that a scan enable would act on. */
  readonly states: readonly Gate[];
  readonly controlled: readonly (readonly Gate[])[];
  mayEnable(input: number): boolean;
  /** Such an input is tried even if it lies before only a few of the flip-flops. */
  isCellEnable?(input: number): boolean;
  /** The values under which the chains are declared to shift. No others are tried then. */
  readonly declared?: ReadonlyMap<number, number>;
  linksUnder(enables: ReadonlyMap<number, number>): Links;
}

/** Each candidate costs two passes over the design, for each enable. */
const MOST_CANDIDATES = 8;
const MOST_ENABLES = 4;
/** An input that chains this many cells, with or without the enable before it, needs no rivals tried. */
const CELLS_OF_A_BLOCK = 16;
/** How many gates, not counting buffers and inverters, may lie between an enable and a flip-flop. */
const REACH = 6;
const MOST_GATES_SEEN = 200;

/**
 * Finds the chains by what the logic does: under the right inputs, each flip-flop's next state is
 * just one other bit. No name matters, and an enable that the chains can do without is dropped.
 */
export function traceChains(logic: ScanLogic): Scan {
  const tracer = new ChainTracer(logic);
  let scan = logic.declared ? tracer.trace(logic.declared).scan : searchEnables(tracer);
  for (const idle of scan.enables.keys()) {
    const { outside, holding, enables } = scan;
    const without = tracer.trace(new Map([...enables].filter(([input]) => input !== idle))).scan;
    // A sequence needs the flip-flops outside the chains to keep their values.
    const letsGo = holding.length === outside.length && without.holding.length < holding.length;
    if (without.outside.length <= outside.length && !letsGo) scan = without;
  }
  return scan;
}

function searchEnables(tracer: ChainTracer): Scan {
  const free = tracer.trace(new Map());
  const inPieces: Trial[] = [];
  let best = free;
  const candidates = best.scan.outside.length > 0 ? tracer.likelyEnables() : [];
  const choices = candidates.flatMap((input) => [1, 0].map((value) => ({ input, value, gain: 0 })));
  while (best.scan.outside.length > 0 && best.scan.enables.size < MOST_ENABLES) {
    const before = best;
    const { enables, outside } = before.scan;
    const left = choices.filter(({ input }) => !enables.has(input));
    const favourite = left.reduce((a, b) => (b.gain > a.gain ? b : a), left[0]);
    const promised = favourite?.gain >= CELLS_OF_A_BLOCK ? favourite.gain : Infinity;
    for (const choice of promised < Infinity ? [favourite, ...left] : left) {
      const trial = tracer.trace(new Map([...enables, [choice.input, choice.value]]));
      choice.gain = outside.length - trial.scan.outside.length;
      if (before === free && shiftsInPieces(free, trial)) inPieces.push(trial);
      if (trial.merit > best.merit) best = trial;
      if (best.scan.outside.length === 0) return best.scan;
      if (choice === favourite && choice.gain >= promised) break;
    }
    if (best === before) break;
  }
  for (const pieces of inPieces) {
    const joined = joinPieces(tracer, pieces);
    if (joined.scan.outside.length < best.scan.outside.length) best = joined;
  }
  return best.scan;
}

/** Whether an enable gives most flip-flops other data, and yet leaves most in no chain. */
function shiftsInPieces(free: Trial, { links, scan }: Trial): boolean {
  const switched = links.filter((link, at) => link !== free.links[at] && !isConstant(link));
  return 2 * switched.length > links.length && 2 * scan.outside.length >= links.length;
}

/** Seeks a mode that joins the pieces, such as a compressor's bypass, where their links break. */
function joinPieces(tracer: ChainTracer, pieces: Trial): Trial {
  const { enables } = pieces.scan;
  let best = pieces;
  for (const input of tracer.likelyEnables(pieces.breaks).filter((one) => !enables.has(one))) {
    for (const value of [1, 0]) {
      const trial = tracer.trace(new Map([...enables, [input, value]]));
      if (trial.scan.outside.length === 0) return trial;
      if (trial.merit > best.merit) best = trial;
    }
  }
  return best;
}

/** The chains that hold only those flip-flops, and the clocks that shift them. */
export function chainsThrough(scan: Scan, wanted: ReadonlySet<number>): Scan {
  const { chains, compression } = keepingChains(
    scan,
    scan.chains.filter(({ cells }) => cells.every(({ flipFlop }) => wanted.has(flipFlop))),
  );
  const chained = new Set(chains.flatMap(({ cells }) => cells.map(({ flipFlop }) => flipFlop)));
  const used = new Set([...chained].map((flipFlop) => scan.clockOf?.[flipFlop]));
  return {
    ...scan,
    chains,
    compression,
    outside: [...wanted].filter((flipFlop) => !chained.has(flipFlop)),
    clocks: scan.clocks && new Map([...scan.clocks].filter(([clock]) => used.has(clock))),
  };
}

/** The chains in a design's graph, with no regard to clocks. */
export function traceScan(design: Design): Scan {
  const { netlist, access, relaxations, flipFlops, gateOfNet } = design;
  // Constraints and masks are about capturing: a scan enable may well be held at 0 there.
  const graph = relaxations.find(({ cause }) => cause === 'constraint')?.graph ?? design.graph;
  const inputs = netlist.inputs.map((net) => gateOfNet[net]);
  const ties = [...access.ties].map(([net, { value }]) => [gateOfNet[net], value] as const);
  const nextStates = flipFlops.map((_, at) => graph.sinks[netlist.outputs.length + at]);
  return traceChains({
    gates: graph,
    inputs,
    states: flipFlops.map((net) => gateOfNet[net]),
    controlled: nextStates.map((gate) => [gate]),
    mayEnable: (input) =>
      (access.ties.get(netlist.inputs[input])?.cause ?? 'constraint') === 'constraint',
    linksUnder(enables) {
      const held = [...enables].map(([input, value]) => [inputs[input], value] as const);
      const copies = copiesIn(graph, new Map([...ties, ...held]));
      return {
        flipFlops: nextStates.map((gate) => copies[gate]),
        outputs: netlist.outputs.map((_, at) =>
          access.masked.has(at) ? NO_LINK : copies[graph.sinks[at]],
        ),
      };
    },
  });
}

const NONE = -1;

interface Trial {
  readonly scan: Scan;
  readonly merit: number;
  readonly links: Links['flipFlops'];
  /** For each flip-flop that takes neither an input nor another's bit: the gate that it takes. */
  readonly breaks: readonly (readonly Gate[])[];
}

class ChainTracer {
  /** By gate: the input or the flip-flop that it is, if any. */
  private readonly inputAt: Int32Array;
  private readonly flipFlopAt: Int32Array;

  constructor(private readonly logic: ScanLogic) {
    [this.inputAt, this.flipFlopAt] = [logic.inputs, logic.states].map((gates) => {
      const places = new Int32Array(logic.gates.kinds.length).fill(NONE);
      gates.forEach((gate, place) => (places[gate] = place));
      return places;
    });
  }

  /** The inputs that lie close in front of the most flip-flops. */
  likelyEnables(controlled = this.logic.controlled): number[] {
    const { gates, inputs } = this.logic;
    const votes = inputs.map(() => 0);
    const { faninStart, fanins } = gates;
    const depths = new Int8Array(gates.kinds.length).fill(NONE);
    const seen = new IntList();
    const see = (gate: Gate, depth: number): void => {
      if (depths[gate] !== NONE) return;
      depths[gate] = depth;
      seen.push(gate);
    };
    for (const starts of controlled) {
      for (const start of starts) see(start, 0);
      for (let at = 0; at < seen.length; at++) {
        const gate = seen.items[at];
        const reads = faninStart[gate + 1] - faninStart[gate];
        if (reads === 0 && this.inputAt[gate] !== NONE) votes[this.inputAt[gate]]++;
        const further = depths[gate] + Number(reads > 1);
        if (further > REACH || (reads > 1 && seen.length > MOST_GATES_SEEN)) continue;
        for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
          see(fanins[pin], further);
      }
      while (seen.length > 0) depths[seen.pop()] = NONE;
    }
    return [...votes.keys()]
      .filter((input) => votes[input] > 0 && this.logic.mayEnable(input))
      .sort((a, b) => votes[b] - votes[a] || b - a)
      .filter((input, rank) => rank < MOST_CANDIDATES || this.logic.isCellEnable?.(input));
  }

  trace(enables: ReadonlyMap<number, number>): Trial {
    const { states } = this.logic;
    const { flipFlops: links, outputs, compressed } = this.logic.linksUnder(enables);
    const { chains, compression } = compressed ?? { chains: this.plainChains(links, outputs) };
    const isChained = new Uint8Array(states.length);
    for (const { cells } of chains) for (const { flipFlop } of cells) isChained[flipFlop] = 1;
    const [outside, holding]: number[][] = [[], []];
    const breaks: Gate[][] = [];
    for (let at = 0; at < states.length; at++) {
      if (!isChained[at]) outside.push(at);
      if (!isChained[at] && links[at] === itself(states[at])) holding.push(at);
      if (placeOf(this.inputAt, links[at]) === NONE && placeOf(this.flipFlopAt, links[at]) === NONE)
        breaks.push(isConstant(links[at]) ? [] : [rootOf(links[at])]);
    }
    const linked = states.length - breaks.length;
    // Links count for a little, so that a first enable is kept while a second is still missing.
    const merit = states.length - outside.length + linked / (links.length + 1);
    return { scan: { enables, chains, compression, outside, holding }, merit, links, breaks };
  }

  private plainChains(links: readonly Literal[], outputs: readonly Literal[]): ScanChain[] {
    // Chains that share a flip-flop share their input too, and each input keeps its longest.
    const { inputs, lengths } = this.originsOf(links);
    const longest = new Map<number, { output: number; length: number }>();
    outputs.forEach((link, output) => {
      const last = placeOf(this.flipFlopAt, link);
      if (last === NONE || inputs[last] === NONE) return;
      if (lengths[last] >= (longest.get(inputs[last])?.length ?? 0))
        longest.set(inputs[last], { output, length: lengths[last] });
    });
    return [...longest]
      .sort(([a], [b]) => a - b)
      .map(([input, { output }]) => ({
        input,
        output,
        ...this.cellsBefore(outputs[output], links),
      }));
  }

  /** By flip-flop: the input to which its links lead back, if any, and the flip-flops on that way. */
  private originsOf(links: readonly Literal[]): { inputs: Int32Array; lengths: Int32Array } {
    const inputs = new Int32Array(links.length).fill(NONE);
    const lengths = new Int32Array(links.length);
    const way = new IntList();
    for (let start = 0; start < links.length; start++) {
      let at = start;
      for (; at !== NONE && lengths[at] === 0; at = placeOf(this.flipFlopAt, links[at])) {
        lengths[at] = 1;
        way.push(at);
      }
      for (let ahead = at; way.length > 0; ahead = at) {
        at = way.pop();
        inputs[at] = ahead === NONE ? placeOf(this.inputAt, links[at]) : inputs[ahead];
        lengths[at] += ahead === NONE ? 0 : lengths[ahead];
      }
    }
    return { inputs, lengths };
  }

  /** The chain that ends in that link, which must lead back to an input. */
  private cellsBefore(
    last: Literal,
    links: readonly Literal[],
  ): Pick<ScanChain, 'cells' | 'inverted'> {
    const flipFlops: number[] = [];
    for (
      let at = placeOf(this.flipFlopAt, last);
      at !== NONE;
      at = placeOf(this.flipFlopAt, links[at])
    )
      flipFlops.push(at);
    let inverted = false;
    const cells = flipFlops.reverse().map((flipFlop) => {
      inverted = inverted !== isNegated(links[flipFlop]);
      return { flipFlop, inverted };
    });
    return { cells, inverted: inverted !== isNegated(last) };
  }
}

/** The input or flip-flop that the link copies. */
const placeOf = (places: Int32Array, link: Literal): number =>
  isConstant(link) ? NONE : places[rootOf(link)];
