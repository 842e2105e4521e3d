// What an invariant's certificate claims. The checker trusts this file, and no solver.
import { allOf, type ConstraintSink, someOf } from '../../../encodings/known-values.js';
import {
  FALSE,
  type Literal,
  negate,
  positive,
  toDimacs,
  TRUE,
} from '../../../encodings/literals.js';
import {
  atom,
  claimOfAtom,
  cubeHolds,
  type Machine,
  type StateCube,
  stateOfAtom,
} from '../../../encodings/machine.js';
import { ProductMachine } from '../../../encodings/product-machine.js';
import type { Injection } from '../../../encodings/target.js';
import { checkRefutation, type DimacsFile, Rejection } from '../../proofs/lrat.js';

export const INVARIANT_MARK = 'invariant';

/** By claim. */
const CLAIM_NAMES = ['g0', 'g1', 'f0', 'f1', 'd'];

/** Such as `never 1:g0 4:d`, with the unscanned flip-flops counted from 1. */
export const formatCube = (cube: StateCube): string =>
  ['never', ...cube.map((one) => `${stateOfAtom(one) + 1}:${CLAIM_NAMES[claimOfAtom(one)]}`)].join(
    ' ',
  );

function parseCube(comment: string, { states }: Machine): StateCube {
  const words = comment.split(/\s+/).slice(1);
  return words.map((word) => {
    const [, number, claim] = /^(\d+):(\w+)$/.exec(word) ?? [];
    const state = Number(number) - 1;
    if (states[state] !== undefined && CLAIM_NAMES.includes(claim))
      return atom(state, CLAIM_NAMES.indexOf(claim));
    throw new Rejection(`the invariant cannot be read at ${word.slice(0, 40)}`);
  });
}

/** From a state in none of the cubes, one cycle shows the fault or enters a cube. */
export function encodeViolation(
  sink: ConstraintSink,
  machine: Machine,
  fault: Injection,
  cubes: readonly StateCube[],
): void {
  const product = new ProductMachine(sink, machine, fault);
  const ways = [product.detection(0)];
  for (const cube of cubes) {
    const before = cube.map((claimed) => product.start[claimed]);
    if (!before.includes(FALSE)) sink.addConstraint(before.map(negate));
    ways.push(
      allOf(
        sink,
        cube.map((claimed) => product.after(0, claimed)),
      ),
    );
  }
  const violation = someOf(sink, ways);
  if (violation !== TRUE) sink.addImplication(TRUE, violation === FALSE ? [] : [violation]);
}

const keyOf = (clause: readonly number[]): string => [...new Set(clause)].sort().join();

class ClauseSet implements ConstraintSink {
  readonly keys = new Set<string>();
  private variables = 0;

  addVariable(): Literal {
    return positive(++this.variables);
  }

  addImplication(premise: Literal, options: readonly Literal[]): void {
    this.addConstraint(premise === TRUE ? options : [negate(premise), ...options]);
  }

  addConstraint(literals: readonly Literal[]): void {
    this.keys.add(keyOf(literals.map(toDimacs)));
  }
}

/** Returns only if the invariant holds at first, is kept by every cycle, and hides the fault. */
export function verifyInvariant(
  machine: Machine,
  fault: Injection,
  { comments, clauses }: DimacsFile,
  proof: string,
  proofFile: string,
): void {
  const cubes = comments
    .filter((line) => /^never\b/.test(line))
    .map((line) => parseCube(line, machine));
  if (cubes.some((cube) => cubeHolds(cube, machine.initial, machine.initial))) {
    throw new Rejection('the invariant does not hold in the initial state');
  }
  const derived = new ClauseSet();
  encodeViolation(derived, machine, fault, cubes);
  const foreign = clauses.findIndex((clause) => !derived.keys.has(keyOf(clause)));
  if (foreign >= 0) {
    throw new Rejection(`clause ${foreign + 1} does not come from this fault and invariant`);
  }
  checkRefutation(clauses, proof, proofFile);
}
