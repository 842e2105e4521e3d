import type { Flavoured } from '../../encodings/graph.js';

export const GATE_KINDS = [
  'AND',
  'NAND',
  'OR',
  'NOR',
  'XOR',
  'XNOR',
  'NOT',
  'BUF',
  'DFF',
  'ZERO',
  'ONE',
  'LUT',
] as const;

export type GateKind = (typeof GATE_KINDS)[number];

/** An index into `Netlist.names`. */
export type Net = Flavoured<'net'>;

export interface Driver<Kind = GateKind> {
  readonly net: Net;
  readonly kind: Kind;
  readonly inputs: readonly Net[];
  /** For a LUT: bit i is the output when the inputs spell i, the first being the lowest bit. */
  readonly table: bigint | undefined;
  readonly line: number | undefined;
}

/** A net inside a cell, which has no faults. */
export interface InnerNet {
  /** An output of the cell. */
  readonly owner: Net;
  /** If it is a buffer that stands for an input pin: which. */
  readonly pin?: number;
}

/**
 * The gates of one cell, for `Netlist.stamp` to add again on other nets. A net is given by its place
 * in a list that has first those on the cell's pins, and then the inner ones.
 */
export interface Stencil {
  /** By inner net. */
  readonly owners: readonly number[];
  readonly pins: readonly number[];
  /** By gate. */
  readonly kinds: readonly number[];
  readonly nets: readonly number[];
  readonly inputs: readonly (readonly number[])[];
}
