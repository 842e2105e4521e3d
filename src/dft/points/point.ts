import type { Line } from '../../../encodings/graph.js';

/**
 * `observe` takes a net to a new output. A new input at 1 makes `force-0` and `force-1` set a net
 * for the gates that read it. `cut` has both ports, and its input inverts one branch.
 */
export type PointKind = 'observe' | 'force-0' | 'force-1' | 'cut';

export interface Point {
  readonly kind: PointKind;
  /** A branch for a cut, and otherwise a stem. */
  readonly line: Line;
}

export const forcing = (value: number): PointKind => (value ? 'force-1' : 'force-0');
