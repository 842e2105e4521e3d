// AssemblyScript.
import {
  ClauseRef,
  Clauses,
  LIST_END,
  LIST_START,
  LITERALS,
  NO_CLAUSE,
  SIZE,
  SLOT,
} from './clauses';
import { FixedClauses } from './fixed-clauses';
import { IS_FALSE, IS_TRUE, Literal, negate, positive, Variable, variableOf } from './literals';
import { emptyTable, List, Table } from './tables';

/** The current assignment in the order it was made, and unit propagation over it. */
@unmanaged
export class Trail {
  /** Indexed by literal. */
  values: Table<i8> = emptyTable<i8>();
  /** Indexed by variable. */
  levels: Table<i32> = emptyTable<i32>();
  /** A fixed clause stands here as the complement of one of its uses. */
  private reasons: Table<ClauseRef> = emptyTable<ClauseRef>();
  literals: Table<Literal> = emptyTable<Literal>();
  length: i32 = 0;
  level: i32 = 0;
  propagations: i64 = 0;
  /** Entry i is where level i + 1 starts. */
  private readonly levelStarts: List = new List();
  private capacity: i32 = 0;
  private propagated: i32 = 0;
  private fixed: FixedClauses | null = null;
  /** Room for the newly false literals that have watches. */
  private watched: Table<Literal> = emptyTable<Literal>();

  constructor(private readonly clauses: Clauses) {}

  grow(from: i32, to: i32): void {
    this.capacity = to;
    this.values = this.values.resized(from, to);
    this.levels = this.levels.resized(from / 2, to / 2);
    this.reasons = this.reasons.resized(from / 2, to / 2);
    this.literals = this.literals.resized(from / 2, to / 2);
    if (this.fixed) this.watched = this.watched.resized(0, to / 2 + 1);
  }

  fixClauses(literalCount: i32): void {
    this.fixed = new FixedClauses(this.clauses, literalCount);
    this.watched = this.watched.resized(0, this.capacity / 2 + 1);
  }

  @inline
  reasonOf(variable: Variable): ClauseRef {
    const reason = this.reasons[variable];
    return reason < 0 ? changetype<FixedClauses>(this.fixed).clauseOf(usize(~reason) << 3) : reason;
  }

  @inline
  assign(literal: Literal, reason: ClauseRef): void {
    const values = this.values;
    values[literal] = IS_TRUE;
    values[negate(literal)] = IS_FALSE;
    this.levels[variableOf(literal)] = this.level;
    this.reasons[variableOf(literal)] = reason;
    this.literals[this.length] = literal;
    this.length++;
  }

  trueLiteral(variable: Variable): Literal {
    const literal = positive(variable);
    return this.values[literal] == IS_TRUE ? literal : negate(literal);
  }

  openLevel(): void {
    this.levelStarts.push(this.length);
    this.level++;
  }

  /** The length that the trail would have if it were cut back to the level. */
  lengthAt(level: i32): i32 {
    return level < this.level ? this.levelStarts.items[level] : this.length;
  }

  backtrack(level: i32): void {
    if (level >= this.level) return;
    this.truncate(this.lengthAt(level));
    this.level = level;
    this.levelStarts.length = level;
  }

  /** At level 0: unassigns the literals from `first` on, none of which is before `position`. */
  forgetFrom(first: Literal, position: i32): void {
    const end = this.length;
    this.truncate(position);
    for (let at = position; at < end; at++) {
      if (this.literals[at] < first) this.assign(this.literals[at], NO_CLAUSE);
    }
  }

  /** Returns a clause that the assignment falsifies, or `NO_CLAUSE`. */
  propagate(): ClauseRef {
    const fixed = this.fixed;
    if (fixed) return this.propagateInWaves(fixed);
    let next = this.propagated;
    let conflict = NO_CLAUSE;
    while (conflict == NO_CLAUSE && next < this.length) {
      conflict = this.visitWatches(negate(this.literals[next++]));
    }
    this.propagations += next - this.propagated;
    this.propagated = next;
    return conflict;
  }

  /** The fixed clauses have their turn first, since they are cheaper than the watched ones. */
  private propagateInWaves(fixed: FixedClauses): ClauseRef {
    const start = this.propagated;
    let conflict = NO_CLAUSE;
    while (conflict == NO_CLAUSE && this.propagated < this.length) {
      const first = this.propagated;
      conflict = this.propagateFixed(fixed);
      if (conflict == NO_CLAUSE) conflict = this.propagateWatched(first, this.length);
    }
    this.propagations += this.propagated - start;
    return conflict;
  }

