import type { Gate, GateGraph } from '../../../encodings/graph.js';

/** A set of gates that is emptied in time proportional to its size, not to the circuit's. */
export class GateSet {
  /** By gate: 1 for a member. */
  readonly flags: Uint8Array;
  /** In order of arrival. */
  readonly members: Gate[] = [];

  constructor(private readonly graph: GateGraph) {
    this.flags = new Uint8Array(graph.gateCount);
  }

  has(gate: Gate): boolean {
    return this.flags[gate] === 1;
  }

  add(gate: Gate): void {
    if (this.flags[gate]) return;
    this.flags[gate] = 1;
    this.members.push(gate);
  }

  reset(gates: Iterable<Gate> = []): this {
    for (const gate of this.members) this.flags[gate] = 0;
    this.members.length = 0;
    for (const gate of gates) this.add(gate);
    return this;
  }

  /** Adds all that the members reach by way of gates that pass the test. */
  addFanoutCone(passes: (gate: Gate) => boolean): this {
    const { fanoutStart, fanouts } = this.graph;
    for (const gate of this.members) {
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        if (!this.flags[fanouts[at]] && passes(fanouts[at])) this.add(fanouts[at]);
      }
    }
    return this;
  }

  addFaninCone(): this {
    const { faninStart, fanins } = this.graph;
    for (const gate of this.members) {
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) this.add(fanins[pin]);
    }
    return this;
  }
}
