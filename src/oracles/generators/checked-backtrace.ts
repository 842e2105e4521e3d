import { X } from '../../circuit/vector.js';
import { type Assignment, gateOf, signalOf } from '../core/algebra.js';
import { Budget } from '../core/budget.js';
import { DecisionTree, NoDecision } from '../core/decision-tree.js';
import type { Frontiers } from '../core/frontiers.js';
import type { Guide } from '../core/guide.js';
import type { Implier } from '../core/implication.js';
import type { OracleVerdict } from '../oracle.js';

const MOST_BACKTRACKS = 20; // More avoids more bad decisions, but slows each backtrace.

export interface Backtraced {
  /** `untestable` if every choice failed, and `aborted` if too many did. */
  readonly verdict: OracleVerdict;
  /** The values that the choices imply for sources that have none yet. */
  readonly inputs: Assignment[];
}

/**
 * ATOM's backtrace. Each OR-choice on the way to a source is implied on trial, and is taken back if
 * it conflicts with an earlier one or closes the last X-path.
 */
export function checkedBacktrace(
  objective: Assignment,
  signals: Implier,
  frontiers: Frontiers,
  guide: Guide,
): Backtraced {
  const start = signals.trail.length;
  const choices = new DecisionTree(signals, new Budget({ backtracks: MOST_BACKTRACKS }));
  const verdict = choices.explore(() => {
    if (frontiers.errorLost) return NoDecision.Conflict;
    if (signals.values[signalOf(objective)] === X) return objective;
    const latest = choices.decisions.at(-1);
    if (!latest) return guide.stepBack(objective);
    const unjustified = frontiers.jFrontier(latest.place);
    return unjustified.length === 0
      ? NoDecision.Success
      : guide.stepBack(guide.hardest(unjustified));
  });
  const { sourceCount } = signals.graph;
  const inputs = signals.since(start).filter((made) => gateOf(signalOf(made)) < sourceCount);
  signals.undo(start);
  return { verdict, inputs };
}
