/**
 * An event-driven timing simulator that shares no code with the product: it reads only the arrays
 * of a graph. A line is a gate's output (its number) or an input pin (the gate count plus its own).
 */

const all = (bits) => Number(bits.every(Boolean));
const any = (bits) => Number(bits.some(Boolean));
const parity = (bits) => bits.reduce((sum, bit) => sum ^ bit, 0);
/** By kind, halved. Its lowest bit inverts. */
const FUNCTIONS = [parity, all, any, parity, () => 0];
const UNKNOWN = 12;

/**
 * Lets the circuit settle under `first`, and changes its sources to `second` at time 0. A change of
 * a line to `value` takes `delayOf(line, value)`. Delays are transport delays: a pulse passes
 * however short it is, unless its second edge overtakes its first. Unknowns are `unknownOf(gate)`.
 */
export function simulateTiming(graph, first, second, delayOf, unknownOf = () => 0) {
  const { gateCount, sourceCount, kinds, faninStart, fanins, pinOwners, sinks } = graph;
  const values = new Array(gateCount + fanins.length);
  const pinsOf = (gate) =>
    values.slice(gateCount + faninStart[gate], gateCount + faninStart[gate + 1]);
  const evaluate = (gate) =>
    kinds[gate] === UNKNOWN
      ? unknownOf(gate)
      : FUNCTIONS[kinds[gate] >> 1](pinsOf(gate)) ^ (kinds[gate] & 1);
  const branches = Array.from(kinds, () => []);
  for (let gate = 0; gate < gateCount; gate++) {
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      values[gateCount + pin] = values[fanins[pin]];
      branches[fanins[pin]].push(gateCount + pin);
    }
    values[gate] = gate < sourceCount ? Number(first[gate]) : evaluate(gate);
  }
  const initial = values.slice();
  const heading = values.slice();
  const changes = Array.from(kinds, () => []);

  let events = [];
  function drive(line, value, now) {
    if (heading[line] === value) return;
    heading[line] = value;
    const time = now + delayOf(line, value);
    events = events.filter((event) => event.line !== line || event.time < time);
    events.push({ line, value, time });
  }

  // Events of one instant go in topological order, and a gate looks at all its pins together.
  const gateOf = (line) => (line < gateCount ? line : pinOwners[line - gateCount]);
  const rank = ({ line }) => 2 * gateOf(line) + Number(line < gateCount);
  for (let source = 0; source < sourceCount; source++) drive(source, Number(second[source]), 0);
  let settledAt = 0;
  while (events.length > 0) {
    const next = events.reduce((a, b) => ((a.time - b.time || rank(a) - rank(b)) <= 0 ? a : b));
    const { line, value, time } = next;
    const isDue = (event) => event.time === time && rank(event) === rank(next);
    const changed = events.filter((event) => isDue(event) && values[event.line] !== event.value);
    events = events.filter((event) => !isDue(event));
    if (changed.length === 0) continue;
    for (const event of changed) values[event.line] = event.value;
    settledAt = time;
    if (line >= gateCount) drive(gateOf(line), evaluate(gateOf(line)), time);
    else {
      changes[line].push({ time, value });
      for (const branch of branches[line]) drive(branch, value, time);
    }
  }

  /** A change at that very time has happened. */
  const valueAt = (gate, time) =>
    changes[gate].findLast((change) => change.time <= time)?.value ?? initial[gate];
  const responseAt = (time) => Array.from(sinks, (sink) => valueAt(sink, time));
  return { valueAt, responseAt, changes, settledAt };
}

/** A `delayOf` with a whole number from 0 to `most` for each edge of each line. */
export function randomDelays({ gateCount, fanins }, random, most) {
  const delays = Array.from({ length: 2 * (gateCount + fanins.length) }, () =>
    random.below(most + 1),
  );
  return (line, value) => delays[2 * line + value];
}
