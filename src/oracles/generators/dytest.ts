import { gateOf, signalOf } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { DynamicTestability } from './dynamic-testability.js';
import { Enumeration, type Procedure } from './enumeration.js';
import { Labeller } from './labels.js';
import type { OracleVerdict } from '../oracle.js';
import { Searcher } from '../core/searcher.js';
import { UniqueSensitizer } from '../core/sensitization.js';

interface Variant {
  /** The label of a stem whose branches are split evenly. */
  readonly onTie: number;
  /** Whether the stack of sources is turned upside down. */
  readonly reversed: boolean;
}

const TEST_MODES: readonly Variant[] = [
  { reversed: false, onTie: 0 },
  { reversed: false, onTie: 1 },
  { reversed: true, onTie: 0 },
  { reversed: true, onTie: 1 },
];

/** The paper's two procedures, and then the second with a larger K for what budget is left. */
const PROCEDURES: readonly Procedure[] = [
  { backtracks: 1, perSource: 1 },
  { backtracks: 50, perSource: 1 },
  { backtracks: 500, perSource: 10 },
];

/**
 * Mao and Ciletti's DYTEST (1988). It learns from fault to fault which paths are worth trying, so
 * its effort on one fault depends on those before it. It is not complete, whatever the budget.
 *
 * Unlike the paper, it blames a failure on the sources whose values caused it, not on all that have
 * a path to it. It says untestable only if the forced values conflict, no path is left, or a pass
 * fails on forced values alone with no branch skipped.
 */
export class Dytest extends Searcher {
  private readonly sensitizer = new UniqueSensitizer(this.signals, this.frontiers);
  private readonly labeller = new Labeller(this.signals, this.guide);
  private readonly testability = new DynamicTestability(
    this.signals,
    this.guide.scoap.observability,
  );

  protected search(budget: Budget): OracleVerdict {
    for (const procedure of PROCEDURES) {
      for (const mode of TEST_MODES) {
        const verdict = this.pass(procedure, mode, budget);
        if (verdict !== 'aborted' || budget.spent) return verdict;
      }
    }
    return 'aborted';
  }

  private pass(procedure: Procedure, { onTie, reversed }: Variant, budget: Budget): OracleVerdict {
    const { signals, frontiers, testability } = this;
    const path = this.implyForcedValues() && testability.choosePath();
    if (!path) return 'untestable';
    const guesses = this.labeller.guessInputs(path.gates, onTie);
    if (reversed) guesses.reverse();

    // From here on the forced values are only labels, against which simulation is checked.
    const mustBe = new Set(signals.since(0));
    signals.backwards = false;
    signals.restart();
    for (const made of mustBe) {
      if (gateOf(signalOf(made)) < this.graph.sourceCount) signals.assign(made);
    }
    const pass = { guesses, mustBe, path: new Set(path.gates), procedure };
    const verdict = new Enumeration(signals, frontiers, budget, pass).run();
    testability.record(path, verdict === 'detected');
    return verdict;
  }

  /** What exciting the fault implies, and passing the gates that no path avoids. */
  private implyForcedValues(): boolean {
    const { signals, frontiers } = this;
    signals.backwards = true;
    signals.restart();
    this.activate();
    while (signals.imply()) {
      if (frontiers.errorObserved) return true;
      const dFrontier = frontiers.viableDFrontier();
      if (dFrontier.length === 0) return false;
      if (!this.sensitizer.sensitize(dFrontier)) return true;
    }
    return false;
  }
}
