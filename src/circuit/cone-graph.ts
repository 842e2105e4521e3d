import { type GateGraph, gateOfLine, pinLine } from '../../encodings/graph.js';
import {
  condition,
  conditionGate,
  conditionValue,
  injectedLine,
  injectedValue,
  injection,
  type TargetList,
} from '../../encodings/target.js';
import { withFanouts } from './graph-builder.js';

const NONE = -1;

/** The same targets on only the gates that bear on them: the sinks that they reach, and all before. */
export function coneGraph(
  graph: GateGraph,
  targets: TargetList,
): { graph: GateGraph; targets: TargetList } {
  const { gateCount, faninStart, pinOwners } = graph;
  const { part, places } = keeping(graph, findNeeded(graph, targets));
  const injections = targets.injections.map((injected) => {
    const line = injectedLine(injected);
    if (line < gateCount) return injection(places[line], injectedValue(injected));
    const owner = pinOwners[line - gateCount];
    const pin = part.faninStart[places[owner]] + line - gateCount - faninStart[owner];
    return injection(pinLine(part, pin), injectedValue(injected));
  });
  const conditions = targets.conditions.map((required) =>
    condition(places[conditionGate(required)], conditionValue(required)),
  );
  return { graph: part, targets: { ...targets, injections, conditions } };
}

function findNeeded(graph: GateGraph, { injections, conditions }: TargetList): Uint8Array {
  const { gateCount, fanins, pinOwners, sinks } = graph;
  const reached = new Uint8Array(gateCount);
  for (const injected of injections) reached[gateOfLine(graph, injectedLine(injected))] = 1;
  const needed = reached.slice();
  for (let pin = 0; pin < fanins.length; pin++) reached[pinOwners[pin]] |= reached[fanins[pin]];
  for (const sink of sinks) needed[sink] = reached[sink];
  for (const required of conditions) needed[conditionGate(required)] = 1;
  for (let pin = fanins.length - 1; pin >= 0; pin--) needed[fanins[pin]] |= needed[pinOwners[pin]];
  return needed;
}

/** Gates keep their order, and `places` has their new numbers. */
function keeping(graph: GateGraph, needed: Uint8Array): { part: GateGraph; places: Int32Array } {
  const places = new Int32Array(graph.gateCount).fill(NONE);
  let [gateCount, sourceCount, pinCount] = [0, 0, 0];
  for (let gate = 0; gate < places.length; gate++) {
    if (!needed[gate]) continue;
    places[gate] = gateCount++;
    if (gate < graph.sourceCount) sourceCount++;
    pinCount += graph.faninStart[gate + 1] - graph.faninStart[gate];
  }
  const kinds = new Uint8Array(gateCount);
  const [faninStart, fanins] = [new Int32Array(gateCount + 1), new Int32Array(pinCount)];
  for (let gate = 0, pins = 0; gate < places.length; gate++) {
    const place = places[gate];
    if (place === NONE) continue;
    kinds[place] = graph.kinds[gate];
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++)
      fanins[pins++] = places[graph.fanins[pin]];
    faninStart[place + 1] = pins;
  }
  const sinks = graph.sinks.filter((sink) => needed[sink]).map((sink) => places[sink]);
  return { part: withFanouts({ sourceCount, kinds, faninStart, fanins, sinks }), places };
}
