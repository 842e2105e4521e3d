import { type Gate, type GateGraph, gateOfLine } from '../../encodings/graph.js';
import { injectedLine, type Injection } from '../../encodings/target.js';
import type { Vector } from '../circuit/vector.js';
import { areOpposite, simulate } from '../simulation/plain.js';

/** A test at work: every gate's value in both copies, and one path that carries the difference. */
export interface Sensitized {
  readonly good: Vector;
  readonly faulty: Vector;
  /** From the first gate that differs to a sink. */
  readonly path: readonly Gate[];
}

/** The cube must detect the fault. Of the paths that do, finds a shortest. */
export function traceTest(graph: GateGraph, cube: Vector, fault: Injection): Sensitized {
  const good = simulate(graph, cube);
  const faulty = simulate(graph, cube, fault);
  const site = gateOfLine(graph, injectedLine(fault));
  const cameFrom = new Map<Gate, Gate | undefined>([[site, undefined]]);
  for (const gate of cameFrom.keys()) {
    if (graph.observed[gate]) {
      const path: Gate[] = [];
      for (let at: Gate | undefined = gate; at !== undefined; at = cameFrom.get(at)) path.push(at);
      return { good, faulty, path: path.reverse() };
    }
    for (const reader of graph.fanouts.subarray(
      graph.fanoutStart[gate],
      graph.fanoutStart[gate + 1],
    )) {
      if (areOpposite(good[reader], faulty[reader]) && !cameFrom.has(reader))
        cameFrom.set(reader, gate);
    }
  }
  throw new Error('a test does not detect its fault');
}

/** Roth's notation: D is 1 without the fault and 0 with it, and D' the reverse. */
export function dNotation(good: number, faulty: number): string {
  if (areOpposite(good, faulty)) return good === 1 ? 'D' : "D'";
  return good === faulty ? '01x'[good] : `${'01x'[good]}/${'01x'[faulty]}`;
}
