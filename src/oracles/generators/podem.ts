import type { GateGraph } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { type Assignment, signalOf, valueOf } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { NoDecision } from '../core/decision-tree.js';
import type { OracleVerdict } from '../oracle.js';
import { Searcher } from '../core/searcher.js';

/** Goel's PODEM (1981): it decides only on sources, so it simulates and never has to justify. */
export class Podem extends Searcher {
  constructor(graph: GateGraph) {
    super(graph);
    this.signals.backwards = false;
  }

  protected search(budget: Budget): OracleVerdict {
    return this.newTree(budget).explore(() => this.next());
  }

  private next(): Assignment | NoDecision {
    const { signals, frontiers, guide } = this;
    if (frontiers.errorObserved) return NoDecision.Success;
    const { activation } = signals.region;
    const atFault = signals.values[signalOf(activation)];
    if (atFault === 1 - valueOf(activation)) return NoDecision.Conflict;
    const dFrontier = frontiers.viableDFrontier();
    if (dFrontier.length === 0) return NoDecision.Conflict;
    const objective =
      atFault === X ? activation : guide.propagationObjective(guide.mostObservable(dFrontier));
    this.tracer?.recordObjectives([objective]);
    return guide.backtrace(objective);
  }
}
