import { type Gate, Kind, pinLine, stemLine } from '../../encodings/graph.js';
import { type Machine, NO_STATE, sitesOf } from '../../encodings/machine.js';
import { injectedValue, type Injection } from '../../encodings/target.js';
import { DerivedGraph } from '../circuit/derived-graph.js';

/** The faulty machine as one of its own, for those who need its outputs and not just a detection. */
export function withFault(machine: Machine, fault: Injection): Machine {
  const { gateCount, kinds, faninStart, fanins, sinks } = machine.graph;
  const sites = new Set(sitesOf(machine, fault));
  const derived = new DerivedGraph();
  const stuck = derived.add(injectedValue(fault) ? Kind.One : Kind.Zero, []);
  const drafts = new Int32Array(gateCount);
  for (let gate = 0; gate < gateCount; gate++) {
    const inputs: number[] = [];
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      const isStuck = sites.has(pinLine(machine.graph, pin)) || sites.has(stemLine(fanins[pin]));
      inputs.push(isStuck ? stuck : drafts[fanins[pin]]);
    }
    drafts[gate] = derived.add(kinds[gate], inputs);
  }
  const { graph, gateOfDraft } = derived.build(Array.from(sinks, (sink) => drafts[sink]));
  const [inputs, outputs, states, nextStates] = [
    machine.inputs,
    machine.outputs,
    machine.states,
    machine.nextStates,
  ].map((gates) => gates.map((gate): Gate => gateOfDraft[drafts[gate]]));
  const stateOfGate = new Int32Array(graph.gateCount).fill(NO_STATE);
  states.forEach((gate, state) => (stateOfGate[gate] = stateOfGate[nextStates[state]] = state));
  return { graph, inputs, outputs, states, nextStates, initial: machine.initial, stateOfGate };
}
