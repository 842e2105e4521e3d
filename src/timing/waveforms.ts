import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  NO_PIN,
  NOT_CONTROLLED,
  type Pin,
  pinLine,
} from '../../encodings/graph.js';
import { type Vector, X } from '../circuit/vector.js';
import { arcSlot, type CellArcs } from './cell-arcs.js';
import { type Delays, edge } from './delays.js';
import type { StaticTiming } from './static-timing.js';

/** Times that differ by less are the same, but for rounding. */
const NOISE = 1e-9;

/**
 * Mao and Ciletti's six waveform types, one for each gate. A gate surely has its `early` value until
 * `start`, and its `late` value from `end` on. Different values make the types R and F. Equal ones
 * make the hazards 0* and 1*, or the steady 0 and 1. A time means nothing where its value is X.
 *
 * The paper's rules have a gap. Where the early value is itself only a pulse, a gate that is slower
 * to leave it than to take it would stretch that pulse even if it never came about. So the waveform
 * holds only once a fault has moved it by more than `least`. With equal rise and fall, it always does.
 */
export class Waveforms {
  readonly early: Vector;
  readonly late: Vector;
  readonly start: Float64Array;
  readonly end: Float64Array;
  /** 1 where the early value may not have been there from the beginning. */
  readonly restless: Uint8Array;
  readonly least: Float64Array;
  private readonly graph: GateGraph;
  private readonly delays: Delays;
  private readonly arrival: Float64Array;
  private readonly arcs: CellArcs;

  constructor({ graph, delays, arrival, arcs }: StaticTiming) {
    [this.graph, this.delays, this.arrival, this.arcs] = [graph, delays, arrival, arcs];
    this.early = new Uint8Array(graph.gateCount);
    this.late = this.early.slice();
    this.restless = this.early.slice();
    this.start = new Float64Array(graph.gateCount);
    this.end = this.start.slice();
    this.least = this.start.slice().fill(-Infinity);
  }

  /** The fault-free circuit. The vectors are by gate, and count for the gates without inputs. */
  simulate(first: Vector, second: Vector): void {
    const { gateCount, faninStart } = this.graph;
    for (let gate = 0; gate < gateCount; gate++) {
      if (faninStart[gate + 1] > faninStart[gate]) this.evaluate(gate);
      else if (first[gate] === second[gate]) this.steady(gate, first[gate], 0);
      else this.afterDelay(gate, first[gate], second[gate], 0, 0);
    }
  }

  steady(gate: Gate, value: number, restless: number): void {
    this.early[gate] = this.late[gate] = value;
    this.start[gate] = Infinity;
    this.end[gate] = this.least[gate] = -Infinity;
    this.restless[gate] = restless;
  }

  /** Makes a steady gate reach its value only between time 0 and `end`. */
  delay(gate: Gate, end: number, restless: number): void {
    this.early[gate] = 1 - this.late[gate];
    this.start[gate] = 0;
    this.end[gate] = end;
    this.restless[gate] = restless;
  }

  isSteady(gate: Gate): boolean {
    return this.early[gate] === this.late[gate] && this.start[gate] === Infinity;
  }

  /** Whether it is of type R or F. */
  changes(gate: Gate): boolean {
    return (this.early[gate] ^ this.late[gate]) === 1;
  }

