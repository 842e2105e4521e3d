// AssemblyScript. The methods are those of ../solver.ts and ../builtin/cdcl.ts, which describe them.
import { Activity } from './activity';
import { Analysis } from './analysis';
import { ClauseRef, Clauses, LITERALS, NO_CLAUSE } from './clauses';
import { Core } from './core';
import { AXIOM, Database } from './database';
import { Justification } from './justification';
import { IS_FALSE, IS_TRUE, Literal, negate, NO_LITERAL, TRUE } from './literals';
import { Obligations } from './obligations';
import { ProofLog } from './proof';
import { Restarts } from './restarts';
import { List } from './tables';
import { Trail } from './trail';

/** Activity (VSIDS) takes over here. Sooner helps hard calls, but slows the many easy ones. */
const CONFLICTS_BEFORE_ACTIVITY = 5;
const NEVER = i32.MAX_VALUE;

export enum Outcome {
  Satisfiable,
  Unsatisfiable,
  Unknown,
}

/**
 * Conflict-driven clause learning. Frame i of assumptions is decision level i, and the search
 * never jumps back into the frames: it asserts a learned literal on the top frame instead. What it
 * learns depends on no assumption, and so serves every later call.
 */
@unmanaged
export class Cdcl {
  readonly trail: Trail;
  readonly obligations: Obligations;
  readonly justification: Justification;
  readonly proof: ProofLog;
  readonly core: Core;
  private readonly clauses: Clauses;
  private readonly analysis: Analysis;
  private readonly activity: Activity;
  private readonly database: Database;
  private readonly restarts: Restarts = new Restarts();

  readonly assumptions: List = new List();
  private readonly frameStarts: List = new List();
  /** The assumptions before this one are in the model. */
  private justified: i32 = 0;
  /** The lowest depth at which the clauses and frames are known to have no solution. */
  private refutedDepth: i32 = NEVER;
  /** Unit clauses learned under assumptions, to be asserted when those are gone. */
  private readonly pendingUnits: List = new List();
  /** The clause whose negation is the open frame, while `proveLemma` works on it. */
  private readonly lemma: List = new List();
  private readonly negatedLemma: List = new List();
  private readonly emptyClause: List = new List();
  private isOnLemma: bool = false;

  conflicts: i32 = 0;
  /** How many literals the tables have room for. */
  capacity: i32 = 0;
  private literalCount: i32 = 0;
  /** The work of adding clauses and of analysing conflicts. */
  private upkeep: i64 = 0;
  private conflictsOnGoal: i32 = 0;
  private hasConstraints: bool = false;

  /** The first literal of the open scope, or `NO_LITERAL`, and what else there was before it. */
  private scopeStart: Literal = NO_LITERAL;
  private factsBeforeScope: i32 = 0;
  private proofBeforeScope: i32 = 0;

  constructor(logsProofs: bool, findsCores: bool) {
    const clauses = new Clauses();
    const trail = new Trail(clauses);
    const obligations = new Obligations();
    const proof = new ProofLog(clauses, trail, logsProofs);
    this.clauses = clauses;
    this.trail = trail;
    this.obligations = obligations;
    this.proof = proof;
    this.justification = new Justification(obligations, trail);
    this.core = new Core(clauses, trail, findsCores);
    this.analysis = new Analysis(clauses, trail);
    this.activity = new Activity(trail);
    this.database = new Database(clauses, trail, proof);
  }

  get depth(): i32 {
    return this.frameStarts.length;
  }

  get work(): f64 {
    return f64(this.trail.propagations + this.upkeep) + f64(this.justification.steps) / 2;
  }

  grow(to: i32): void {
    const from = this.capacity;
    this.capacity = to;
    this.clauses.grow(from, to);
    this.obligations.grow(from, to);
    this.trail.grow(from, to);
    this.analysis.grow(from, to);
    this.activity.grow(from, to);
    this.justification.grow(from, to);
    this.database.grow(from, to);
    this.proof.grow(from, to);
    this.core.grow(from, to);
  }

  addVariable(): Literal {
    if (this.literalCount == this.capacity) this.grow(2 * this.capacity);
    this.literalCount += 2;
    return this.literalCount - 2;
  }

  addImplication(premise: Literal, options: List): void {
    this.justification.clear();
    this.justified = 0;
    this.obligations.add(premise, options);
    this.addClause(premise, options);
  }

  addConstraint(literals: List): void {
    this.hasConstraints = true;
    this.addClause(TRUE, literals);
  }