  private propagateFixed(fixed: FixedClauses): ClauseRef {
    const values = this.values;
    const levels = this.levels;
    const reasons = this.reasons;
    const level = this.level;
    let next = this.literals.addressOf(this.propagated);
    let top = this.literals.addressOf(this.length);
    let conflict = NO_CLAUSE;
    while (conflict == NO_CLAUSE && next < top) {
      const end = fixed.keepUnit(fixed.listUses(next, top), values);
      next = top;
      for (let at = fixed.wave.addressOf(0); at < end; at += 4) {
        const use = load<u32>(at);
        const first = load<Literal>(use);
        const literal = first ^ ((first ^ load<Literal>(use, 4)) & (i32(values[first]) >> 1));
        const value = i32(values[literal]);
        if (value == IS_FALSE) {
          conflict = fixed.clauseOf(use);
          break;
        }
        if (value == IS_TRUE) continue;
        values[literal] = IS_TRUE;
        values[negate(literal)] = IS_FALSE;
        levels[variableOf(literal)] = level;
        reasons[variableOf(literal)] = ~(use >> 3);
        store<Literal>(top, literal);
        top += 4;
      }
    }
    this.propagated = i32((next - this.literals.addressOf(0)) >> 2);
    this.length = i32((top - this.literals.addressOf(0)) >> 2);
    return conflict;
  }

  private propagateWatched(start: i32, end: i32): ClauseRef {
    const literals = this.literals;
    const lists = this.clauses.lists;
    const mayBeWatched = this.clauses.mayBeWatched;
    const watched = this.watched;
    let count = 0;
    for (let at = start; at < end; at++) {
      const falsified = negate(literals[at]);
      watched[count] = falsified;
      count += i32(mayBeWatched[falsified]);
    }
    let conflict = NO_CLAUSE;
    for (let at = 0; at < count && conflict == NO_CLAUSE; at++) {
      const falsified = watched[at];
      conflict = this.visitWatches(falsified);
      mayBeWatched[falsified] =
        lists[SLOT * falsified + LIST_START] != lists[SLOT * falsified + LIST_END];
    }
    return conflict;
  }

  private truncate(length: i32): void {
    const literals = this.literals;
    // A variable's two values lie side by side, and are cleared at once.
    const pairs = changetype<Table<i16>>(this.values);
    for (let at = this.length - 1; at >= length; at--) pairs[variableOf(literals[at])] = 0;
    this.length = length;
    this.propagated = min(this.propagated, length);
  }

  @inline
  private visitWatches(falsified: Literal): ClauseRef {
    const values = this.values;
    const clauses = this.clauses;
    const lists = clauses.lists;
    const arena = clauses.arena.items;
    let pool = clauses.pool.items;
    const slot = SLOT * falsified;
    let end = lists[slot + LIST_END];
    for (let at = lists[slot + LIST_START]; at < end; at += 2) {
      const blocker = pool[at];
      if (values[blocker] == IS_TRUE) continue;
      const clause = pool[at + 1];
      if (clause < 0) {
        if (values[blocker] == IS_FALSE) return -clause;
        this.assign(blocker, -clause);
        continue;
      }
      const first = clause + LITERALS;
      const other = arena[first] ^ arena[first + 1] ^ falsified;
      pool[at] = other;
      if (values[other] == IS_TRUE) continue;

      const last = first + arena[clause + SIZE];
      let free = first + 2;
      while (free < last && values[arena[free]] == IS_FALSE) free++;
      if (free == last) {
        if (values[other] == IS_FALSE) return clause;
        this.assign(other, clause);
      } else if (values[arena[free]] == IS_TRUE) pool[at] = arena[free];
      else {
        const replacement = arena[free];
        arena[first] = other;
        arena[first + 1] = replacement;
        arena[free] = falsified;
        end -= 2;
        lists[slot + LIST_END] = end;
        pool[at] = pool[end];
        pool[at + 1] = pool[end + 1];
        at -= 2;
        clauses.watch(replacement, other, clause);
        pool = clauses.pool.items;
      }
    }
    return NO_CLAUSE;
  }
}
