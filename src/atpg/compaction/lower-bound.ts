import { type Literal, negate, NO_LITERAL } from '../../../encodings/literals.js';
import { IS_TRUE } from '../../sat/solver.js';
import type { Random } from '../../support/random.js';
import type { SharedSolver } from '../engines/shared-solver.js';
import type { DetectionTable } from './table.js';

/** More conflicts prove more pairs incompatible, and leave time for fewer candidates. */
const CONFLICTS_PER_PAIR = 500;
/** The same for the quick check, which uses only the necessary assignments. */
const CONFLICTS_PER_GLANCE = 10;
/** A candidate with more doubtful pairs than this is not worth their miters. */
const MOST_DOUBTS = 12;
/** Charged for looking at a pair, so that checks without a search use the budget up too. */
const WORK_PER_PAIR = 2;

/**
 * Searches for many testable targets of which no two share a test. Every complete test set then
 * has a pattern for each. A pair counts as incompatible only when the solver has refuted it.
 */
export class LowerBound {
  /** The most such targets found so far. */
  best: number[] = [];
  work = 0;
  private members: number[] = [];
  private readonly necessities = new Map<number, Literal[]>();
  private readonly verdicts = new Map<number, boolean>();
  private queue: number[] = [];

  constructor(
    private readonly solver: SharedSolver,
    private readonly table: DetectionTable,
    private readonly weights: Int32Array,
    private readonly random: Random,
  ) {}

  /** Tries one candidate: it joins if it clashes with every member, or replaces its only friend. */
  step(): void {
    if (this.queue.length === 0) this.queue = this.candidates();
    const candidate = this.queue.pop();
    this.work += WORK_PER_PAIR * (this.members.length + 1);
    if (candidate === undefined || this.members.includes(candidate)) return;
    const friends = this.friendsOf(candidate);
    if (friends.length > 1) return;
    // A target that demands more clashes with more, so a swap the other way is rare.
    const demand = (target: number): number => this.necessary(target).length;
    if (friends.length === 1 && demand(candidate) < demand(friends[0]) && this.random.below(4) > 0)
      return;
    this.members = [...this.members.filter((member) => member !== friends[0]), candidate];
    if (this.members.length > this.best.length) this.best = this.members;
  }

  /** In a minimal set each member has a pattern to itself. The last is tried first. */
  private candidates(): number[] {
    const { table, weights, random } = this;
    const scarce = random.shuffled([...table.detectedBy(0), ...table.detectedBy(1)]);
    const company = new Int32Array(table.rows.length);
    for (const target of scarce) company[table.owners[target]] += table.counts[target];
    const promise = (target: number): number =>
      weights[target] / (1 + company[table.owners[target]]);
    return scarce.sort((a, b) => promise(a) - promise(b));
  }

  /** The members that are not proved incompatible with the candidate; two at most. */
  private friendsOf(candidate: number): number[] {
    const { solver } = this;
    const friends = this.members.filter(
      (member) => this.verdicts.get(this.pair(candidate, member)) === false,
    );
    if (friends.length > 1) return friends;
    const unknown = this.members.filter(
      (member) => !this.verdicts.has(this.pair(candidate, member)),
    );
    const necessary = this.necessary(candidate);
    const doubts: number[] = [];
    solver.retract(0);
    solver.assume(necessary);
    for (const member of unknown) {
      const clashes =
        !solver.assume(this.necessary(member)) ||
        solver.solve(CONFLICTS_PER_GLANCE) === 'unsatisfiable';
      solver.retract(1);
      if (clashes) this.verdicts.set(this.pair(candidate, member), true);
      else if (doubts.push(member) > MOST_DOUBTS) return doubts;
    }
    for (const member of doubts) {
      if (!this.refutePair(candidate, member) && friends.push(member) > 1) break;
    }
    return friends;
  }

  private pair(a: number, b: number): number {
    return Math.min(a, b) * this.weights.length + Math.max(a, b);
  }

  /** Two faulty cones on one fault-free circuit. */
  private refutePair(a: number, b: number): boolean {
    const refuted = this.withMiters([a, b], (consistent) => {
      return !consistent || this.solver.solve(CONFLICTS_PER_PAIR) === 'unsatisfiable';
    });
    this.verdicts.set(this.pair(a, b), refuted);
    return refuted;
  }

  /** The fault-free values that propagation finds in every test. A member's are known already. */
  private necessary(target: number): Literal[] {
    const { solver } = this;
    const holding = (): Literal[] => {
      const literals = new Set<Literal>();
      for (const literal of solver.gateLiterals) {
        if (literal === NO_LITERAL || solver.implied[literal] === 0) continue;
        literals.add(solver.implied[literal] === IS_TRUE ? literal : negate(literal));
      }
      this.work += solver.gateLiterals.length / 10;
      return [...literals];
    };
    const literals = this.necessities.get(target) ?? this.withMiters([target], holding);
    this.necessities.set(target, literals);
    return literals;
  }

  private withMiters<Result>(
    targets: readonly number[],
    use: (consistent: boolean) => Result,
  ): Result {
    const { solver } = this;
    solver.retract(0);
    solver.openScope();
    const goals = targets.map((target) => solver.encodeMiter(target));
    const result = use(solver.assume(goals));
    solver.closeScope();
    return result;
  }
}
