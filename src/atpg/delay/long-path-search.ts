import type { Line } from '../../../encodings/graph.js';
import type { Condition } from '../../../encodings/target.js';
import type { View } from '../../protocol/pattern/layout.js';
import { indices } from '../../support/arrays.js';
import { rounded } from '../../timing/delays.js';
import { PathSteps, type TimedStep } from '../../timing/path-steps.js';
import type { StaticTiming } from '../../timing/static-timing.js';
import { PrefixSolver } from './screening.js';

/** More effort for each step, and more dead ends for each fault, find longer paths more slowly. */
const CONFLICTS_PER_STEP = 10;
const FAILURES_PER_FAULT = 12;

export interface LongPath {
  readonly length: number;
  readonly steps: readonly TimedStep[];
  /** Those of the fault, then those that sensitize the path. */
  readonly conditions: readonly Condition[];
}

/** Branch and bound for a long path through a line that some pair of vectors sensitizes. */
export class LongPathSearch {
  private readonly solver: PrefixSolver;
  private readonly steps: PathSteps;

  constructor(timing: StaticTiming, { graph, frames }: View) {
    this.solver = new PrefixSolver(graph, indices(graph.gateCount), CONFLICTS_PER_STEP);
    this.steps = new PathSteps(timing, frames);
  }

  get work(): number {
    return this.solver.work;
  }

  /** The longest that a short search finds, if it is longer than `floor`. */
  find(line: Line, value: number, own: Int32Array, floor: number): LongPath | undefined {
    const { solver, steps } = this;
    const conditions = Array.from(own);
    const path: TimedStep[] = [];
    const choices = [{ ways: steps.after(undefined, line, value).reverse(), held: own.length }];
    let best: LongPath | undefined;
    for (let failures = 0; choices.length > 0 && failures < FAILURES_PER_FAULT;) {
      const { ways, held } = choices[choices.length - 1];
      const step = ways.pop();
      if (!step || rounded(step.bound) <= (best?.length ?? floor)) {
        choices.pop();
        continue;
      }
      path.length = choices.length - 1;
      conditions.length = held;
      path.push(step);
      steps.addConditions(step, conditions);
      const onward = steps.after(step, line, value).reverse();
      const isNews = conditions.length > held;
      if (isNews && (solver.meet(conditions) < conditions.length || solver.isInDoubt)) failures++;
      else if (onward.length > 0) choices.push({ ways: onward, held: conditions.length });
      else best = { length: rounded(step.bound), steps: [...path], conditions: [...conditions] };
    }
    return best;
  }
}
