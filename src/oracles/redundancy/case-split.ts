import { controllingValue, NOT_CONTROLLED } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { type Assignment, assignment, gateOf, type PlaneSignal } from '../core/algebra.js';
import type { Implier } from '../core/implication.js';

/**
 * Given cases of which one must hold, assigns what they all imply, or raises a conflict if none can
 * hold. Says whether it did either.
 */
export function forceCommon(signals: Implier, cases: readonly (readonly Assignment[])[]): boolean {
  let common: Assignment[] | undefined;
  for (const premises of cases) {
    const implied = signals.consequences(premises);
    if (!implied) continue;
    const here = new Set(implied);
    common = (common ?? implied).filter((made) => here.has(made));
    if (common.length === 0) return false;
  }
  if (!common) signals.conflict = true;
  for (const made of common ?? []) signals.assign(made);
  return true;
}

/** Kunz and Pradhan's recursive learning, one level deep: splits on how a signal is justified. */
export function splitOnJustifications(
  signals: Implier,
  jFrontier: readonly PlaneSignal[],
): boolean {
  let forced = false;
  for (const output of jFrontier) {
    if (signals.evaluate(output) !== X) continue;
    const cases = justifications(signals, output).map((way) => [way]);
    if (!forceCommon(signals, cases)) continue;
    forced = true;
    if (!signals.imply()) break;
  }
  return forced;
}

function justifications(signals: Implier, output: PlaneSignal): Assignment[] {
  const unknown = signals.inputs(output).filter((input) => signals.values[input] === X);
  const controlling = controllingValue(signals.graph.kinds[gateOf(output)]);
  if (controlling === NOT_CONTROLLED) return [0, 1].map((value) => assignment(unknown[0], value));
  return unknown.map((input) => assignment(input, controlling));
}
