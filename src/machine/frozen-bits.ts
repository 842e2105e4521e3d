import { type Gate, gateOfLine } from '../../encodings/graph.js';
import { injectedLine, type Injection } from '../../encodings/target.js';
import { type Chip, triggersOf } from './chip.js';

/**
 * A cell whose clock stands still keeps its power-up value, which three-valued simulation never
 * learns. The function gives, of the bits whose clock a fault may stop, the one nearest an output.
 */
export function frozenBitFinder({
  graph,
  bits,
  outputs,
}: Chip): (fault: Injection) => number | undefined {
  const faninsOf = (gate: Gate): Int32Array =>
    graph.fanins.subarray(graph.faninStart[gate], graph.faninStart[gate + 1]);
  const bitAt = new Map(bits.map(({ state }, bit) => [state, bit]));
  const nearest = new Map<Gate, number>();
  const observable = new Set(outputs);
  for (const gate of observable) {
    for (const fanin of faninsOf(gate)) observable.add(fanin);
    const bit = bitAt.get(gate);
    if (bit === undefined) continue;
    observable.add(bits[bit].data);
    const clockTree = new Set([bits[bit].clock]);
    for (const branch of clockTree) {
      if (nearest.has(branch)) continue;
      nearest.set(branch, bit);
      for (const fanin of faninsOf(branch)) clockTree.add(fanin);
      // A clock may be divided or gated by a stored bit.
      const source = bits[bitAt.get(branch) ?? -1];
      for (const pin of source ? [source.data, ...triggersOf(source)] : []) clockTree.add(pin);
    }
  }
  return (fault) => nearest.get(gateOfLine(graph, injectedLine(fault)));
}
