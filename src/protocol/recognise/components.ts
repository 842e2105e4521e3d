import type { Gate } from '../../../encodings/graph.js';
import type { Gates } from './copies.js';

export type Follows = (gate: Gate, input: Gate) => boolean;

/** The strongly connected components that hold a cycle, by Tarjan's method. */
export function components(structure: Gates, among: Iterable<Gate>, follows: Follows): Gate[][] {
  const { faninStart, fanins, kinds } = structure;
  const [numbers, lows] = [new Int32Array(kinds.length), new Int32Array(kinds.length)];
  const nextPin = faninStart.slice();
  const DONE = kinds.length + 1;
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
        if (members.length > 1) found.push(members);
      }
    }
  }
  return found;
}
