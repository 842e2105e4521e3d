import { someOf } from '../../../encodings/known-values.js';
import { FALSE, type Literal, negate, NO_LITERAL } from '../../../encodings/literals.js';
import { atom, Claim, type Machine } from '../../../encodings/machine.js';
import { givenState, ProductMachine } from '../../../encodings/product-machine.js';
import type { Injection } from '../../../encodings/target.js';
import { type Sequence, type Vector, X } from '../../circuit/vector.js';
import type { CdclSolver } from '../../sat/builtin/cdcl.js';
import type { Outcome } from '../../sat/solver.js';
import type { Deadline } from '../../support/deadline.js';
import type { Workbench } from '../workbench.js';

const CONFLICTS_PER_SLICE = 200; // More interrupts the solver less, but overruns a limit further.
const WORK_PER_GATE = 0.25; // The cost of making a gate's clauses. Higher unrolls fewer cycles.

/** The inputs of one cycle in the solver's model, X where any value will do. */
export function inputsInModel(
  solver: CdclSolver,
  product: ProductMachine,
  { inputs }: Machine,
  cycle: number,
): Vector {
  return Uint8Array.from(inputs, (gate) => {
    const literal = product.input(cycle, gate);
    if (literal === NO_LITERAL) return X;
    return solver.holds(literal) ? 1 : solver.holds(negate(literal)) ? 0 : X;
  });
}

/** Looks for a shortest test from given states, one cycle deeper at a time on one solver. */
export class Unrolling {
  private readonly solver: CdclSolver;
  private readonly product: ProductMachine;
  private depth = 0;

  constructor(
    bench: Workbench,
    private readonly machine: Machine,
    fault: Injection,
    good: Vector,
    faulty: Vector,
  ) {
    [this.solver, this.product] = bench.start(
      (solver) => new ProductMachine(solver, machine, fault, givenState(good, faulty)),
    );
  }

  get work(): number {
    return this.solver.work + WORK_PER_GATE * this.depth * this.machine.graph.gateCount;
  }

  /** Finding none proves nothing, since a longer test may exist. With `stores`, a flip-flop that differs will do. */
  async findTest(limit: number, deadline: Deadline, stores = false): Promise<Sequence | undefined> {
    const { solver, product, machine } = this;
    const rules: Literal[] = [];
    for (; this.work < limit; this.depth++) {
      const stored = stores
        ? [...machine.states.keys()].filter((state) => product.affects(state))
        : [];
      const goal = someOf(solver, [
        product.detection(this.depth),
        ...stored.map((state) => product.after(this.depth, atom(state, Claim.Differs))),
      ]);
      rules.push(...product.rules(this.depth));
      let outcome: Outcome = solver.assume([...rules, goal]) ? 'unknown' : 'unsatisfiable';
      do {
        await deadline.pause();
        if (deadline.passed) return undefined;
        if (outcome === 'unknown') outcome = solver.solve(CONFLICTS_PER_SLICE);
      } while (outcome === 'unknown' && this.work < limit);
      if (outcome === 'satisfiable') {
        const length = this.depth + 1;
        return Array.from({ length }, (_, cycle) => inputsInModel(solver, product, machine, cycle));
      }
      solver.retract(0);
      if (outcome === 'unknown') break;
      if (goal !== FALSE) solver.addConstraint([negate(goal)]);
    }
    return undefined;
  }
}
