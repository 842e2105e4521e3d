import { fromDimacs, type Literal, positive, toDimacs, TRUE } from '../../../encodings/literals.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import { OnDemandLoader } from '../../sat/builtin/on-demand.js';
import { type DefinedClauses, Implications } from '../../sat/definitions.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { type Cnf, splitClauses } from './formulas.js';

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

/** A solver that has met more conflicts than this keeps its memory, and so what it has learned. */
const CONFLICTS_WORTH_KEEPING = 100;

/** More would find more tests at a miter's first output, and put off the search at the others. */
const CONFLICTS_FOR_ONE_OUTPUT = 50;

/** The built-in incremental solver. Clauses may be added between calls, and it keeps what it learns. */
export class SatSolver {
  /**
   * New WebAssembly memory costs more than most searches do, and programs make a solver for each
   * fault and drop it. So each takes the memory of the one before, which starts again if it is used
   * after all.
   */
  static #lender: WeakRef<SatSolver> | undefined;
  readonly #formula: DefinedClauses;
  #variableCount: number;
  /** The clauses beyond the formula, of which the loader has those before `#loaded`. */
  readonly #added = new Implications();
  #loaded = 0;
  #loader: OnDemandLoader | undefined;
  #hasLent = false;
  /** Most faults can show at the first output that they reach, which takes far fewer clauses. */
  #isNarrowed = false;

  /** @throws InputError */
  constructor(cnf: Cnf = { variableCount: 0, clauses: [] }) {
    const { variableCount } = cnf;
    const parts = Number.isInteger(variableCount) && variableCount >= 0 && splitClauses(cnf);
    if (!parts)
      throw new InputError('expected a variableCount and clauses, such as encodeMiter returns.');
    this.#formula = parts.formula;
    this.#variableCount = variableCount;
    for (const clause of parts.others) this.addClause(clause);
  }

  /** Returns the number of a new variable. */
  addVariable(): number {
    return ++this.#variableCount;
  }

  /**
   * From now on, at least one of the literals must be true.
   * @throws InputError
   */
  addClause(literals: readonly number[]): void {
    this.#added.add(TRUE, this.#read(literals));
  }

  /** @throws InputError */
  solve({ assumptions = [], conflicts = Infinity, ...others }: SolveOptions = {}): SolveResult {
    const [unknown] = Object.keys(others);
    if (unknown !== undefined)
      throw new InputError(`there is no option ${quote(unknown)}. Use { assumptions, conflicts }.`);
    if (typeof conflicts !== 'number' || !(conflicts >= 0))
      throw new InputError(`conflicts takes a number from 0 up, not ${quote(String(conflicts))}.`);
    const wanted = this.#read(assumptions);
    const loader = (this.#loader ??= this.#newLoader());
    if (!this.#isNarrowed) return this.#search(loader, wanted, conflicts);
    const before = loader.solver.conflicts;
    const result = this.#search(loader, wanted, Math.min(conflicts, CONFLICTS_FOR_ONE_OUTPUT));
    if (result.status === 'satisfiable') return result;
    const left = Math.max(0, conflicts - (loader.solver.conflicts - before));
    loader.solver.reset();
    this.#isNarrowed = false;
    this.#loaded = 0;
    this.#loader = new OnDemandLoader(loader.solver, this.#formula);
    return this.#search(this.#loader, wanted, left);
  }

  #search(loader: OnDemandLoader, wanted: Literal[], conflicts: number): SolveResult {
    const { solver } = loader;
    loader.addClauses(this.#added, this.#loaded);
    this.#loaded = this.#added.length;
    const assumed = wanted.map((literal) => loader.literalOf(literal));
    const status = solver.assume(assumed) ? solver.solve(conflicts) : 'unsatisfiable';
    const hasLearned = status === 'unknown' || solver.conflicts > CONFLICTS_WORTH_KEEPING;
    if (hasLearned && !this.#isNarrowed) this.#keepMemory();
    try {
      if (status === 'unknown') return { status };
      if (status === 'satisfiable') return { status, model: this.#model(loader) };
      const core = new Set(wanted.filter((_, at) => solver.blames(assumed[at])));
      return { status, core: Array.from(core, toDimacs) };
    } finally {
      solver.retract(0);
    }
  }

  #newLoader(): OnDemandLoader {
    const excluded = this.#formula.awayFromFirstSink();
    this.#isNarrowed = excluded.length > 0;
    return new OnDemandLoader(this.#emptySolver(), this.#formula, excluded);
  }

  #emptySolver(): CdclSolver {
    if (this.#hasLent) return new CdclSolver({ findCores: true });
    const lender = SatSolver.#lender?.deref();
    SatSolver.#lender = new WeakRef(this);
    if (!lender || !lender.#loader) return new CdclSolver({ findCores: true });
    const { solver } = lender.#loader;
    lender.#loader = undefined;
    lender.#loaded = 0;
    lender.#hasLent = true;
    solver.reset();
    return solver;
  }

  #keepMemory(): void {
    if (SatSolver.#lender?.deref() === this) SatSolver.#lender = undefined;
  }

  #model(loader: OnDemandLoader): number[] {
    const count = this.#variableCount;
    const holds = loader.wholeModel(count);
    const model = new Array<number>(count);
    for (let variable = 1; variable <= count; variable++)
      model[variable - 1] = (2 * holds[positive(variable)] - 1) * variable;
    return model;
  }

  #read(literals: readonly number[]): Literal[] {
    if (!Array.isArray(literals))
      throw new InputError(`expected an array of literals, not ${quote(String(literals))}.`);
    const read: Literal[] = [];
    for (const literal of literals) {
      if (!Number.isInteger(literal) || literal === 0 || Math.abs(literal) > this.#variableCount) {
        const remedy = `Use a variable from 1 to ${this.#variableCount} or its negation, or call addVariable.`;
        throw new InputError(`${quote(String(literal))} is no literal. ${remedy}`);
      }
      read.push(fromDimacs(literal));
    }
    return read;
  }
}
