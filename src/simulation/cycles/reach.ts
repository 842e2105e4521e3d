import type { Miss } from '../../support/misses.js';
import { Effect } from './stretch-grader.js';

/** How far a fault with these `Effect` bits has got. */
export const reachOf = (effects: number): Miss =>
  effects & Effect.Stored
    ? 'never-seen'
    : effects & Effect.Excited
      ? 'never-stored'
      : 'never-excited';
