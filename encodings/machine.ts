import { type Flavoured, type Gate, type GateGraph, gateOfLine, type Line } from './graph.js';
import { injectedLine, type Injection } from './target.js';

/** A circuit that keeps state from one clock cycle to the next. */
export interface Machine {
  /** One cycle as full scan would see it: its sinks are the outputs and every next state. */
  readonly graph: GateGraph;
  /** The sources that a test sets in each cycle, and the sinks that it sees. */
  readonly inputs: Int32Array;
  readonly outputs: Int32Array;
  /** The outputs, by place, that feed logic outside the machine. Nothing is known of a fault that has changed one. */
  readonly guards?: readonly number[];
  /** The inputs, by place, that only the first cycle reads. They give flip-flops their power-up values. */
  readonly powerUpInputs?: readonly number[];
  /** If given, only the runs that keep to these count. */
  readonly rules?: Rules;
  /** For each unscanned flip-flop: its source, the sink that it stores, and its first value. */
  readonly states: Int32Array;
  readonly nextStates: Int32Array;
  readonly initial: Uint8Array;
  /** By gate: the flip-flop of which it is the source or the sink, or `NO_STATE`. */
  readonly stateOfGate: Int32Array;
  /**
   * Where a cycle has several steps, faults are lines of the chip's own graph. The copies of line l
   * in this graph are `lines[start[l]]` up to `lines[start[l + 1]]`.
   */
  readonly copies?: { readonly start: Int32Array; readonly lines: Int32Array };
}

/** Each rule is a sink of the graph, and no output. A run ends before the first cycle that breaks one. */
export interface Rules {
  /** It must be 1 in the fault-free machine. */
  readonly legal?: Gate;
  /** It must be 0 in the faulty machine. */
  readonly alarm?: Gate;
  /** So many flip-flops, the last ones, belong to a monitor. They see only the fault-free machine. */
  readonly monitorStates?: number;
}

/** The flip-flops that a fault may change. */
export const faultyStateCount = ({ states, rules }: Machine): number =>
  states.length - (rules?.monitorStates ?? 0);

/** The lines of the machine's graph that the fault holds. */
export function sitesOf({ copies }: Machine, fault: Injection): Line[] {
  const line = injectedLine(fault);
  return copies ? [...copies.lines.subarray(copies.start[line], copies.start[line + 1])] : [line];
}

export const NO_STATE = -1;

/** What may be known of a net in the fault-free and the faulty machine. An X is none of them. */
export enum Claim {
  Good0,
  Good1,
  Faulty0,
  Faulty1,
  /** Both are known, and opposite. */
  Differs,
}

export const CLAIMS = 5;

/** A claim about one flip-flop. */
export type Atom = Flavoured<'atom'>;

export const atom = (state: number, claim: Claim): Atom => CLAIMS * state + claim;
export const stateOfAtom = (claimed: Atom): number => Math.floor(claimed / CLAIMS);
export const claimOfAtom = (claimed: Atom): Claim => claimed % CLAIMS;

/**
 * The pairs of states in which all these atoms, which ascend, hold. Three-valued simulation is
 * monotone: knowing more never hurts. So no set of states that matters needs to ask for an X.
 */
export type StateCube = readonly Atom[];

/** Whether the claim holds of a fault-free and a faulty value, each 0, 1 or X. */
function claimHolds(claim: Claim, good: number, faulty: number): boolean {
  if (claim === Claim.Differs) return good + faulty === 1;
  return (claim < Claim.Faulty0 ? good : faulty) === (claim & 1);
}

export function cubeHolds(cube: StateCube, good: Uint8Array, faulty: Uint8Array): boolean {
  return cube.every((claimed) => {
    const state = stateOfAtom(claimed);
    return claimHolds(claimOfAtom(claimed), good[state], faulty[state]);
  });
}

/** Whether each atom of `small` is in `large`, which then has only states that `small` has. */
export function isSubset(small: StateCube, large: StateCube): boolean {
  let found = 0;
  for (let at = 0; at < large.length && found < small.length; at++) {
    if (large[at] === small[found]) found++;
    else if (large[at] > small[found]) return false;
  }
  return found === small.length;
}

/** Marks the gates that a change on those lines can reach in any number of cycles, through `passes`. */
export function reachOf(
  { graph, states, stateOfGate }: Machine,
  sites: readonly Line[],
  passes: (gate: Gate) => boolean = () => true,
): Uint8Array {
  const reached = new Uint8Array(graph.gateCount);
  const stack: Gate[] = [];
  const reach = (gate: Gate): void => {
    if (reached[gate] || !passes(gate)) return;
    reached[gate] = 1;
    stack.push(gate);
  };
  for (const site of sites) reach(gateOfLine(graph, site));
  for (let gate = stack.pop(); gate !== undefined; gate = stack.pop()) {
    if (stateOfGate[gate] !== NO_STATE) reach(states[stateOfGate[gate]]);
    for (let at = graph.fanoutStart[gate]; at < graph.fanoutStart[gate + 1]; at++) {
      reach(graph.fanouts[at]);
    }
  }
  return reached;
}
