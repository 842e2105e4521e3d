import { driverOfLine, type Gate, gateOfLine, Kind, type Line } from '../../encodings/graph.js';
import { emptyCube, X } from '../circuit/vector.js';
import { type RootCause, RootCauseFinder } from '../explain/causes/root-causes.js';
import type { Assembly } from '../protocol/assemble.js';
import { simulate } from '../simulation/plain.js';
import { groupBy } from '../support/arrays.js';

const NO_GATE = -1;

/**
 * What keeps tests from those lines, with the cause of the most first. Each line is put down to the
 * nearest source whose X gets to it or into its way, or to the nearest pin that hides it.
 */
export function unknownSourcesOf(assembly: Assembly, lines: readonly Line[]): RootCause[] {
  const { graph, access, gateOfNet } = assembly.design;
  const { kinds, gateCount, fanins, pinOwners } = graph;
  const values = simulate(graph, emptyCube(graph.sourceCount));
  const nearest = new Int32Array(gateCount).fill(NO_GATE);
  const distance = new Float64Array(gateCount).fill(Infinity);
  const startAt = (gate: Gate): void => {
    nearest[gate] = gate;
    distance[gate] = 0;
  };
  const passOn = (from: Gate, to: Gate): void => {
    if (values[to] !== X || distance[from] + 1 >= distance[to]) return;
    nearest[to] = nearest[from];
    distance[to] = distance[from] + 1;
  };
  kinds.forEach((kind, gate) => kind === Kind.Unknown && startAt(gate));
  for (let pin = 0; pin < fanins.length; pin++) passOn(fanins[pin], pinOwners[pin]);
  for (const net of access.opaquePins) startAt(gateOfNet[net]);
  for (let pin = fanins.length - 1; pin >= 0; pin--) passOn(pinOwners[pin], fanins[pin]);

  const finder = new RootCauseFinder(assembly);
  const causes = new Map<Gate, RootCause>();
  const blamed = lines.flatMap((line) => {
    const ends = [gateOfLine(graph, line), driverOfLine(graph, line)];
    const gate = ends.map((end) => nearest[end]).find((one) => one !== NO_GATE);
    if (gate === undefined) return [];
    if (!causes.has(gate))
      causes.set(
        gate,
        kinds[gate] === Kind.Unknown ? finder.ofUnknown(gate) : finder.ofSink(gate, NO_GATE),
      );
    return causes.get(gate) as RootCause;
  });
  return [...groupBy(blamed, ({ kind, name }) => `${kind} ${name}`).values()]
    .sort((a, b) => b.length - a.length)
    .map(([cause]) => cause);
}
