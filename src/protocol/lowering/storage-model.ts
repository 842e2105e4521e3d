import type { Net } from '../../circuit/netlist.js';
import type { TestAccess } from '../../circuit/restrictions.js';
import type { Instance } from '../../design/cell-netlist.js';
import type { Decomposition } from '../../design/decomposition.js';
import type { Wire } from '../../design/module.js';
import type { Bus } from '../capture/safety.js';
import type { ClockPath } from '../recognise/test-mode.js';

/** What a lowering puts in place of pins and stored bits: one capture, or the chip as it is. */
export interface StorageModel {
  /** Whether every pin of a flip-flop or latch is a sink. */
  readonly showsEveryPin?: boolean;
  /** Returns the net that a test sets. */
  addInput(wire: Wire, net: Net, isTwoWay: boolean): Net;
  /** When the tester pulls a two-way pin up and down, if it is one. */
  testerPull(wire: Wire): [up: Net, down: Net] | undefined;
  /** A net that is X while the output cannot be compared. */
  outputDoubt?(wire: Wire): Net | undefined;
  addBus?(wire: Wire, bus: Omit<Bus, 'drive'>): void;
  /** Whether some pin of the instance may be X. */
  guards(instance: Instance): boolean;
  /** Makes those pins so, and returns the ones that it has cut off. */
  guardPins(instance: Instance, decomposition: Decomposition): Net[];
  /** What the outputs of a latch show, and those of a flip-flop. */
  latchValue(instance: Instance, decomposition: Decomposition): Net;
  shownValue(instance: Instance, decomposition: Decomposition, state: Net): Net;
  /** `enables` are those of the clock gates on the path. */
  nextValue(
    instance: Instance,
    decomposition: Decomposition,
    state: Net,
    path: ClockPath | undefined,
    enables: readonly Net[],
  ): Net;
  finish(): Pick<TestAccess, 'capture' | 'storedBits'>;
}
