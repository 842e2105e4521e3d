import type { Gate, GateGraph } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { type Assignment, signalOf, valueOf } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { NoDecision } from '../core/decision-tree.js';
import type { OracleVerdict } from '../oracle.js';
import { Searcher } from '../core/searcher.js';
import { type EvaluationFrontier, FrontierTable } from './evaluation-frontiers.js';

/**
 * Finding a frontier costs more than a decision. So a search looks only once it has backtracked, and
 * only for as long as it meets known ones. More lookups abort fewer faults, more slowly.
 */
const FIRST_LOOKUPS = 32;
const LOOKUPS_PER_HIT = 4;

/**
 * Goel's PODEM (1981): it decides only on sources, so it simulates and never has to justify. It does
 * not search again from an evaluation frontier that it has met, for this fault or another.
 */
export class Podem extends Searcher {
  private readonly table = new FrontierTable(this.signals, this.frontiers);
  /** The frontiers that the present decisions were made from. */
  private path: { frontier: EvaluationFrontier; depth: number }[] = [];
  /** What is left to decide of a known test, last first. */
  private completion: Assignment[] = [];
  private lookups = 0;

  constructor(graph: GateGraph) {
    super(graph);
    this.signals.backwards = false;
  }

  protected search(budget: Budget): OracleVerdict {
    const tree = this.newTree(budget);
    this.path = [];
    this.completion = [];
    this.lookups = FIRST_LOOKUPS;
    const verdict = tree.explore(() => this.next(tree.decisions.length, budget));
    if (verdict === 'untestable') this.retreatTo(0);
    if (verdict !== 'detected') return verdict;
    const test = tree.decisions.map(({ made }) => made);
    for (const { frontier, depth } of this.path) this.table.note(frontier, test.slice(depth));
    return verdict;
  }

  private next(depth: number, budget: Budget): Assignment | NoDecision {
    const { signals, frontiers, guide } = this;
    this.retreatTo(depth);
    if (frontiers.errorObserved) return NoDecision.Success;
    const { activation } = signals.region;
    const atFault = signals.values[signalOf(activation)];
    if (atFault === 1 - valueOf(activation)) return NoDecision.Conflict;
    const dFrontier = frontiers.viableDFrontier();
    if (dFrontier.length === 0) return NoDecision.Conflict;
    const mayPay = budget.backtracks > 0 && this.lookups > 0;
    const known = this.completion.pop() ?? (mayPay ? this.recall(dFrontier, depth) : undefined);
    if (known !== undefined) return known;
    const objective =
      atFault === X ? activation : guide.propagationObjective(guide.mostObservable(dFrontier));
    this.tracer?.recordObjectives([objective]);
    return guide.backtrace(objective);
  }

  /** The next step, if the search has been at this evaluation frontier before. */
  private recall(dFrontier: readonly Gate[], depth: number): Assignment | NoDecision | undefined {
    const frontier = this.table.current(dFrontier);
    const completion = this.table.completionOf(frontier);
    this.lookups += completion ? LOOKUPS_PER_HIT : -1;
    if (!completion) {
      this.path.push({ frontier, depth });
      return undefined;
    }
    this.tracer?.record('known frontier');
    if (completion === 'fails') return NoDecision.Conflict;
    this.completion = completion.toReversed();
    return this.completion.pop();
  }

  /** The search comes back to a depth only once all that lay there and below has failed. */
  private retreatTo(depth: number): void {
    const { path } = this;
    while (path.length > 0 && path[path.length - 1].depth >= depth) {
      this.table.note(path[path.length - 1].frontier, 'fails');
      path.pop();
    }
  }
}
