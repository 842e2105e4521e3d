import type { Sequence } from '../circuit/vector.js';
import type { FoundInvariant } from './proofs/needed-facts.js';
import type { TestSequence, UndetectedFault } from '../simulation/cycles/test-sequence.js';

/** How a fault is shown to have no test of any length. An invariant lists states that never occur. */
export type Proof =
  | { readonly argument: 'combinational' | 'exhaustion' }
  | { readonly argument: 'initialisation'; invariant(): FoundInvariant }
  | { readonly argument: 'invariant'; readonly invariant: FoundInvariant };

export type Argument = 'combinational' | 'exhaustion' | 'initialisation' | 'invariant';

/** How much a proof about sequences shows. `three-valued`: the fault need not be redundant. */
export type SequenceReason = 'three-valued' | 'redundant-from-reset';

/** Of a fault that is not detected. */
export type SequenceRemark = 'needs-reset';

/**
 * A test continues the test sequence, and has X for its free bits. A proof holds from the initial
 * state. `stranded`: no test continues the sequence, though one may start from the reset state.
 */
export type SequenceFinding =
  { readonly test: Sequence } | { readonly proof: Proof } | 'stranded' | 'aborted';

/** Aims at one fault. */
export type Targeter = (
  current: TestSequence,
  undetected: UndetectedFault,
) => Promise<SequenceFinding>;
