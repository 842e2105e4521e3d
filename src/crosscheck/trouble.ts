import { NO_PIN, pinOfLine } from '../../encodings/graph.js';
import { injectedLine } from '../../encodings/target.js';
import { type Circuit, designOf } from '../workflows/circuit.js';
import { FaultNames, listAllFaults } from '../models/faults/stuck-at.js';
import { compare, type Panel } from './compare.js';
import { type Crosscheck, type Disagreement, emptySummary } from './results.js';
import { EngineFailure } from './adapter.js';

export type Trouble = Disagreement | EngineFailure;

/** A comparison of one circuit, which a failure of the outside engine may have cut short. */
export interface Examination extends Crosscheck {
  readonly circuit: Circuit;
  readonly failure?: EngineFailure;
}

export async function examine(
  circuit: Circuit,
  faults: readonly string[] | undefined,
  panel: Panel,
  summary = emptySummary(panel.adapters),
): Promise<Examination> {
  try {
    return { circuit, ...(await compare(circuit, faults, panel, summary)) };
  } catch (failure) {
    if (!(failure instanceof EngineFailure)) throw failure;
    return { circuit, summary, disagreements: [], failure };
  }
}

/** Both faults of every net, and none of a branch. */
export function stemFaults(circuit: Circuit): string[] {
  const design = designOf(circuit);
  const names = new FaultNames(design);
  const stems = listAllFaults(design).filter(
    (fault) => pinOfLine(design.graph, injectedLine(fault)) === NO_PIN,
  );
  return Array.from(stems, (fault) => names.nameOf(fault));
}

export const troublesOf = ({ failure, disagreements }: Examination): readonly Trouble[] =>
  failure ? [failure] : disagreements;

/** Shrinking keeps to one sort of trouble, or it would drift from the bug to a duller one. */
export const sortOf = (trouble: Trouble): string =>
  trouble instanceof EngineFailure
    ? trouble.kind
    : `${trouble.engine} ${trouble.claim === 'untestable' ? 'untestable' : 'vector'}`;