  /**
   * A controlling value holds the output while any input has it; other values need them all.
   * `delayed` is a pin that reaches its steady value only at time 0.
   */
  evaluate(gate: Gate, delayed: Pin = NO_PIN): void {
    const { graph, delays } = this;
    const controlling = controllingValue(graph.kinds[gate]);
    let earlyBits = 0;
    let lateBits = 0;
    let startsHeld = false;
    let endsHeld = false;
    let start = Infinity;
    let end = -Infinity;
    let restless = 0;
    let least = -Infinity;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      const input = graph.fanins[pin];
      const line = pinLine(graph, pin);
      const late = this.late[input];
      const early = pin === delayed ? 1 - late : this.early[input];
      const leaves = (pin === delayed ? 0 : this.start[input]) + delays[edge(line, ~early & 1)];
      const arrives = (pin === delayed ? 0 : this.end[input]) + delays[edge(line, late & 1)];
      const isRestless = pin === delayed ? 0 : this.restless[input];
      const needs = isRestless
        ? Math.max(this.least[input], this.need(line, early, leaves))
        : -Infinity;
      if (early === controlling && (!startsHeld || leaves > start)) {
        startsHeld = true;
        start = leaves;
        restless = isRestless;
        least = needs;
      } else if (!startsHeld) {
        start = Math.min(start, leaves);
        restless |= isRestless;
        least = Math.max(least, needs);
      }
      if (late === controlling && (!endsHeld || arrives < end)) {
        endsHeld = true;
        end = arrives;
      } else if (!endsHeld) end = Math.max(end, arrives);
      earlyBits = (earlyBits ^ (early & 1)) | (early & X);
      lateBits = (lateBits ^ (late & 1)) | (late & X);
    }
    const inverted = inversion(graph.kinds[gate]);
    const early = output(controlling, inverted, startsHeld, earlyBits);
    this.restless[gate] = restless;
    this.least[gate] = least;
    this.afterDelay(gate, early, output(controlling, inverted, endsHeld, lateBits), start, end);
    if (this.arcs.endAt(gate) && !this.isSteady(gate)) this.afterArcs(gate, delayed);
  }

  /**
   * Delays the output of a cell by its arcs. Any input that may change at the moment of the output's
   * first change may have caused it, so the soonest of their arcs counts. For the last change it is
   * the latest. Of an arc's conditional delays, those count whose state the other inputs may be in.
   */
  private afterArcs(gate: Gate, delayed: Pin): void {
    const { graph, arcs } = this;
    const [first, last] = [~this.early[gate] & 1, this.late[gate] & 1];
    const start = this.early[gate] === X ? -Infinity : this.start[gate];
    const end = this.late[gate] === X ? Infinity : this.end[gate];
    let leaves = Infinity;
    let arrives = -Infinity;
    for (let arc = arcs.start[gate]; arc < arcs.start[gate + 1]; arc++) {
      const pin = arcs.pins[arc];
      const input = graph.fanins[pin];
      if (pin !== delayed && this.isSteady(input)) continue;
      const opens = this.opensAt(pin, delayed);
      const closes = this.closesAt(pin, delayed);
      const isSharp = (pin === delayed || this.changes(input)) && closes - opens <= NOISE;
      const states = arcs.firstState[arc + 1] - arcs.firstState[arc];
      for (let state = 0; state < states; state++) {
        if (states > 1 && !this.mayBeIn(state, arcs.arcs[arc].sides, opens, closes, delayed))
          continue;
        const row = 4 * (arcs.firstState[arc] + state);
        for (let value = 0; value < 2; value++) {
          if (isSharp && value !== this.late[input]) continue;
          const least = arcs.soonest[row + arcSlot(value, first)];
          const most = arcs.latest[row + arcSlot(value, last)];
          if (closes >= start - NOISE && least < Infinity)
            leaves = Math.min(leaves, Math.max(start, opens) + least);
          if (opens <= end + NOISE && most > -Infinity)
            arrives = Math.max(arrives, Math.min(end, closes) + most);
        }
      }
    }
    if (Number.isFinite(leaves)) this.awaitRestlessInputs(gate, leaves - start, delayed);
    if (Number.isFinite(leaves)) this.start[gate] = leaves;
    if (Number.isFinite(arrives)) this.end[gate] = arrives;
  }

  /** The time until which the pin surely has its early value. */
  private opensAt(pin: Pin, delayed: Pin): number {
    const input = this.graph.fanins[pin];
    const line = pinLine(this.graph, pin);
    if (pin === delayed) return this.delays[edge(line, this.late[input] & 1)];
    if (this.early[input] === X) return -Infinity;
    return this.start[input] + this.delays[edge(line, 1 - this.early[input])];
  }

  /** The time from which the pin surely has its late value. */
  private closesAt(pin: Pin, delayed: Pin): number {
    const input = this.graph.fanins[pin];
    if (this.late[input] === X) return Infinity;
    const wire = this.delays[edge(pinLine(this.graph, pin), this.late[input])];
    return (pin === delayed ? 0 : this.end[input]) + wire;
  }

  /** Whether the pins may have the bits of that state at some time in the span. */
  private mayBeIn(
    state: number,
    pins: readonly Pin[],
    from: number,
    until: number,
    delayed: Pin,
  ): boolean {
    for (let side = 0; side < pins.length; side++) {
      const pin = pins[side];
      const input = this.graph.fanins[pin];
      let value: number = X;
      if (this.closesAt(pin, delayed) < from - NOISE) value = this.late[input];
      else if (this.opensAt(pin, delayed) > until + NOISE)
        value = pin === delayed ? 1 - this.late[input] : this.early[input];
      if (value !== X && value !== ((state >> side) & 1)) return false;
    }
    return true;
  }

  /** An input that settles after the change has begun could bring it out sooner, by its own arc. */
  private awaitRestlessInputs(gate: Gate, lag: number, delayed: Pin): void {
    const { graph, arcs, least, restless } = this;
    for (let arc = arcs.start[gate]; arc < arcs.start[gate + 1]; arc++) {
      const pin = arcs.pins[arc];
      const input = graph.fanins[pin];
      if (pin === delayed || !restless[input] || arcs.shortest[arc] >= lag - NOISE) continue;
      const settles = this.arrival[edge(pinLine(graph, pin), this.early[input] & 1)];
      least[gate] = Math.max(least[gate], least[input], settles - this.start[gate]);
      restless[gate] = 1;
    }
  }

  /** A hazard is gone if the inputs leave no gap, or if its second edge overtakes its first. */
  private afterDelay(gate: Gate, early: number, late: number, start: number, end: number): void {
    const { least, restless } = this;
    const leaves = start + this.delays[edge(gate, ~early & 1)];
    const arrives = end + this.delays[edge(gate, late & 1)];
    const hasNoGap = least[gate] === -Infinity && start > end + NOISE;
    if (restless[gate]) least[gate] = Math.max(least[gate], this.need(gate, early, leaves));
    const isOvertaken = least[gate] === -Infinity && leaves > arrives + NOISE;
    if (early === late && (late === X || hasNoGap || isOvertaken)) {
      this.steady(gate, late, restless[gate]);
      return;
    }
    this.early[gate] = early;
    this.late[gate] = late;
    this.start[gate] = leaves;
    this.end[gate] = arrives;
  }

  /** If the line stretches pulses of that value: how much later one must end to exist before it. */
  private need(line: number, value: number, leaves: number): number {
    const stretch = this.delays[edge(line, ~value & 1)] - this.delays[edge(line, value & 1)];
    return stretch > 0 ? this.arrival[edge(line, value & 1)] - leaves + stretch : -Infinity;
  }
}

/** `bits` has the inputs' parity, and `X` if one of them is unknown. */
function output(controlling: number, inverted: number, isHeld: boolean, bits: number): number {
  if (isHeld) return controlling ^ inverted;
  if (bits & X) return X;
  return (controlling === NOT_CONTROLLED ? bits : 1 - controlling) ^ inverted;
}
