import { type ClauseSink, Role } from '../../encodings/clause-sink.js';
import { toDimacsClause } from '../../encodings/formula.js';
import type { Gate } from '../../encodings/graph.js';
import {
  isNegated,
  type Literal,
  negate,
  positive,
  TRUE,
  type Variable,
  variableOf,
} from '../../encodings/literals.js';
import { IntList } from '../support/arrays.js';

/** Implications in one flat list. Each is its premise, the number of its options, and the options. */
export class Implications extends IntList {
  add(premise: Literal, options: readonly Literal[]): void {
    const count = options.length;
    const at = this.extend(2 + count);
    const { items } = this;
    items[at] = premise;
    items[at + 1] = count;
    for (let i = 0; i < count; i++) items[at + 2 + i] = options[i];
  }

  /** As DIMACS clauses. They are frozen, so that many formulas can share them. */
  clauses(): (readonly number[])[] {
    const { items, length } = this;
    const clauses = [];
    for (let at = 0; at < length;) {
      const premise = items[at];
      const end = at + 2 + items[at + 1];
      const options = [];
      for (at += 2; at < end; at++) options.push(items[at]);
      clauses.push(Object.freeze(toDimacsClause(premise, options)));
    }
    return clauses;
  }
}

/**
 * A formula in which each variable is defined by implications about earlier ones. A solver needs only
 * the definitions that its goals lead to, since any model of those extends to the others.
 * It may build on a `base` that other formulas share, which has no goals and no longer changes.
 */
export class DefinedClauses implements ClauseSink {
  readonly implications = new Implications();
  /** The clauses that must hold outright. */
  readonly goals = new Implications();
  /** The variables of this formula's own come after this one. */
  readonly offset: Variable;
  /** By own variable, counted from 0. `starts` has where its implications start. */
  readonly roles = new IntList();
  readonly gates = new IntList();
  private readonly starts = new IntList();
  /** Where each implication starts whose premise is a negation. */
  private readonly ofNegations = new IntList();

  constructor(readonly base?: DefinedClauses) {
    this.offset = base?.variableCount ?? 0;
  }

  get variableCount(): number {
    return this.offset + this.starts.length;
  }

  addVariable(role: Role, gate: Gate): Literal {
    this.roles.push(role);
    this.gates.push(gate);
    this.starts.push(this.implications.length);
    return positive(this.variableCount);
  }

  addImplication(premise: Literal, options: readonly Literal[]): void {
    if (premise === TRUE) return this.goals.add(premise, options);
    if (variableOf(premise) !== this.variableCount)
      throw new Error('an implication must follow the variable that it defines');
    if (isNegated(premise)) this.ofNegations.push(this.implications.length);
    this.implications.add(premise, options);
  }

  /** This formula or the base, whichever defines the variable. */
  ownerOf(variable: Variable): DefinedClauses {
    return this.base && variable <= this.offset ? this.base.ownerOf(variable) : this;
  }

  /** Where the implications of an own variable start, and those of the one before it end. */
  startOf(variable: Variable): number {
    if (variable > this.variableCount) return this.implications.length;
    return this.starts.items[variable - this.offset - 1];
  }

  /** The own variables that say that a fault's effect passes a gate, and not towards the first sink. */
  awayFromFirstSink(): Variable[] {
    const { offset, variableCount } = this;
    const { items } = this.implications;
    const [roles, gates] = [this.roles.items, this.gates.items];
    const chain: Variable[] = [];
    // By own variable on the chain: the first sink that it leads to. Later gates were defined earlier.
    const sinks = new Int32Array(variableCount - offset);
    let first = Infinity;
    for (let variable = offset + 1; variable <= variableCount; variable++) {
      const own = variable - offset - 1;
      if (roles[own] !== Role.Propagates) continue;
      let sink = 0;
      for (let at = this.startOf(variable), end = this.startOf(variable + 1); at < end;) {
        const next = at + 2 + items[at + 1];
        for (at += 2; at < next; at++) {
          const option = variableOf(items[at]) - offset - 1;
          if (option >= 0 && sinks[option] > 0 && (sink === 0 || sinks[option] < sink))
            sink = sinks[option];
        }
      }
      sinks[own] = sink || gates[own];
      first = Math.min(first, sinks[own]);
      chain.push(variable);
    }
    return chain.filter((variable) => sinks[variable - offset - 1] !== first);
  }

  /**
   * Extends a partial model, which is 1 for each true literal. The caller has made every variable
   * false that the model leaves open, and this turns those true that cannot stay so.
   */
  complete(model: Uint8Array): void {
    this.base?.complete(model);
    const { items } = this.implications;
    const { items: starts, length } = this.ofNegations;
    for (let nth = 0; nth < length; nth++) {
      const start = starts[nth];
      const premise = items[start];
      const end = start + 2 + items[start + 1];
      let isMet = 0;
      for (let at = start + 2; at < end; at++) isMet |= model[items[at]];
      isMet &= model[premise];
      model[premise] = isMet;
      model[negate(premise)] = isMet ^ 1;
    }
  }
}
