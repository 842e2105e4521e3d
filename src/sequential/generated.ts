import type { Sequence } from '../circuit/vector.js';
import type { Proof } from './finding.js';
import type { GradedSequence } from './grade.js';
import type { StateCoverage } from './table/transition-table.js';

export interface GeneratedSequence extends GradedSequence {
  readonly sequence: Sequence;
  /** By target. */
  readonly proofs: ReadonlyMap<number, Proof>;
  /** The targets that have a test from the reset state, but none that goes on from this sequence. */
  readonly stranded: ReadonlySet<number>;
  readonly stoppedBy: 'signal' | 'time-limit' | undefined;
  /** For a tour of the state table. */
  readonly stateTable?: StateCoverage;
}
