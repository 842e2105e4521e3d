import {
  controllingValue,
  driverOfLine,
  type Gate,
  type GateGraph,
  gateOfLine,
  type Line,
  type Pin,
  pinLine,
  pinOfLine,
  stemLine,
} from '../../../encodings/graph.js';
import {
  injectedLine,
  injectedValue,
  type Injection,
  injection,
} from '../../../encodings/target.js';
import { type Assignment, gateOf } from '../core/algebra.js';
import { GateSet } from '../core/gate-set.js';
import { MaxHeap } from '../core/heap.js';
import { Implier } from '../core/implication.js';

/** One of FIRE's sets: the faults that no test detects while some net has some value. */
export class AssumedValue {
  readonly signals: Implier;
  /** The lines whose every path out meets a controlling value. */
  private readonly blocked = new Set<Line>();
  /** By gate: its branches that are not blocked, if any is. */
  private readonly openBranches = new Map<Gate, number>();
  private readonly liveBranches: Int32Array;
  private readonly differing: GateSet;
  /** How much of the trail follows from the constants alone. */
  private readonly given: number;

  constructor(private readonly graph: GateGraph) {
    this.signals = new Implier(graph);
    this.signals.restart();
    this.signals.imply();
    this.given = this.signals.trail.length;
    this.differing = new GateSet(graph);
    this.liveBranches = new Int32Array(graph.gateCount);
    graph.fanins.forEach((driver, pin) => {
      if (this.signals.region.reachesSink(graph.pinOwners[pin])) this.liveBranches[driver]++;
    });
  }

  /** Whether no vector meets the assumption, which then hides every fault. */
  get impossible(): boolean {
    return this.signals.conflict;
  }

  /** Replaces the assumption. Without one, only the constants count. */
  assume(made?: Assignment): void {
    const { signals, blocked, graph } = this;
    signals.undo(this.given);
    blocked.clear();
    this.openBranches.clear();
    if (made !== undefined) signals.assign(made);
    if (!signals.imply()) return;
    this.forEachKnownPin((pin, value) => {
      const gate = graph.pinOwners[pin];
      if (value === controllingValue(graph.kinds[gate])) this.blockPins(gate, pin);
    });
    for (const line of blocked) {
      const driver = driverOfLine(graph, line);
      if (line === stemLine(driver)) this.blockPins(driver);
      else {
        const open = (this.openBranches.get(driver) ?? this.liveBranches[driver]) - 1;
        this.openBranches.set(driver, open);
        if (open === 0) blocked.add(stemLine(driver));
      }
    }
  }

  /** Every fault for which `mayHide` is true, some of them twice. */
  undetected(): Injection[] {
    const { signals } = this;
    const faults = Array.from(signals.trail.view(), (known) =>
      injection(stemLine(gateOf(known)), signals.values[known]),
    );
    this.forEachKnownPin((pin, value) => faults.push(injection(pinLine(this.graph, pin), value)));
    for (const line of this.blocked) faults.push(injection(line, 0), injection(line, 1));
    return faults;
  }

  /** A quick filter for `hides`. It ignores that the fault may change a value that blocks it. */
  mayHide(fault: Injection): boolean {
    return this.prevents(fault) || this.blocked.has(injectedLine(fault));
  }

  hides(fault: Injection): boolean {
    return this.prevents(fault) || !this.mayReachSink(injectedLine(fault));
  }

  private prevents(fault: Injection): boolean {
    const driver = driverOfLine(this.graph, injectedLine(fault));
    return this.impossible || this.signals.good(driver) === injectedValue(fault);
  }

  /** Spreads a change in level order. Only a value that it has not reached can stop it. */
  private mayReachSink(line: Line): boolean {
    const { kinds, faninStart, fanins, fanoutStart, fanouts, observed } = this.graph;
    const site = gateOfLine(this.graph, line);
    const faultyPin = pinOfLine(this.graph, line);
    const differing = this.differing.reset();
    const isStopped = (gate: Gate): boolean => {
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
        if (pin === faultyPin || differing.has(fanins[pin])) continue;
        if (this.signals.good(fanins[pin]) === controllingValue(kinds[gate])) return true;
      }
      return false;
    };
    const negatedQueue = new MaxHeap();
    negatedQueue.push(-site);
    while (negatedQueue.size > 0) {
      const gate = -negatedQueue.pop();
      if (differing.has(gate) || (stemLine(gate) !== line && isStopped(gate))) continue;
      if (observed[gate]) return true;
      differing.add(gate);
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        negatedQueue.push(-fanouts[at]);
      }
    }
    return false;
  }

  private blockPins(gate: Gate, except?: Pin): void {
    const { graph } = this;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      if (pin !== except) this.blocked.add(pinLine(graph, pin));
    }
  }

  private forEachKnownPin(visit: (pin: Pin, value: number) => void): void {
    const { signals } = this;
    const { faninStart, fanins, fanoutStart, fanouts } = this.graph;
    for (const known of signals.trail.view()) {
      const gate = gateOf(known);
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
        const reader = fanouts[at];
        if (!signals.region.reachesSink(reader)) continue;
        for (let pin = faninStart[reader]; pin < faninStart[reader + 1]; pin++) {
          if (fanins[pin] === gate) visit(pin, signals.values[known]);
        }
      }
    }
  }
}
