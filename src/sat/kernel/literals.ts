// AssemblyScript. The literals of encodings/literals.ts, and the values of ../solver.ts.

export type Variable = i32;
export type Literal = i32;

export const TRUE: Literal = 0;
export const FALSE: Literal = 1;
export const NO_LITERAL: Literal = -1;

export const IS_TRUE: i8 = 1;
export const IS_FALSE: i8 = -1;

export function positive(variable: Variable): Literal {
  return variable << 1;
}

export function negate(literal: Literal): Literal {
  return literal ^ 1;
}

export function variableOf(literal: Literal): Variable {
  return literal >> 1;
}
