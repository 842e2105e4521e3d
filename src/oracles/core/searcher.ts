import type { GateGraph } from '../../../encodings/graph.js';
import type { Injection } from '../../../encodings/target.js';
import type { Assignment } from './algebra.js';
import { Budget } from './budget.js';
import { DecisionTree, NoDecision } from './decision-tree.js';
import { Frontiers } from './frontiers.js';
import { Guide, lowest } from './guide.js';
import { Implier } from './implication.js';
import type { Oracle, OracleLimits, OracleResult, OracleVerdict } from '../oracle.js';
import { Tracer } from './tracer.js';

/** What the algorithms that search have in common. */
export abstract class Searcher implements Oracle {
  protected readonly signals: Implier;
  protected readonly frontiers: Frontiers;
  protected readonly guide: Guide;
  protected tracer: Tracer | undefined;

  constructor(protected readonly graph: GateGraph) {
    this.signals = new Implier(graph);
    this.frontiers = new Frontiers(this.signals);
    this.guide = new Guide(this.signals);
  }

  solve(fault: Injection, limits: OracleLimits): OracleResult {
    const { signals, frontiers } = this;
    const budget = new Budget(limits);
    this.tracer = limits.trace && new Tracer(signals, frontiers, limits.trace);
    const verdict = signals.inject(fault) ? this.search(budget) : 'untestable';
    const { decisions, backtracks } = budget;
    if (verdict !== 'detected') return { verdict, decisions, backtracks };
    return { verdict, cube: signals.cube(), decisions, backtracks };
  }

  /** Decides the injected fault. A test is left on the sources. */
  protected abstract search(budget: Budget): OracleVerdict;

  protected newTree(budget: Budget): DecisionTree {
    return new DecisionTree(this.signals, budget, this.tracer);
  }

  /** Demands the value that excites the fault, for backward implication to work on. */
  protected activate(): void {
    this.signals.assign(this.signals.region.activation);
    this.tracer?.record('activation', 0);
  }

  /** Justifies the highest-numbered signal first, one input at a time. */
  protected consistency(): Assignment | NoDecision {
    const jFrontier = this.frontiers.jFrontier();
    if (jFrontier.length === 0) return NoDecision.Success;
    return this.guide.stepBack(this.signals.held(lowest(jFrontier, (signal) => -signal)));
  }
}
