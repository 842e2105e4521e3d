// AssemblyScript.
import { ClauseRef, Clauses, ID, LITERALS, NO_CLAUSE } from './clauses';
import { Literal, variableOf } from './literals';
import { emptyTable, List, Table } from './tables';
import { Trail } from './trail';

/** The host keeps the log. A clause replaces any that had its number, and all after that one. */
declare function logClause(id: i32, literals: usize, size: i32, hints: usize, hintCount: i32): void;

/**
 * Tells the host how each clause was derived, if it wants to know. The hints are read off the
 * implication graph after conflict analysis, so that minimisation needs no bookkeeping of its own.
 */
@unmanaged
export class ProofLog {
  /** The clause that the latest failure proved. Unless it was a lemma's, that is the empty one. */
  conclusion: i32 = 0;
  size: i32 = 0;
  /** By variable: the unit clause that states its value at level 0. */
  private facts: Table<i32> = emptyTable<i32>();
  private factCount: i32 = 1;
  private visit: Table<i32> = emptyTable<i32>();
  private visits: i32 = 0;
  private readonly hints: List = new List();
  private readonly stack: List = new List();
  private readonly unit: List = new List();
  private readonly nothing: List = new List();

  constructor(
    private readonly clauses: Clauses,
    private readonly trail: Trail,
    readonly isOn: bool,
  ) {}

  grow(from: i32, to: i32): void {
    if (!this.isOn) return;
    this.facts = this.facts.resized(from / 2, to / 2);
    this.visit = this.visit.resized(from / 2, to / 2);
  }

  /** Returns the clause's number. */
  addAxiom(literals: List): i32 {
    return this.isOn ? this.add(literals, this.nothing) : 0;
  }

  /** Call while the trail still holds the conflict that the clause was learned from. */
  derive(learned: List, conflict: ClauseRef): i32 {
    if (!this.isOn) return 0;
    this.recordFacts();
    this.pushVariablesOf(conflict);
    return this.explain(learned, this.idOf(conflict));
  }

  refuteByAssumption(falsified: Literal): void {
    if (!this.isOn) return;
    this.recordFacts();
    const isConstant = variableOf(falsified) == 0;
    if (!isConstant) this.stack.push(variableOf(falsified));
    const assumption = this.addAxiom(isConstant ? this.nothing : this.unitOf(falsified));
    this.conclusion = this.explain(this.nothing, assumption);
  }

  /** Gives each literal of level 0 a unit clause, since its reason may be deleted or moved. */
  recordFacts(): void {
    if (!this.isOn) return;
    const hints = this.hints;
    for (const end = this.trail.lengthAt(0); this.factCount < end; this.factCount++) {
      const literal = this.trail.literals[this.factCount];
      const reason = this.trail.reasonOf(variableOf(literal));
      hints.length = 0;
      for (let at = reason + LITERALS; at < this.clauses.after(reason); at++) {
        const cause = this.clauses.arena.items[at];
        if (cause != literal) hints.push(this.facts[variableOf(cause)]);
      }
      hints.push(this.idOf(reason));
      this.facts[variableOf(literal)] =
        hints.length == 1 ? hints.items[0] : this.add(this.unitOf(literal), hints);
    }
  }

  /** Forgets the clauses from `size` on, and the facts that the trail no longer has. */
  rollBack(size: i32): void {
    this.size = size;
    this.factCount = min(this.factCount, this.trail.length);
  }

  private add(literals: List, hints: List): i32 {
    logClause(
      this.size,
      literals.items.addressOf(0),
      literals.length,
      hints.items.addressOf(0),
      hints.length,
    );
    return this.size++;
  }

  /**
   * Adds a clause. Its hints are the reasons that lead from its negation to the values of the
   * variables on the stack, each after its causes, and then `last`.
   */
  private explain(clause: List, last: i32): i32 {
    const trail = this.trail;
    const hints = this.hints;
    const stack = this.stack;
    const stamp = ++this.visits;
    for (let i = 0; i < clause.length; i++) this.visit[variableOf(clause.items[i])] = stamp;
    hints.length = 0;
    while (stack.length > 0) {
      const variable = stack.pop();
      // A variable comes back as its complement once its causes are done.
      if (variable < 0) hints.push(this.idOf(trail.reasonOf(~variable)));
      if (variable < 0 || this.visit[variable] == stamp) continue;
      this.visit[variable] = stamp;
      const reason = trail.reasonOf(variable);
      if (trail.levels[variable] == 0) hints.push(this.facts[variable]);
      else if (reason == NO_CLAUSE)
        hints.push(this.addAxiom(this.unitOf(trail.trueLiteral(variable))));
      else {
        stack.push(~variable);
        this.pushVariablesOf(reason);
      }
    }
    hints.push(last);
    return this.add(clause, hints);
  }

  private pushVariablesOf(clause: ClauseRef): void {
    for (let at = clause + LITERALS, end = this.clauses.after(clause); at < end; at++)
      this.stack.push(variableOf(this.clauses.arena.items[at]));
  }

  private unitOf(literal: Literal): List {
    this.unit.length = 0;
    this.unit.push(literal);
    return this.unit;
  }

  private idOf(clause: ClauseRef): i32 {
    return this.clauses.arena.items[clause + ID];
  }
}
