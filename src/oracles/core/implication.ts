import { controllingValue, inversion, NOT_CONTROLLED } from '../../../encodings/graph.js';
import type { Injection } from '../../../encodings/target.js';
import { X } from '../../circuit/vector.js';
import {
  type Assignment,
  assignment,
  gateOf,
  Plane,
  planeOf,
  type PlaneSignal,
  signal,
  signalOf,
} from './algebra.js';
import { NO_GATE } from './region.js';
import { Signals } from './signals.js';

/** By fault-free assignment: others that follow from it, though not gate by gate. */
export type LearnedImplications = readonly (readonly Assignment[] | undefined)[];

/** Event-driven implication, which never leaves the support region. */
export class Implier extends Signals {
  /** Without it, implication is simulation. */
  backwards = true;
  learned: LearnedImplications | undefined;
  /** How much of the trail has had its consequences drawn. */
  private implied = 0;

  /** Forgets all values and turns to a fault. False if that has no path to a sink. */
  inject(fault: Injection): boolean {
    this.undo(0);
    if (!this.region.aim(fault)) return false;
    this.restart();
    return true;
  }

  /** Forgets all values but the constants and the stuck one. */
  restart(): void {
    const { constants, site } = this.region;
    this.undo(0);
    for (const constant of constants) this.examine(signal(constant, Plane.Good));
    if (site !== NO_GATE) this.examine(signal(site, Plane.Faulty));
  }

  /** Draws every consequence of the new values. False on a conflict. */
  imply(): boolean {
    const { trail } = this;
    while (this.implied < trail.length && !this.conflict) {
      const changed = trail.items[this.implied++];
      if (this.backwards) this.examine(changed);
      this.examineReaders(changed);
      if (this.learned) this.applyLearned(this.learned[this.held(changed)]);
    }
    return !this.conflict;
  }

  /** All that would newly follow from the premises, or nothing on a conflict. Leaves no trace. */
  consequences(premises: readonly Assignment[]): Assignment[] | undefined {
    const place = this.trail.length;
    for (const premise of premises) this.assign(premise);
    const implied = this.imply() ? this.since(place) : undefined;
    this.undo(place);
    return implied;
  }

  override undo(length: number): void {
    super.undo(length);
    this.implied = Math.min(this.implied, length);
  }

  private examineReaders(changed: PlaneSignal): void {
    const { inCone } = this;
    const { fanoutStart, fanouts } = this.graph;
    const supported = this.region.support.flags;
    const gate = gateOf(changed);
    for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) {
      const reader = fanouts[at];
      if (!supported[reader]) continue;
      this.examine(signal(reader, planeOf(changed)));
      if (inCone[reader] && !inCone[gate]) this.examine(signal(reader, Plane.Faulty));
    }
  }

  private examine(output: PlaneSignal): void {
    const value = this.evaluate(output);
    if (value !== X) this.set(output, value);
    else if (this.backwards && this.values[output] !== X) this.implyInputs(output);
  }

  /** For an unjustified output: sets the inputs that leave no choice. */
  private implyInputs(output: PlaneSignal): void {
    const { graph, values } = this;
    const gate = gateOf(output);
    const controlling = controllingValue(graph.kinds[gate]);
    const plain = values[output] ^ inversion(graph.kinds[gate]);
    const needsAll = controlling !== NOT_CONTROLLED && plain !== controlling;
    let last = plain;
    let unknown = 0;
    let unknowns = 0;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      const input = this.input(pin, planeOf(output));
      if (needsAll) this.assign(assignment(input, plain));
      else if (values[input] === X) {
        unknown = input;
        unknowns++;
      } else if (controlling === NOT_CONTROLLED) last ^= values[input];
    }
    if (unknowns === 1) this.assign(assignment(unknown, last));
  }

  private applyLearned(consequences: readonly Assignment[] | undefined): void {
    if (!consequences) return;
    for (const consequence of consequences) {
      if (this.region.support.has(gateOf(signalOf(consequence)))) this.assign(consequence);
    }
  }
}
