import {
  controllingValue,
  type Gate,
  inversion,
  NO_PIN,
  NOT_CONTROLLED,
} from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import {
  type Assignment,
  gateOf,
  goodAssignment,
  Plane,
  signal,
  signalOf,
} from '../core/algebra.js';
import { GateSet } from '../core/gate-set.js';
import type { Guide } from '../core/guide.js';
import type { Signals } from '../core/signals.js';

/** DYTEST's full logic value label backward implication: a guess at every source, all at once. */
export class Labeller {
  /** By assignment: how many of the net's branches bear that label. */
  private readonly votes: Int32Array;
  private readonly met: GateSet;

  constructor(
    private readonly signals: Signals,
    private readonly guide: Guide,
  ) {
    this.votes = new Int32Array(2 * signals.values.length);
    this.met = new GateSet(signals.graph);
  }

  /**
   * A value for each unknown source that can affect the path, in the order of meeting them. Where a
   * stem's branches are split evenly it is labelled `onTie`.
   */
  guessInputs(path: readonly Gate[], onTie: number): Assignment[] {
    const { signals, votes } = this;
    const gates = this.faninCone([gateOf(signalOf(signals.region.activation)), ...path]);
    for (const gate of gates) votes[goodAssignment(gate, 0)] = votes[goodAssignment(gate, 1)] = 0;
    const margin = (gate: Gate): number =>
      votes[goodAssignment(gate, 1)] - votes[goodAssignment(gate, 0)];
    const majority = (gate: Gate): number => (margin(gate) ? Number(margin(gate) > 0) : onTie);
    const hasVotes = (gate: Gate): boolean =>
      votes[goodAssignment(gate, 0)] + votes[goodAssignment(gate, 1)] > 0;

    this.labelSideInputs(path);
    for (const gate of new Int32Array(gates).sort().reverse()) {
      const mustBe = signals.good(gate);
      if (mustBe === X ? !hasVotes(gate) : signals.evaluate(signal(gate, Plane.Good)) !== X) {
        continue;
      }
      this.labelInputs(gate, mustBe === X ? majority(gate) : mustBe);
    }
    const sources = gates.filter((g) => g < signals.graph.sourceCount && signals.good(g) === X);
    return [...sources.filter(hasVotes), ...sources.filter((gate) => !hasVotes(gate))].map((gate) =>
      goodAssignment(gate, majority(gate)),
    );
  }

  private labelSideInputs(path: readonly Gate[]): void {
    const { graph, region } = this.signals;
    for (let step = region.pin === NO_PIN ? 1 : 0; step < path.length; step++) {
      const gate = path[step];
      const controlling = controllingValue(graph.kinds[gate]);
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        const side = graph.fanins[pin];
        if (pin === region.pin || side === path[step - 1]) continue;
        if (controlling !== NOT_CONTROLLED) this.votes[goodAssignment(side, 1 - controlling)]++;
        else this.votes[this.guide.easier(signal(side, Plane.Good))]++;
      }
    }
  }

  /** Unlike a backtrace, it labels all inputs even where one would do. */
  private labelInputs(gate: Gate, label: number): void {
    const { kinds, faninStart, fanins } = this.signals.graph;
    if (controllingValue(kinds[gate]) === NOT_CONTROLLED) {
      for (const input of this.guide.inputObjectives(goodAssignment(gate, label))) {
        this.votes[input]++;
      }
      return;
    }
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      this.votes[goodAssignment(fanins[pin], label ^ inversion(kinds[gate]))]++;
    }
  }

  /** Depth first, so that sources which decide the same line are neighbours. */
  private faninCone(roots: readonly Gate[]): readonly Gate[] {
    const { faninStart, fanins } = this.signals.graph;
    const met = this.met.reset();
    const stack = roots.toReversed();
    for (let gate = stack.pop(); gate !== undefined; gate = stack.pop()) {
      if (met.has(gate)) continue;
      met.add(gate);
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) stack.push(fanins[pin]);
    }
    return met.members;
  }
}
