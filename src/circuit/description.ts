import type { GateKind } from './netlist.js';

export interface GateDescription {
  /** The net that the gate drives. */
  readonly name: string;
  readonly kind: GateKind;
  readonly inputs: readonly string[];
  /** For a `LUT`: bit i is the output when the inputs spell i, the first being the lowest bit. */
  readonly table?: bigint;
}

/** A circuit as plain data. Gates may come in any order. */
export interface CircuitDescription {
  readonly name?: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly gates: readonly GateDescription[];
}
