import {
  controllingValue,
  type Gate,
  type GateGraph,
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
  const { kinds, faninStart, fanins } = graph;
  const values = new Uint8Array(graph.gateCount);
  for (let gate: Gate = 0; gate < graph.gateCount; gate++) {
    const inputs: number[] = [];
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      inputs.push(lines.includes(pinLine(graph, pin)) ? stuck : values[fanins[pin]]);
    }
    if (lines.includes(stemLine(gate))) values[gate] = stuck;
    else
      values[gate] = gate < graph.sourceCount ? stimulus[gate] : evaluateGate(kinds[gate], inputs);
  }
  return values;
}

export const areOpposite = (a: number, b: number): boolean => a !== X && b !== X && a !== b;

export function detects(graph: GateGraph, stimulus: Vector, target: Target): boolean {
  const good = simulate(graph, stimulus);
  if (target.conditions.some((c) => good[conditionGate(c)] !== conditionValue(c))) return false;
  const faulty = simulate(graph, stimulus, target.injection);
  return graph.sinks.some((sink) => areOpposite(good[sink], faulty[sink]));
}

export function respond(graph: GateGraph, stimulus: Vector, injected?: Injection): Vector {
  const values = simulate(graph, stimulus, injected);
  return Uint8Array.from(graph.sinks, (sink) => values[sink]);
}
