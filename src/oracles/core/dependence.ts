import { controllingValue, type Gate, NO_PIN } from '../../../encodings/graph.js';
import { gateOf, Plane, type PlaneSignal, signal } from './algebra.js';
import { lowest } from './guide.js';
import type { Signals } from './signals.js';

/**
 * DYTEST's dependent input set: the sources whose values gave these signals theirs, by forward
 * implication. While they all stay as they are, so do the signals.
 */
export function dependentSources(signals: Signals, failed: readonly PlaneSignal[]): Gate[] {
  const { graph, region, values, places } = signals;
  const stuckStem = region.pin === NO_PIN ? signal(region.site, Plane.Faulty) : undefined;
  const sources: Gate[] = [];
  const causes = new Set(failed);
  for (const cause of causes) {
    const gate = gateOf(cause);
    if (cause === stuckStem || gate >= graph.gateCount) continue;
    if (gate < graph.sourceCount) sources.push(gate);
    const inputs = signals.inputs(cause);
    const deciding = inputs.filter((one) => values[one] === controllingValue(graph.kinds[gate]));
    if (deciding.length > 0) causes.add(lowest(deciding, (one) => places[one]));
    else for (const input of inputs) causes.add(input);
  }
  return sources;
}
