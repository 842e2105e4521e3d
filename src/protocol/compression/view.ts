// A view whose sources are the bits that the tester shifts in, and whose sinks are those it compares.
import { type Gate, Kind } from '../../../encodings/graph.js';
import {
  type Condition,
  condition,
  conditionGate,
  conditionValue,
} from '../../../encodings/target.js';
import { addFrame } from '../../../encodings/time-frames.js';
import type { Design } from '../../circuit/compile.js';
import { atEnd, type Compression, decompress, longestOf } from '../../circuit/compression.js';
import { DerivedGraph } from '../../circuit/derived-graph.js';
import type { Draft } from '../../circuit/graph-builder.js';
import { emptyCube, formatVector } from '../../circuit/vector.js';
import { indices } from '../../support/arrays.js';
import type { Layout, View } from '../pattern/layout.js';

export interface CompressedView extends View {
  /** By gate of the view that it was made from: its copy. */
  readonly copies: Int32Array;
}

export const conditionIn = (copies: Int32Array, one: Condition): Condition =>
  condition(copies[conditionGate(one)], conditionValue(one));

/** Puts one copy of the decompressor before the cells for each shift, and one of the compactor after them. */
export function throughCompression(
  design: Design,
  compression: Compression,
  inner: View,
): CompressedView {
  const { netlist, flipFlops, gateOfNet } = design;
  const derived = new DerivedGraph();
  const states = flipFlops.map((net) => inner.frames[0][gateOfNet[net]]);
  const isState = new Set(states);
  const others = [...indices(inner.graph.sourceCount).filter((gate) => !isState.has(gate))];
  const driven = new Map<Gate, Draft>(others.map((gate) => [gate, derived.add(Kind.Source, [])]));
  for (const [flipFlop, value] of addLoad(derived, compression))
    driven.set(states[flipFlop], value);
  const frame = addFrame(inner.graph, derived.add, driven);

  const ports = netlist.outputs.length;
  const seen = new Map(
    Array.from(inner.layout.columns, (column, at) => [column, frame[inner.graph.sinks[at]]]),
  );
  const unload = addUnload(derived, compression, (flipFlop) => seen.get(ports + flipFlop));
  const sinks = new Map([...seen].filter(([column]) => column < ports));
  unload.forEach((sink, bit) => sink !== undefined && sinks.set(ports + bit, sink));
  const { graph, gateOfDraft } = derived.build([...sinks.values()]);
  const copies = frame.map((draft) => gateOfDraft[draft]);
  const copied = (conditions: readonly Condition[] = []): Condition[] =>
    conditions.map((one) => conditionIn(copies, one));
  const columns = Int32Array.from(sinks.keys());
  const { faultyComponents } = inner.graph;
  const components = Array.from(faultyComponents ?? [], ([at, blocks]) => {
    const moved = blocks.map(({ inputs, output }) => ({
      inputs: inputs.map((input) => copies[input]),
      output: copies[output],
    }));
    return [copies[at], moved] as const;
  });
  return {
    graph: faultyComponents ? { ...graph, faultyComponents: new Map(components) } : graph,
    copies,
    layout: {
      ...stimulusLayout(design, inner, others, graph.sourceCount - others.length),
      columns,
      response(vector) {
        const bits = emptyCube(ports + unload.length);
        columns.forEach((column, sink) => (bits[column] = vector[sink]));
        return formatVector(bits);
      },
    },
    frames: inner.frames.map((one) => one.map((gate) => copies[gate])),
    rules: copied(inner.rules),
    preferences: copied(inner.preferences),
    nameGates() {
      const names = new Array<string>(graph.gateCount);
      gateOfDraft.forEach((gate, draft) => (names[gate] = `compression ${draft}`));
      inner.nameGates().forEach((name, gate) => (names[copies[gate]] = name));
      return names;
    },
  };
}

