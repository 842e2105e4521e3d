import { targetAt } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';
import { casesOf, type LoweredFaults } from '../../models/model.js';
import type { Work } from '../flow/run.js';
import { createSearch } from './create.js';
import { Effort } from './engine.js';

export type Ruling =
  | { readonly verdict: 'detected'; readonly cube: Vector; readonly target: number }
  | { readonly verdict: 'untestable' | 'aborted' };

/** Decides the only fault of a lowering, case by case, with the whole budget. */
export async function decideFault(
  lowering: LoweredFaults,
  { settings, deadline }: Work,
): Promise<Ruling> {
  const search = await createSearch(lowering.graph, settings, deadline);
  let isOpen = lowering.untargeted?.has(0) ?? false;
  for (const target of casesOf(lowering, 0)) {
    const finding = await search.find(targetAt(lowering.targets, target), Effort.Utmost);
    if (finding.verdict === 'detected') return { ...finding, target };
    isOpen ||= finding.verdict === 'aborted';
  }
  return { verdict: isOpen ? 'aborted' : 'untestable' };
}
