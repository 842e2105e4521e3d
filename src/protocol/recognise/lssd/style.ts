// Level-sensitive scan design. Each bit is stored in two latches. The master has two ports: it takes
// the logic's value while a system clock is on, and the chain's while a shift clock is. The slave
// copies the master while the slave clock is on, and drives the logic and the next master.
//
// A tester keeps the slaves open, and closes them just while it pulses another clock. A pair then
// acts as one flip-flop that cannot race with any other, and the rest of the protocol sees it so.
import type { Instance } from '../../../design/cell-netlist.js';
import type { FlipFlop } from '../../../design/cell.js';
import type { LatchPort } from '../../../design/latch-ports.js';
import type { Wire } from '../../../design/module.js';

export interface LatchPair {
  /** The master as a flip-flop on its system clock. */
  readonly storage: FlipFlop;
  readonly shiftPort: LatchPort;
  readonly shiftClock: Wire;
  readonly slave: Instance;
}

export interface Lssd {
  /** By master. */
  readonly pairs: ReadonlyMap<Instance, LatchPair>;
  readonly slaves: ReadonlyMap<Instance, LatchPort>;
  /** By input: the level at which it keeps its masters closed. */
  readonly systemClocks: ReadonlyMap<Wire, number>;
  readonly shiftClocks: ReadonlyMap<Wire, number>;
  /** By input: the level at which it keeps its slaves open. */
  readonly slaveClocks: ReadonlyMap<Wire, number>;
}

/** Why a design of two-port latches cannot be tested as LSSD. The last two are sentences. */
export interface LssdFlaw {
  readonly cells: readonly Instance[];
  readonly cause: string;
  readonly remedy: string;
}
