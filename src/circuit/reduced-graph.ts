import { type GateGraph, gateOfLine, inversion, Kind, pinLine } from '../../encodings/graph.js';
import { injectedLine, type TargetList } from '../../encodings/target.js';
import { withFanouts } from './graph-builder.js';

/** What becomes of a gate. Only a buffer or an inverter is ever left out. */
enum Fate {
  Kept,
  /** It is its driver's only reader, so the two are one line. */
  JoinsDriver,
  /** It is a part of its one reader's pin, or has no fault. So its readers may share an inverter. */
  Bypassed,
}

const NONE = -1;

/**
 * The same targets on a graph with as few buffers and inverters as leave each fault its line. More
 * than half the gates of a netlist of cells go. Sources, sinks and targets keep their order.
 */
export function reduceGraph(
  graph: GateGraph,
  targets: TargetList,
): { graph: GateGraph; targets: TargetList } {
  const { fates, flips } = decideFates(graph, targets);
  const { reduced, signals, heads, newPins } = rewire(graph, fates, flips);
  const { gateCount, kinds, faninStart } = graph;
  const injections = targets.injections.slice();
  for (let at = 0; at < injections.length; at++) {
    const line = injectedLine(injections[at]);
    const gate = gateOfLine(graph, line);
    let held = signals[gate];
    if (line >= gateCount && fates[gate] === Fate.Kept)
      held = 2 * pinLine(reduced, newPins[line - gateCount]);
    else {
      if (heads[gate] !== NONE)
        held = 2 * pinLine(reduced, newPins[faninStart[heads[gate]]]) + (held & 1);
      if (line >= gateCount) held ^= inversion(kinds[gate]);
    }
    injections[at] = held ^ (injections[at] & 1);
  }
  const conditions = targets.conditions.slice();
  for (let at = 0; at < conditions.length; at++)
    conditions[at] = signals[conditions[at] >> 1] ^ (conditions[at] & 1);
  return { graph: reduced, targets: { ...targets, injections, conditions } };
}

interface Fates {
  readonly fates: Uint8Array;
  /** By gate: 1 if the gates that join it invert it on the whole. It then does so itself. */
  readonly flips: Uint8Array;
}

function decideFates(graph: GateGraph, { injections }: TargetList): Fates {
  const { gateCount, kinds, faninStart, fanins, fanoutStart, observed } = graph;
  const [fates, flips, isSite] = [0, 1, 2].map(() => new Uint8Array(gateCount));
  // By gate: the readers of the last gate that joins it, plus one. 0 while no gate does.
  const finalReaders = new Int32Array(gateCount);
  for (let at = 0; at < injections.length; at++)
    isSite[gateOfLine(graph, injectedLine(injections[at]))] = 1;
  for (let gate = gateCount - 1; gate >= 0; gate--) {
    if (kinds[gate] > Kind.Not || observed[gate]) continue;
    const driver = fanins[faninStart[gate]];
    const readers = finalReaders[gate] || 1 + fanoutStart[gate + 1] - fanoutStart[gate];
    const inverts = inversion(kinds[gate]) ^ flips[gate];
    const isOnlyReader = fanoutStart[driver + 1] - fanoutStart[driver] === 1;
    if (isOnlyReader && !(inverts && kinds[driver] >= Kind.Source)) {
      fates[gate] = Fate.JoinsDriver;
      flips[driver] = inverts;
      finalReaders[driver] = readers;
      isSite[driver] |= isSite[gate];
    } else if (readers === 2 || !isSite[gate]) fates[gate] = Fate.Bypassed;
  }
  return { fates, flips };
}

interface Wiring {
  /** By gate: twice the new gate that has its value, plus 1 if that has the opposite. */
  readonly signals: Int32Array;
  /** By gate: the bypassed gate that it is, or joins, or else `NONE`. */
  readonly heads: Int32Array;
  /** By pin: its new number. A bypassed gate's pin has that of the pin that reads it. */
  readonly newPins: Int32Array;
}

function rewire(
  graph: GateGraph,
  fates: Uint8Array,
  flips: Uint8Array,
): Wiring & { reduced: GateGraph } {
  const { gateCount, sourceCount, kinds, faninStart, fanins } = graph;
  const signals = new Int32Array(gateCount);
  const newPins = new Int32Array(fanins.length);
  const inverters = new Int32Array(gateCount).fill(NONE);
  const heads = inverters.slice();
  const newKinds = new Uint8Array(gateCount);
  const newStarts = new Int32Array(gateCount + 1);
  const newFanins = new Int32Array(fanins.length);
  let [count, pins] = [0, 0];
  for (let gate = 0; gate < gateCount; gate++) {
    if (fates[gate] === Fate.Kept) {
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
        newPins[pin] = pins;
        if (heads[fanins[pin]] !== NONE) newPins[faninStart[heads[fanins[pin]]]] = pins;
        newFanins[pins++] = signals[fanins[pin]] >> 1;
      }
      newKinds[count] = kinds[gate] ^ flips[gate];
      signals[gate] = 2 * count + flips[gate];
      newStarts[++count] = pins;
      continue;
    }
    const driver = fanins[faninStart[gate]];
    heads[gate] = fates[gate] === Fate.Bypassed ? gate : heads[driver];
    const input = signals[driver] ^ inversion(kinds[gate]);
    signals[gate] = input;
    if (fates[gate] === Fate.JoinsDriver || (input & 1) === flips[gate]) continue;
    if (inverters[input >> 1] === NONE) {
      inverters[input >> 1] = count;
      inverters[count] = input >> 1;
      newKinds[count] = Kind.Not;
      newFanins[pins++] = input >> 1;
      newStarts[++count] = pins;
    }
    signals[gate] = 2 * inverters[input >> 1] + flips[gate];
  }
  const reduced = withFanouts({
    sourceCount,
    kinds: newKinds.slice(0, count),
    faninStart: newStarts.slice(0, count + 1),
    fanins: newFanins.slice(0, pins),
    sinks: graph.sinks.map((sink) => signals[sink] >> 1),
  });
  return { reduced, signals, heads, newPins };
}
