import type { Gate, GateGraph } from '../../encodings/graph.js';
import { type Design, nameAllGates, Part } from '../circuit/compile.js';
import { grouped, printable } from '../support/wording.js';
import { inDNotation, isError } from './core/algebra.js';
import { tabulateComponents } from './core/components.js';
import type { DCube } from './generators/d-cubes.js';
import type { NetValue, TraceStep } from './oracle.js';

/** A longer list goes on in the rows below. */
const WIDEST_ASSIGNMENTS = 40;
const WIDEST_FRONTIER = 18;
const MOST_CUBES_LISTED = 16;

export interface TraceNames {
  nameOf(gate: Gate): string;
  /** A gate that the netlist does not name is shown only if it is a sink with an error. */
  isWorthShowing(value: NetValue): boolean;
}

/**
 * Names the gates of a graph in which `frame` has a copy of each gate of the design. A gate that
 * only builds a defect in is numbered, after the gate that it leads to.
 */
export function nameForTrace(design: Design, graph: GateGraph, frame: Int32Array): TraceNames {
  const names = new Array<string | undefined>(graph.gateCount);
  nameAllGates(design).forEach((name, gate) => (names[frame[gate]] = printable(name)));
  for (const faultSwitch of graph.faultyComponents?.keys() ?? []) names[faultSwitch] = '(fault)';
  const owners = names.slice();
  for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
    owners[gate] ??= owners[graph.fanouts[graph.fanoutStart[gate]]];
  }
  const counts = new Map<string | undefined, number>();
  for (const [gate, owner] of owners.entries()) {
    if (names[gate] !== undefined) continue;
    counts.set(owner, (counts.get(owner) ?? 0) + 1);
    names[gate] = `${owner}#${counts.get(owner)}`;
  }
  const nets = new Set(frame.filter((_, gate) => design.parts[gate] === Part.Net));
  return {
    nameOf: (gate) => names[gate] as string,
    isWorthShowing: ({ gate, good, faulty }) =>
      nets.has(gate) || (graph.observed[gate] === 1 && isError(good, faulty)),
  };
}

/** A table of D-cubes for each faulty component of the graph. */
export function formatDCubes(graph: GateGraph, { nameOf }: TraceNames): string[] {
  const rowsOf = (kind: string, cubes: readonly DCube[]): string[][] => [
    ...cubes
      .slice(0, MOST_CUBES_LISTED)
      .map(({ good, faulty }) => [kind, ...good.map((half, at) => inDNotation(half, faulty[at]))]),
    ...(cubes.length > MOST_CUBES_LISTED
      ? [[`and ${grouped(cubes.length - MOST_CUBES_LISTED)} more`]]
      : []),
  ];
  return [...(graph.faultyComponents?.keys() ?? [])]
    .flatMap((faultSwitch) => tabulateComponents(graph, faultSwitch))
    .flatMap(({ inputs, output, primitive, propagation }) => [
      ...align([
        ['D-cubes', ...[...inputs, output].map(nameOf)],
        ...rowsOf('primitive', primitive),
        ...rowsOf('propagation', propagation),
      ]),
      '',
    ]);
}

/** Lays out a search as a textbook does: a row for each step, under the netlist's names. */
export function formatTrace(
  { nameOf, isWorthShowing }: TraceNames,
  steps: readonly TraceStep[],
): string[] {
  const frontier = (gates: readonly Gate[] | undefined): string[] => {
    if (!gates) return [];
    return gates.length === 0 ? ['-'] : wrap(gates.map(nameOf), WIDEST_FRONTIER);
  };
  const withJ = steps.some((step) => step.jFrontier);
  const rows = [['Step', 'Action', 'Assignments', 'D-frontier', withJ ? 'J-frontier' : '']];
  steps.forEach(({ action, assignments, dFrontier, jFrontier }, index) => {
    const named = assignments.filter(isWorthShowing);
    const values = (action === 'implication' ? named : assignments).map(
      ({ gate, good, faulty }) => `${nameOf(gate)}=${inDNotation(good, faulty)}`,
    );
    const cells = [
      [String(index + 1)],
      [action],
      wrap(values, WIDEST_ASSIGNMENTS),
      frontier(dFrontier),
      frontier(jFrontier),
    ];
    const height = Math.max(...cells.map((cell) => cell.length));
    for (let line = 0; line < height; line++) rows.push(cells.map((cell) => cell[line] ?? ''));
  });
  return align(rows);
}

function wrap(items: readonly string[], width: number): string[] {
  const lines: string[] = [];
  items.forEach((item, index) => {
    const text = index < items.length - 1 ? `${item},` : item;
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + text.length < width) lines[last] += ` ${text}`;
    else lines.push(text);
  });
  return lines;
}

function align(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}
