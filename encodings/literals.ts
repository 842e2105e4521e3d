import type { Flavoured } from './graph.js';

export type Variable = Flavoured<'variable'>;

/** Twice the variable, plus 1 if negated. Variable 0 is the constant true. */
export type Literal = Flavoured<'literal'>;

export const TRUE: Literal = 0;
export const FALSE: Literal = 1;
export const NO_LITERAL: Literal = -1;

export const positive = (variable: Variable): Literal => 2 * variable;
export const negate = (literal: Literal): Literal => literal ^ 1;
export const variableOf = (literal: Literal): Variable => literal >> 1;
export const isNegated = (literal: Literal): boolean => (literal & 1) === 1;
export const isConstant = (literal: Literal): boolean => literal <= FALSE;

/** Negates the literal if `bit` is 1. */
export const negateIf = (literal: Literal, bit: number): Literal => literal ^ bit;

/** The literal that is true when `literal` has the given value. */
export const withValue = (literal: Literal, value: number): Literal => literal ^ value ^ 1;

export const toDimacs = (literal: Literal): number =>
  isNegated(literal) ? -variableOf(literal) : variableOf(literal);

export const fromDimacs = (number: number): Literal => (number < 0 ? 1 - 2 * number : 2 * number);
