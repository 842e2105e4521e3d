import type { Flavoured, Gate } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';

/**
 * A net's value is a pair, one half in each plane: D is 1/0 and D' is 0/1. A half may be unknown
 * alone, so that 1/x stands for "1 or D". That spares a search from guessing how many paths the
 * error takes.
 */
export enum Plane {
  Good,
  Faulty,
}

/** One half of a net's value: twice the gate, plus the plane. */
export type PlaneSignal = Flavoured<'signal'>;

export const signal = (gate: Gate, plane: Plane): PlaneSignal => 2 * gate + plane;
export const gateOf = (of: PlaneSignal): Gate => of >> 1;
export const planeOf = (of: PlaneSignal): Plane => of & 1;

/** A value for a signal: twice the signal, plus the value. */
export type Assignment = Flavoured<'assignment'>;

export const assignment = (to: PlaneSignal, value: number): Assignment => 2 * to + value;
export const signalOf = (made: Assignment): PlaneSignal => made >> 1;
export const valueOf = (made: Assignment): number => made & 1;
export const complement = (made: Assignment): Assignment => made ^ 1;

export const goodAssignment = (gate: Gate, value: number): Assignment =>
  assignment(signal(gate, Plane.Good), value);

/** Whether the pair is D or D'. Only 0 and 1 add up to 1. */
export const isError = (good: number, faulty: number): boolean => good + faulty === 1;

export function inDNotation(good: number, faulty: number): string {
  if (isError(good, faulty)) return good ? 'D' : "D'";
  const half = (value: number): string => (value === X ? 'x' : String(value));
  return good === faulty ? half(good) : `${half(good)}/${half(faulty)}`;
}