  /** The clauses that come before `endFixedClauses` must be the first, and are never deleted. */
  startFixedClauses(): void {
    this.clauses.isFixing = true;
  }

  endFixedClauses(): void {
    this.clauses.isFixing = false;
    this.trail.fixClauses(this.literalCount);
  }

  assume(literals: List): bool {
    if (this.depth == 0) this.settleFacts();
    else if (this.scopeStart != NO_LITERAL) this.propagateFrames();
    if (this.refutedDepth <= this.depth) return false;
    this.forgetGoal();
    return this.openFrame(literals);
  }

  retract(depth: i32): void {
    if (depth >= this.depth) return;
    this.forgetGoal();
    this.closeFrames(depth);
  }

  solve(conflicts: i32): Outcome {
    if (this.depth == 0) this.settleFacts();
    if (this.refutedDepth <= this.depth) return Outcome.Unsatisfiable;
    const justification = this.justification;
    justification.saveCheckpoint();
    justification.optimistic =
      this.conflictsOnGoal <= CONFLICTS_BEFORE_ACTIVITY && !this.hasConstraints;
    justification.require(TRUE);
    for (let i = this.assumptions.length - 1; i >= this.justified; i--) {
      justification.require(this.assumptions.items[i]);
    }
    const outcome = this.search(conflicts);
    if (outcome == Outcome.Satisfiable) this.justified = this.assumptions.length;
    else justification.restoreCheckpoint(0);
    justification.commit();
    this.backjump(this.depth);
    justification.followTrail();
    return outcome;
  }

  /** Gives `proveLemma` a new clause to work on. */
  setLemma(literals: List): void {
    this.retract(0);
    this.forgetGoal();
    this.lemma.length = 0;
    this.negatedLemma.length = 0;
    for (let i = 0; i < literals.length; i++) {
      this.lemma.push(literals.items[i]);
      this.negatedLemma.push(negate(literals.items[i]));
    }
  }

  proveLemma(conflicts: i32): Outcome {
    // Only at level 0 are units asserted and learned clauses deleted.
    if (this.isOnLemma && this.database.isDue) {
      this.activity.release(this.trail.lengthAt(0));
      this.closeFrames(0);
    }
    if (!this.isOnLemma) {
      this.settleFacts();
      if (this.refutedDepth == 0 || this.isEvident(this.lemma)) return Outcome.Unsatisfiable;
      this.isOnLemma = true;
      if (!this.openFrame(this.negatedLemma)) return this.keepLemma();
    }
    const outcome = this.solve(conflicts);
    return outcome == Outcome.Unsatisfiable ? this.keepLemma() : outcome;
  }

  openScope(): void {
    if (this.depth == 0) this.settleFacts();
    this.proof.recordFacts();
    this.database.openScope();
    this.obligations.mark();
    this.scopeStart = this.literalCount;
    this.factsBeforeScope = this.trail.lengthAt(0);
    this.proofBeforeScope = this.proof.size;
  }

  /**
   * What was learned about the older variables alone still holds, and stays. With proofs it goes
   * too, because its derivation cites the scope's clauses.
   */
  closeScope(): void {
    this.retract(0);
    this.forgetGoal();
    this.justification.clear();
    this.settleFacts();
    const firstForgotten = this.proof.isOn ? TRUE : this.scopeStart;
    this.database.closeScope(firstForgotten);
    this.trail.forgetFrom(firstForgotten, this.factsBeforeScope);
    this.proof.rollBack(this.proofBeforeScope);
    this.obligations.rollBack(this.scopeStart, this.literalCount);
    this.literalCount = this.scopeStart;
    this.scopeStart = NO_LITERAL;
  }

  private addClause(premise: Literal, options: List): void {
    this.upkeep += 2;
    const conflict = this.database.addOriginal(premise, options, AXIOM);
    if (conflict != NO_CLAUSE) this.refute(conflict);
  }

  private openFrame(literals: List): bool {
    const trail = this.trail;
    const depth = this.depth;
    this.frameStarts.push(this.assumptions.length);
    trail.openLevel();
    for (let i = 0; i < literals.length; i++) {
      const literal = literals.items[i];
      this.assumptions.push(literal);
      if (trail.values[literal] == 0) trail.assign(literal, NO_CLAUSE);
      else if (trail.values[literal] == IS_FALSE) {
        this.proof.refuteByAssumption(literal);
        this.core.blameAssumption(literal);
        this.retract(depth);
        return false;
      }
    }
    if (this.propagateFrames()) return true;
    this.retract(depth);
    return false;
  }

