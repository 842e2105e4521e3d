import { FALSE, type Literal, negate } from '../../../encodings/literals.js';
import {
  type Atom,
  atom,
  Claim,
  claimOfAtom,
  isSubset,
  type Machine,
  type StateCube,
  stateOfAtom,
} from '../../../encodings/machine.js';
import { anyState, anyTwoValuedState, ProductMachine } from '../../../encodings/product-machine.js';
import { someOf } from '../../../encodings/known-values.js';
import type { Injection } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';
import type { CdclSolver } from '../../sat/builtin/cdcl.js';
import { inputsInModel } from '../search/unrolling.js';
import type { Workbench } from '../workbench.js';

/** With these inputs, every state of the cube does what was asked. */
export interface Predecessor {
  readonly from: StateCube;
  readonly inputs: Vector;
}

/** Thrown to end a search whose budget is spent. The frames then take no more queries. */
export class OutOfWork extends Error {}

/** Nothing if the frames' budget runs out. */
export function withinWork<Result>(search: () => Result): Result | undefined {
  try {
    return search();
  } catch (error) {
    if (error instanceof OutOfWork) return undefined;
    throw error;
  }
}

const WORK_PER_QUERY = 30; // A query's fixed cost. Higher allows fewer easy queries in a budget.
/** For one query. More finishes a few proofs, and prolongs hopeless ones. */
const MOST_CONFLICTS = 10_000;
const MOST_STALE = 500; // Dead clauses before a rebuild. More rebuilds less, but propagates slower.

/**
 * Sets of states that grow from one level to the next, and a solver for one cycle out of them. A
 * lemma is a cube of states that are left out. Frame i has the lemmas of level i and above.
 */
export class Frames {
  readonly levels: StateCube[][] = [];
  /** After a query that found no step: the atoms of the cube that were needed to show so. */
  core: StateCube = [];
  /** The atoms in use. A flip-flop in which the machines cannot differ has only fault-free ones. */
  atoms: readonly Atom[] = [];
  private solver!: CdclSolver;
  private product!: ProductMachine;
  private detection: Literal | undefined;
  private rules: Literal[] = [];
  private switches: Literal[] = [];
  private stale = 0;
  private otherWork = 0;

  /**
   * `facts` hold at every level. With `apart` the states are two-valued, and the machines differ
   * only in those flip-flops. A difference in any other one then counts as a detection.
   */
  constructor(
    private readonly bench: Workbench,
    private readonly machine: Machine,
    private readonly fault: Injection | undefined,
    readonly facts: readonly StateCube[],
    private readonly limit: number,
    private readonly apart?: ReadonlySet<number>,
  ) {
    this.build();
  }

  get work(): number {
    return this.otherWork + this.solver.work;
  }

  lemmasFrom(level: number): StateCube[] {
    return this.levels.slice(level).flat();
  }

  excludes(cube: StateCube, level: number): boolean {
    const covers = (lemmas: StateCube[]): boolean => lemmas.some((one) => isSubset(one, cube));
    return this.levels.slice(level).some(covers);
  }

  /** Drops the lemmas that this one subsumes, including its own copies at lower levels. */
  add(cube: StateCube, level: number): void {
    this.switchOf(level);
    for (let below = 0; below <= level; below++) {
      const lemmas = this.levels[below];
      this.levels[below] = lemmas.filter((lemma) => !isSubset(cube, lemma));
      this.stale += lemmas.length - this.levels[below].length;
      this.otherWork += lemmas.length / 8;
    }
    this.levels[level].push(cube);
    this.exclude(cube, this.switches[level]);
    const count = this.levels.reduce((sum, { length }) => sum + length, 0);
    if (this.stale > MOST_STALE + count) this.build();
  }

  /** Moves each lemma of the level up, if no step out of its frame breaks it. */
  push(level: number): void {
    this.switchOf(level);
    for (const lemma of this.levels[level]) {
      if (!this.levels[level].includes(lemma)) continue;
      if (!this.canEnter(lemma, level, false)) this.add(lemma, level + 1);
    }
  }

  /** A step out of the frame in which an output shows the fault. */
  stepToDetection(level: number): Predecessor | undefined {
    this.detection ??= this.encodeDetection();
    const step = this.solve([...this.select(level), this.detection]) ? this.step() : undefined;
    this.solver.retract(0);
    return step;
  }

  /** A step from the frame, and from outside the cube, into the cube. */
  stepInto(cube: StateCube, level: number): Predecessor | undefined {
    return this.query(cube, level, true, () => this.step());
  }

