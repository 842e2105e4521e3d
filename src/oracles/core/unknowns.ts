import { hasLiveUnknown } from '../../../encodings/fanout-cone.js';
import { type GateGraph, Kind } from '../../../encodings/graph.js';
import { injectedLine, injectedValue, injection } from '../../../encodings/target.js';
import { X } from '../../circuit/vector.js';
import { areOpposite, respond } from '../../simulation/plain.js';
import { groupByKey, indices } from '../../support/arrays.js';
import type { Oracle } from '../oracle.js';

/**
 * The classic algorithms cannot model a source of X, so each becomes an input. A fault that is
 * untestable even then is untestable, and a test that sets such an input counts as an abort.
 */
export function withUnknowns(graph: GateGraph, create: (graph: GateGraph) => Oracle): Oracle {
  if (!hasLiveUnknown(graph)) return create(graph);
  const { sourceCount, kinds } = graph;
  const all = indices(graph.gateCount);
  const isFreed = (gate: number): boolean => gate < sourceCount || kinds[gate] === Kind.Unknown;
  const freed = all.filter(isFreed);
  // Only gates without pins change places, so pins keep their numbers.
  const order = Int32Array.from([...freed, ...all.filter((gate) => !isFreed(gate))]);
  const places = groupByKey(order, order.length).members;
  const fanins = graph.fanins.map((gate) => places[gate]);
  const { start: fanoutStart, members } = groupByKey(fanins, order.length);
  const oracle = create({
    ...graph,
    sourceCount: freed.length,
    kinds: Uint8Array.from(order, (gate) => (isFreed(gate) ? Kind.Source : kinds[gate])),
    faultyComponents: new Map(
      Array.from(graph.faultyComponents ?? [], ([faultSwitch, components]) => [
        places[faultSwitch],
        components.map(({ inputs, output }) => ({
          inputs: inputs.map((input) => places[input]),
          output: places[output],
        })),
      ]),
    ),
    fanins,
    fanoutStart,
    fanouts: members.map((pin) => graph.pinOwners[pin]),
  });
  return {
    solve(fault, limits) {
      const line = injectedLine(fault);
      const result = oracle.solve(injection(places[line] ?? line, injectedValue(fault)), limits);
      if (result.verdict !== 'detected') return result;
      const cube = result.cube.slice(0, sourceCount);
      const holds = (): boolean => {
        const faulty = respond(graph, cube, fault);
        return respond(graph, cube).some((value, column) => areOpposite(value, faulty[column]));
      };
      const isSafe = result.cube.subarray(sourceCount).every((value) => value === X) || holds();
      return isSafe
        ? { ...result, cube }
        : { verdict: 'aborted', decisions: result.decisions, backtracks: result.backtracks };
    },
  };
}
