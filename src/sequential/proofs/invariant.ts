// What an invariant's certificate claims. The checker trusts this file, and no solver.
import { Kind } from '../../../encodings/graph.js';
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
  Claim,
  claimOfAtom,
  cubeHolds,
  type Machine,
  type StateCube,
  stateOfAtom,
} from '../../../encodings/machine.js';
import { anyState, anyTwoValuedState, ProductMachine } from '../../../encodings/product-machine.js';
import type { Injection } from '../../../encodings/target.js';
import { formatVector, parseVector, type Vector, X } from '../../circuit/vector.js';
import { checkRefutation, type DimacsFile, Rejection } from '../../proofs/lrat.js';

export const INVARIANT_MARK = 'invariant';

/** States that the fault-free and the faulty machine are never in together. */
export interface Invariant {
  readonly cubes: readonly StateCube[];
  /** If given, the invariant is about the two-valued machine that starts in this state. */
  readonly start?: Vector;
}

/**
 * The machine with `start` as its initial state, and 0 for every source of X. Whatever three-valued
 * simulation knows stays true when an X gets a value. So a fault that has no test here has none in
 * the three-valued machine, provided that `start` agrees with the initial state where that is known.
 */
export function twoValued(machine: Machine, start: Vector): Machine {
  const kinds = machine.graph.kinds.map((kind) => (kind === Kind.Unknown ? Kind.Zero : kind));
  return { ...machine, graph: { ...machine.graph, kinds }, initial: start };
}

/** By claim. */
const CLAIM_NAMES = ['g0', 'g1', 'f0', 'f1', 'd'];

/** Such as `never 1:g0 4:d`, with the unscanned flip-flops counted from 1. */
const formatCube = (cube: StateCube): string =>
  ['never', ...cube.map((one) => `${stateOfAtom(one) + 1}:${CLAIM_NAMES[claimOfAtom(one)]}`)].join(
    ' ',
  );

/** The comments of a certificate that state the invariant. */
export const formatInvariant = ({ cubes, start }: Invariant): string[] => [
  INVARIANT_MARK,
  ...(start ? [`from ${formatVector(start)}`] : []),
  ...cubes.map(formatCube),
];

function parseStart(comment: string, { initial }: Machine): Vector {
  const bits = /^from ([01]*)$/.exec(comment)?.[1];
  if (bits?.length !== initial.length)
    throw new Rejection('the start of the invariant needs a 0 or a 1 for each flip-flop');
  const start = parseVector(bits);
  if (initial.some((value, state) => value !== X && value !== start[state]))
    throw new Rejection('the start of the invariant contradicts the initial state');
  return start;
}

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

/** The two machines for one cycle. Two-valued ones share each flip-flop that never differs. */
export function productFor(
  sink: ConstraintSink,
  machine: Machine,
  fault: Injection,
  { cubes, start }: Invariant,
): ProductMachine {
  if (!start) return new ProductMachine(sink, machine, fault, anyState(sink));
  const never = new Set(cubes.filter((cube) => cube.length === 1).flat());
  const first = anyTwoValuedState(sink, (state) => !never.has(atom(state, Claim.Differs)));
  return new ProductMachine(sink, twoValued(machine, start), fault, first);
}

/** From a state in none of the cubes, one cycle shows the fault or enters a cube. */
export function encodeViolation(
  sink: ConstraintSink,
  machine: Machine,
  fault: Injection,
  invariant: Invariant,
): void {
  const product = productFor(sink, machine, fault, invariant);
  const ways = [product.detection(0)];
  for (const cube of invariant.cubes) {
    const before = cube.map((claimed) => product.start[claimed]);
    if (!before.includes(FALSE)) sink.addConstraint(before.map(negate));
    ways.push(
      allOf(
        sink,
        cube.map((claimed) => product.after(0, claimed)),
      ),
    );
  }
  const violation = allOf(sink, [someOf(sink, ways), ...product.rules(0)]);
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
  const from = comments.find((line) => /^from\b/.test(line));
  const start = from === undefined ? undefined : parseStart(from, machine);
  const initial = start ?? machine.initial;
  if (cubes.some((cube) => cubeHolds(cube, initial, initial))) {
    throw new Rejection('the invariant does not hold in the initial state');
  }
  const derived = new ClauseSet();
  encodeViolation(derived, machine, fault, { cubes, start });
  const foreign = clauses.findIndex((clause) => !derived.keys.has(keyOf(clause)));
  if (foreign >= 0) {
    throw new Rejection(`clause ${foreign + 1} does not come from this fault and invariant`);
  }
  checkRefutation(clauses, proof, proofFile);
}
