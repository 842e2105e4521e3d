import { type Machine, sitesOf } from '../../../encodings/machine.js';
import { injectedValue, type Injection } from '../../../encodings/target.js';
import type { Sequence, Vector } from '../../circuit/vector.js';
import { simulateStuck } from '../plain.js';

/** The outputs in each cycle, one gate at a time: the reference for the kernel. */
export function respondInTurn(machine: Machine, sequence: Sequence, fault?: Injection): Vector[] {
  const { graph, inputs, outputs, states, nextStates, initial } = machine;
  const sources = new Uint8Array(graph.sourceCount);
  states.forEach((gate, state) => (sources[gate] = initial[state]));
  const sites = fault === undefined ? [] : sitesOf(machine, fault);
  return sequence.map((vector) => {
    inputs.forEach((gate, at) => (sources[gate] = vector[at]));
    const values = simulateStuck(graph, sources, sites, injectedValue(fault ?? 0));
    states.forEach((gate, state) => (sources[gate] = values[nextStates[state]]));
    return Uint8Array.from(outputs, (gate) => values[gate]);
  });
}
