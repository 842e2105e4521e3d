import type { Omission } from '../models/model.js';
import type { FailedShift } from './causes/shifting.js';
import type { TestAtWork } from './testable.js';
import type { WhyNot } from './untestable.js';

/** A test here is a minimal cube: with any one more `x`, three-valued simulation loses the fault. */
export type Explanation = { readonly fault: string } & (
  | ({
      readonly status: 'detected';
      /** Present if shifting exposes the fault. The test then has only `x` bits. Such a fault has no path, and nor has one on a clock. */
      readonly class?: 'detected-by-implication';
      readonly shift?: FailedShift;
    } & TestAtWork)
  | ({ readonly status: 'untestable' } & WhyNot)
  | {
      readonly status: 'aborted';
      /** Present for a fault that is not wholly targeted, such as a bridge that closes a loop. */
      readonly reason?: Omission;
    }
  | {
      readonly status: 'aborted';
      readonly reason: 'wide-cone';
      /** The inputs of the widest cone that the exhaustive engine left out. */
      readonly coneWidth: number;
    }
);
