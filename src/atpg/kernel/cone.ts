// AssemblyScript.
import { IS_FALSE, IS_TRUE } from '../../sat/kernel/literals';
import { List, newTable, Table } from '../../sat/kernel/tables';
import { GoodCircuit } from './good-circuit';
import { Gate, Graph, OR } from './graph';

/** The gates that a change at one gate can reach on its way to a sink, under the implied values. */
@unmanaged
export class Cone {
  /** In topological order. */
  readonly gates: List = new List();
  private readonly visit: Table<i32>;
  private visits: i32 = 0;
  /** One bit for each gate that is reached and not yet visited. */
  private readonly waiting: Table<u64>;

  constructor(
    private readonly graph: Graph,
    private readonly good: GoodCircuit,
  ) {
    this.visit = newTable<i32>(graph.gateCount);
    this.waiting = newTable<u64>(graph.gateCount / 64 + 1);
  }

  @inline
  includes(gate: Gate): bool {
    return this.visit[gate] == this.visits;
  }

  collect(site: Gate, implied: Table<i8>): void {
    const graph = this.graph;
    const waiting = this.waiting;
    this.visits++;
    this.gates.length = 0;
    waiting[site >> 6] = u64(1) << site;
    for (let word = site >> 6, highest = site; word <= highest >> 6; word++) {
      while (waiting[word] != 0) {
        const gate = (word << 6) + i32(ctz(waiting[word]));
        waiting[word] &= waiting[word] - 1;
        if (!graph.live[gate] || (gate != site && this.isDecided(gate, implied))) continue;
        this.visit[gate] = this.visits;
        this.gates.push(gate);
        for (let at = graph.fanoutStart[gate]; at < graph.fanoutStart[gate + 1]; at++) {
          const reader = graph.fanouts[at];
          waiting[reader >> 6] |= u64(1) << reader;
          highest = max(highest, reader);
        }
      }
    }
    this.dropDeadEnds();
  }

  /** Keeps only the gates that lead to the nearest sink. */
  narrow(): void {
    const gates = this.gates;
    let count = 1;
    while (!this.graph.observed[gates.items[count - 1]]) count++;
    while (gates.length > count) this.visit[gates.pop()] = 0;
    this.dropDeadEnds();
  }

  /** Whether an input from outside the cone, and so alike in both copies, decides the gate. */
  @inline
  private isDecided(gate: Gate, implied: Table<i8>): bool {
    const graph = this.graph;
    for (let side = graph.faninStart[gate]; side < graph.faninStart[gate + 1]; side++) {
      const input = graph.fanins[side];
      if (implied[this.good.passing[side]] != IS_FALSE || this.includes(input)) continue;
      // An unknown does not pass a difference, but does not hold the output either.
      if (implied[this.good.surely(input, i32(graph.plainKind(gate) == OR))] == IS_TRUE)
        return true;
    }
    return false;
  }

  private dropDeadEnds(): void {
    const graph = this.graph;
    const gates = this.gates.items;
    for (let i = this.gates.length - 1; i >= 0; i--) {
      const gate = gates[i];
      let leadsOut = graph.observed[gate] == 1;
      for (let at = graph.fanoutStart[gate]; !leadsOut && at < graph.fanoutStart[gate + 1]; at++)
        leadsOut = this.includes(graph.fanouts[at]);
      if (!leadsOut) this.visit[gate] = 0;
    }
    let kept = 0;
    for (let i = 0; i < this.gates.length; i++)
      if (this.includes(gates[i])) gates[kept++] = gates[i];
    this.gates.length = kept;
  }
}
