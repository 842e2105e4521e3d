import type { Gate } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { type Assignment, signalOf } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { splitOnJustifications } from '../redundancy/case-split.js';
import { checkedBacktrace } from './checked-backtrace.js';
import { NoDecision, type Strategy } from '../core/decision-tree.js';
import { Learner } from '../core/learning.js';
import { lookBack } from './lookback.js';
import type { OracleVerdict } from '../oracle.js';
import { NO_GATE } from '../core/region.js';
import { Searcher } from '../core/searcher.js';
import { UniqueSensitizer } from '../core/sensitization.js';

const BACKTRACKS_BEFORE_LOOKBACK = 6; // Fewer escapes a bad decision sooner, but probes more.
const PATIENCE_GROWTH = 4; // Higher looks back less often: quicker proofs, slower escapes.

/**
 * Hamzaoglu and Patel's ATOM (1998): PODEM's decisions on sources, within the support region, in a
 * cheap phase and then a thorough one.
 *
 * Unlike the paper, it applies improved unique sensitization to a D-frontier of any size, and looks
 * back repeatedly, with one level of recursive learning after the first time. The retries inside a
 * backtrace do not count as backtracks. When they run out, the conflict check is dropped for that
 * fault alone, where the paper drops it for the whole circuit.
 */
export class AtomSearcher extends Searcher {
  private readonly sensitizer = new UniqueSensitizer(this.signals, this.frontiers);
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
    this.signals.learned = undefined;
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
    signals.learned = this.learner.learn(budget);
    signals.restart();
    this.activate();
    this.checksBacktraces = true;
    const sensitize = (dFrontier: readonly Gate[]): boolean =>
      sensitizer.sensitize(dFrontier) || sensitizer.sensitizeEveryWay(dFrontier);
    let splitsCases = false;
    const strategy: Strategy = (afterBacktrack) => {
      if (afterBacktrack) this.inputs = [];
      const input = this.pendingInput();
      if (input !== undefined) return input;
      if (splitsCases && splitOnJustifications(signals, this.frontiers.jFrontier())) {
        return NoDecision.Forced;
      }
      return this.step(sensitize, (objective) => this.backtrace(objective));
    };

    // The paper looks back once and splits no cases. A few faults of ISCAS circuits need more.
    const tree = this.newTree(budget);
    for (let backtracks = BACKTRACKS_BEFORE_LOOKBACK; ; backtracks *= PATIENCE_GROWTH) {
      const verdict = tree.explore(strategy, backtracks);
      if (verdict !== 'aborted' || budget.spent) return verdict;
      if (lookBack(tree, strategy, signals, budget)) return 'detected';
      splitsCases = true;
    }
  }

  /** The error is moved to a sink first, and then what that took is justified. */
  private step(
    sensitize: (dFrontier: readonly Gate[]) => boolean,
    backtrace: (objective: Assignment) => Assignment | NoDecision,
  ): Assignment | NoDecision {
    const { frontiers, guide } = this;
    if (frontiers.errorObserved) {
      const jFrontier = frontiers.jFrontier();
      return jFrontier.length === 0 ? NoDecision.Success : backtrace(guide.hardest(jFrontier));
    }
    const dFrontier = frontiers.viableDFrontier();
    if (dFrontier.length === 0) return NoDecision.Conflict;
    if (sensitize(dFrontier)) return NoDecision.Forced;
    return backtrace(guide.propagationObjective(guide.mostObservable(dFrontier)));
  }

  private backtrace(objective: Assignment): Assignment | NoDecision {
    const { signals, frontiers, guide } = this;
    if (this.checksBacktraces) {
      const { verdict, inputs } = checkedBacktrace(objective, signals, frontiers, guide);
      if (verdict === 'untestable') return NoDecision.Conflict;
      if (verdict === 'aborted') this.checksBacktraces = false;
      else this.inputs = inputs;
    }
    return this.pendingInput() ?? guide.backtrace(objective);
  }

  /** Multiple input assignments: one backtrace yields a decision for each source that it implies. */
  private pendingInput(): Assignment | undefined {
    this.inputs = this.inputs.filter((input) => this.signals.values[signalOf(input)] === X);
    return this.inputs.shift();
  }
}
