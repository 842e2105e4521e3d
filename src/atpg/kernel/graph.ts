// AssemblyScript. The graph and the targets of encodings/, which the host copies in.
import { Table } from '../../sat/kernel/tables';

export type Gate = i32;
export type Pin = i32;
export const NO_PIN = -1;

// The plain kinds. Bit 0 of a kind inverts the output.
export const BUFFER = 0;
export const AND = 2;
export const OR = 4;
export const XOR = 6;
export const ZERO = 8;
export const SOURCE = 10;

@unmanaged
export class Graph {
  constructor(
    readonly gateCount: i32,
    readonly sourceCount: i32,
    readonly kinds: Table<u8>,
    readonly faninStart: Table<Pin>,
    readonly fanins: Table<Gate>,
    readonly pinOwners: Table<Gate>,
    readonly fanoutStart: Table<i32>,
    readonly fanouts: Table<Gate>,
    readonly observed: Table<u8>,
    /** By gate: 1 if a path leads from it to a sink. */
    readonly live: Table<u8>,
    /** By gate: the root of its fanout-free region. */
    readonly roots: Table<Gate>,
  ) {}

  get pinCount(): i32 {
    return this.faninStart[this.gateCount];
  }

  @inline
  plainKind(gate: Gate): i32 {
    return this.kinds[gate] & ~1;
  }
}

@unmanaged
export class Targets {
  constructor(
    private readonly graph: Graph,
    readonly count: i32,
    readonly injections: Table<i32>,
    readonly conditionStart: Table<i32>,
    readonly conditions: Table<i32>,
  ) {}

  /** The pin that is stuck, or `NO_PIN` for a stem. */
  @inline
  pinOf(target: i32): Pin {
    return max(NO_PIN, (this.injections[target] >> 1) - this.graph.gateCount);
  }

  /** The first gate whose output the target changes. */
  @inline
  siteOf(target: i32): Gate {
    const pin = this.pinOf(target);
    return pin == NO_PIN ? this.injections[target] >> 1 : this.graph.pinOwners[pin];
  }
}
