// AssemblyScript.
import { ClauseRef, Clauses, LAST_USED, LITERALS, NO_CLAUSE } from './clauses';
import { negate, Variable, variableOf } from './literals';
import { emptyTable, List, Table } from './tables';
import { Trail } from './trail';

const UNSEEN: u8 = 0;
/** In the learned clause, resolved away, or implied by the clause's literals. */
const COVERED: u8 = 1;
const NOT_IMPLIED: u8 = 2;

const DEEPEST_MINIMISATION = 60; // Deeper gives shorter clauses, for more time and stack.

/** Learns a clause from a conflict: the first unique implication point, then minimisation. */
@unmanaged
export class Analysis {
  /** The asserting literal first, then one of the next highest level. */
  readonly learned: List = new List();
  /** The variables that took part in the conflict. */
  readonly involved: List = new List();
  backjumpLevel: i32 = 0;
  glue: i32 = 0;
  private marks: Table<u8> = emptyTable<u8>();
  private readonly minimised: List = new List();
  /** Indexed by level: the conflict whose clause last had a literal there. */
  private readonly levelSeen: List = new List();
  private now: i32 = 0;

  constructor(
    private readonly clauses: Clauses,
    private readonly trail: Trail,
  ) {}

  grow(from: i32, to: i32): void {
    this.marks = this.marks.resized(from / 2, to / 2);
  }

  /** `now` numbers the conflict, from 1. */
  analyse(conflict: ClauseRef, now: i32): void {
    this.now = now;
    this.resolveToFirstCut(conflict);
    this.countLevels();
    this.minimise();
    this.findBackjump();
    for (let i = 0; i < this.involved.length; i++) this.marks[this.involved.items[i]] = UNSEEN;
    while (this.minimised.length > 0) this.marks[this.minimised.pop()] = UNSEEN;
  }

  private resolveToFirstCut(conflict: ClauseRef): void {
    const marks = this.marks;
    const trail = this.trail;
    const levels = trail.levels;
    const literals = trail.literals;
    const arena = this.clauses.arena.items;
    this.learned.length = 0;
    this.learned.extend(1);
    this.involved.length = 0;
    let position = trail.length;
    let unresolved = 0;
    for (let clause = conflict; ; clause = trail.reasonOf(variableOf(literals[position]))) {
      arena[clause + LAST_USED] = this.now;
      for (let at = clause + LITERALS, end = this.clauses.after(clause); at < end; at++) {
        const variable = variableOf(arena[at]);
        if (marks[variable] != UNSEEN || levels[variable] == 0) continue;
        marks[variable] = COVERED;
        this.involved.push(variable);
        if (levels[variable] == trail.level) unresolved++;
        else this.learned.push(arena[at]);
      }
      do position--;
      while (marks[variableOf(literals[position])] == UNSEEN);
      if (--unresolved == 0) break;
    }
    this.learned.items[0] = negate(literals[position]);
  }

  private countLevels(): void {
    while (this.levelSeen.length <= this.trail.level) this.levelSeen.push(0);
    const levelSeen = this.levelSeen.items;
    this.glue = 0;
    for (let i = 0; i < this.learned.length; i++) {
      const level = this.trail.levels[variableOf(this.learned.items[i])];
      if (levelSeen[level] != this.now) this.glue++;
      levelSeen[level] = this.now;
    }
  }

  private minimise(): void {
    const items = this.learned.items;
    let kept = 1;
    for (let i = 1; i < this.learned.length; i++) {
      if (!this.isImplied(variableOf(items[i]), 0)) items[kept++] = items[i];
    }
    this.learned.length = kept;
  }

  /** Whether the variable's value follows from the other literals of the learned clause. */
  private isImplied(variable: Variable, depth: i32): bool {
    const reason = this.trail.reasonOf(variable);
    if (reason == NO_CLAUSE || depth > DEEPEST_MINIMISATION) return false;
    const marks = this.marks;
    const levels = this.trail.levels;
    const arena = this.clauses.arena.items;
    for (let at = reason + LITERALS, end = this.clauses.after(reason); at < end; at++) {
      const cause = variableOf(arena[at]);
      if (cause == variable || levels[cause] == 0 || marks[cause] == COVERED) continue;
      if (marks[cause] == NOT_IMPLIED || this.levelSeen.items[levels[cause]] != this.now)
        return false;
      const implied = this.isImplied(cause, depth + 1);
      marks[cause] = implied ? COVERED : NOT_IMPLIED;
      this.minimised.push(cause);
      if (!implied) return false;
    }
    return true;
  }

  private findBackjump(): void {
    const items = this.learned.items;
    this.backjumpLevel = 0;
    for (let i = 1; i < this.learned.length; i++) {
      const literal = items[i];
      const level = this.trail.levels[variableOf(literal)];
      if (level <= this.backjumpLevel) continue;
      this.backjumpLevel = level;
      items[i] = items[1];
      items[1] = literal;
    }
  }
}
