import {
  driverOfLine,
  type Gate,
  type GateGraph,
  gateOfLine,
  Kind,
  NO_PIN,
  type Pin,
  pinOfLine,
  plainKind,
} from '../../../encodings/graph.js';
import { injectedLine, injectedValue, type Injection } from '../../../encodings/target.js';
import { findRegionRoots } from '../../circuit/regions.js';
import { type Assignment, goodAssignment } from './algebra.js';
import { GateSet } from './gate-set.js';

export const NO_GATE = -1;

/**
 * The part of the circuit that matters to a fault. Until it is aimed at one, it is the fault-free
 * circuit less its dead logic.
 */
export class Region {
  /** The first gate whose output the fault changes. */
  site: Gate = NO_GATE;
  /** `NO_PIN` if the fault is on the site's stem. */
  pin: Pin = NO_PIN;
  stuck = 0;
  /** The fault-free value that excites the fault. */
  activation: Assignment = 0;
  /** The gates that lie between the site and a sink. */
  readonly cone: GateSet;
  /** Hamzaoglu and Patel's support region: all that feeds the sinks of the cone. */
  readonly support: GateSet;
  /** Those in the support region. */
  constants: Gate[] = [];

  private readonly live: Uint8Array;
  private readonly roots: Int32Array;
  private supportedRoot: Gate = NO_GATE;

  constructor(readonly graph: GateGraph) {
    this.cone = new GateSet(graph);
    this.support = new GateSet(graph);
    this.roots = findRegionRoots(graph);
    this.supportAll(graph.sinks);
    this.live = this.support.flags.slice();
  }

  reachesSink(gate: Gate): boolean {
    return this.live[gate] === 1;
  }

  /** False if the fault is in dead logic. */
  aim(fault: Injection): boolean {
    const { graph } = this;
    const line = injectedLine(fault);
    this.site = gateOfLine(graph, line);
    this.pin = pinOfLine(graph, line);
    this.stuck = injectedValue(fault);
    this.activation = goodAssignment(driverOfLine(graph, line), 1 - this.stuck);
    if (!this.reachesSink(this.site)) return false;
    this.cone.reset([this.site]).addFanoutCone((gate) => this.reachesSink(gate));
    // The faults of a fanout-free region all have the same support.
    if (this.roots[this.site] !== this.supportedRoot) this.supportAll(this.cone.members);
    this.supportedRoot = this.roots[this.site];
    return true;
  }

  private supportAll(gates: Iterable<Gate>): void {
    const { members } = this.support.reset(gates).addFaninCone();
    this.constants = members.filter((gate) => plainKind(this.graph.kinds[gate]) === Kind.Zero);
  }
}
