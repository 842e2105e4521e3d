import { isNegated, type Literal, type Variable, variableOf } from '../../encodings/literals.js';
import type { VariableNames } from '../models/faults/variables.js';
import { dimacsLines } from '../sat/dimacs.js';
import type { MiterRefutation } from './logging-solver.js';
import { SWEPT } from './manifest.js';

export type ProofTexts = readonly [cnf: string, lrat: string];

/** The texts of a certificate's two files. Variables are numbered in order of appearance. */
export function formatCertificate(
  heading: readonly string[],
  refutation: MiterRefutation,
  names: VariableNames,
): ProofTexts {
  const numbers = new Map<Variable, number>();
  const renumber = (literal: Literal): number => {
    const number = numbers.get(variableOf(literal)) ?? numbers.size + 1;
    numbers.set(variableOf(literal), number);
    return isNegated(literal) ? -number : number;
  };
  // The legend names the merged gates, even those that the proof does not need.
  refutation.merged?.forEach(renumber);
  const clauses = refutation.axioms.map((axiom) => axiom.map(renumber));
  const steps = refutation.lemmas.map(({ literals, hints }, index) =>
    [clauses.length + index + 1, ...literals.map(renumber), 0, ...hints, 0].join(' '),
  );
  const legend = names.legend(Array.from(numbers.keys(), refutation.meaningOf));
  const kind = refutation.merged ? [SWEPT] : [];
  const formula = dimacsLines(numbers.size, clauses, [...heading, ...kind, ...legend]);
  return [`${[...formula].join('\n')}\n`, `${steps.join('\n')}\n`];
}
