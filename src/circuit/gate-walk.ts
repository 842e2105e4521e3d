import type { Gate, GateGraph } from '../../encodings/graph.js';

/** The gates that a walk has reached. Each is taken once, in the order in which they came. */
export class GateWalk {
  private readonly gates: Int32Array;
  private readonly isReached: Uint8Array;
  private count = 0;
  private taken = 0;

  constructor({ gateCount }: GateGraph) {
    this.gates = new Int32Array(gateCount);
    this.isReached = new Uint8Array(gateCount);
  }

  has(gate: Gate): boolean {
    return this.isReached[gate] === 1;
  }

  add(gate: Gate): void {
    if (this.isReached[gate]) return;
    this.isReached[gate] = 1;
    this.gates[this.count++] = gate;
  }

  /** -1 once all are taken. */
  take(): Gate {
    return this.taken < this.count ? this.gates[this.taken++] : -1;
  }

  /** Takes as long as the walk did, however large the graph is. */
  clear(): void {
    while (this.count > 0) this.isReached[this.gates[--this.count]] = 0;
    this.taken = 0;
  }
}
