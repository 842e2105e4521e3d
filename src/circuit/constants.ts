import {
  controllingValue,
  type GateGraph,
  inversion,
  Kind,
  NOT_CONTROLLED,
} from '../../encodings/graph.js';
import { placesOf } from '../support/arrays.js';
import { emptyCube, type Vector, X } from './vector.js';

/** By gate: the value that it has while every source is X. Only the gates that constants reach are visited. */
export function constantsOf(graph: GateGraph): Vector {
  const { gateCount, kinds, faninStart, fanins, fanoutStart, fanouts } = graph;
  const values = emptyCube(gateCount);
  const known = [...placesOf(kinds, Kind.Zero), ...placesOf(kinds, Kind.One)];
  for (const gate of known) values[gate] = inversion(kinds[gate]);
  const knownInputs = new Int32Array(known.length > 0 ? gateCount : 0);
  for (let gate = known.pop(); gate !== undefined; gate = known.pop()) {
    for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
      const reader = fanouts[at];
      const controlling = controllingValue(kinds[reader]);
      const isLast = ++knownInputs[reader] === faninStart[reader + 1] - faninStart[reader];
      if (values[reader] !== X || !(isLast || values[gate] === controlling)) continue;
      let value = controlling === NOT_CONTROLLED ? 0 : values[gate];
      if (controlling === NOT_CONTROLLED)
        for (let pin = faninStart[reader]; pin < faninStart[reader + 1]; pin++)
          value ^= values[fanins[pin]];
      values[reader] = value ^ inversion(kinds[reader]);
      known.push(reader);
    }
  }
  return values;
}
