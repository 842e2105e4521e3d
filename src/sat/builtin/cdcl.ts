import { type Literal, negate, NO_LITERAL, TRUE } from '../../../encodings/literals.js';
import { IntList, resized } from '../../support/arrays.js';
import { type ObligationMark, Obligations } from '../obligations.js';
import { type Backend, IS_FALSE, IS_TRUE, type Outcome, type Solver } from '../solver.js';
import { Activity } from './activity.js';
import { Analysis } from './analysis.js';
import { type Clause, Clauses, GLUE, LITERALS, NO_CLAUSE, ORIGINAL, SIZE } from './clauses.js';
import { Justification } from './justification.js';
import { selectUseful } from './reduction.js';
import { Restarts } from './restarts.js';
import { Trail } from './trail.js';

/** Justification alone settles most calls; activity takes over once a call has proved harder. */
const CONFLICTS_BEFORE_ACTIVITY = 20;
const FIRST_REDUCTION = 3000;
const REDUCTION_GROWTH = 300;

interface Scope {
  readonly firstLiteral: Literal;
  readonly obligations: ObligationMark;
  readonly trailLength: number;
  firstClause: Clause;
}

/**
 * Conflict-driven clause learning. Frame i of assumptions is decision level i, and the search
 * never jumps back into the frames: it asserts a learned literal on the top frame instead. What it
 * learns depends on no assumption, and so serves every later call.
 */
export class CdclSolver implements Solver {
  private readonly clauses = new Clauses();
  private readonly obligations = new Obligations();
  private readonly trail = new Trail(this.clauses);
  private readonly analysis = new Analysis(this.clauses, this.trail);
  private readonly activity = new Activity(this.trail);
  private readonly justification = new Justification(this.obligations, this.trail);
  private readonly restarts = new Restarts();

  private readonly assumptions = new IntList();
  private readonly frameStarts = new IntList();
  /** The assumptions before this one are in the model. */
  private justified = 0;
  /** The lowest depth at which the clauses and frames are known to have no solution. */
  private refutedDepth = Infinity;
  /** Unit clauses learned under assumptions, to be asserted when those are gone. */
  private readonly pendingUnits = new IntList();

  private literalCount = 0;
  private inClause: Uint8Array = new Uint8Array(0);
  private readonly newClause = new IntList();
  private scope: Scope | undefined;
  private conflicts = 0;
  private conflictsOnGoal = 0;
  private learnedLimit = FIRST_REDUCTION;
  private reductions = 0;

  constructor() {
    this.trail.assign(this.addVariable(), NO_CLAUSE);
  }

  get depth(): number {
    return this.frameStarts.length;
  }

  get implied(): Int8Array {
    return this.trail.values;
  }

  get work(): number {
    return this.trail.propagations + Math.floor(this.justification.steps / 2);
  }

  addVariable(): Literal {
    if (this.literalCount === this.inClause.length) {
      const capacity = Math.max(256, 2 * this.literalCount);
      this.inClause = resized(this.inClause, capacity);
      const { clauses, obligations, trail, analysis, activity, justification } = this;
      for (const part of [clauses, obligations, trail, analysis, activity, justification]) {
        part.grow(capacity);
      }
    }
    this.literalCount += 2;
    return this.literalCount - 2;
  }

  addImplication(premise: Literal, options: readonly Literal[]): void {
    this.justification.clear();
    this.obligations.add(premise, options);
    if (!this.gatherClause(premise, options)) return;
    const { items, length } = this.newClause;
    const { values } = this.trail;
    let open = 0;
    for (let i = 0; i < length && open < 2; i++) {
      const literal = items[i];
      if (values[literal] === IS_FALSE) continue;
      items[i] = items[open];
      items[open++] = literal;
    }
    const clause = this.clauses.add(this.newClause, ORIGINAL, 0);
    if (open === 0) this.refute();
    else if (open === 1 && values[items[0]] === 0) this.trail.assign(items[0], clause);
  }

