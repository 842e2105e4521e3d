import { someOf } from '../../../encodings/known-values.js';
import { FALSE, type Literal, negate, negateIf, NO_LITERAL } from '../../../encodings/literals.js';
import { atom, Claim } from '../../../encodings/machine.js';
import {
  anyTwoValuedState,
  givenState,
  ProductMachine,
} from '../../../encodings/product-machine.js';
import type { Injection } from '../../../encodings/target.js';
import { X } from '../../circuit/vector.js';
import type { Capture, CaptureCycles } from '../../protocol/shifting/capture-cycles.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';

/** Each further cycle reaches fewer new faults, and makes every search that fails cost more. */
export const MOST_CYCLES = 8;
/** For each length of capture. A fault that needs more is left, so that easier ones get the time. */
const CONFLICTS = 200;
/** Encoding a part of a gate takes about as long as this much of the solver's work. */
const WORK_PER_PART = 4;

/** Looks for the shortest capture that shows a fault, from a state that is free in the chains. */
export class CaptureSearch {
  private readonly solver = new CdclSolver({ findCores: true });
  private readonly isScanned: ReadonlySet<number>;
  private encoded = 0;

  constructor(private readonly chip: CaptureCycles) {
    this.isScanned = new Set(chip.scanned);
  }

  get work(): number {
    return this.solver.work + WORK_PER_PART * this.encoded;
  }

  /** It has X where any value will do. Finding none proves nothing. */
  find(fault: Injection): Capture | undefined {
    const { solver, chip } = this;
    solver.reset();
    const loaded = anyTwoValuedState(solver, () => false);
    const left = givenState(chip.afterLoad, chip.afterLoad);
    const product = new ProductMachine(solver, chip.machine, fault, (state, isAffected) =>
      (this.isScanned.has(state) ? loaded : left)(state, isAffected),
    );
    const length = this.deepen(product);
    this.encoded += product.size;
    if (length === undefined) return undefined;
    const valueOf = (literal: Literal): number =>
      literal === NO_LITERAL
        ? X
        : solver.holds(literal)
          ? 1
          : solver.holds(negate(literal))
            ? 0
            : X;
    const state = chip.afterLoad.slice();
    for (const at of chip.scanned) state[at] = valueOf(product.start[atom(at, Claim.Good1)]);
    const cycles = Array.from({ length }, (_, cycle) =>
      Uint8Array.from(chip.machine.inputs, (gate) => valueOf(product.input(cycle, gate))),
    );
    return { state, cycles };
  }

  /** Returns the number of cycles in the solver's model. */
  private deepen(product: ProductMachine): number | undefined {
    const { solver, chip } = this;
    const unloaded = chip.scanned.filter((state) => product.affects(state));
    const rules = this.clocksApart(product, 0);
    for (let last = 1; last < MOST_CYCLES; last++) {
      rules.push(...this.clocksApart(product, last));
      const goal = someOf(solver, [
        product.detection(last),
        ...unloaded.map((state) => product.after(last, atom(state, Claim.Differs))),
      ]);
      if (goal === FALSE) continue;
      const outcome = solver.assume([...rules, goal]) ? solver.solve(CONFLICTS) : 'unsatisfiable';
      if (outcome === 'satisfiable') return last + 1;
      solver.retract(0);
      if (outcome === 'unknown') break;
    }
    return undefined;
  }

  private clocksApart(product: ProductMachine, cycle: number): Literal[] {
    const { conflicts, pulses, machine } = this.chip;
    const isOff = (clock: number): Literal =>
      negateIf(product.holds(cycle, machine.inputs[clock]), pulses.get(clock) as number);
    return conflicts.map((clocks) => someOf(this.solver, clocks.map(isOff)));
  }
}
