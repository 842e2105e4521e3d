import type { Tie } from '../../circuit/restrictions.js';
import type { Instance } from '../../design/cell-netlist.js';
import type { ClockGate } from '../../design/cell.js';
import type { Wire } from '../../design/module.js';
import type { Lssd } from './lssd/style.js';

export interface Gating extends ClockGate {
  readonly instance: Instance;
}

/** The way from an input to a point of its clock tree. */
export interface ClockPath {
  readonly input: Wire;
  readonly inverted: boolean;
  /** The clock gates on the way, each with the off-state that it needs the input to have. */
  readonly gates: readonly (Gating & { readonly inputRest: number })[];
}

/** What keeps a flip-flop from being scanned, in the words of a warning. */
export const UNSCANNED = {
  clock: 'whose clock no input controls',
  edge: 'behind a clock gate that does not fit the off-state of its clock',
  reset: 'whose asynchronous set or reset no input controls',
  scan: 'in no scan chain',
};

/** How the design is held while it captures. */
export interface TestMode {
  readonly ties: ReadonlyMap<Wire, Tie>;
  /** The flip-flops that a test sets and reads. Those of formats without clocks have no path. */
  readonly scanned: ReadonlyMap<Instance, ClockPath | undefined>;
  /** The others, which are sources of X, and why. */
  readonly unscanned: ReadonlyMap<Instance, keyof typeof UNSCANNED>;
  /** The bits that the set-up sequence leaves constant. */
  readonly kept?: ReadonlyMap<Instance, number>;
  /** Version 1 of the stored files takes an antenna diode for a black box. */
  readonly hasOpaqueDiodes?: boolean;
  /** If the flip-flops are pairs of latches. */
  readonly lssd?: Lssd;
}

/** Whether a pulse from that off-state triggers the flip-flop only as it ends. */
export const isOnTrailingEdge = ({ inverted }: ClockPath, rest: number | undefined): boolean =>
  Number(inverted) !== rest;
