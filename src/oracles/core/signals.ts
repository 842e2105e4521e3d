import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  NOT_CONTROLLED,
  type Pin,
} from '../../../encodings/graph.js';
import { emptyCube, type Vector, X } from '../../circuit/vector.js';
import { IntList } from '../../support/arrays.js';
import {
  type Assignment,
  assignment,
  gateOf,
  isError,
  Plane,
  planeOf,
  type PlaneSignal,
  signal,
  signalOf,
  valueOf,
} from './algebra.js';
import { Region } from './region.js';

/** The value of every signal, on a trail that can be undone. Outside the cone the planes are one. */
export class Signals {
  readonly region: Region;
  /** By signal. The two entries past the last gate's are the 0 and 1 that a stuck pin reads. */
  readonly values: Uint8Array;
  /** The signals that have a value, oldest first. */
  readonly trail = new IntList();
  /** By signal: its place on the trail. */
  readonly places: Int32Array;
  /** The signals whose value made their net D or D'. */
  readonly errors = new IntList();
  /** The signals that were given a value which did not come from their gate's inputs. */
  readonly demands = new IntList();
  /** Whether some signal was given both values. It stays so until `undo`. */
  conflict = false;
  protected readonly inCone: Uint8Array;

  constructor(readonly graph: GateGraph) {
    this.region = new Region(graph);
    this.inCone = this.region.cone.flags;
    this.values = emptyCube(2 * graph.gateCount + 2);
    this.values.set([0, 1], 2 * graph.gateCount);
    this.places = new Int32Array(this.values.length);
  }

  output(gate: Gate, plane: Plane): PlaneSignal {
    return signal(gate, plane & this.inCone[gate]);
  }

  input(pin: Pin, plane: Plane): PlaneSignal {
    const { region, graph } = this;
    if (plane === Plane.Faulty && pin === region.pin) return 2 * graph.gateCount + region.stuck;
    return this.output(graph.fanins[pin], plane);
  }

  /** The signals that the output's gate reads in the same plane, one for each pin. */
  inputs(output: PlaneSignal): PlaneSignal[] {
    const { faninStart } = this.graph;
    const inputs: PlaneSignal[] = [];
    for (let pin = faninStart[gateOf(output)]; pin < faninStart[gateOf(output) + 1]; pin++) {
      inputs.push(this.input(pin, planeOf(output)));
    }
    return inputs;
  }

  good(gate: Gate): number {
    return this.values[signal(gate, Plane.Good)];
  }

  faulty(gate: Gate): number {
    return this.values[this.output(gate, Plane.Faulty)];
  }

  hasError(gate: Gate): boolean {
    return isError(this.good(gate), this.faulty(gate));
  }

  /** Whether the gate may yet take an error, or not. */
  isOpen(gate: Gate): boolean {
    return this.inCone[gate] === 1 && (this.good(gate) === X || this.faulty(gate) === X);
  }

  /** The assignment that a signal with a value has had. */
  held(by: PlaneSignal): Assignment {
    return assignment(by, this.values[by]);
  }

  /** What the gate's inputs make of the signal. */
  evaluate(of: PlaneSignal): number {
    const { graph, values, region } = this;
    const gate = gateOf(of);
    const plane = planeOf(of);
    if (plane === Plane.Faulty && gate === region.site && region.pin < 0) return region.stuck;
    const kind = graph.kinds[gate];
    if (kind >= Kind.Source) return X;
    const controlling = controllingValue(kind);
    let parity = 0;
    let known = true;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      const value = values[this.input(pin, plane)];
      if (value === controlling) return value ^ inversion(kind);
      if (value === X) known = false;
      parity ^= value;
    }
    if (!known) return X;
    return (controlling === NOT_CONTROLLED ? parity : 1 - controlling) ^ inversion(kind);
  }

  /** Gives a signal a value that is still to be justified. */
  assign(made: Assignment): void {
    const to = signalOf(made);
    if (this.values[to] === X && gateOf(to) >= this.graph.sourceCount) this.demands.push(to);
    this.set(to, valueOf(made));
  }

  /** Takes back all but the first `length` values, which must have been free of conflict. */
  undo(length: number): void {
    const { trail, values } = this;
    while (trail.length > length) values[trail.pop()] = X;
    this.truncate(this.errors, length);
    this.truncate(this.demands, length);
    this.conflict = false;
  }

  /** The assignments from that place on the trail onwards. */
  since(place: number): Assignment[] {
    const made: Assignment[] = [];
    for (let at = place; at < this.trail.length; at++) made.push(this.held(this.trail.items[at]));
    return made;
  }

  cube(): Vector {
    const cube = emptyCube(this.graph.sourceCount);
    for (const known of this.trail.view()) {
      if (gateOf(known) < cube.length) cube[gateOf(known)] = this.good(gateOf(known));
    }
    return cube;
  }

  protected set(to: PlaneSignal, value: number): void {
    if (this.values[to] !== X) {
      if (this.values[to] !== value) this.conflict = true;
      return;
    }
    this.values[to] = value;
    this.places[to] = this.trail.length;
    this.trail.push(to);
    if (this.hasError(gateOf(to))) this.errors.push(to);
  }

  private truncate(list: IntList, length: number): void {
    while (list.length > 0 && this.places[list.items[list.length - 1]] >= length) list.length--;
  }
}
