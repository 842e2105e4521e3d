import type { Gate, GateGraph } from '../../encodings/graph.js';
import { type Design, Part } from '../circuit/compile.js';
import { indices } from '../support/arrays.js';
import { Random } from '../support/random.js';

export type Pair = readonly [Gate, Gate];

/** A circuit that is one long chain has no pair without feedback, so the draws are bounded. */
const DRAWS_PER_PAIR = 20;

/** Whether one gate can affect another. */
export class Reach {
  private readonly visited: Int32Array;
  private visit = 0;
  private latest = { from: -1, to: -1, leads: false };

  constructor(private readonly graph: GateGraph) {
    this.visited = new Int32Array(graph.gateCount);
  }

  leads(from: Gate, to: Gate): boolean {
    if (from > to) return false;
    if (from !== this.latest.from || to !== this.latest.to)
      this.latest = { from, to, leads: this.search(from, to) };
    return this.latest.leads;
  }

  private search(from: Gate, to: Gate): boolean {
    const { fanoutStart, fanouts } = this.graph;
    const visit = ++this.visit;
    for (const waiting = [from]; waiting.length > 0;) {
      const gate = waiting.pop() as Gate;
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1] && fanouts[at] <= to; at++) {
        if (fanouts[at] === to) return true;
        if (this.visited[fanouts[at]] !== visit) waiting.push(fanouts[at]);
        this.visited[fanouts[at]] = visit;
      }
    }
    return false;
  }
}

/** That many different pairs of nets, neither of which drives the other; or all, if they are fewer. */
export function samplePairs(
  { parts }: Design,
  reach: Reach,
  { pairs: wanted, seed }: { pairs: number; seed: number },
): Pair[] {
  const nets = indices(parts.length).filter((gate) => parts[gate] === Part.Net);
  const random = new Random(seed);
  const mostDraws = DRAWS_PER_PAIR * wanted;

  function* candidates(): Generator<Pair> {
    if ((nets.length * (nets.length - 1)) / 2 <= mostDraws) {
      const all = [...nets].flatMap((b, at) => Array.from(nets.slice(0, at), (a): Pair => [a, b]));
      return yield* random.shuffled(all);
    }
    for (let draw = 0; draw < mostDraws; draw++) {
      const [a, b] = [nets[random.below(nets.length)], nets[random.below(nets.length)]];
      if (a !== b) yield a < b ? [a, b] : [b, a];
    }
  }

  const chosen = new Map<string, Pair>();
  for (const pair of candidates()) {
    if (chosen.size === wanted) break;
    if (!reach.leads(...pair)) chosen.set(pair.join(), pair);
  }
  return [...chosen.values()].sort((x, y) => x[0] - y[0] || x[1] - y[1]);
}
