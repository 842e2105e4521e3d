import type { Gate } from '../../encodings/graph.js';
import { X } from '../circuit/vector.js';
import { type Assignment, assignment, gateOf, signalOf } from './algebra.js';
import type { Guide } from './guide.js';
import { findFreeLines } from './head-lines.js';
import { MaxHeap } from './heap.js';
import type { Signals } from './signals.js';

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
   * The final objectives, the most wanted last. They are on head lines, unless a fanout point is
   * wanted both ways: then that alone is returned, to be settled before more rests on it.
   */
  trace(initial: readonly Assignment[]): Assignment[] {
    const { votes, current, signals } = this;
    const heads: { objective: Assignment; weight: number }[] = [];
    let contested: Assignment | undefined;
    for (const objective of initial) this.vote(objective, 1);
    while (current.size > 0) {
      const line = current.pop();
      const zeros = votes[assignment(line, 0)];
      const ones = votes[assignment(line, 1)];
      votes[assignment(line, 0)] = votes[assignment(line, 1)] = 0;
      if (contested !== undefined) continue;
      const objective = assignment(line, Number(ones > zeros));
      const weight = Math.max(zeros, ones);
      if (this.isFree(gateOf(line))) heads.push({ objective, weight });
      else if (zeros > 0 && ones > 0 && signals.values[line] === X) contested = objective;
      else for (const input of this.guide.inputObjectives(objective)) this.vote(input, weight);
    }
    if (contested !== undefined) return [contested];
    return heads.sort((a, b) => a.weight - b.weight).map(({ objective }) => objective);
  }

  private vote(objective: Assignment, weight: number): void {
    const { votes } = this;
    const line = signalOf(objective);
    if (votes[assignment(line, 0)] + votes[assignment(line, 1)] === 0) this.current.push(line);
    votes[objective] += weight;
  }
}
