import { Kind } from '../../../encodings/graph.js';
import { isConstant, isNegated } from '../../../encodings/literals.js';
import { notIf, pin } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import { inputsOf, rootOf } from './copies.js';
import type { ClockPath } from './test-mode.js';
import type { CellStructure, ClockGateNodes, Node } from './structure.js';

export interface TracedClock extends ClockPath {
  readonly gates: readonly (ClockPath['gates'][number] & { readonly nodes: ClockGateNodes })[];
}

/**
 * Traces a flip-flop's clock through a plain AND or OR cell, of which one pin copies an input and the
 * other comes from logic. With no latch, such a gate is safe only if the input's off-state fixes its
 * output, and the flip-flop captures as the pulse ends. The enable is then free to change after that.
 */
export function pathThroughLogic(
  structure: CellStructure,
  copies: Int32Array,
  clock: Node,
): TracedClock | undefined {
  const root = rootOf(copies[clock]);
  const inverted = isNegated(copies[clock]);
  if (isConstant(copies[clock]) || structure.kinds[root] !== (inverted ? Kind.And : Kind.Or))
    return undefined;
  const sides = [...inputsOf(structure, root)];
  const isFromInput = (side: Node): boolean => structure.isInput.has(rootOf(copies[side]));
  // Where both pins copy inputs, the clock is the one that is no data as well.
  const isNoData = (side: Node): boolean => !structure.dataGates()[rootOf(copies[side])];
  const pulses = sides.filter(sides.every(isFromInput) ? isNoData : isFromInput);
  if (sides.length !== 2 || pulses.length !== 1) return undefined;
  const [pulse, enable] = pulses[0] === sides[0] ? sides : sides.reverse();
  const [pulsePin, enablePin] = [pulse, enable].map((side) => structure.terminalOf(side));
  if (!pulsePin || !enablePin || pulsePin.instance.cell.storage) return undefined;
  // Such a gate starts and stops an oscillator, and passes no pulse of the input.
  if (structure.cyclicGates().has(root)) return undefined;

  const { instance } = pulsePin;
  const rest = Number(!inverted);
  const gate = { clock: pulsePin.pin, rest, enable: notIf(rest === 1, pin(enablePin.pin)) };
  const flips = isNegated(copies[pulse]);
  const nodes = { instance, gate, clock: pulse, enable };
  return {
    input: rootOf(copies[pulse]) as Wire,
    inverted: inverted !== flips,
    gates: [{ ...gate, instance, inputRest: rest ^ Number(flips), nodes }],
  };
}
