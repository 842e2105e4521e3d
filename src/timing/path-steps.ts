import {
  controllingValue,
  driverOfLine,
  type Gate,
  gateOfLine,
  type Line,
  NO_PIN,
  NOT_CONTROLLED,
  type Pin,
  pinLine,
  pinOfLine,
  stemLine,
} from '../../encodings/graph.js';
import { type Condition, condition } from '../../encodings/target.js';
import { groupByKey } from '../support/arrays.js';
import { valuesAcross } from './constants.js';
import { edge } from './delays.js';
import type { StaticTiming } from './static-timing.js';

/** One more gate on a path through a fault, towards a sink or back towards a source. */
export interface TimedStep {
  readonly isBack: boolean;
  /** The gate that it leads to, and the value that this one changes to. */
  readonly gate: Gate;
  readonly value: number;
  /** The pin that it crosses. */
  readonly pin: Pin;
  /** The longest that a path with the steps so far can be. */
  readonly bound: number;
}

/** The ways to grow a path from a fault's line, and what each asks of the two vectors. */
export class PathSteps {
  /** Parallel to `graph.fanouts`: the pins that read each gate. */
  private readonly readers: Int32Array;

  /** `frames` has each gate's copy under the first vector and under the second. */
  constructor(
    private readonly timing: StaticTiming,
    private readonly frames: readonly Int32Array[],
  ) {
    this.readers = groupByKey(timing.graph.fanins, timing.graph.gateCount).members;
  }

  /** What can follow the step, or start the path, longest first. None once the path is whole. */
  after(last: TimedStep | undefined, line: Line, value: number): TimedStep[] {
    const { graph } = this.timing;
    const bound = last?.bound ?? this.timing.through(line, value);
    let steps: TimedStep[];
    if (last?.isBack) steps = this.back(last.gate, last.value, bound);
    else if (last && graph.observed[last.gate])
      steps = this.back(driverOfLine(graph, line), value, bound);
    else if (last) steps = this.onward(stemLine(last.gate), last.value, bound);
    else steps = this.onward(line, value, bound);
    return steps.sort((a, b) => b.bound - a.bound);
  }

  /**
   * The other inputs let the change through. Before the fault there must be a change at all, while
   * behind it the old value is the fault's doing.
   */
  addConditions({ isBack, gate, value, pin }: TimedStep, conditions: Condition[]): void {
    const { kinds, faninStart, fanins, pinOwners } = this.timing.graph;
    const [first, second] = this.frames;
    const owner = pinOwners[pin];
    if (faninStart[owner + 1] - faninStart[owner] === 1) return;
    const controlling = controllingValue(kinds[owner]);
    for (let side = faninStart[owner]; side < faninStart[owner + 1]; side++) {
      if (side !== pin && controlling !== NOT_CONTROLLED)
        conditions.push(condition(second[fanins[side]], 1 - controlling));
    }
    conditions.push(condition(second[gate], value));
    if (isBack) conditions.push(condition(first[gate], 1 - value));
  }

  private onward(line: Line, value: number, bound: number): TimedStep[] {
    const { graph, delays, remaining, arcs, constants } = this.timing;
    const from = gateOfLine(graph, line);
    const branch = pinOfLine(graph, line);
    const pins =
      branch === NO_PIN
        ? this.readers.subarray(graph.fanoutStart[from], graph.fanoutStart[from + 1])
        : [branch];
    const steps: TimedStep[] = [];
    for (const pin of pins) {
      const gate = graph.pinOwners[pin];
      const wire = branch === NO_PIN ? delays[edge(pinLine(graph, pin), value)] : 0;
      for (const next of valuesAcross(constants.senses[pin], value)) {
        const across = arcs.crossing(pin, value, next) + delays[edge(gate, next)];
        const way = wire + across + remaining[edge(gate, next)];
        steps.push({
          isBack: false,
          gate,
          value: next,
          pin,
          bound: bound - remaining[edge(line, value)] + way,
        });
      }
    }
    return steps;
  }

  private back(from: Gate, value: number, bound: number): TimedStep[] {
    const { graph, delays, arrival, arcs, constants } = this.timing;
    const rest = bound - arrival[edge(from, value)] + delays[edge(from, value)];
    const steps: TimedStep[] = [];
    for (let pin = graph.faninStart[from]; pin < graph.faninStart[from + 1]; pin++) {
      for (const before of valuesAcross(constants.senses[pin], value)) {
        const way = arrival[edge(pinLine(graph, pin), before)] + arcs.crossing(pin, before, value);
        steps.push({
          isBack: true,
          gate: graph.fanins[pin],
          value: before,
          pin,
          bound: rest + way,
        });
      }
    }
    return steps;
  }
}
