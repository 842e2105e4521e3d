import type { Gate } from '../../encodings/graph.js';
import { X } from '../circuit/vector.js';
import { type Assignment, signalOf } from './algebra.js';
import type { Budget } from './budget.js';
import { splitOnJustifications } from './case-split.js';
import { checkedBacktrace } from './checked-backtrace.js';
import { Outcome, type Strategy } from './decision-tree.js';
import { Learner } from './learning.js';
import { lookBack } from './lookback.js';
import type { OracleVerdict } from './oracle.js';
import { NO_GATE } from './region.js';
import { Searcher } from './searcher.js';
import { Sensitizer } from './sensitization.js';

const BACKTRACKS_BEFORE_LOOKBACK = 6;

/**
 * Hamzaoglu and Patel's ATOM (1998): PODEM's decisions on sources, within the support region, in a
 * cheap phase and then a thorough one.
 */
export class Atom extends Searcher {
  private readonly sensitizer = new Sensitizer(this.signals, this.frontiers);
  private learner: Learner | undefined;
  /** The values for sources that the last backtrace found, and that are not decided yet. */
  private inputs: Assignment[] = [];
  private checksBacktraces = true;

  protected search(budget: Budget): OracleVerdict {
    const verdict = this.firstPhase(budget);
    return verdict === 'aborted' && !budget.mustStop() ? this.secondPhase(budget) : verdict;
  }

  /** Local implications, the X-path check and unique sensitization, with no backtrack. */
  private firstPhase(budget: Budget): OracleVerdict {
    this.signals.lessons = undefined;
    this.activate();
    let sensitized: Gate = NO_GATE;
    const sensitize = (dFrontier: readonly Gate[]): boolean => {
      if (dFrontier.length > 1 || dFrontier[0] === sensitized) return false;
      sensitized = dFrontier[0];
      return this.sensitizer.sensitize(dFrontier);
    };
    const backtrace = (objective: Assignment): Assignment => this.guide.backtrace(objective);
    return this.newTree(budget).explore(() => this.step(sensitize, backtrace), 0);
  }

  private secondPhase(budget: Budget): OracleVerdict {
    const { signals, sensitizer } = this;
    this.learner ??= new Learner(this.graph);
    signals.lessons = this.learner.learn(budget);
    signals.restart();
    this.activate();
    this.checksBacktraces = true;
    const sensitize = (dFrontier: readonly Gate[]): boolean =>
      sensitizer.sensitize(dFrontier) || sensitizer.sensitizeEveryWay(dFrontier);
    const strategy: Strategy = (afterBacktrack) => {
      if (afterBacktrack) this.inputs = [];
      return this.step(sensitize, (objective) => this.nextInput(objective));
    };

    const tree = this.newTree(budget);
    const verdict = tree.explore(strategy, BACKTRACKS_BEFORE_LOOKBACK);
    if (verdict !== 'aborted' || budget.spent) return verdict;
    if (lookBack(tree, strategy, signals, budget)) return 'detected';
    // What is left is most likely untestable, so dearer implications now pay. The paper has none.
    return tree.explore((afterBacktrack) => {
      if (afterBacktrack) this.inputs = [];
      const forced = splitOnJustifications(signals, this.frontiers.jFrontier());
      return forced ? Outcome.Forced : strategy(false);
    });
  }

  /** The error is moved to a sink first, and then what that took is justified. */
  private step(
    sensitize: (dFrontier: readonly Gate[]) => boolean,
    backtrace: (objective: Assignment) => Assignment | Outcome,
  ): Assignment | Outcome {
    const { frontiers, guide } = this;
    if (frontiers.errorObserved) {
      const jFrontier = frontiers.jFrontier();
      return jFrontier.length === 0 ? Outcome.Success : backtrace(guide.hardest(jFrontier));
    }
    const dFrontier = frontiers.viableDFrontier();
    if (dFrontier.length === 0) return Outcome.Conflict;
    if (sensitize(dFrontier)) return Outcome.Forced;
    return backtrace(guide.propagationObjective(guide.mostObservable(dFrontier)));
  }

  /** Multiple input assignments: one backtrace yields a decision for each source that it implies. */
  private nextInput(objective: Assignment): Assignment | Outcome {
    const { signals, frontiers, guide } = this;
    this.inputs = this.inputs.filter((input) => signals.values[signalOf(input)] === X);
    if (this.inputs.length === 0 && this.checksBacktraces) {
      const { verdict, inputs } = checkedBacktrace(objective, signals, frontiers, guide);
      if (verdict === 'untestable') return Outcome.Conflict;
      if (verdict === 'aborted') this.checksBacktraces = false;
      else this.inputs = inputs;
    }
    return this.inputs.shift() ?? guide.backtrace(objective);
  }
}
