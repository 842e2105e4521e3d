import type { Gate } from '../../../encodings/graph.js';
import { IntList } from '../../support/arrays.js';
import type { PathStep, Steps } from './steps.js';
import type { PathTree, Prefix } from './tree.js';

/**
 * The parts of paths that have a given number of steps, and the whole paths that have fewer. A
 * segment stops at the pin that its last step enters by, and says nothing of the way out.
 */
export class Segments {
  /** The nets that lie on a path, in topological order. */
  readonly starts: Gate[] = [];
  private readonly pathStarts: ReadonlySet<Gate>;
  /** By pin: the one step that stands for it at the end of a segment. A cell may give it several. */
  private readonly lastSteps = new Map<number, PathStep>();

  constructor(private readonly steps: Steps) {
    this.pathStarts = new Set(steps.starts);
    const reached = new Set(steps.starts);
    steps.from.forEach((onward, gate) => {
      if (onward.length === 0 || !reached.has(gate)) return;
      this.starts.push(gate);
      for (const step of onward) {
        reached.add(step.to);
        const rival = this.lastSteps.get(step.pin);
        if (!rival || (steps.isEnd(step) && !steps.isEnd(rival)))
          this.lastSteps.set(step.pin, step);
      }
    });
  }

  asLast({ pin }: PathStep): PathStep {
    return this.lastSteps.get(pin) as PathStep;
  }

  /** Rising and falling make two faults of each. The count is exact while it is a safe integer. */
  faultCount(length: number): number {
    const { steps, starts } = this;
    // By gate: the segments from it with the steps so far, and the shorter ones that reach a sink.
    const full = new Float64Array(steps.from.length);
    const short = new Float64Array(steps.from.length);
    const most = starts.reduce((depth, gate) => Math.max(depth, steps.longest[gate]), 0) + 2;
    for (let taken = 1; taken <= Math.min(length, most); taken++) {
      // In this order, the gates that a step leads to still have the counts for one step fewer.
      for (const gate of starts) {
        full[gate] = short[gate] = 0;
        for (const step of steps.from[gate]) {
          if (taken === 1) full[gate] += Number(this.asLast(step) === step);
          else if (steps.isEnd(step)) short[gate] += Number(this.asLast(step) === step);
          else {
            full[gate] += full[step.to];
            short[gate] += short[step.to];
          }
        }
      }
    }
    const countFrom = (gate: Gate): number =>
      full[gate] + (this.pathStarts.has(gate) ? short[gate] : 0);
    return 2 * starts.reduce((sum, gate) => sum + countFrom(gate), 0);
  }

  /** Every fault, depth first. */
  growAll(tree: PathTree, length: number): Int32Array {
    const { steps } = this;
    const faults = new IntList();
    for (const start of this.starts) {
      const mayBeShort = this.pathStarts.has(start);
      for (const initial of [0, 1]) {
        const waiting: [Prefix, Gate, number][] = [[tree.launch(start, initial), start, length]];
        for (let next; (next = waiting.pop());) {
          const [prefix, gate, left] = next;
          for (const step of steps.from[gate]) {
            if (!mayBeShort && steps.longestVia(step) + 1 < left) continue;
            if (left > 1 && !steps.isEnd(step))
              waiting.push([tree.extend(prefix, step), step.to, left - 1]);
            else if (this.asLast(step) === step) faults.push(tree.extend(prefix, step));
          }
        }
      }
    }
    return faults.view();
  }
}
