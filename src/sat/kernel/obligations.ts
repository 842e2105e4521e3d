// AssemblyScript.
import { Literal, NO_LITERAL, TRUE } from './literals';
import { emptyTable, List, Table } from './tables';

/** The offset of a record in `Obligations.records`. Offset 0 ends a list. */
export type Obligation = i32;

/** A record's fields. The options follow, cheapest first. */
export const NEXT = 0;
export const PREMISE = 1;
export const OPTION_COUNT = 2;
export const OPTIONS = 3;

/** A use's fields. */
export const NEXT_USE = 0;
export const USER = 1;
const USED_LITERAL = 2;
const USE_SIZE = 3;

const USUAL_NUMBERS_PER_LITERAL = 6; // Reserving more takes addresses, and saves regrowing.
const HIGHEST_COST: f32 = 1e30; // Keeps costs finite.

/** The implications of a formula by premise: what must be shown for a literal to be justified. */
@unmanaged
export class Obligations {
  readonly records: List = new List();
  /** Indexed by literal: the first obligation with that premise. */
  first: Table<Obligation> = emptyTable<Obligation>();
  /** For each literal, a linked list of the obligations that it can meet. */
  readonly uses: List = new List();
  firstUse: Table<i32> = emptyTable<i32>();
  /** What the latest `trace` found. */
  readonly needed: List = new List();
  /** Indexed by literal: an estimate of how many others it takes to justify it, as in SCOAP. */
  cost: Table<f32> = emptyTable<f32>();
  private isNeeded: Table<bool> = emptyTable<bool>();
  private markedRecords: i32 = 0;
  private markedUses: i32 = 0;

  constructor() {
    this.records.push(0);
    this.uses.push(0);
  }

  grow(from: i32, to: i32): void {
    this.first = this.first.resized(from, to);
    this.firstUse = this.firstUse.resized(from, to);
    this.cost = this.cost.resized(from, to);
    this.isNeeded = this.isNeeded.resized(from, to);
    this.records.reserve(USUAL_NUMBERS_PER_LITERAL * to);
    this.uses.reserve(USUAL_NUMBERS_PER_LITERAL * to);
  }

  add(premise: Literal, options: List): void {
    const cost = this.cost;
    const firstUse = this.firstUse;
    const count = options.length;
    const record = this.records.extend(OPTIONS + count);
    let use = this.uses.extend(USE_SIZE * count);
    const records = this.records.items;
    const uses = this.uses.items;
    records[record + NEXT] = this.first[premise];
    records[record + PREMISE] = premise;
    records[record + OPTION_COUNT] = count;
    this.first[premise] = record;
    const start = record + OPTIONS;
    for (let i = 0; i < count; i++, use += USE_SIZE) {
      const option = options.items[i];
      let at = start + i;
      for (; at > start && cost[records[at - 1]] > cost[option]; at--)
        records[at] = records[at - 1];
      records[at] = option;
      uses[use + NEXT_USE] = firstUse[option];
      uses[use + USER] = record;
      uses[use + USED_LITERAL] = option;
      firstUse[option] = use;
    }
    const total = count == 0 ? HIGHEST_COST : f32(f64(cost[premise]) + cost[records[start]] + 1);
    cost[premise] = total < HIGHEST_COST ? total : HIGHEST_COST;
  }

  mark(): void {
    this.markedRecords = this.records.length;
    this.markedUses = this.uses.length;
  }

  /** Forgets what was added since the mark. Its premises are the literals from `firstNew` on. */
  rollBack(firstNew: Literal, literalCount: i32): void {
    const uses = this.uses.items;
    for (let use = this.uses.length - USE_SIZE; use >= this.markedUses; use -= USE_SIZE) {
      this.firstUse[uses[use + USED_LITERAL]] = uses[use + NEXT_USE];
    }
    this.uses.length = this.markedUses;
    this.records.length = this.markedRecords;
    this.first.clear(firstNew, literalCount);
    this.cost.clear(firstNew, literalCount);
  }

  /**
   * Lists the literals that justify `goals` and the outright clauses in a model. Returns false if
   * the model breaks an obligation on the way.
   */
  trace(goals: List, model: Table<bool>): bool {
    const needed = this.needed;
    const records = this.records.items;
    while (needed.length > 0) this.isNeeded[needed.pop()] = false;
    this.need(TRUE);
    for (let i = 0; i < goals.length; i++) this.need(goals.items[i]);
    for (let i = 0; i < needed.length; i++) {
      if (!model[needed.items[i]]) return false;
      for (let record = this.first[needed.items[i]]; record; record = records[record + NEXT]) {
        const start = record + OPTIONS;
        let reason = NO_LITERAL;
        for (let at = start + records[record + OPTION_COUNT] - 1; at >= start; at--) {
          if (model[records[at]]) reason = records[at];
          if (this.isNeeded[records[at]]) break;
        }
        if (reason == NO_LITERAL) return false;
        this.need(reason);
      }
    }
    return true;
  }

  @inline
  private need(literal: Literal): void {
    if (this.isNeeded[literal]) return;
    this.isNeeded[literal] = true;
    this.needed.push(literal);
  }
}
