import type { Gate } from '../../../encodings/graph.js';
import { IntList } from '../../support/arrays.js';
import type { PathStep, Steps } from './steps.js';

/** A launch, or a prefix with one more step. A path-delay fault is a prefix that has ended. */
export type Prefix = number;

export interface Route {
  readonly start: Gate;
  /** The value that the start has under the first vector. */
  readonly initial: number;
  readonly steps: readonly PathStep[];
}

/** The nets that the route's steps start from. */
export const netsOf = ({ start, steps }: Route): Gate[] => [
  start,
  ...steps.slice(0, -1).map(({ to }) => to),
];

export const NO_PREFIX = -1;

/** Paths that begin alike share their beginnings. */
export class PathTree {
  private readonly parents = new IntList();
  /** A step's index; or for a launch, twice the start plus its initial value. */
  private readonly moves = new IntList();
  private readonly interned = new Map<string, Prefix>();

  constructor(private readonly steps: Steps) {}

  launch(start: Gate, initial: number): Prefix {
    return this.add(NO_PREFIX, 2 * start + initial);
  }

  extend(prefix: Prefix, step: PathStep): Prefix {
    return this.add(prefix, step.index);
  }

  /** The same prefix for the same route, each time that it is given here. */
  intern({ start, initial, steps }: Route): Prefix {
    const key = [start, initial, ...steps.map(({ index }) => index)].join();
    const prefix =
      this.interned.get(key) ??
      steps.reduce((at, step) => this.extend(at, step), this.launch(start, initial));
    this.interned.set(key, prefix);
    return prefix;
  }

  parentOf(prefix: Prefix): Prefix {
    return this.parents.items[prefix];
  }

  /** Nothing for a launch. */
  lastStep(prefix: Prefix): PathStep | undefined {
    return this.parentOf(prefix) === NO_PREFIX
      ? undefined
      : this.steps.all[this.moves.items[prefix]];
  }

  routeOf(prefix: Prefix): Route {
    const steps: PathStep[] = [];
    let at = prefix;
    for (let step; (step = this.lastStep(at)); at = this.parentOf(at)) steps.push(step);
    const launch = this.moves.items[at];
    return { start: launch >> 1, initial: launch & 1, steps: steps.reverse() };
  }

  /** Every fault, depth first. */
  growAll(): Int32Array {
    const faults = new IntList();
    for (const start of this.steps.starts) {
      for (const initial of [0, 1]) {
        for (const waiting = [this.launch(start, initial)]; waiting.length > 0;) {
          const prefix = waiting.pop() as Prefix;
          const last = this.lastStep(prefix);
          if (last && this.steps.isEnd(last)) faults.push(prefix);
          const onward = this.steps.from[last?.to ?? start];
          for (let at = onward.length - 1; at >= 0; at--)
            waiting.push(this.extend(prefix, onward[at]));
        }
      }
    }
    return faults.view();
  }

  private add(parent: Prefix, move: number): Prefix {
    this.parents.push(parent);
    this.moves.push(move);
    return this.parents.length - 1;
  }
}
