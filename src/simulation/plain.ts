import {
  controllingValue,
  type Gate,
  type GateGraph,
  gateOfLine,
  inversion,
  Kind,
  type Line,
  NOT_CONTROLLED,
  pinLine,
  plainKind,
  stemLine,
} from '../../encodings/graph.js';
import {
  conditionGate,
  conditionValue,
  injectedLine,
  injectedValue,
  type Injection,
  type Target,
} from '../../encodings/target.js';
import { type Vector, X } from '../circuit/vector.js';

/** A gate's three-valued output. */
export function evaluateGate(kind: Kind, inputs: readonly number[]): number {
  const controlling = controllingValue(kind);
  let value: number;
  if (plainKind(kind) === Kind.Zero) value = 0;
  else if (controlling !== NOT_CONTROLLED && inputs.includes(controlling)) value = controlling;
  else if (kind === Kind.Unknown || inputs.includes(X)) return X;
  else if (controlling !== NOT_CONTROLLED) value = 1 - controlling;
  else value = inputs.reduce((parity, input) => parity ^ input);
  return value ^ inversion(kind);
}

/** Every gate's value, one pattern and one gate at a time: the reference for all that is faster. */
export function simulate(graph: GateGraph, stimulus: Vector, injected?: Injection): Vector {
  const lines = injected === undefined ? [] : [injectedLine(injected)];
  return simulateStuck(graph, stimulus, lines, injectedValue(injected ?? 0));
}

/** The same with all those lines stuck at one value. */
export function simulateStuck(
  graph: GateGraph,
  stimulus: Vector,
  lines: readonly Line[],
  stuck: number,
): Vector {
  const values = new Uint8Array(graph.gateCount);
  for (let source = 0; source < graph.sourceCount; source++) values[source] = stimulus[source];
  let next = graph.sourceCount;
  for (const site of lines.map((line) => gateOfLine(graph, line)).sort((a, b) => a - b)) {
    evaluateFrom(graph, values, next, site);
    values[site] = evaluateStuck(graph, values, site, lines, stuck);
    next = Math.max(next, site + 1);
  }
  evaluateFrom(graph, values, next, graph.gateCount);
  return values;
}

/** A gate's output depends on which values its inputs have, and on whether the 1s are odd. */
const ODD_ONES = 8;
const OUTPUTS = Uint8Array.from({ length: 2 * ODD_ONES * (Kind.Unknown + 1) }, (_, entry) => {
  const inputs = [0, 1, X].filter((value) => entry & (1 << value));
  if (inputs.length === 0) inputs.push(0);
  if (inputs.includes(1) && !(entry & ODD_ONES)) inputs.push(1);
  return evaluateGate(Math.floor(entry / (2 * ODD_ONES)), inputs);
});

function evaluateFrom(graph: GateGraph, values: Vector, first: Gate, end: Gate): void {
  const { kinds, faninStart, fanins } = graph;
  for (let gate = first, pin = faninStart[first]; gate < end; gate++) {
    let entry = 2 * ODD_ONES * kinds[gate];
    for (const last = faninStart[gate + 1]; pin < last; pin++) {
      const value = values[fanins[pin]];
      entry = (entry | (1 << value)) ^ (ODD_ONES * (value & 1));
    }
    values[gate] = OUTPUTS[entry];
  }
}

function evaluateStuck(
  graph: GateGraph,
  values: Vector,
  gate: Gate,
  lines: readonly Line[],
  stuck: number,
): number {
  const { kinds, faninStart, fanins } = graph;
  if (lines.includes(stemLine(gate))) return stuck;
  const inputs: number[] = [];
  for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
    inputs.push(lines.includes(pinLine(graph, pin)) ? stuck : values[fanins[pin]]);
  return evaluateGate(kinds[gate], inputs);
}

export const areOpposite = (a: number, b: number): boolean => a !== X && b !== X && a !== b;

const atSinks = ({ sinks }: GateGraph, values: Vector): Vector =>
  new Uint8Array(sinks.length).map((_, at) => values[sinks[at]]);

/** The fault-free response, if the stimulus detects the target. */
export function responseIfDetected(
  graph: GateGraph,
  stimulus: Vector,
  target: Target,
): Vector | undefined {
  const good = simulate(graph, stimulus);
  if (target.conditions.some((c) => good[conditionGate(c)] !== conditionValue(c))) return undefined;
  const faulty = simulate(graph, stimulus, target.injection);
  const differs = graph.sinks.some((sink) => areOpposite(good[sink], faulty[sink]));
  return differs ? atSinks(graph, good) : undefined;
}

export const detects = (graph: GateGraph, stimulus: Vector, target: Target): boolean =>
  responseIfDetected(graph, stimulus, target) !== undefined;

export const respond = (graph: GateGraph, stimulus: Vector, injected?: Injection): Vector =>
  atSinks(graph, simulate(graph, stimulus, injected));
