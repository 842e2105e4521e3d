import { complement } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { DecisionTree, type Strategy } from '../core/decision-tree.js';
import type { Implier } from '../core/implication.js';

const BACKTRACKS_PER_PROBE = 1; // More finds more tests, but makes each futile probe dearer.

/**
 * ATOM's LookBack, for a search that an early decision has led astray. It turns each decision over,
 * the latest first, and searches briefly from there. If that finds no test it proves nothing, and
 * puts the tree back as it was.
 */
export function lookBack(
  tree: DecisionTree,
  strategy: Strategy,
  signals: Implier,
  budget: Budget,
): boolean {
  const saved = tree.decisions.splice(0);
  for (const { made, place, last } of saved.toReversed()) {
    signals.undo(place);
    if (last || budget.spent) continue;
    budget.backtracks++;
    signals.assign(complement(made));
    const probe = new DecisionTree(signals, budget);
    if (probe.explore(strategy, BACKTRACKS_PER_PROBE) === 'detected') return true;
    signals.undo(place);
  }
  // Fewer values are known than the first time, so no decision but the latest can conflict.
  for (const { made, last } of saved) {
    signals.imply();
    tree.decide(made, last);
  }
  return false;
}
