import type { Random } from '../support/random.js';
import type { LogicKind, Shape } from './shape.js';

/**
 * The odds by which one circuit is drawn. Each circuit has its own (swarm testing): a bug that
 * needs several rare things at once shows in the circuits that are full of just those.
 */
export interface Style {
  readonly kinds: readonly LogicKind[];
  /** The chance that a gate may get more than two pins. */
  readonly width: number;
  /** The chance of each oddity where it is possible. */
  readonly oddity: number;
  /** The chance that the next gate is a near twin of an earlier one. */
  readonly twins: number;
  /** The chance that a gate's pins get new gates, all of one kind, to drive them. */
  readonly feeders: number;
  /** Whether ports and gates are listed in any order, and not as they were made. */
  readonly isShuffled: boolean;
}

/** Algorithms have a branch for each of these, so each gets as many circuits, whatever its size. */
const FAMILIES = [/^N?(AND|OR)$/, /^X/, /^LUT$/];

export function drawStyle({ kinds, oddities, reconvergence }: Shape, random: Random): Style {
  const families = FAMILIES.map((family) => kinds.filter((kind) => family.test(kind))).filter(
    (family) => family.length > 0,
  );
  const family = families.length > 0 ? random.pick(families) : kinds;
  const few = [random.pick(family), random.pick(family), random.pick(kinds)];
  return {
    kinds: random.pick([kinds, few]),
    width: random.pick([0.2, 0.5, 0.9]),
    oddity: oddities ? random.pick([0.03, 0.1, 0.3]) : 0,
    // Twins share their inputs, so they are as rare as other fanout.
    twins: Math.min(1, 2.5 * reconvergence) * random.pick([0, 0.2, 0.4, 0.6]),
    feeders: random.pick([0, 0.4, 0.8]),
    isShuffled: random.pick([false, true]),
  };
}
