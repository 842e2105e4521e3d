import { findLiveGates } from '../../encodings/fanout-cone.js';
import { driverOfLine, gateOfLine } from '../../encodings/graph.js';
import { injectedLine, injectedValue } from '../../encodings/target.js';
import { constantsOf } from '../circuit/constants.js';
import { type Vector, X } from '../circuit/vector.js';
import type { FaultModel } from './model.js';

/**
 * Tells the faults of one line that are redundant for a reason that needs no search. `tied`:
 * constants in the netlist fix the line, so the fault cannot be excited. `unused`: no path leads
 * from the line to an output or to any pin of a flip-flop, a latch or a black box.
 */
export function structuralRedundancy(
  model: FaultModel,
): (fault: number) => 'tied' | 'unused' | undefined {
  const { graph } = model.design.relaxations.at(-1) ?? model.design;
  let live: Uint8Array | undefined;
  let constants: Vector | undefined;
  return (fault) => {
    const kind = model.isInjection?.(fault) ? 'stuck-at' : model.partsOf(fault).kind;
    if (kind !== 'stuck-at' && kind !== 'transition') return undefined;
    const site = model.siteOf(fault, 0);
    const line = injectedLine(site);
    if (!(live ??= findLiveGates(graph))[gateOfLine(graph, line)]) return 'unused';
    constants ??= constantsOf(graph);
    const value = constants[driverOfLine(graph, line)];
    return (kind === 'transition' ? value !== X : value === injectedValue(site))
      ? 'tied'
      : undefined;
  };
}