  assume(literals: readonly Literal[]): boolean {
    const { trail, depth } = this;
    if (depth === 0) this.settleFacts();
    if (this.refutedDepth <= depth) return false;
    this.frameStarts.push(this.assumptions.length);
    this.forgetGoal();
    trail.openLevel();
    let consistent = true;
    for (let i = 0; i < literals.length && consistent; i++) {
      this.assumptions.push(literals[i]);
      if (trail.values[literals[i]] === 0) trail.assign(literals[i], NO_CLAUSE);
      else consistent = trail.values[literals[i]] === IS_TRUE;
    }
    if (consistent && trail.propagate() === NO_CLAUSE) return true;
    this.retract(depth);
    return false;
  }

  retract(depth: number): void {
    if (depth >= this.depth) return;
    this.forgetGoal();
    this.trail.backtrack(depth);
    this.assumptions.length = this.frameStarts.items[depth];
    this.frameStarts.length = depth;
    this.justified = Math.min(this.justified, this.assumptions.length);
    if (this.refutedDepth > depth) this.refutedDepth = Infinity;
    if (depth === 0) this.justification.clear();
    else this.justification.followTrail();
  }

  solve(conflicts: number): Outcome {
    if (this.depth === 0) this.settleFacts();
    if (this.refutedDepth <= this.depth) return 'unsatisfiable';
    const { justification, assumptions } = this;
    justification.saveCheckpoint();
    justification.optimistic = this.conflictsOnGoal === 0;
    justification.require(TRUE);
    for (let i = assumptions.length - 1; i >= this.justified; i--) {
      justification.require(assumptions.items[i]);
    }
    const outcome = this.search(this.conflicts + conflicts);
    if (outcome === 'satisfiable') this.justified = assumptions.length;
    else justification.restoreCheckpoint(0);
    justification.commit();
    this.backjump(this.depth);
    justification.followTrail();
    return outcome;
  }

  holds(literal: Literal): boolean {
    return this.justification.model[literal] === 1;
  }

  neededLiterals(): Int32Array {
    const needed = this.obligations.trace(this.assumptions.view(), this.justification.model);
    if (!needed) throw new Error('there is no model of the open frames');
    return needed;
  }

  openScope(): void {
    this.scope = {
      firstLiteral: this.literalCount,
      firstClause: this.clauses.arena.length,
      obligations: this.obligations.mark(),
      trailLength: this.trail.length,
    };
  }

  /** What was learned about the older variables alone still holds, and stays. */
  closeScope(): void {
    const { scope, trail, clauses } = this;
    if (!scope) throw new Error('no scope is open');
    this.retract(0);
    this.forgetGoal();
    this.justification.clear();
    this.settleFacts();
    const arena = clauses.arena.items;
    clauses.filter(scope.firstClause, (clause) => {
      if (arena[clause + GLUE] === ORIGINAL) return false;
      const end = clause + LITERALS + arena[clause + SIZE];
      for (let at = clause + LITERALS; at < end; at++) {
        if (arena[at] >= scope.firstLiteral) return false;
      }
      return true;
    });
    trail.forgetFrom(scope.firstLiteral, scope.trailLength);
    this.obligations.rollBack(scope.obligations, scope.firstLiteral, this.literalCount);
    this.literalCount = scope.firstLiteral;
    this.scope = undefined;
  }

  private search(conflictLimit: number): Outcome {
    const { trail, justification, activity } = this;
    for (;;) {
      const conflict = trail.propagate();
      if (conflict !== NO_CLAUSE) {
        if (trail.level === this.depth) return this.refute();
        if (this.conflicts >= conflictLimit) return 'unknown';
        this.learn(conflict);
        continue;
      }
      let decision = activity.nextDecision();
      if (decision === NO_LITERAL) decision = justification.nextDecision();
      if (decision === NO_LITERAL) return 'satisfiable';
      justification.saveCheckpoint();
      trail.openLevel();
      trail.assign(decision, NO_CLAUSE);
    }
  }

