import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  plainKind,
} from '../../../encodings/graph.js';
import {
  type Assignment,
  complement,
  gateOf,
  goodAssignment,
  signalOf,
  valueOf,
} from './algebra.js';
import type { Budget } from './budget.js';
import { Implier, type LearnedImplications } from './implication.js';

/** SOCRATES's static learning: if a implies b in the fault-free circuit, not b implies not a. */
export class Learner {
  private readonly signals: Implier;
  private readonly learned: (Assignment[] | undefined)[];
  private next: Gate = 0;

  constructor(private readonly graph: GateGraph) {
    this.signals = new Implier(graph);
    this.learned = new Array<undefined>(2 * this.signals.values.length).fill(undefined);
    this.signals.learned = this.learned;
    this.signals.restart();
    this.signals.imply();
  }

  /** Goes on from where an earlier call was stopped, and returns what is known by then. */
  learn(budget: Budget): LearnedImplications {
    const { graph, signals } = this;
    for (; this.next < graph.gateCount && !budget.mustStop(); this.next++) {
      // A buffer or an inverter has the same implications as its input.
      if (plainKind(graph.kinds[this.next]) === Kind.Buffer) continue;
      if (!signals.region.reachesSink(this.next)) continue;
      this.learnFrom(goodAssignment(this.next, 0));
      this.learnFrom(goodAssignment(this.next, 1));
    }
    return this.learned;
  }

  private learnFrom(premise: Assignment): void {
    const { signals, learned } = this;
    const consequences = signals.consequences([premise]);
    if (!consequences) (learned[premise] ??= []).push(complement(premise));
    for (const consequence of consequences ?? []) {
      if (consequence === premise || !this.tookAllInputs(consequence)) continue;
      if (learned[premise]?.includes(consequence)) continue;
      (learned[complement(consequence)] ??= []).push(complement(premise));
    }
  }

  /** The learning criterion: only then does backward implication miss the contrapositive. */
  private tookAllInputs(made: Assignment): boolean {
    const kind = this.graph.kinds[gateOf(signalOf(made))];
    if (plainKind(kind) === Kind.Xor) return true;
    return (valueOf(made) ^ inversion(kind)) === 1 - controllingValue(kind);
  }
}
