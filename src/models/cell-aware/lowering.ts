import { type Gate, Kind, stemLine } from '../../../encodings/graph.js';
import {
  type Condition,
  condition,
  conditionGate,
  conditionValue,
  injection,
} from '../../../encodings/target.js';
import { DerivedGraph } from '../../circuit/derived-graph.js';
import type { Draft } from '../../circuit/graph-builder.js';
import type { View } from '../../protocol/pattern/layout.js';
import { groupBy } from '../../support/arrays.js';
import { keepingRules, type LoweredFaults, type Omission } from '../model.js';
import type { CellCase, WrongOutputs } from './cases.js';
import type { CellDefect } from './defects.js';

export interface CellFault extends CellDefect {
  readonly cases: readonly CellCase[];
  /** Why a test has no case, if one has none. */
  readonly omission?: Omission;
}

/** An output stuck at one value is an injection. Anything more needs a switch. */
const needsSwitch = (effect: WrongOutputs): boolean => [...effect.values()].flat().length > 1;

/** Each case is its output stuck at the faulty value, with conditions on the cell's inputs. */
export function lowerCellFaults(plain: View, faults: readonly CellFault[]): LoweredFaults {
  const joint = faults.flatMap(({ cases }) =>
    cases.map(({ effect }) => effect).filter(needsSwitch),
  );
  const { view, switches } = joint.length > 0 ? withSwitches(plain, joint) : { view: plain };
  const frames = view.frames.toReversed();
  const injections: number[] = [];
  const conditions: Condition[] = [];
  const [caseStart, conditionStart] = [[0], [0]];
  const untargeted = new Map<number, Omission>();
  faults.forEach(({ host, cases, omission }, fault) => {
    const gates = [...host.gates.values()];
    for (const { cube, effect } of cases) {
      const [[output, [faulty]]] = effect;
      const own = switches?.get(effect);
      const [site, value] = own === undefined ? [frames[0][output], faulty] : [own, 1];
      const inputs = Array.from(cube, ([at, bit]) =>
        condition(frames[at & 1][gates[at >> 1]], bit),
      );
      injections.push(injection(stemLine(site), value));
      conditionStart.push(conditions.push(...new Set([condition(site, 1 - value), ...inputs])));
    }
    caseStart.push(injections.length);
    if (omission) untargeted.set(fault, omission);
  });
  const targets = {
    injections: Int32Array.from(injections),
    conditions: Int32Array.from(conditions),
    conditionStart: Int32Array.from(conditionStart),
  };
  return keepingRules({ ...view, targets, caseStart: Int32Array.from(caseStart), untargeted });
}

/**
 * Two wrong outputs may cancel, or show only together, so no single injection stands for them. This
 * gives each effect a constant 0 that, stuck at 1, spoils all its outputs in the last frame.
 */
function withSwitches(
  view: View,
  effects: readonly WrongOutputs[],
): { view: View; switches?: Map<WrongOutputs, Gate> } {
  const { graph, frames, rules, preferences } = view;
  const derived = new DerivedGraph();
  const alike = [...groupBy(effects, (effect) => [...effect].join(' ')).values()];
  const drafts = alike.map(() => derived.add(Kind.Zero, []));
  const spoilers = groupBy(
    alike.flatMap(([effect], at) =>
      Array.from(effect, ([output, values]) => ({ output, values, isOn: drafts[at] })),
    ),
    ({ output }) => frames[frames.length - 1][output],
  );
  const copies: Draft[] = [];
  for (let gate = 0; gate < graph.gateCount; gate++) {
    const fanins = graph.fanins.subarray(graph.faninStart[gate], graph.faninStart[gate + 1]);
    let copy = derived.add(
      graph.kinds[gate],
      Array.from(fanins, (input) => copies[input]),
    );
    for (const { values, isOn } of spoilers.get(gate) ?? []) {
      if (values.length > 1) copy = derived.add(Kind.Xor, [copy, isOn]);
      else copy = values[0] ? derived.any([copy, isOn]) : derived.all([copy, derived.is(isOn, 0)]);
    }
    copies.push(copy);
  }
  const built = derived.build(Array.from(graph.sinks, (sink) => copies[sink]));
  const copyOf = (gate: Gate): Gate => built.gateOfDraft[copies[gate]];
  const moved = (one: Condition): Condition =>
    condition(copyOf(conditionGate(one)), conditionValue(one));
  const nameGates = (): string[] => {
    const names = new Array<string>(built.gateOfDraft.length);
    built.gateOfDraft.forEach((gate, draft) => (names[gate] = `for a switch ${draft}`));
    view.nameGates().forEach((name, gate) => (names[copyOf(gate)] = name));
    return names;
  };
  return {
    view: {
      ...{ graph: built.graph, layout: view.layout, nameGates },
      frames: frames.map((frame) => frame.map(copyOf)),
      rules: rules?.map(moved),
      preferences: preferences?.map(moved),
    },
    switches: new Map(
      alike.flatMap((same, at) => same.map((one) => [one, built.gateOfDraft[drafts[at]]] as const)),
    ),
  };
}
