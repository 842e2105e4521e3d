import type { Machine } from '../../../encodings/machine.js';
import type { Run } from '../../atpg/flow/run.js';
import type { Sequence } from '../../circuit/vector.js';
import type { Origin } from '../../simulation/cycles/test-sequence.js';
import { grouped } from '../../support/wording.js';
import type { GeneratedSequence } from '../generated.js';
import { gradeSequence } from '../grade.js';
import { TransitionTable } from './transition-table.js';
import { Tour } from './tour.js';

/** Of a time limit. The rest is for simulating the faults. */
const SHARE_FOR_TOUR = 0.5;

/** A tour of the state table, with the faults that it happens to detect. No cycle of it can be spared. */
export async function generateTour(
  { targets, settings, deadline, onProgress, onWarning }: Run,
  machine: Machine,
  kept: Sequence,
  origin?: Origin,
): Promise<GeneratedSequence> {
  const start = { ...machine, initial: origin?.state ?? machine.initial };
  const { sequence, stateTable, stoppedBy } = await deadline.within(SHARE_FOR_TOUR, async () => {
    const table = await TransitionTable.of(start, deadline);
    const sequence = table ? await new Tour(table, kept).walk(deadline) : kept;
    return { sequence, stoppedBy: deadline.reason, stateTable: table?.coverageOf(sequence) };
  });
  if (stateTable && !stoppedBy && stateTable.transitionsTaken < stateTable.transitions) {
    const [taken, all] = [stateTable.transitionsTaken, stateTable.transitions].map(grouped);
    onWarning?.(
      `no one sequence takes more than ${taken} of the ${all} transitions, since the machine cannot return to some of its states.`,
    );
  }
  const options = { origin, jobs: settings.jobs, onProgress };
  const graded = await gradeSequence(machine, targets.injections, sequence, options);
  return { ...graded, sequence, proofs: new Map(), stranded: new Set(), stoppedBy, stateTable };
}
