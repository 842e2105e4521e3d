// AssemblyScript.
import { Literal } from './literals';
import { emptyTable, List, Table } from './tables';

/** The offset of a clause in `Clauses.arena`. */
export type ClauseRef = i32;
export const NO_CLAUSE: ClauseRef = 0;

/** A clause's fields. Its first two literals are the watched ones. */
export const SIZE = 0;
/** The number of decision levels in a learned clause when it was learned, or `ORIGINAL`. */
export const GLUE = 1;
/** The conflict at which the clause last took part in an analysis. */
export const LAST_USED = 2;
/** The clause's number in the proof log, if there is one. */
export const ID = 3;
export const LITERALS = 4;
export const ORIGINAL = 0;
const CONDEMNED = -1;
/** The most literals of a clause that needs no watches once it is fixed. */
export const LONGEST_FIXED = 3;

/** Each literal has a slot of these fields in `Clauses.lists`. */
export const LIST_START = 0;
export const LIST_END = 1;
const LIST_LIMIT = 2;
/** During `collect`: how many of the literal's watches are to go. */
const LEAVING = 3;
export const SLOT = 4;

const USUAL_NUMBERS_PER_LITERAL = 10; // Reserving more takes addresses, and saves regrowing.

/**
 * Clauses and their watches, in flat arrays. A watch is two numbers in `pool`: a blocking literal,
 * and the clause. The clause is negated if binary, since then the blocker is all that it holds.
 */
@unmanaged
export class Clauses {
  readonly arena: List = new List();
  readonly pool: List = new List();
  lists: Table<i32> = emptyTable<i32>();
  /** By literal: false if it has no watch. It is a sixteenth the size of `lists`, and stays in the cache. */
  mayBeWatched: Table<bool> = emptyTable<bool>();
  learnedCount: i32 = 0;
  /** While there are learned clauses, none lies before this one. */
  firstLearned: ClauseRef = NO_CLAUSE;

  /** Whether the clauses that arrive are to be fixed. */
  isFixing: bool = false;

  constructor() {
    this.arena.push(0);
  }

  grow(from: i32, to: i32): void {
    this.lists = this.lists.resized(SLOT * from, SLOT * to);
    this.mayBeWatched = this.mayBeWatched.resized(from, to);
    this.arena.reserve(USUAL_NUMBERS_PER_LITERAL * to);
    this.pool.reserve(USUAL_NUMBERS_PER_LITERAL * to);
  }

  add(literals: List, glue: i32, now: i32, id: i32): ClauseRef {
    const size = literals.length;
    const clause = this.arena.extend(LITERALS + size);
    const arena = this.arena.items;
    arena[clause + SIZE] = size;
    arena[clause + GLUE] = glue;
    arena[clause + LAST_USED] = now;
    arena[clause + ID] = id;
    for (let i = 0; i < size; i++) arena[clause + LITERALS + i] = literals.items[i];
    if (glue != ORIGINAL && this.learnedCount++ == 0) this.firstLearned = clause;
    if (!this.isFixing || size > LONGEST_FIXED) this.attach(clause);
    return clause;
  }

  @inline
  after(clause: ClauseRef): ClauseRef {
    return clause + LITERALS + this.arena.items[clause + SIZE];
  }

  /** May replace `pool.items`, but moves no list other than the literal's own. */
  @inline
  watch(literal: Literal, blocker: Literal, clause: ClauseRef): void {
    const lists = this.lists;
    const slot = SLOT * literal;
    if (lists[slot + LIST_END] == lists[slot + LIST_LIMIT]) this.widen(slot);
    const pool = this.pool.items;
    const end = lists[slot + LIST_END];
    this.mayBeWatched[literal] = true;
    pool[end] = blocker;
    pool[end + 1] = clause;
    lists[slot + LIST_END] = end + 2;
  }

  private detachFrom(first: ClauseRef): void {
    const arena = this.arena.items;
    const lists = this.lists;
    const end = this.arena.length;
    for (let clause = first; clause < end; clause = this.after(clause)) {
      if (arena[clause + SIZE] < 2) continue;
      lists[SLOT * arena[clause + LITERALS] + LEAVING]++;
      lists[SLOT * arena[clause + LITERALS + 1] + LEAVING]++;
    }
    for (let clause = first; clause < end; clause = this.after(clause)) {
      if (arena[clause + SIZE] < 2) continue;
      this.dropLeaving(SLOT * arena[clause + LITERALS], first);
      this.dropLeaving(SLOT * arena[clause + LITERALS + 1], first);
    }
  }

  /**
   * Deletes the condemned clauses, none of which is before `first`, and closes the gaps.
   * Reasons are not updated, so this is only for level 0, whose reasons no analysis reads.
   */
  collect(first: ClauseRef): void {
    this.detachFrom(first);
    const arena = this.arena.items;
    const end = this.arena.length;
    let destination = first;
    let next = first;
    while (next < end) {
      const clause = next;
      next = this.after(clause);
      if (arena[clause + GLUE] == CONDEMNED) continue;
      memory.copy(arena.addressOf(destination), arena.addressOf(clause), 4 * (next - clause));
      this.attach(destination);
      destination += next - clause;
    }
    this.arena.length = destination;
    this.firstLearned = min(this.firstLearned, first);
  }

  condemn(clause: ClauseRef): void {
    if (this.arena.items[clause + GLUE] != ORIGINAL) this.learnedCount--;
    this.arena.items[clause + GLUE] = CONDEMNED;
  }

  private attach(clause: ClauseRef): void {
    const arena = this.arena.items;
    const size = arena[clause + SIZE];
    if (size < 2) return;
    const reference = size == 2 ? -clause : clause;
    this.watch(arena[clause + LITERALS], arena[clause + LITERALS + 1], reference);
    this.watch(arena[clause + LITERALS + 1], arena[clause + LITERALS], reference);
  }

  /** From the end, where new watches mostly are: a control signal has thousands of old ones. */
  @inline
  private dropLeaving(slot: i32, first: ClauseRef): void {
    const lists = this.lists;
    const pool = this.pool.items;
    let end = lists[slot + LIST_END];
    for (let at = end - 2, leaving = lists[slot + LEAVING]; leaving > 0; at -= 2) {
      if (abs(pool[at + 1]) < first) continue;
      leaving--;
      end -= 2;
      pool[at] = pool[end];
      pool[at + 1] = pool[end + 1];
    }
    lists[slot + LIST_END] = end;
    lists[slot + LEAVING] = 0;
  }

  /** Doubling leaves the old space unused, but that never exceeds the space in use. */
  private widen(slot: i32): void {
    const lists = this.lists;
    const start = lists[slot + LIST_START];
    const length = lists[slot + LIST_END] - start;
    const capacity = max(2 * length, 6);
    const moved = this.pool.extend(capacity);
    const pool = this.pool.items;
    for (let i = 0; i < length; i++) pool[moved + i] = pool[start + i];
    lists[slot + LIST_START] = moved;
    lists[slot + LIST_END] = moved + length;
    lists[slot + LIST_LIMIT] = moved + capacity;
  }
}
