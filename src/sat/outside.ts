import { toDimacsClause } from '../../encodings/formula.js';
import {
  FALSE,
  fromDimacs,
  type Literal,
  negate,
  positive,
  toDimacs,
  TRUE,
  type Variable,
  variableOf,
} from '../../encodings/literals.js';
import { resized } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import { type Backend, IS_FALSE, IS_TRUE, type Outcome, type Solver } from './solver.js';

export interface ClauseList {
  readonly variableCount: number;
  readonly clauses: readonly (readonly number[])[];
}

/** A model is the list of DIMACS literals that are true. */
export type SolverAnswer = readonly number[] | 'unsatisfiable' | 'unknown';
export type Decide = (cnf: ClauseList) => SolverAnswer;

export function outsideBackend(name: string, decide: Decide): Backend {
  return { create: () => new OutsideSolver(name, decide), incremental: false };
}

/**
 * Makes a `Solver` of one that takes a whole formula and answers once. Each call hands over only
 * the clauses that the assumptions depend on. Models are checked; refutations are believed.
 */
class OutsideSolver implements Solver {
  private implied = new Int8Array(0);
  work = 0;
  readonly conflicts = 0;
  /** By premise: the options of each of its implications. */
  private readonly implications: (readonly Literal[])[][] = [];
  private readonly frames: Literal[][] = [];
  private model = new Set<Literal>();

  constructor(
    private readonly name: string,
    private readonly decide: Decide,
  ) {
    this.reset();
  }

  get depth(): number {
    return this.frames.length;
  }

  reset(): void {
    this.implications.length = this.frames.length = this.work = 0;
    this.implied.fill(0);
    this.settle(this.addVariable());
  }

  addVariable(): Literal {
    const literal = this.implications.push([], []) - 2;
    if (literal === this.implied.length) this.implied = resized(this.implied, 2 * literal + 256);
    return literal;
  }

  addImplication(premise: Literal, options: readonly Literal[]): void {
    this.implications[premise].push([...options]);
  }

  assume(literals: readonly Literal[]): boolean {
    const frame: Literal[] = [];
    this.frames.push(frame);
    for (const literal of literals) {
      if (this.implied[literal] === IS_FALSE) {
        this.retract(this.depth - 1);
        return false;
      }
      if (this.implied[literal] === 0) frame.push(literal);
      this.settle(literal);
    }
    return true;
  }

  retract(depth: number): void {
    for (const literal of this.frames.splice(depth).flat()) {
      this.implied[literal] = this.implied[negate(literal)] = 0;
    }
  }

  solve(): Outcome {
    const goals = this.frames.flat();
    const { variables, clauses } = this.gatherSupport(goals);
    const answer = this.decide({ variableCount: variables.length - 1, clauses });
    this.work += clauses.length;
    if (typeof answer === 'string') return answer;

    // A solver may leave out variables that do not matter, so every one starts false.
    const holds = new Uint8Array(this.implications.length);
    for (const variable of variables.slice(1)) holds[negate(positive(variable))] = 1;
    for (const number of answer) {
      if (number <= 0 || number >= variables.length) continue;
      holds[positive(variables[number])] = 1;
      holds[negate(positive(variables[number]))] = 0;
    }
    holds[TRUE] = 1;
    holds[FALSE] = 0;
    this.model = this.justify(goals, holds);
    return 'satisfiable';
  }

  holds(literal: Literal): boolean {
    return this.model.has(literal);
  }

  /** The literals of a whole model that the goals need. */
  private justify(goals: readonly Literal[], holds: Uint8Array): Set<Literal> {
    const needed = new Set([TRUE, ...goals]);
    for (const literal of needed) {
      if (!holds[literal])
        throw new InputError(
          `${this.name} gave a model that breaks a clause. Use another --solver.`,
        );
      for (const options of this.implications[literal]) {
        if (options.some((option) => needed.has(option) && holds[option])) continue;
        needed.add(options.find((option) => holds[option]) ?? FALSE);
      }
    }
    return needed;
  }

  private settle(literal: Literal): void {
    this.implied[literal] = IS_TRUE;
    this.implied[negate(literal)] = IS_FALSE;
  }

  /** Renumbers densely: DIMACS variable i stands for `variables[i]`. */
  private gatherSupport(goals: Literal[]): { variables: Variable[]; clauses: number[][] } {
    const variables: Variable[] = [variableOf(TRUE)];
    const numbers = new Int32Array(this.implications.length / 2);
    const renumber = (literal: Literal): Literal => {
      if (literal === TRUE) return TRUE;
      const variable = variableOf(literal);
      numbers[variable] ||= variables.push(variable) - 1;
      return fromDimacs(Math.sign(toDimacs(literal)) * numbers[variable]);
    };
    const clauses = goals.map((goal) => [toDimacs(renumber(goal))]);
    for (const variable of variables) {
      for (const premise of [positive(variable), negate(positive(variable))]) {
        for (const options of this.implications[premise])
          clauses.push(toDimacsClause(renumber(premise), options.map(renumber)));
      }
    }
    return { variables, clauses };
  }
}
