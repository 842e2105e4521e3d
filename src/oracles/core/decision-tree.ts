import { type Assignment, complement } from './algebra.js';
import type { Budget } from './budget.js';
import type { Implier } from './implication.js';
import type { OracleVerdict } from '../oracle.js';
import type { Tracer } from './tracer.js';

/** What an algorithm may answer in place of a decision. */
export enum NoDecision {
  /** No test agrees with the values. */
  Conflict = -1,
  Success = -2,
  /** It made assignments that every remaining test needs, and wants their implications. */
  Forced = -3,
}

/** Looks at fully implied values, and names a value for an unknown signal or a `NoDecision`. */
export type Strategy = (afterBacktrack: boolean) => Assignment | NoDecision;

export interface TreeDecision {
  readonly made: Assignment;
  /** The length of the trail before it. */
  readonly place: number;
  /** Whether its complement is refuted already. */
  readonly last: boolean;
}

/** Branch and bound. Each decision is tried both ways, so an exhausted tree is a proof. */
export class DecisionTree {
  readonly decisions: TreeDecision[] = [];

  constructor(
    private readonly signals: Implier,
    private readonly budget: Budget,
    private readonly tracer?: Tracer,
  ) {}

  decide(made: Assignment, last = false): void {
    this.decisions.push({ made, place: this.signals.trail.length, last });
    this.signals.assign(made);
  }

  /** Searches on from where the tree stands, for at most that many backtracks. */
  explore(strategy: Strategy, backtracks = Infinity): OracleVerdict {
    const { signals, budget, tracer, decisions } = this;
    for (let afterBacktrack = true; !budget.mustStop();) {
      const consistent = signals.imply();
      tracer?.recordImplications();
      const step: number = consistent ? strategy(afterBacktrack) : NoDecision.Conflict;
      afterBacktrack = step === NoDecision.Conflict;
      if (step === NoDecision.Success) return 'detected';
      if (step === NoDecision.Forced) tracer?.record('sensitization');
      else if (step !== NoDecision.Conflict) {
        budget.decisions++;
        this.decide(step);
        tracer?.record('decision');
      } else {
        tracer?.record('conflict');
        const level = decisions.findLastIndex(({ last }) => !last);
        if (level < 0) return 'untestable';
        if (backtracks-- <= 0 || budget.spent) break;
        this.backtrack(level);
      }
    }
    return 'aborted';
  }

  private backtrack(level: number): void {
    const { made, place } = this.decisions[level];
    this.budget.backtracks++;
    this.decisions.length = level;
    this.signals.undo(place);
    this.decide(complement(made), true);
    this.tracer?.record('backtrack', place);
  }
}
