import type { Gate } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { type Assignment, gateOf, signalOf } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { NoDecision } from '../core/decision-tree.js';
import { MultipleBacktrace } from './multiple-backtrace.js';
import type { OracleVerdict } from '../oracle.js';
import { NO_GATE } from '../core/region.js';
import { Searcher } from '../core/searcher.js';
import { UniqueSensitizer } from '../core/sensitization.js';

/** Deciding at stems helps control logic but slows parity trees, so it gets one short turn. */
const ATTEMPTS = [
  { stopsAtStems: false, backtracks: 800 },
  { stopsAtStems: true, backtracks: 200 },
  { stopsAtStems: false, backtracks: Infinity },
];

/**
 * Fujiwara and Shimono's FAN (1983): implication both ways, unique sensitization, and decisions on
 * head lines that a multiple backtrace picks. Unlike the paper, it restarts after 800 backtracks,
 * and for 200 more also decides on a stem whose branches want both values.
 */
export class Fan extends Searcher {
  private readonly sensitizer = new UniqueSensitizer(this.signals, this.frontiers);
  private readonly backtrace = new MultipleBacktrace(this.signals, this.guide);
  /** What is left of the last backtrace, and the gate of the D-frontier that it aimed at. */
  private finalObjectives: Assignment[] = [];
  private aimedAt: Gate = NO_GATE;
  private sensitized: Gate = NO_GATE;
  private stopsAtStems = false;

  protected search(budget: Budget): OracleVerdict {
    for (const { stopsAtStems, backtracks } of ATTEMPTS) {
      this.stopsAtStems = stopsAtStems;
      this.activate();
      const verdict = this.newTree(budget).explore((again) => this.step(again), backtracks);
      if (verdict !== 'aborted' || budget.spent) return verdict;
      this.signals.restart();
    }
    return 'aborted';
  }

  private step(afterBacktrack: boolean): Assignment | NoDecision {
    if (afterBacktrack) {
      this.finalObjectives = [];
      this.sensitized = NO_GATE;
    }
    return this.frontiers.errorObserved ? this.justify() : this.propagate();
  }

  private propagate(): Assignment | NoDecision {
    const dFrontier = this.frontiers.viableDFrontier();
    if (dFrontier.length === 0) return NoDecision.Conflict;
    if (dFrontier.length === 1 && dFrontier[0] !== this.sensitized) {
      this.sensitized = dFrontier[0];
      if (this.sensitizer.sensitize(dFrontier)) return NoDecision.Forced;
    }
    return this.finalObjective(this.guide.mostObservable(dFrontier));
  }

  private justify(): Assignment | NoDecision {
    const jFrontier = this.frontiers.jFrontier();
    if (jFrontier.length === 0) return NoDecision.Success;
    if (jFrontier.some((line) => !this.backtrace.isFree(gateOf(line)))) {
      return this.finalObjective(NO_GATE);
    }
    // Only free lines are left. They were put off because no choice in a tree can fail.
    return this.guide.stepBack(this.signals.held(jFrontier[0]));
  }

  /** The objectives of one backtrace serve until they run out, or the D-frontier moves. */
  private finalObjective(aim: Gate): Assignment {
    const { values } = this.signals;
    const effective = aim === this.aimedAt ? this.finalObjectives : [];
    this.aimedAt = aim;
    this.finalObjectives = effective.filter((objective) => values[signalOf(objective)] === X);
    if (this.finalObjectives.length === 0) {
      this.finalObjectives = this.backtrace.trace(this.initialObjectives(aim), this.stopsAtStems);
    }
    return this.finalObjectives.pop() as Assignment;
  }

  private initialObjectives(aim: Gate): Assignment[] {
    const objectives = this.frontiers
      .jFrontier()
      .filter((line) => !this.backtrace.isFree(gateOf(line)))
      .map((line) => this.signals.held(line));
    if (aim !== NO_GATE) objectives.push(this.guide.propagationObjective(aim));
    this.tracer?.recordObjectives(objectives);
    return objectives;
  }
}
