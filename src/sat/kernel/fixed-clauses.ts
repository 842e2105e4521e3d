// AssemblyScript.
import { ClauseRef, Clauses, LITERALS, LONGEST_FIXED, SIZE } from './clauses';
import { FALSE, Literal, negate } from './literals';
import { newTable, Table } from './tables';

/** So many uses are listed at once, whether or not a literal has them. */
const USES_AT_ONCE = 8;

/**
 * The short clauses of a circuit that stays for good, listed under each of their literals. Nothing
 * here is ever written, and a whole wave of literals is propagated in loops that have no jump to
 * mispredict. That takes about a third of the time that watches do.
 */
@unmanaged
export class FixedClauses {
  /** The uses that the latest wave has to look at. A use is the address of its record in `others`. */
  readonly wave: Table<u32>;
  /** By use. */
  private readonly clauses: Table<ClauseRef>;
  /** By literal: where its uses start. */
  private readonly starts: Table<i32>;
  /** By use: the clause's other two literals. A binary clause has `FALSE` for the second. */
  private readonly others: Table<Literal>;

  constructor(
    clauses: Clauses,
    private readonly literalCount: i32,
  ) {
    const arena = clauses.arena.items;
    const starts = newTable<i32>(literalCount + 2);
    for (let clause = 1; clause < clauses.arena.length; clause = clauses.after(clause)) {
      const size = arena[clause + SIZE];
      if (size < 2 || size > LONGEST_FIXED) continue;
      for (let i = 0; i < size; i++) starts[arena[clause + LITERALS + i]]++;
    }
    for (let literal = 1; literal <= literalCount + 1; literal++)
      starts[literal] += starts[literal - 1];
    const useCount = starts[literalCount];
    const others = newTable<Literal>(2 * useCount);
    const clauseOfUse = newTable<ClauseRef>(useCount);
    for (let clause = 1; clause < clauses.arena.length; clause = clauses.after(clause)) {
      const size = arena[clause + SIZE];
      if (size < 2 || size > LONGEST_FIXED) continue;
      for (let i = 0, first = clause + LITERALS; i < size; i++) {
        const use = --starts[arena[first + i]];
        others[2 * use] = arena[first + i32(i == 0)];
        others[2 * use + 1] = size == 2 ? FALSE : arena[first + 2 - i32(i == 2)];
        clauseOfUse[use] = clause;
      }
    }
    for (let literal = 0; literal <= literalCount + 1; literal++)
      starts[literal] = i32(others.addressOf(2 * starts[literal]));
    this.starts = starts;
    this.others = others;
    this.clauses = clauseOfUse;
    this.wave = newTable<u32>(useCount + USES_AT_ONCE);
  }

  /** Lists the uses of the literals that those from `from` up to `to` falsify. Returns the list's end. */
  @inline
  listUses(from: usize, to: usize): usize {
    const starts = this.starts.addressOf(0);
    const last = this.literalCount;
    let end = this.wave.addressOf(0);
    for (let at = from; at < to; at += 4) {
      const range = starts + 4 * min(negate(load<Literal>(at)), last);
      const first = load<u32>(range);
      let place = end;
      end += (load<u32>(range, 4) - first) >> 1;
      let uses = i32x4.add(i32x4.splat(first), i32x4(0, 8, 16, 24));
      v128.store(place, uses);
      do {
        uses = i32x4.add(uses, i32x4(32, 32, 32, 32));
        v128.store(place, uses, 16);
        place += 16;
      } while (place + 16 < end);
    }
    return end;
  }

  /** Keeps the uses whose clauses have no true literal and at most one open. Returns the new end. */
  @inline
  keepUnit(end: usize, values: Table<i8>): usize {
    let kept = this.wave.addressOf(0);
    for (let at = kept; at < end; at += 4) {
      const use = load<u32>(at);
      store<u32>(kept, use);
      kept += (i32(values[load<Literal>(use)]) + i32(values[load<Literal>(use, 4)])) & 4;
    }
    return kept;
  }

  @inline
  clauseOf(use: usize): ClauseRef {
    return this.clauses[i32((use - this.others.addressOf(0)) >> 3)];
  }
}
