import { driverOfLine, type GateGraph } from '../../encodings/graph.js';
import { conditionGate, injectedLine, type TargetList } from '../../encodings/target.js';
import { mark, where } from '../support/arrays.js';
import type { FaultModel, LoweredFaults } from './model.js';

/**
 * A relaxed lowering of faults that have no test in the model itself. Their proofs still hold at each
 * sink that the model observes and that no freed source can reach, so only the other sinks are kept.
 */
export function atAffectedSinks(model: FaultModel, relaxed: LoweredFaults): LoweredFaults {
  const { graph, targets, rules = [] } = relaxed;
  const { gateCount, fanins, pinOwners } = graph;
  // Only the design's own relaxations share its gates, and differ in nothing but sources and sinks.
  if (fanins !== model.design.graph.fanins) return relaxed;
  const own = model.lower(new Int32Array(0));
  if (own.graph.fanins !== fanins || own.rules?.some((rule) => !rules.includes(rule)))
    return relaxed;
  const isFreed = new Uint8Array(gateCount).fill(1, own.graph.sourceCount, graph.sourceCount);
  for (let pin = 0; pin < fanins.length; pin++) isFreed[pinOwners[pin]] |= isFreed[fanins[pin]];
  if (asksForAny(graph, targets, isFreed)) return relaxed;
  const sinks = where(graph.sinks, (sink) => isFreed[sink] === 1 || !own.graph.observed[sink]);
  const observed = mark(new Uint8Array(gateCount), sinks);
  return { ...relaxed, graph: { ...graph, sinks, observed } };
}

/** Whether a rule or an aggressor is on such a gate. A fault's own line passes its mark to its sinks. */
function asksForAny(graph: GateGraph, targets: TargetList, marks: Uint8Array): boolean {
  const { injections, conditions, conditionStart } = targets;
  for (let target = 0; target < injections.length; target++) {
    const driver = driverOfLine(graph, injectedLine(injections[target]));
    for (let at = conditionStart[target]; at < conditionStart[target + 1]; at++) {
      const gate = conditionGate(conditions[at]);
      if (marks[gate] && gate !== driver) return true;
    }
  }
  return false;
}
