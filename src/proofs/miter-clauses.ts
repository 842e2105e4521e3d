import { type ClauseSink, isFaultFree, Role } from '../../encodings/clause-sink.js';
import {
  assertGoals,
  type Meaning,
  roleOf,
  toDimacsClause,
  variableFor,
} from '../../encodings/formula.js';
import { GoodCircuit } from '../../encodings/good-circuit.js';
import { type Gate, type GateGraph, gateOfLine } from '../../encodings/graph.js';
import { type Literal, positive, TRUE, variableOf } from '../../encodings/literals.js';
import { MiterEncoder } from '../../encodings/miter.js';
import type { Implication } from '../../encodings/stored-miter.js';
import { encodeSweptMiter } from '../../encodings/swept-miter.js';
import { injectedLine, type Target } from '../../encodings/target.js';
import type { Clause } from './lrat.js';

const keyOf = (clause: Clause): string => [...new Set(clause)].sort((a, b) => a - b).join();

/** Derives miters again, to see whether a certificate's clauses belong to one. */
export class MiterClauses implements ClauseSink {
  private readonly encoder: MiterEncoder;
  /** The fault-free circuit's clauses are the same in every miter, so they are kept. */
  private readonly faultFree = new Set<string>();
  private readonly ofTarget = new Set<string>();
  private mentioned = new Set<number>();

  constructor(private readonly graph: GateGraph) {
    this.encoder = new MiterEncoder(new GoodCircuit(graph, this));
  }

  addVariable(role: Role, gate: Gate): Literal {
    return positive(variableFor(role, gate));
  }

  addImplication(premise: Literal, options: readonly Literal[]): void {
    const variable = variableOf(premise);
    if (premise !== TRUE && isFaultFree(roleOf(variable))) {
      this.faultFree.add(keyOf(toDimacsClause(premise, options)));
    } else if (premise === TRUE || this.mentioned.has(variable)) {
      this.ofTarget.add(keyOf(toDimacsClause(premise, options)));
    }
  }

  /**
   * The index of the first clause that is neither in the target's miter nor `granted`, or -1 if there
   * is none. Without a target there is only the fault-free circuit.
   */
  findForeign(
    target: Target | undefined,
    clauses: readonly Clause[],
    meanings: Map<number, Meaning>,
    { granted = [], isSwept = false }: { granted?: readonly Implication[]; isSwept?: boolean } = {},
  ): number {
    const { encoder } = this;
    this.ofTarget.clear();
    this.mentioned = new Set();
    const merged = new Set<Gate>();
    let lastFaulty = -1;
    for (const { role, gate } of meanings.values()) {
      this.mentioned.add(variableFor(role, gate));
      if (role === Role.Propagates) merged.add(gate);
      if (!isFaultFree(role)) lastFaulty = Math.max(lastFaulty, gate);
      else if (gate < this.graph.gateCount) encoder.good.literalOf(gate);
    }
    for (const [premise, ...options] of granted)
      this.ofTarget.add(keyOf(toDimacsClause(premise, options)));
    if (target && isSwept) encodeSweptMiter(encoder, target, merged);
    else if (target) this.addWindow(target, lastFaulty);

    const translate = (literal: number): number => {
      const meaning = meanings.get(Math.abs(literal));
      return meaning ? Math.sign(literal) * variableFor(meaning.role, meaning.gate) : NaN;
    };
    return clauses.findIndex((clause) => {
      const key = keyOf(clause.map(translate));
      return !this.faultFree.has(key) && !this.ofTarget.has(key);
    });
  }

  /** A window that reaches the last gate mentioned has every clause that could be cited. */
  private addWindow(target: Target, lastFaulty: Gate): void {
    const { encoder } = this;
    const site = gateOfLine(this.graph, injectedLine(target.injection));
    const window = encoder.cone.collect(site).filter((gate) => gate <= Math.max(site, lastFaulty));
    assertGoals(this, encoder.encodeWindow(target, window));
  }
}
