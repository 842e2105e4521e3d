// A program sees clauses as arrays of numbers. Those are made only if it asks, and a solver that is
// given them back works from the definitions that they came from.
import { DefinedClauses } from '../../sat/definitions.js';

/** Clauses as in DIMACS: variables count from 1, and -2 is the negation of variable 2. */
export interface Cnf {
  readonly variableCount: number;
  readonly clauses: readonly (readonly number[])[];
}

type Clauses = Cnf['clauses'];

const unread = new WeakMap<Cnf, DefinedClauses>();
const ownClauses = new WeakMap<DefinedClauses, Clauses>();
const byFirstClause = new WeakMap<readonly number[], DefinedClauses>();

/** @internal Gives the object the formula's `variableCount` and `clauses`. */
export function withClauses<Others extends object>(
  others: Others,
  formula: DefinedClauses,
): Others & Cnf {
  let clauses: Clauses | undefined;
  const cnf = Object.assign(others, { variableCount: formula.variableCount }) as Others & Cnf;
  unread.set(cnf, formula);
  const get = (): Clauses => {
    unread.delete(cnf);
    return (clauses ??= clausesOf(formula));
  };
  return Object.defineProperty(cnf, 'clauses', { get, enumerable: true });
}

function clausesOf(formula: DefinedClauses): Clauses {
  let own = ownClauses.get(formula);
  if (!own) {
    own = formula.implications.clauses().concat(formula.goals.clauses());
    ownClauses.set(formula, own);
    if (own.length > 0) byFirstClause.set(own[0], formula);
  }
  return (formula.base ? clausesOf(formula.base) : []).concat(own);
}

/**
 * @internal The definitions that the clauses start with, and the clauses after those. Nothing if
 * there is no array of clauses.
 */
export function splitClauses(cnf: Cnf): { formula: DefinedClauses; others: Clauses } | undefined {
  const whole = unread.get(cnf);
  if (whole && whole.variableCount <= cnf.variableCount) return { formula: whole, others: [] };
  const { clauses, variableCount } = cnf;
  if (!Array.isArray(clauses)) return undefined;
  let formula: DefinedClauses | undefined;
  let count = 0;
  for (let next; (next = byFirstClause.get(clauses[count])); formula = next) {
    const own = ownClauses.get(next) as Clauses;
    const fits = next.base === formula && next.variableCount <= variableCount;
    if (!fits || own.some((clause, at) => clause !== clauses[count + at])) break;
    count += own.length;
  }
  return { formula: formula ?? new DefinedClauses(), others: clauses.slice(count) };
}
