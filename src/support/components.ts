import type { Gate, GateGraph } from '../../encodings/graph.js';

export type Follows = (gate: Gate, input: Gate) => boolean;

/**
 * The strongly connected components with `fewest` members or more, by Tarjan's method. Each comes
 * after those that it leads to.
 */
export function components(
  { faninStart, fanins }: Pick<GateGraph, 'faninStart' | 'fanins'>,
  among: Iterable<Gate>,
  follows: Follows,
  fewest = 2,
): Gate[][] {
  const [numbers, lows] = [new Int32Array(faninStart.length), new Int32Array(faninStart.length)];
  const nextPin = faninStart.slice();
  const DONE = faninStart.length;
  const found: Gate[][] = [];
  const waiting: Gate[] = [];
  let count = 0;
  for (const root of among) {
    const path = numbers[root] ? [] : [root];
    while (path.length > 0) {
      const gate = path[path.length - 1];
      if (!numbers[gate]) {
        numbers[gate] = lows[gate] = ++count;
        waiting.push(gate);
      }
      if (nextPin[gate] < faninStart[gate + 1]) {
        const input = fanins[nextPin[gate]++];
        if (!follows(gate, input)) continue;
        if (numbers[input]) lows[gate] = Math.min(lows[gate], numbers[input]);
        else path.push(input);
        continue;
      }
      path.pop();
      const reader = path[path.length - 1];
      if (lows[gate] < numbers[gate]) lows[reader] = Math.min(lows[reader], lows[gate]);
      else {
        const members = waiting.splice(waiting.lastIndexOf(gate));
        for (const member of members) numbers[member] = DONE;
        if (members.length >= fewest) found.push(members);
      }
    }
  }
  return found;
}
