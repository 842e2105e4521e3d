import { targetAt } from '../../../encodings/target.js';
import { casesOf, type LoweredFaults } from '../../models/model.js';
import { SinkCones } from '../../oracles/exhaustive/cones.js';
import type { Work } from './run.js';

/**
 * Those of the aborted faults that have a cone too wide for the exhaustive engine, each with the
 * width that would decide it. Once time is up, the width may not be what stopped the engine.
 */
export function findWideCones(
  lowering: LoweredFaults,
  aborted: readonly number[],
  { settings, deadline }: Work,
): Map<number, number> {
  const widths = new Map<number, number>();
  if (settings.engine !== 'exhaustive' || deadline.passed) return widths;
  const finder = new SinkCones(lowering.graph);
  for (const fault of aborted) {
    const widest = casesOf(lowering, fault)
      .flatMap((target) => finder.conesOf(targetAt(lowering.targets, target)))
      .reduce((most, { width }) => Math.max(most, width), 0);
    if (widest > settings.coneWidth) widths.set(fault, widest);
  }
  return widths;
}
