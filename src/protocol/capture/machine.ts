import { type Machine, NO_STATE } from '../../../encodings/machine.js';
import type { Design } from '../../circuit/compile.js';
import { type Vector, X } from '../../circuit/vector.js';
import { indices } from '../../support/arrays.js';

/**
 * `scanned` marks flip-flops, none by default, and `initial` a value for each that is not. A scanned
 * one is an input and an output in every cycle.
 */
export function machineOf(
  design: Design,
  scanned: readonly boolean[] = design.flipFlops.map(() => false),
  initial?: Vector,
): Machine {
  const { graph, netlist, relaxations } = design;
  const firstFlipFlop = graph.sourceCount - scanned.length;
  // A masked flip-flop is no sink of the graph, but it still stores.
  const columns = (relaxations.at(-1)?.graph ?? graph).sinks.subarray(netlist.outputs.length);
  const unscanned = indices(scanned.length).filter((flipFlop) => !scanned[flipFlop]);
  const states = unscanned.map((flipFlop) => firstFlipFlop + flipFlop);
  const nextStates = unscanned.map((flipFlop) => columns[flipFlop]);
  const stateOfGate = new Int32Array(graph.gateCount).fill(NO_STATE);
  const observed = graph.observed.slice();
  states.forEach((gate, state) => {
    stateOfGate[gate] = stateOfGate[nextStates[state]] = state;
    observed[nextStates[state]] = 1;
  });
  const isPort = (gate: number): boolean => stateOfGate[gate] === NO_STATE;
  const outputs = graph.sinks.filter(isPort);
  return {
    graph: { ...graph, observed, sinks: Int32Array.from([...outputs, ...nextStates]) },
    inputs: indices(graph.sourceCount).filter(isPort),
    outputs,
    states,
    nextStates,
    initial: initial ?? new Uint8Array(states.length).fill(X),
    stateOfGate,
  };
}

/** From there, whatever detects a fault still does after any other vectors. */
export const startsUnknown = ({ initial }: Machine): boolean =>
  initial.every((value) => value === X);
