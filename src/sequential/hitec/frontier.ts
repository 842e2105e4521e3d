import {
  type Gate,
  inversion,
  Kind,
  NO_PIN,
  pinOfLine,
  type Pin,
  plainKind,
} from '../../../encodings/graph.js';
import { type Machine, NO_STATE } from '../../../encodings/machine.js';
import { type Condition, injectedValue } from '../../../encodings/target.js';
import { FAULTY, GOOD, type FrameWindow } from './window.js';

/** A gate that shows the fault in one frame, and its fault-free value there. */
export interface Element {
  readonly frame: number;
  readonly gate: Gate;
  readonly good: number;
}

/** One way to propagate the effect: the values that it needs, and the element that it reaches. */
export interface Choice {
  readonly values: readonly Condition[];
  readonly target?: Element;
}

/** In gates. Higher prefers a long path now to a short one a cycle later. */
const CYCLE_DISTANCE = 1000;

/** By gate: how far the nearest output is, in gates and clock cycles. */
export function distancesToOutputs({ graph, outputs, states, stateOfGate }: Machine): Float64Array {
  const distances = new Float64Array(graph.gateCount).fill(Infinity);
  for (const output of outputs) distances[output] = 0;
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
      const state = stateOfGate[gate];
      let best = state === NO_STATE ? Infinity : distances[states[state]] + CYCLE_DISTANCE;
      for (let at = graph.fanoutStart[gate]; at < graph.fanoutStart[gate + 1]; at++) {
        best = Math.min(best, distances[graph.fanouts[at]] + 1);
      }
      hasGrown ||= distances[gate] === Infinity && best < Infinity;
      distances[gate] = Math.min(distances[gate], best);
    }
  }
  return distances;
}

/**
 * The targeted D-frontier: one element is driven at a time, and the others wait as choices. In nine
 * values that loses no test, since a side input is asked only for what one machine needs.
 */
export class Frontier {
  constructor(
    private readonly window: FrameWindow,
    private readonly distances: Float64Array,
  ) {}

  /** The fault is excited in the first frame. */
  fromSite(): Choice[] {
    const { sites, fault, machine } = this.window;
    const good = 1 - injectedValue(fault);
    return sites.flatMap((site) => {
      const pin = pinOfLine(machine.graph, site);
      if (pin === NO_PIN) return this.choice({ frame: 0, gate: site as Gate, good });
      const excited = this.window.value(0, GOOD, machine.graph.fanins[pin], good);
      return this.through(0, pin, good).map((way) => ({
        ...way,
        values: [excited, ...way.values],
      }));
    });
  }

  /** A flip-flop already holds the effect. */
  fromStates(): Choice[] {
    return [...this.window.machine.states].flatMap((gate) =>
      [0, 1].map((good) => this.choice({ frame: 0, gate, good })),
    );
  }

  /** Nothing if the element is an output. The nearest to an output comes first. */
  after({ frame, gate, good }: Element): Choice[] | undefined {
    const { graph, states, stateOfGate } = this.window.machine;
    if (graph.observed[gate]) {
      if (stateOfGate[gate] === NO_STATE) return undefined;
      return this.viable([
        { values: [], target: { frame: frame + 1, gate: states[stateOfGate[gate]], good } },
      ]);
    }
    const choices: Choice[] = [];
    const readers = graph.fanouts.subarray(graph.fanoutStart[gate], graph.fanoutStart[gate + 1]);
    for (const reader of new Set(readers)) {
      for (let pin = graph.faninStart[reader]; pin < graph.faninStart[reader + 1]; pin++) {
        if (graph.fanins[pin] === gate) choices.push(...this.through(frame, pin, good));
      }
    }
    return this.viable(choices);
  }

  private viable(choices: Choice[]): Choice[] {
    const distanceOf = ({ target }: Choice): number => this.distances[(target as Element).gate];
    const fits = (choice: Choice): boolean =>
      (choice.target as Element).frame < this.window.frames && distanceOf(choice) < Infinity;
    return choices.filter(fits).sort((a, b) => distanceOf(a) - distanceOf(b));
  }

  /** Justifying the output's two values asks of each side input just what it must have. */
  private through(frame: number, pin: Pin, good: number): Choice[] {
    const { kinds, pinOwners } = this.window.machine.graph;
    const gate = pinOwners[pin];
    const values = plainKind(kinds[gate]) === Kind.Xor ? [0, 1] : [good ^ inversion(kinds[gate])];
    return values.map((value) => this.choice({ frame, gate, good: value }));
  }

  private choice(target: Element): Choice {
    const { frame, gate, good } = target;
    const { window } = this;
    const values = [
      window.value(frame, GOOD, gate, good),
      window.value(frame, FAULTY, gate, 1 - good),
    ];
    return { values, target };
  }
}
