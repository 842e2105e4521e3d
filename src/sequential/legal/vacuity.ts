import { binary } from '../../../encodings/known-values.js';
import { FALSE } from '../../../encodings/literals.js';
import { type FirstState, givenState, ProductMachine } from '../../../encodings/product-machine.js';
import { X } from '../../circuit/vector.js';
import type { Monitored } from '../../protocol/mission/monitored.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import type { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import { allOf } from '../../support/wording.js';

/** Runs of this many cycles are taken to go on. The other limits keep the test short on a large design. */
const HORIZON = 256;
const MOST_ENCODED = 200_000;
const CONFLICTS = 10_000;

/**
 * Refuses assumptions that end every run, since they would make faults look untestable. A flip-flop
 * that starts as X holds `any` value, or stays `unknown`, so that a rule must hold whatever it is.
 * @throws InputError
 */
export async function requireLegalRuns(
  { machine, rules }: Pick<Monitored, 'machine' | 'rules'>,
  deadline: Deadline,
  start: 'any' | 'unknown',
): Promise<void> {
  if (rules.length === 0) return;
  const { initial } = machine;
  const solver = new CdclSolver();
  const given = givenState(initial, initial);
  const first: FirstState = (state, isAffected) => {
    if (start === 'unknown' || initial[state] !== X) return given(state, isAffected);
    const free = binary(solver.addVariable());
    return [...free, ...free, FALSE];
  };
  const product = new ProductMachine(solver, machine, undefined, first);
  const isImpossible = (cycles: number, chosen = rules): boolean => {
    solver.retract(0);
    const literals = Array.from({ length: cycles }, (_, cycle) =>
      chosen.map(({ sink }) => product.holds(cycle, sink)),
    );
    return !solver.assume(literals.flat()) || solver.solve(CONFLICTS) === 'unsatisfiable';
  };

  let [met, cycles] = [0, 1];
  for (; !isImpossible(cycles); [met, cycles] = [cycles, 2 * cycles]) {
    await deadline.pause();
    const isOver = cycles >= HORIZON || initial.length === 0 || product.size > MOST_ENCODED;
    if (isOver || deadline.passed) return;
  }
  while (met + 1 < cycles) {
    const middle = (met + cycles) >> 1;
    if (isImpossible(middle)) cycles = middle;
    else met = middle;
  }
  let blamed = rules;
  for (const rule of rules) {
    const others = blamed.filter((other) => other !== rule);
    if (isImpossible(cycles, others)) blamed = others;
  }
  const names = allOf(blamed.map(({ name }) => name));
  const cause = `${names} cannot ${blamed.length > 1 ? 'hold together' : 'hold'}`;
  const isDoubtful = start === 'unknown' && initial.includes(X);
  throw new InputError(
    (initial.length === 0
      ? `no pattern keeps to the assumptions: ${cause}.`
      : `the assumptions end every run by cycle ${cycles}: ${cause} ${cycles > 1 ? 'that long' : 'there'}.`) +
      ' Faults would look untestable for that alone, so loosen them.' +
      (isDoubtful ? ' A rule that depends on an unknown flip-flop may need --reset.' : ''),
  );
}
