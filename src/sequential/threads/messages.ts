import type { Machine } from '../../../encodings/machine.js';
import type { Sequence, Vector } from '../../circuit/vector.js';
import type { SequenceFinding } from '../finding.js';
import type { SharedFacts } from '../sat-engine.js';
import type { StoredSequences } from '../search/library.js';
import type { UndetectedFault } from '../../simulation/cycles/test-sequence.js';

/** What a worker is started with. */
export interface SequenceBriefing {
  readonly machine: Machine;
  readonly seed: number;
  /** Tells this worker's random choices from those of the others. */
  readonly number: number;
  readonly seconds: number;
}

/** One round's share of the faults, with what the main thread knows at its start. */
export interface Share {
  readonly faults: readonly UndetectedFault[];
  readonly state: Vector;
  /** The work for one fault, and for the whole share. */
  readonly limit: number;
  readonly budget: number;
  readonly facts: SharedFacts;
  readonly seeds: readonly Sequence[];
  readonly stored: StoredSequences;
}

export interface ShareResult {
  /** By target. A test continues from the share's state. */
  readonly findings: ReadonlyMap<number, SequenceFinding>;
  readonly facts: SharedFacts;
  readonly work: number;
}

export interface SequenceWorker {
  /** Gives nothing if the worker has died. */
  target(share: Share): Promise<ShareResult | undefined>;
  end(): void;
}
