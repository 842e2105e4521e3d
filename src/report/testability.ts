import { driverOfLine, type Gate, type Line, NO_PIN, pinOfLine } from '../../encodings/graph.js';
import { condition, injection } from '../../encodings/target.js';
import { type Design, netName } from '../circuit/compile.js';
import { detectionProbability, measureProbabilities } from '../analysis/detection-probability.js';
import { measureScoap } from '../analysis/scoap.js';
import type { Stafan } from '../analysis/stafan.js';
import { LineNames } from '../models/faults/line-names.js';
import { forEachLine } from '../circuit/lines.js';

export interface LineTestability {
  readonly name: string;
  /** SCOAP: the cost of setting 0, of setting 1, and of observing. Infinite if it cannot be done. */
  readonly cc0: number;
  readonly cc1: number;
  readonly co: number;
  /** The chances that a random pattern sets 1, observes, and detects stuck at 0 and stuck at 1. */
  readonly one: number;
  readonly observe: number;
  readonly detect0: number;
  readonly detect1: number;
  /** With patterns: the share that sets 0, and the chances of observing the line at 0 and at 1. */
  readonly zero?: number;
  readonly observe0?: number;
  readonly observe1?: number;
}

export interface NetTestability extends LineTestability {
  /** Empty for a net with one reader. */
  readonly branches: LineTestability[];
}

/** What STAFAN makes of a line, where COP's chances would stand. */
function countedChances(stafan: Stafan, line: Line, driver: Gate): Partial<LineTestability> {
  const [zero, one] = [0, 1].map((value) => stafan.controllability(driver, value));
  const [observe0, observe1] = [0, 1].map((value) => stafan.observability(line, value));
  const [detect0, detect1] = [0, 1].map((stuck) => stafan.detection(injection(line, stuck)));
  return { zero, one, observe0, observe1, observe: detect0 + detect1, detect0, detect1 };
}

/** Every net of the user's, inputs first. The chances are STAFAN's if it is given, or else COP's. */
export function measureNets(design: Design, stafan?: Stafan): NetTestability[] {
  const { graph } = design;
  const [scoap, chances] = [measureScoap(graph), measureProbabilities(graph)];
  const names = new LineNames(design);
  const nets = new Map<number, NetTestability>();
  forEachLine(design, (line: Line) => {
    const driver = driverOfLine(graph, line);
    const isStem = pinOfLine(graph, line) === NO_PIN;
    const measures = {
      name: isStem ? netName(design, driver) : names.nameOf(line),
      cc0: scoap.controllability[condition(driver, 0)],
      cc1: scoap.controllability[condition(driver, 1)],
      co: scoap.observability[line],
      one: chances.signal[condition(driver, 1)],
      observe: chances.observability[line],
      detect0: detectionProbability(graph, chances, injection(line, 0)),
      detect1: detectionProbability(graph, chances, injection(line, 1)),
      ...(stafan && countedChances(stafan, line, driver)),
    };
    if (isStem) nets.set(driver, { ...measures, branches: [] });
    else nets.get(driver)?.branches.push(measures);
  });
  return [...nets.values()];
}

/** Of the net's harder fault. Infinite if the structure alone rules a test out. */
export const testCost = ({ cc0, cc1, co }: LineTestability): number => Math.max(cc0, cc1) + co;
export const testChance = (net: LineTestability): number => Math.min(net.detect0, net.detect1);

/** Leaves out the nets that are not hard but hopeless, such as constants and clocks. */
export function hardestNets(nets: readonly NetTestability[], count: number): NetTestability[] {
  return nets
    .filter((net) => testCost(net) < Infinity)
    .sort((a, b) => testChance(a) - testChance(b) || testCost(b) - testCost(a))
    .slice(0, count);
}