  private closeFrames(depth: i32): void {
    this.isOnLemma = false;
    this.trail.backtrack(depth);
    this.assumptions.length = this.frameStarts.items[depth];
    this.frameStarts.length = depth;
    this.justified = min(this.justified, this.assumptions.length);
    if (this.refutedDepth > depth) this.refutedDepth = NEVER;
    if (depth == 0) this.justification.clear();
    else this.justification.followTrail();
  }

  private search(conflicts: i32): Outcome {
    const trail = this.trail;
    let left = conflicts;
    while (true) {
      const conflict = trail.propagate();
      if (conflict != NO_CLAUSE) {
        if (trail.level == this.depth) return this.refute(conflict);
        if (left-- <= 0) return Outcome.Unknown;
        this.learn(conflict);
        continue;
      }
      let decision = this.activity.nextDecision();
      if (decision == NO_LITERAL) decision = this.justification.nextDecision();
      if (decision == NO_LITERAL) return Outcome.Satisfiable;
      this.justification.saveCheckpoint();
      trail.openLevel();
      trail.assign(decision, NO_CLAUSE);
    }
  }

  private learn(conflict: ClauseRef): void {
    const analysis = this.analysis;
    const depth = this.depth;
    analysis.analyse(conflict, ++this.conflicts);
    this.upkeep += analysis.involved.length;
    const id = this.proof.derive(analysis.learned, conflict);
    const isHard = ++this.conflictsOnGoal > CONFLICTS_BEFORE_ACTIVITY;
    if (isHard) this.justification.optimistic = false;
    if (isHard) this.activity.bump(analysis.involved);
    const level = max(analysis.backjumpLevel, depth);
    const restarting = isHard && level > depth && this.restarts.isDueAfter(analysis.glue);
    this.backjump(restarting ? depth : level);
    const clause = this.clauses.add(analysis.learned, analysis.glue, this.conflicts, id);
    if (!restarting) this.trail.assign(analysis.learned.items[0], clause);
    if (analysis.learned.length == 1 && depth > 0) this.pendingUnits.push(clause);
    if (restarting && depth == 0) this.database.reduceIfDue();
  }

  /** Whether the clause has a true literal, or one with both signs. */
  private isEvident(clause: List): bool {
    for (let i = 0; i < clause.length; i++) {
      if (this.trail.values[clause.items[i]] == IS_TRUE) return true;
      for (let j = 0; j < i; j++) if (clause.items[j] == negate(clause.items[i])) return true;
    }
    return false;
  }

  private keepLemma(): Outcome {
    this.retract(0);
    const conflict = this.database.addOriginal(TRUE, this.lemma, this.proof.conclusion);
    if (conflict != NO_CLAUSE) this.refute(conflict);
    return Outcome.Unsatisfiable;
  }

  private backjump(level: i32): void {
    if (level >= this.trail.level) return;
    if (this.activity.inUse) this.activity.release(this.trail.lengthAt(level));
    this.trail.backtrack(level);
    this.justification.restoreCheckpoint(level - this.depth + 1);
  }

  private refute(conflict: ClauseRef): Outcome {
    if (this.refutedDepth > this.depth) {
      // If the assumptions are the negation of a lemma, that is what is derived.
      const proved = this.isOnLemma ? this.lemma : this.emptyClause;
      this.proof.conclusion = this.proof.derive(proved, conflict);
    }
    this.core.blameClause(conflict);
    this.refutedDepth = min(this.refutedDepth, this.depth);
    return Outcome.Unsatisfiable;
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
    if (this.refutedDepth == 0) return;
    while (this.pendingUnits.length > 0) {
      const unit = this.pendingUnits.pop();
      const literal = this.clauses.arena.items[unit + LITERALS];
      if (this.trail.values[literal] == 0) this.trail.assign(literal, unit);
      else if (this.trail.values[literal] == IS_FALSE) this.refute(unit);
    }
    if (this.propagateFrames()) this.database.reduceIfDue();
  }

  /** Draws what new clauses imply under the open frames. Returns false if that refutes them. */
  private propagateFrames(): bool {
    const conflict = this.trail.propagate();
    if (conflict != NO_CLAUSE) this.refute(conflict);
    return conflict == NO_CLAUSE;
  }
}