  canEnter(cube: StateCube, level: number, fromOutside = true): boolean {
    return this.query(cube, level, fromOutside, () => true) ?? false;
  }

  /** Whether a flip-flop that the machines share can take different values in them. */
  canSplit(state: number): boolean {
    const split = [atom(state, Claim.Differs)];
    return this.product.after(0, split[0]) !== FALSE && this.canEnter(split, 0, false);
  }

  private encodeDetection(): Literal {
    const { product, apart, machine } = this;
    const alike = apart ? [...machine.states.keys()].filter((state) => !apart.has(state)) : [];
    const splits = alike
      .filter((state) => product.affects(state))
      .map((state) => product.after(0, atom(state, Claim.Differs)));
    return someOf(this.solver, [product.detection(0), ...splits]);
  }

  private query<Answer>(
    cube: StateCube,
    level: number,
    fromOutside: boolean,
    read: () => Answer,
  ): Answer | undefined {
    const { solver } = this;
    const goals = cube.map((claimed) => this.product.after(0, claimed));
    const assumptions = [...this.select(level), ...goals];
    solver.openScope();
    if (fromOutside) {
      const outside = solver.addVariable();
      this.exclude(cube, outside);
      assumptions.push(outside);
    }
    const answer = this.solve(assumptions) ? read() : undefined;
    if (answer === undefined) this.core = cube.filter((_, at) => solver.blames(goals[at]));
    solver.closeScope();
    return answer;
  }

  private solve(assumptions: readonly Literal[]): boolean {
    const { solver } = this;
    this.otherWork += WORK_PER_QUERY;
    if (this.work > this.limit) throw new OutOfWork();
    if (!solver.assume(assumptions)) return false;
    const outcome = solver.solve(MOST_CONFLICTS);
    if (outcome === 'unknown') throw new OutOfWork();
    return outcome === 'satisfiable';
  }

  /** The model holds only what the goal needs, so it is a cube as it stands. */
  private step(): Predecessor {
    const { solver, product } = this;
    const holds = (claimed: Atom): boolean => solver.holds(product.start[claimed]);
    const areOpposite = (state: number): boolean =>
      (holds(atom(state, Claim.Good0)) && holds(atom(state, Claim.Faulty1))) ||
      (holds(atom(state, Claim.Good1)) && holds(atom(state, Claim.Faulty0)));
    const from = this.atoms.filter((claimed) =>
      claimOfAtom(claimed) === Claim.Differs ? areOpposite(stateOfAtom(claimed)) : holds(claimed),
    );
    this.otherWork += this.atoms.length / 8;
    return { from, inputs: inputsInModel(solver, product, this.machine, 0) };
  }

  private select(level: number): Literal[] {
    const on = this.switchOf(level);
    return level === 0
      ? [on, ...this.rules]
      : [on, negate(this.switches[level - 1]), ...this.rules];
  }

  private switchOf(level: number): Literal {
    const { switches, solver } = this;
    while (switches.length <= level) {
      this.levels[switches.length] ??= [];
      switches.push(solver.addVariable());
      const [below, added] = switches.slice(-2);
      if (added !== undefined) solver.addConstraint([negate(below), added]);
    }
    return switches[level];
  }

  /** The switch comes last, so that it is not watched. */
  private exclude(cube: StateCube, ...when: Literal[]): void {
    const literals = cube.map((claimed) => this.product.start[claimed]);
    if (!literals.includes(FALSE)) this.solver.addConstraint([...literals, ...when].map(negate));
  }

  private build(): void {
    this.otherWork += (this.solver?.work ?? 0) + this.machine.graph.gateCount + this.facts.length;
    const { machine, fault, apart } = this;
    [this.solver, this.product] = this.bench.start((solver) => {
      if (!apart) return new ProductMachine(solver, machine, fault, anyState(solver));
      const first = anyTwoValuedState(solver, (state) => apart.has(state));
      return new ProductMachine(solver, machine, fault, first, (state) => !apart.has(state));
    });
    const { product } = this;
    const mayDiffer = (state: number): boolean =>
      product.start[atom(state, Claim.Differs)] !== FALSE;
    this.atoms = [...product.start.keys()].filter(
      (claimed) => claimOfAtom(claimed) <= Claim.Good1 || mayDiffer(stateOfAtom(claimed)),
    );
    this.rules = product.rules(0);
    this.detection = undefined;
    this.switches = [];
    this.stale = 0;
    for (const fact of this.facts) this.exclude(fact);
    this.levels.forEach((lemmas, level) => {
      for (const lemma of lemmas) this.exclude(lemma, this.switchOf(level));
    });
  }
}
