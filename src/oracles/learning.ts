import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  plainKind,
} from '../../encodings/graph.js';
import {
  type Assignment,
  complement,
  gateOf,
  goodAssignment,
  signalOf,
  valueOf,
} from './algebra.js';
import type { Budget } from './budget.js';
import { Implier, type Lessons } from './implication.js';

/** SOCRATES's static learning: if a implies b in the fault-free circuit, not b implies not a. */
export class Learner {
  private readonly signals: Implier;
  private readonly lessons: (Assignment[] | undefined)[];
  private next: Gate = 0;

  constructor(private readonly graph: GateGraph) {
    this.signals = new Implier(graph);
    this.lessons = new Array<undefined>(2 * this.signals.values.length).fill(undefined);
    this.signals.lessons = this.lessons;
    this.signals.restart();
    this.signals.imply();
  }

  /** Goes on from where an earlier call was stopped, and returns what is known by then. */
  learn(budget: Budget): Lessons {
    const { graph, signals } = this;
    for (; this.next < graph.gateCount && !budget.mustStop(); this.next++) {
      // A buffer or an inverter has nothing to teach that its input has not.
      if (plainKind(graph.kinds[this.next]) === Kind.Buffer) continue;
      if (!signals.region.reachesSink(this.next)) continue;
      this.learnFrom(goodAssignment(this.next, 0));
      this.learnFrom(goodAssignment(this.next, 1));
    }
    return this.lessons;
  }

  private learnFrom(premise: Assignment): void {
    const { signals, lessons } = this;
    const consequences = signals.consequences([premise]);
    if (!consequences) (lessons[premise] ??= []).push(complement(premise));
    for (const consequence of consequences ?? []) {
      if (consequence === premise || !this.tookAllInputs(consequence)) continue;
      if (lessons[premise]?.includes(consequence)) continue;
      (lessons[complement(consequence)] ??= []).push(complement(premise));
    }
  }

  /** The learning criterion: only then does backward implication miss the contrapositive. */
  private tookAllInputs(made: Assignment): boolean {
    const kind = this.graph.kinds[gateOf(signalOf(made))];
    if (plainKind(kind) === Kind.Xor) return true;
    return (valueOf(made) ^ inversion(kind)) === 1 - controllingValue(kind);
  }
}
