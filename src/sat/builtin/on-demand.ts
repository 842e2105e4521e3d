import {
  FALSE,
  type Literal,
  negate,
  negateIf,
  positive,
  TRUE,
  type Variable,
  variableOf,
} from '../../../encodings/literals.js';
import { IntList, resized } from '../../support/arrays.js';
import type { DefinedClauses, Implications } from '../definitions.js';
import type { CdclSolver } from './cdcl.js';

const NOT_LOADED = TRUE;

/**
 * Gives an empty solver a formula's goals, and each definition once a clause or an assumption leads
 * to it. Variables beyond the formula's are free.
 */
export class OnDemandLoader {
  /** By variable of the formula: the solver's positive literal. */
  private literals: Int32Array;
  /** The formula's variables that the solver has. */
  private readonly loaded = new IntList();
  private readonly waiting: number[] = [];
  /** An array for each number of options, since making one takes as long as adding its clause. */
  private readonly options: Literal[][] = [];

  /** The `excluded` variables count as false, and so lead to nothing. */
  constructor(
    readonly solver: CdclSolver,
    private readonly formula: DefinedClauses,
    excluded: readonly Variable[] = [],
  ) {
    this.literals = new Int32Array(formula.variableCount + 1);
    for (const variable of excluded) this.literals[variable] = FALSE;
    this.addClauses(formula.goals);
  }

  /** The solver's literal for one of the formula. */
  literalOf(literal: Literal): Literal {
    const variable = variableOf(literal);
    if (variable >= this.literals.length) this.literals = resized(this.literals, 2 * variable);
    if (this.literals[variable] === NOT_LOADED) this.load(variable);
    return negateIf(this.literals[variable], literal & 1);
  }

  /** The implications must have the premise `TRUE`. */
  addClauses({ items, length }: Implications, from = 0): void {
    for (let at = from; at < length;) {
      const end = at + 2 + items[at + 1];
      const options = [];
      for (at += 2; at < end; at++) options.push(this.literalOf(items[at]));
      this.solver.addImplication(TRUE, options);
    }
  }

  /** The solver's latest model, extended to all the variables: 1 for each true literal. */
  wholeModel(variableCount: number): Uint8Array {
    const { solver, literals } = this;
    const model = new Uint8Array(positive(variableCount + 1));
    for (let literal = FALSE; literal < model.length; literal += 2) model[literal] = 1;
    const { items, length } = this.loaded;
    for (let at = 0; at < length; at++) {
      if (!solver.holds(literals[items[at]])) continue;
      model[positive(items[at])] = 1;
      model[negate(positive(items[at]))] = 0;
    }
    this.formula.complete(model);
    return model;
  }

  /** Depth first, since the solver rates a literal's options as it hears of them. */
  private load(root: Variable): void {
    const { literals, waiting } = this;
    waiting.push(root);
    // A variable waits once to be visited, and then as its negative for its options to be defined.
    while (waiting.length > 0) {
      const variable = waiting.pop() as number;
      if (variable < 0) this.define(-variable);
      else if (literals[variable] === NOT_LOADED) this.visit(variable);
    }
  }

  private visit(variable: Variable): void {
    const { literals, waiting } = this;
    waiting.push(-variable);
    const owner = this.formula.ownerOf(variable);
    const { items } = owner.implications;
    for (let at = owner.startOf(variable), end = owner.startOf(variable + 1); at < end;) {
      const next = at + 2 + items[at + 1];
      for (at += 2; at < next; at++)
        if (literals[variableOf(items[at])] === NOT_LOADED) waiting.push(variableOf(items[at]));
    }
  }

  private define(variable: Variable): void {
    const { solver, literals } = this;
    const own = (literals[variable] = solver.addVariable());
    this.loaded.push(variable);
    const owner = this.formula.ownerOf(variable);
    const { items } = owner.implications;
    for (let at = owner.startOf(variable), end = owner.startOf(variable + 1); at < end;) {
      const premise = negateIf(own, items[at++] & 1);
      const count = items[at++];
      const options = (this.options[count] ??= new Array<Literal>(count));
      for (let i = 0; i < count; i++, at++)
        options[i] = negateIf(literals[variableOf(items[at])], items[at] & 1);
      solver.addImplication(premise, options);
    }
  }
}
