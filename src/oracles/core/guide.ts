import {
  controllingValue,
  type Gate,
  inversion,
  NOT_CONTROLLED,
} from '../../../encodings/graph.js';
import { condition } from '../../../encodings/target.js';
import { measureScoap, type Scoap } from '../../analysis/scoap.js';
import { X } from '../../circuit/vector.js';
import {
  type Assignment,
  assignment,
  complement,
  gateOf,
  Plane,
  planeOf,
  type PlaneSignal,
  signal,
  signalOf,
  valueOf,
} from './algebra.js';
import type { Signals } from './signals.js';

/** The first of the items, of which there must be one, with the lowest score. */
export function lowest<Item>(items: readonly Item[], score: (item: Item) => number): Item {
  return items.reduce((best, item) => (score(item) < score(best) ? item : best));
}

/** The choices that a search makes by SCOAP. They decide its speed, never its verdict. */
export class Guide {
  readonly scoap: Scoap;

  constructor(private readonly signals: Signals) {
    this.scoap = measureScoap(signals.graph);
  }

  cost(of: Assignment): number {
    return this.scoap.controllability[condition(gateOf(signalOf(of)), valueOf(of))];
  }

  /** The cheaper of a signal's two values. */
  easier(to: PlaneSignal): Assignment {
    const zero = assignment(to, 0);
    return this.cost(complement(zero)) < this.cost(zero) ? complement(zero) : zero;
  }

  mostObservable(gates: readonly Gate[]): Gate {
    return lowest(gates, (gate) => this.scoap.observability[gate]);
  }

  /** The costliest value that one of the signals holds. */
  hardest(held: readonly PlaneSignal[]): Assignment {
    const { signals } = this;
    return signals.held(lowest(held, (one) => -this.cost(signals.held(one))));
  }

  /** The next value that helps the error through a gate of the D-frontier. */
  propagationObjective(gate: Gate): Assignment {
    const { signals } = this;
    const good = signals.good(gate);
    const faulty = signals.faulty(gate);
    if (faulty !== X) return assignment(signal(gate, Plane.Good), 1 - faulty);
    if (good !== X) return assignment(signal(gate, Plane.Faulty), 1 - good);
    // Only a parity gate hides both halves, and either value of its other input will do.
    const first = signals.graph.faninStart[gate];
    const side = signals.input(first, Plane.Good);
    return this.easier(signals.values[side] === X ? side : signals.input(first + 1, Plane.Good));
  }

  /**
   * Values for unknown inputs of the objective's gate that together meet it: the easiest input if
   * one is enough, and otherwise all.
   */
  inputObjectives(objective: Assignment): Assignment[] {
    const { signals } = this;
    const { kinds, faninStart } = signals.graph;
    const gate = gateOf(signalOf(objective));
    const controlling = controllingValue(kinds[gate]);
    let value = valueOf(objective) ^ inversion(kinds[gate]);
    const unknown: PlaneSignal[] = [];
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      const input = signals.input(pin, planeOf(signalOf(objective)));
      if (signals.values[input] === X) unknown.push(input);
      else if (controlling === NOT_CONTROLLED) value ^= signals.values[input];
    }
    if (controlling === NOT_CONTROLLED && unknown.length === 2) {
      const pairs = [0, 1].map((first) => [
        assignment(unknown[0], first),
        assignment(unknown[1], first ^ value),
      ]);
      return lowest(pairs, ([a, b]) => this.cost(a) + this.cost(b));
    }
    const wanted = unknown.map((input) => assignment(input, value));
    return value === controlling ? [lowest(wanted, (one) => this.cost(one))] : wanted;
  }

  /** One gate of a backtrace. Of inputs that are all needed it takes the hardest, to fail early. */
  stepBack(objective: Assignment): Assignment {
    return lowest(this.inputObjectives(objective), (one) => -this.cost(one));
  }

  /** Goel's backtrace: follows unknown signals from the objective to a source. */
  backtrace(objective: Assignment): Assignment {
    const { sourceCount } = this.signals.graph;
    while (gateOf(signalOf(objective)) >= sourceCount) objective = this.stepBack(objective);
    return objective;
  }
}
