import type { Literal } from '../../../encodings/literals.js';
import { IntList } from '../../support/arrays.js';

export interface Lemma {
  readonly literals: readonly Literal[];
  /** Clauses that become unit in turn, the last one false. They count from 1, axioms first. */
  readonly hints: readonly number[];
}

/** Holds only what the last lemma, the empty clause, depends on. */
export interface Refutation {
  /** Clauses that the solver was given, and a unit clause for each assumption used. */
  readonly axioms: readonly (readonly Literal[])[];
  readonly lemmas: readonly Lemma[];
}

/** Keeps how each clause was derived, as the kernel tells it. */
export class ProofLog {
  /** Each clause as its size, its literals and its hints. An axiom has no hints. */
  private readonly entries = new IntList();
  /** Clause i is `entries` from `starts[i]` up to `starts[i + 1]`. */
  private readonly starts = new IntList();
  /** By clause, while `trim` runs: its number in the refutation, or 0 if it is not used. */
  private numbers = new Int32Array(0);

  constructor() {
    this.starts.push(0);
  }

  /** Copies a clause from `words`. It replaces any that had its number, and all after that one. */
  add(
    id: number,
    words: Int32Array,
    literals: number,
    size: number,
    hints: number,
    hintCount: number,
  ): void {
    const { entries, starts } = this;
    entries.length = starts.items[id];
    starts.length = id + 1;
    let at = entries.extend(1 + size + hintCount);
    const { items } = entries;
    items[at++] = size;
    for (let i = 0; i < size; i++) items[at++] = words[literals + i];
    for (let i = 0; i < hintCount; i++) items[at++] = words[hints + i];
    starts.push(at);
  }

  /** What the clause with that number depends on. */
  trim(conclusion: number): Refutation {
    const [items, starts] = [this.entries.items, this.starts.items];
    const hintsStart = (id: number): number => starts[id] + 1 + items[starts[id]];
    if (this.numbers.length <= conclusion) this.numbers = new Int32Array(2 * conclusion + 1);
    const { numbers } = this;
    const used = [conclusion];
    for (const id of used) {
      for (let at = hintsStart(id); at < starts[id + 1]; at++) {
        if (numbers[items[at]] === 0) numbers[items[at]] = used.push(items[at]);
      }
    }

    const ordered = Int32Array.from(used).sort();
    const literalsOf = (id: number): Literal[] => {
      const literals: Literal[] = new Array(items[starts[id]]);
      for (let i = 0; i < literals.length; i++) literals[i] = items[starts[id] + 1 + i];
      return literals;
    };
    const axioms: Literal[][] = [];
    const lemmas: Lemma[] = [];
    for (const id of ordered) {
      if (hintsStart(id) === starts[id + 1]) numbers[id] = axioms.push(literalsOf(id));
    }
    for (const id of ordered) {
      const hints: number[] = [];
      for (let at = hintsStart(id); at < starts[id + 1]; at++) hints.push(numbers[items[at]]);
      if (hints.length > 0)
        numbers[id] = axioms.length + lemmas.push({ literals: literalsOf(id), hints });
    }
    for (const id of used) numbers[id] = 0;
    return { axioms, lemmas };
  }
}
