import type { Wire } from '../../design/module.js';
import type { ShiftPulse } from './scan-chains.js';

/** One of the two edges of a clock's pulse. */
export interface Edge {
  readonly clock: Wire;
  readonly trailing: boolean;
}

/** A cell of a chain must take its bit at one edge before the cell ahead of it changes at another. */
export interface Handover {
  readonly takes: Edge;
  readonly changes: Edge;
}

/**
 * Orders the edges of a shift so that every handover is safe, whatever the skew within a step.
 * With a lock-up latch at each crossing all clocks pulse together; without one, the clock that
 * takes the bit pulses first. Returns nothing if no order will do.
 */
export function orderEdges(
  clocks: readonly Wire[],
  handovers: readonly Handover[],
): Map<Wire, ShiftPulse['steps']> | undefined {
  const numberOf = ({ clock, trailing }: Edge): number =>
    2 * clocks.indexOf(clock) + Number(trailing);
  const precedences = [
    ...clocks.map((_, at) => [2 * at, 2 * at + 1]),
    ...handovers.map(({ takes, changes }) => [numberOf(takes), numberOf(changes)]),
  ].filter(([earlier, later]) => earlier !== later);
  const steps = new Array<number>(2 * clocks.length).fill(0);
  for (let round = 0; round <= steps.length; round++) {
    const broken = precedences.filter(([earlier, later]) => steps[earlier] >= steps[later]);
    if (broken.length === 0)
      return new Map(clocks.map((clock, at) => [clock, [steps[2 * at], steps[2 * at + 1]]]));
    for (const [earlier, later] of broken)
      steps[later] = Math.max(steps[later], steps[earlier] + 1);
  }
  return undefined;
}
