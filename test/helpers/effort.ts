// How much the tests do. `npm test` is quick, CI sets FAULTPROOF_FULL, and FAULTPROOF_THOROUGH adds to that.

/** Adds what is too slow even for CI: the largest circuits, and many more random cases. */
export const isThorough = Boolean(process.env.FAULTPROOF_THOROUGH);

/** Mark a test that takes seconds with `it.runIf(isFull)`. */
export const isFull = isThorough || Boolean(process.env.FAULTPROOF_FULL);

/** A number of random cases: all of them in a full run, and otherwise a tenth. */
export const runs = (count) => (isFull ? count : Math.ceil(count / 10));

/** The rows of a long table: all of them in a full run, and otherwise a few that are evenly spread. */
export const some = (rows, few) =>
  isFull ? rows : rows.filter((_, at) => at % Math.ceil(rows.length / few) === 0);

/** Random cases are seeded, so that a failure in CI happens again at a desk. Change it to explore. */
export const SEED = Number(process.env.FAULTPROOF_SEED ?? 1);
