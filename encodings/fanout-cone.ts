import { type Gate, type GateGraph, Kind } from './graph.js';

/** 1 for each gate from which a path leads to a sink. */
export function findLiveGates(graph: GateGraph): Uint8Array {
  const { faninStart, fanins } = graph;
  const live = graph.observed.slice();
  for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
    if (!live[gate]) continue;
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) live[fanins[pin]] = 1;
  }
  return live;
}

/** Whether a path leads from an unknown to a sink. */
export function hasLiveUnknown(graph: GateGraph): boolean {
  if (!graph.kinds.includes(Kind.Unknown)) return false;
  return findLiveGates(graph).some((isLive, gate) => isLive && graph.kinds[gate] === Kind.Unknown);
}

/** Finds the gates that a change at one gate can reach on its way to a sink. */
export class FanoutCone {
  readonly live: Uint8Array;
  /** The gates reached and not yet visited: a binary min-heap. */
  private waiting: Gate[] = [];
  private readonly visit: Int32Array;
  private visits = 0;

  constructor(private readonly graph: GateGraph) {
    this.live = findLiveGates(graph);
    this.visit = new Int32Array(graph.gateCount);
  }

  /** The cone in topological order; empty if the change cannot reach a sink. */
  collect(root: Gate): Gate[] {
    return this.collectFirst(root, Infinity);
  }

  /** The first gates of the cone. `includes` then knows of them and of their readers. */
  collectFirst(root: Gate, count: number): Gate[] {
    const cone: Gate[] = [];
    for (this.start(root); this.waiting.length > 0 && cone.length < count;) {
      const gate = this.takeLowest();
      cone.push(gate);
      this.pass(gate);
    }
    return cone;
  }

  /** Whether the gate is in the latest cone. */
  includes(gate: Gate): boolean {
    return this.visit[gate] === this.visits;
  }

  /** Starts a cone that the caller walks: it takes each `next` gate, and calls `pass` or `block`. */
  start(root: Gate): void {
    this.visits++;
    this.waiting = this.live[root] ? [root] : [];
    if (this.live[root]) this.visit[root] = this.visits;
  }

  /** The lowest gate that the change has reached, if any is left. */
  next(): Gate | undefined {
    return this.waiting.length > 0 ? this.takeLowest() : undefined;
  }

  /** The change goes on to the gate's readers. */
  pass(gate: Gate): void {
    const { fanoutStart, fanouts } = this.graph;
    const { visit, visits, live } = this;
    for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
      const reader = fanouts[at];
      if (visit[reader] === visits || !live[reader]) continue;
      visit[reader] = visits;
      this.insert(reader);
    }
  }

  /** The gate stops the change, and so is not in the cone. */
  block(gate: Gate): void {
    this.visit[gate] = 0;
  }

  private insert(gate: Gate): void {
    const heap = this.waiting;
    let place = heap.length;
    heap.push(gate);
    for (; place > 0 && heap[(place - 1) >> 1] > gate; place = (place - 1) >> 1) {
      heap[place] = heap[(place - 1) >> 1];
    }
    heap[place] = gate;
  }

  private takeLowest(): Gate {
    const heap = this.waiting;
    const lowest = heap[0];
    const last = heap[heap.length - 1];
    let place = 0;
    for (let child = 1; child < heap.length - 1; place = child, child = 2 * child + 1) {
      if (heap[child + 1] < heap[child]) child++;
      if (heap[child] >= last) break;
      heap[place] = heap[child];
    }
    heap[place] = last;
    heap.pop();
    return lowest;
  }
}