/** A balanced tree, since an XOR has two inputs. */
function addParity(derived: DerivedGraph, terms: readonly Draft[]): Draft {
  if (terms.length === 1) return terms[0];
  const halves = [terms.slice(0, terms.length >> 1), terms.slice(terms.length >> 1)];
  return derived.add(
    Kind.Xor,
    halves.map((half) => addParity(derived, half)),
  );
}

/** By flip-flop: what the load leaves in it. The sources go by scan input, and then by shift. */
function addLoad(
  derived: DerivedGraph,
  { inputs, gates, chains }: Compression,
): Map<number, Draft> {
  const length = longestOf(chains);
  const bits = inputs.map(() => Array.from({ length }, () => derived.add(Kind.Source, [])));
  const loaded = new Map<number, Draft>();
  for (let shift = 0; shift < length; shift++) {
    const signals = bits.map((ofInput) => ofInput[shift]);
    for (const { kind, inputs: read } of gates) {
      const terms = read.map((signal) => signals[signal]);
      signals.push(kind === Kind.Xor ? addParity(derived, terms) : derived.add(kind, terms));
    }
    for (const { feed, cells } of chains) {
      const cell = cells[length - 1 - shift];
      if (cell) loaded.set(cell.flipFlop, derived.is(signals[feed], Number(!cell.inverted)));
    }
  }
  return loaded;
}

/** By scan output, and then by shift: its sink, unless it shows a masked cell or no cell at all. */
function addUnload(
  derived: DerivedGraph,
  compression: Compression,
  capturedBy: (flipFlop: number) => Draft | undefined,
): (Draft | undefined)[] {
  const { inputs, chains, outputs } = compression;
  const ofZeros = decompress(
    compression,
    inputs.map(() => 0),
  );
  return outputs.flatMap((output) =>
    Array.from({ length: longestOf(chains) }, (_, shift) => {
      let flips = Number(output.inverted);
      const terms = output.chains.flatMap((at) => {
        const cell = chains[at].cells[chains[at].cells.length - 1 - shift];
        flips ^= atEnd(chains[at], cell ? Number(cell.inverted) : ofZeros[at]);
        return cell ? [capturedBy(cell.flipFlop)] : [];
      });
      if (terms.length === 0 || terms.includes(undefined)) return undefined;
      const parity = addParity(derived, terms as Draft[]);
      return derived.add(Kind.Buffer, [derived.is(parity, 1 - flips)]);
    }),
  );
}

/**
 * The inputs' columns are left to the inner layout, with every cell unknown. The loaded bits follow
 * them in the first vector. In the second vector of a delay test, those columns are `x`.
 */
function stimulusLayout(
  { netlist, flipFlops }: Design,
  { layout, graph }: View,
  others: readonly Gate[],
  loadWidth: number,
): Pick<Layout, 'read' | 'write'> {
  const ports = netlist.inputs.length;
  const followedBy = (rest: string, vector: string): string => vector.slice(0, ports) + rest;
  const [noCells, noLoad] = [flipFlops.length, loadWidth].map((width) => 'x'.repeat(width));
  return {
    read: (patterns) =>
      layout
        .read(
          patterns.map(({ first, stimulus }) => ({
            first: first && followedBy(noCells, first),
            stimulus: followedBy(noCells, stimulus),
          })),
        )
        .map((bits, at) => {
          const { first, stimulus } = patterns[at];
          return others.map((gate) => bits[gate]).join('') + (first ?? stimulus).slice(ports);
        }),
    write: (stimuli) =>
      layout
        .write(
          stimuli.map((vector) => {
            const own = emptyCube(graph.sourceCount);
            others.forEach((gate, at) => (own[gate] = vector[at]));
            return own;
          }),
        )
        .map(({ first, stimulus }, at) => {
          const load = formatVector(stimuli[at].subarray(others.length));
          return first === undefined
            ? { stimulus: followedBy(load, stimulus) }
            : { first: followedBy(load, first), stimulus: followedBy(noLoad, stimulus) };
        }),
  };
}