  private learn(conflict: Clause): void {
    const { analysis, trail } = this;
    analysis.analyse(conflict, ++this.conflicts);
    this.justification.optimistic = false;
    const isHard = ++this.conflictsOnGoal > CONFLICTS_BEFORE_ACTIVITY;
    if (isHard) this.activity.bump(analysis.involved);
    const level = Math.max(analysis.backjumpLevel, this.depth);
    const restarting = isHard && level > this.depth && this.restarts.isDueAfter(analysis.glue);
    this.backjump(restarting ? this.depth : level);
    const clause = this.clauses.add(analysis.learned, analysis.glue, this.conflicts);
    if (!restarting) trail.assign(analysis.learned.items[0], clause);
    if (analysis.learned.length === 1 && this.depth > 0) this.pendingUnits.push(clause);
    if (restarting && this.depth === 0) this.reduceIfDue();
  }

  private backjump(level: number): void {
    if (level >= this.trail.level) return;
    if (this.activity.inUse) this.activity.release(this.trail.lengthAt(level));
    this.trail.backtrack(level);
    this.justification.restoreCheckpoint(level - this.depth + 1);
  }

  private refute(): Outcome {
    this.refutedDepth = Math.min(this.refutedDepth, this.depth);
    return 'unsatisfiable';
  }

  private forgetGoal(): void {
    if (this.conflictsOnGoal > CONFLICTS_BEFORE_ACTIVITY) {
      this.activity.clear();
      this.restarts.reset();
    }
    this.conflictsOnGoal = 0;
  }

  /** With no frame open: asserts the units learned meanwhile, and tidies the database. */
  private settleFacts(): void {
    const { trail, pendingUnits } = this;
    if (this.refutedDepth === 0) return;
    while (pendingUnits.length > 0) {
      const unit = pendingUnits.pop();
      const literal = this.clauses.arena.items[unit + LITERALS];
      if (trail.values[literal] === 0) trail.assign(literal, unit);
      else if (trail.values[literal] === IS_FALSE) this.refute();
    }
    if (trail.propagate() === NO_CLAUSE) this.reduceIfDue();
    else this.refute();
  }

  /** Only at level 0, whose reasons no analysis reads. */
  private reduceIfDue(): void {
    const { clauses, scope } = this;
    if (clauses.learnedCount < this.learnedLimit) return;
    const isUseful = selectUseful(clauses, clauses.firstLearned);
    const scopeStart = scope?.firstClause ?? 0;
    let scopeMovesTo = clauses.firstLearned;
    clauses.filter(clauses.firstLearned, (clause, destination) => {
      const useful = isUseful(clause);
      if (useful && clause < scopeStart)
        scopeMovesTo = destination + clauses.after(clause) - clause;
      return useful;
    });
    if (scope) scope.firstClause = Math.min(scopeStart, scopeMovesTo);
    this.learnedLimit =
      clauses.learnedCount + FIRST_REDUCTION / 2 + REDUCTION_GROWTH * Math.sqrt(++this.reductions);
  }

  /** Collects the clause without repeats. Returns false if it is a tautology. */
  private gatherClause(premise: Literal, options: readonly Literal[]): boolean {
    const { newClause, inClause } = this;
    newClause.length = 0;
    let tautology = false;
    for (let i = premise === TRUE ? 0 : -1; i < options.length; i++) {
      const literal = i < 0 ? negate(premise) : options[i];
      if (inClause[negate(literal)]) tautology = true;
      if (!inClause[literal]) newClause.push(literal);
      inClause[literal] = 1;
    }
    for (let i = 0; i < newClause.length; i++) inClause[newClause.items[i]] = 0;
    return !tautology;
  }
}

export const builtinBackend: Backend = { create: () => new CdclSolver(), incremental: true };
