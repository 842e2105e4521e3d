import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  plainKind,
} from '../../../encodings/graph.js';
import { inputsOf } from '../drawing/neighbours.js';
import type { EffectPaths } from './effect-paths.js';
import type { Window } from './facts.js';

/** A reader can check a truth table of this many inputs. */
const MOST_INPUTS = 6;
/** A window may have this many inputs on its way to fewer. */
const MOST_INPUTS_WHILE_GROWING = 12;
const MOST_GATES = 200;

const ALL_ROWS = (1n << BigInt(2 ** MOST_INPUTS)) - 1n;
/** For each input of a truth table, the rows in which it is 1. */
const COLUMNS = Array.from({ length: MOST_INPUTS }, (_, input) => {
  const half = BigInt(2 ** input);
  return (ALL_ROWS / ((1n << half) + 1n)) << half;
});

/**
 * A window whose truth table shows that the gate depends on none of the inputs that the fault can
 * change, as the OR of all outputs of a decoder does. `canEnd` says which gates may be its inputs.
 */
export function findCancellation(
  paths: EffectPaths,
  root: Gate,
  canEnd: (gate: Gate) => boolean,
): Window | undefined {
  const { graph, site } = paths;
  const gates = new Set<Gate>();
  const inputs = new Set([root]);
  const isNew = (gate: Gate): boolean => !gates.has(gate) && !inputs.has(gate);
  const growth = (gate: Gate): number =>
    gate === site || inputsOf(graph, gate).length === 0
      ? Infinity
      : inputsOf(graph, gate).filter(isNew).length;
  const isWorthAdding = (gate: Gate): boolean => growth(gate) < (canEnd(gate) ? 2 : Infinity);
  while (gates.size < MOST_GATES) {
    // Failing a gate that adds no input, the latest that the effect reaches, since paths meet there.
    const reached = [...inputs].filter((gate) => paths.includes(gate) && growth(gate) < Infinity);
    const next = [...inputs].find(isWorthAdding) ?? Math.max(-1, ...reached);
    if (next < 0) break;
    inputs.delete(next);
    gates.add(next);
    for (const input of inputsOf(graph, next)) if (!gates.has(input)) inputs.add(input);
    if (inputs.size > MOST_INPUTS_WHILE_GROWING) break;
    if (inputs.size > MOST_INPUTS || ![...inputs].every(canEnd)) continue;
    const window = { root, gates: [...gates].sort((a, b) => a - b), inputs: [...inputs] };
    const table = truthTable(graph, window);
    if (!window.inputs.some((input, at) => paths.includes(input) && dependsOn(table, at)))
      return window;
  }
  return undefined;
}

function truthTable(graph: GateGraph, { root, gates, inputs }: Window): bigint {
  const tables = new Map(inputs.map((input, at) => [input, COLUMNS[at]]));
  for (const gate of gates) {
    const kind = graph.kinds[gate];
    const operands = Array.from(inputsOf(graph, gate), (input) => tables.get(input) as bigint);
    const table = operands.reduce((a, b) =>
      plainKind(kind) === Kind.Xor ? a ^ b : controllingValue(kind) ? a | b : a & b,
    );
    tables.set(gate, inversion(kind) ? table ^ ALL_ROWS : table);
  }
  return tables.get(root) as bigint;
}

const dependsOn = (table: bigint, input: number): boolean =>
  (table & COLUMNS[input]) >> BigInt(2 ** input) !== (table & ~COLUMNS[input]);
