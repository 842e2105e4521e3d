import { type Gate, type GateGraph, gateOfLine, lineCount } from '../../../encodings/graph.js';
import { injectedLine, type Injection } from '../../../encodings/target.js';
import { type Assignment, complement, goodAssignment } from '../core/algebra.js';
import { AssumedValue } from './assumption.js';
import { Budget } from '../core/budget.js';
import { readerCount } from '../generators/head-lines.js';
import { illegalCombinationAt } from './multi-line.js';
import type { Oracle, OracleLimits, OracleResult } from '../oracle.js';

/**
 * Iyer and Abramovici's FIRE (1996): a fault that needs every value of an illegal combination has
 * no test. The combinations are 0 and 1 on one stem, and then those over the lines of each gate.
 * It studies them once, for all faults, and never searches or finds a test.
 * A gate's combination, which the paper lacks, is the non-controlling value on all its inputs with
 * the controlled value on its output, and is extended backwards through up to 16 gates.
 */
export class Fire implements Oracle {
  private readonly assumption: AssumedValue;
  /** By fault. */
  private readonly untestable: Uint8Array;
  private readonly combinations: Iterator<Assignment[]>;

  constructor(
    private readonly graph: GateGraph,
    conflicts: 'single-line' | 'multi-line' = 'multi-line',
  ) {
    this.assumption = new AssumedValue(graph);
    this.untestable = new Uint8Array(2 * lineCount(graph));
    this.combinations = this.illegalCombinations(conflicts === 'multi-line');
    this.refuteHiddenInAll([undefined]);
  }

  solve(fault: Injection, limits: OracleLimits): OracleResult {
    const { graph, untestable } = this;
    const budget = new Budget(limits);
    if (!this.isLive(gateOfLine(graph, injectedLine(fault)))) untestable[fault] = 1;
    while (!untestable[fault] && !budget.mustStop()) {
      const next = this.combinations.next();
      if (next.done) break;
      this.refuteHiddenInAll(next.value.map(complement));
    }
    return { verdict: untestable[fault] ? 'untestable' : 'aborted', decisions: 0, backtracks: 0 };
  }

  private isLive(gate: Gate): boolean {
    return this.assumption.signals.region.reachesSink(gate);
  }

  private *illegalCombinations(overSeveralLines: boolean): Generator<Assignment[]> {
    const { graph } = this;
    for (let stem = 0; stem < graph.gateCount; stem++) {
      if (readerCount(graph, stem) < 2 || !this.isLive(stem)) continue;
      yield [goodAssignment(stem, 0), goodAssignment(stem, 1)];
    }
    for (let gate = 0; overSeveralLines && gate < graph.gateCount; gate++) {
      const combination = this.isLive(gate) && illegalCombinationAt(graph, gate);
      if (combination) yield combination;
    }
  }

  /** Every vector meets one of the cases. A quick filter over all goes before the exact test. */
  private refuteHiddenInAll(cases: readonly (Assignment | undefined)[]): void {
    const { assumption, untestable } = this;
    let candidates: Injection[] | undefined;
    for (const test of ['mayHide', 'hides'] as const) {
      for (const made of cases) {
        assumption.assume(made);
        if (assumption.impossible) continue;
        candidates ??= assumption.undetected().filter((fault) => !untestable[fault]);
        candidates = candidates.filter((fault) => assumption[test](fault));
        if (candidates.length === 0) return;
      }
    }
    for (const fault of candidates ?? []) untestable[fault] = 1;
  }
}
