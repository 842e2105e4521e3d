import type { Target } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';

export type Verdict = 'detected' | 'untestable' | 'aborted';

/** What became of a secondary target. */
export enum Fit {
  Added,
  /** Seen at a glance not to fit this cube. */
  Blocked,
  /** Searched for in vain. */
  Failed,
}

export enum Effort {
  /** Only single paths and cut windows. A target that needs a miter is left for later. */
  Least,
  /** Short cuts are welcome, though simulation may then find the fault masked. */
  Quick,
  /** No short cuts, but only the budget that is worth spending while other faults wait. */
  Exact,
  /** The whole budget. */
  Utmost,
}

/** Builds one test cube at a time. Targets are indices into the list that it was made for. */
export interface Engine {
  /**
   * Starts a new cube with a test for the target, if the verdict is `detected`. `conflictLimit` may lower
   * the number of conflicts that the utmost effort takes.
   */
  begin(target: number, effort: Effort, conflictLimit?: number): Promise<Verdict>;
  /** Names the secondary targets of the next cubes, for `skipBlocked`. */
  offer?(candidates: Int32Array): void;
  /** The first place from `start` on whose candidate may fit the cube, or `end`. It only saves time. */
  skipBlocked?(start: number, end: number): number;
  /** Tries to make the cube test this target too. */
  extend(target: number): Fit;
  /** Whether the cube has had the effort that it is worth. */
  readonly exhausted: boolean;
  finish(): Vector;
  /** Counted effort so far. An engine that counts none gets no help from threads or fuzzing. */
  readonly work?: number;
}

export type Finding =
  | { readonly verdict: 'detected'; readonly cube: Vector }
  | { readonly verdict: 'untestable' | 'aborted' };

/** Decides one target at a time, on its own. Every fill of a cube that it finds is a test. */
export interface Search {
  find(target: Target, effort: Effort, conflictLimit?: number): Promise<Finding>;
  /** A search so short that it needs no pause. */
  glance(target: Target): Finding;
}
