import { type Clause, type Clauses, GLUE, LAST_USED, ORIGINAL } from './clauses.js';

/** Clauses that span no more levels than this are kept for good (Audemard and Simon). */
const PERMANENT_GLUE = 2;
/** How many conflicts of recency one level of glue is worth. */
const CONFLICTS_PER_GLUE = 200;

/** Returns a test that fails the less useful half of the learned clauses. */
export function selectUseful(clauses: Clauses, first: Clause): (clause: Clause) => boolean {
  const arena = clauses.arena.items;
  const isPermanent = (clause: Clause): boolean =>
    arena[clause + GLUE] === ORIGINAL || arena[clause + GLUE] <= PERMANENT_GLUE;
  const worth = (clause: Clause): number =>
    arena[clause + LAST_USED] - CONFLICTS_PER_GLUE * Math.min(arena[clause + GLUE], 20);

  const worths: number[] = [];
  for (let clause = first; clause < clauses.arena.length; clause = clauses.after(clause)) {
    if (!isPermanent(clause)) worths.push(worth(clause));
  }
  const median = Float64Array.from(worths).sort()[worths.length >> 1];
  return (clause) => isPermanent(clause) || worth(clause) > median;
}
