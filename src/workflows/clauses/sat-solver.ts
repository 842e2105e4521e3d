import { fromDimacs, type Literal, positive, TRUE } from '../../../encodings/literals.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { Cnf } from './circuit-cnf.js';

export interface SolveOptions {
  /** Literals that must be true in this call only. */
  readonly assumptions?: readonly number[];
  /** Gives up after this many conflicts. By default there is no limit. */
  readonly conflicts?: number;
}

export type SolveResult =
  /** Entry i of the model is i + 1 if that variable is true, and its negation if it is false. */
  | { readonly status: 'satisfiable'; readonly model: readonly number[] }
  /** The core is the assumptions that the refutation needs. It is not always the smallest such set. */
  | { readonly status: 'unsatisfiable'; readonly core: readonly number[] }
  | { readonly status: 'unknown' };

/** The built-in incremental solver. Clauses may be added between calls, and it keeps what it learns. */
export class SatSolver {
  readonly #solver = new CdclSolver({ findCores: true });
  #variableCount = 0;

  /** @throws InputError */
  constructor({ variableCount, clauses }: Cnf = { variableCount: 0, clauses: [] }) {
    if (!Number.isInteger(variableCount) || variableCount < 0 || !Array.isArray(clauses))
      throw new InputError('expected a variableCount and clauses, such as encodeMiter returns.');
    while (this.#variableCount < variableCount) this.addVariable();
    for (const clause of clauses) this.addClause(clause);
  }

  /** Returns the number of a new variable. */
  addVariable(): number {
    this.#solver.addVariable();
    return ++this.#variableCount;
  }

  /**
   * From now on, at least one of the literals must be true.
   * @throws InputError
   */
  addClause(literals: readonly number[]): void {
    this.#solver.addImplication(TRUE, this.#read(literals));
  }

  /** @throws InputError */
  solve({ assumptions = [], conflicts = Infinity, ...others }: SolveOptions = {}): SolveResult {
    const [unknown] = Object.keys(others);
    if (unknown !== undefined)
      throw new InputError(`there is no option ${quote(unknown)}. Use { assumptions, conflicts }.`);
    if (typeof conflicts !== 'number' || !(conflicts >= 0))
      throw new InputError(`conflicts takes a number from 0 up, not ${quote(String(conflicts))}.`);
    const solver = this.#solver;
    const status = solver.assume(this.#read(assumptions))
      ? solver.solve(conflicts)
      : 'unsatisfiable';
    try {
      if (status === 'unknown') return { status };
      if (status === 'satisfiable') return { status, model: this.#model() };
      const core = [...new Set(assumptions)].filter((one) => solver.blames(fromDimacs(one)));
      return { status, core };
    } finally {
      solver.retract(0);
    }
  }

  /** The solver's partial model has a true literal in every clause, so the rest may be false. */
  #model(): number[] {
    return Array.from({ length: this.#variableCount }, (_, at) =>
      this.#solver.holds(positive(at + 1)) ? at + 1 : -(at + 1),
    );
  }

  #read(literals: readonly number[]): Literal[] {
    if (!Array.isArray(literals))
      throw new InputError(`expected an array of literals, not ${quote(String(literals))}.`);
    return Array.from(literals, (literal) => {
      if (Number.isInteger(literal) && literal !== 0 && Math.abs(literal) <= this.#variableCount)
        return fromDimacs(literal);
      const remedy = `Use a variable from 1 to ${this.#variableCount} or its negation, or call addVariable.`;
      throw new InputError(`${quote(String(literal))} is no literal. ${remedy}`);
    });
  }
}
