import type { Gate } from '../../../encodings/graph.js';
import {
  type Assignment,
  assignment,
  gateOf,
  type PlaneSignal,
  signalOf,
} from '../core/algebra.js';
import { type Guide, lowest } from '../core/guide.js';
import { findFreeLines } from './head-lines.js';
import { MaxHeap } from '../core/heap.js';
import type { Signals } from '../core/signals.js';

/** FAN's backtrace of many objectives at once, which counts how often each value is wanted. */
export class MultipleBacktrace {
  private readonly free: Uint8Array;
  /** By assignment: the paper's n0 and n1. All zero between backtraces. */
  private readonly votes: Float64Array;
  /** The signals that have votes. The deepest goes first, so a stem hears from all its branches. */
  private readonly current = new MaxHeap();

  constructor(
    private readonly signals: Signals,
    private readonly guide: Guide,
  ) {
    this.free = findFreeLines(signals.graph);
    this.votes = new Float64Array(2 * signals.values.length);
  }

  /** A fault binds the lines that it can reach, since their planes may differ. */
  isFree(gate: Gate): boolean {
    const { graph, region } = this.signals;
    return gate < graph.sourceCount || (this.free[gate] === 1 && !region.cone.has(gate));
  }

  /**
   * The final objectives: for each head line reached, its majority value. The most wanted is last.
   * With `stopsAtStems`, the first stem whose branches want both values is the only one.
   */
  trace(initial: readonly Assignment[], stopsAtStems: boolean): Assignment[] {
    const { votes, current, guide } = this;
    const heads: { objective: Assignment; weight: number }[] = [];
    for (const objective of initial) this.vote(objective, 1);
    while (current.size > 0) {
      const line = current.pop();
      const both = [assignment(line, 0), assignment(line, 1)];
      if (this.isFree(gateOf(line))) {
        const objective = lowest(both, (one) => -votes[one]);
        heads.push({ objective, weight: votes[objective] });
      } else if (stopsAtStems && this.isContested(line)) {
        const majority = lowest(both, (one) => -votes[one]);
        current.push(line);
        this.forgetVotes();
        return [majority];
      } else {
        for (const objective of both) {
          if (votes[objective] === 0) continue;
          for (const input of guide.inputObjectives(objective)) this.vote(input, votes[objective]);
        }
      }
      for (const objective of both) votes[objective] = 0;
    }
    return heads.sort((a, b) => a.weight - b.weight).map(({ objective }) => objective);
  }

  private isContested(line: PlaneSignal): boolean {
    const isWanted = (value: number): boolean => this.votes[assignment(line, value)] > 0;
    return isWanted(0) && isWanted(1) && !this.signals.region.cone.has(gateOf(line));
  }

  private forgetVotes(): void {
    while (this.current.size > 0) {
      const line = this.current.pop();
      this.votes[assignment(line, 0)] = this.votes[assignment(line, 1)] = 0;
    }
  }

  private vote(objective: Assignment, weight: number): void {
    const { votes } = this;
    const line = signalOf(objective);
    if (votes[assignment(line, 0)] + votes[assignment(line, 1)] === 0) this.current.push(line);
    votes[objective] += weight;
  }
}
