import { findLiveGates } from '../../../encodings/fanout-cone.js';
import { type Gate, type GateGraph, Kind, pinLine } from '../../../encodings/graph.js';
import { injectedLine, type Injection, targetAt } from '../../../encodings/target.js';
import type { SatSettings } from '../../atpg/engines/miter-search.js';
import { type Design, freestGraph, netName, Part } from '../../circuit/compile.js';
import { emptyCube, X } from '../../circuit/vector.js';
import { LineNames } from '../../models/faults/line-names.js';
import { lowerFault } from '../../models/faults/stuck-at.js';
import { casesOf, type LoweredFaults } from '../../models/model.js';
import type { View } from '../../protocol/pattern/layout.js';
import { simulate } from '../../simulation/plain.js';
import type { Failure } from '../argument/argue.js';
import { GateClaim, claimOf, CONTRADICTION, gateOf, opposite } from '../argument/facts.js';
import { observing, tryTesting } from '../attempt.js';
import type { RootCause } from './root-causes.js';
import { Projection } from '../projection.js';

/** Each try at a control point is a search of its own. */
const MOST_POINTS_TRIED = 8;

/** A change to the design or to the test set-up. */
export type Remedy =
  | {
      /** Replace a redundant line by a constant. `gates` are then constant or unread. */
      readonly action: 'tie';
      readonly line: string;
      readonly value: 0 | 1;
      readonly gates: readonly string[];
    }
  /** Add a control point that gives the net this value. */
  | { readonly action: 'force'; readonly name: string; readonly value: 0 | 1 }
  /**
   * Add an observation point, lift a constraint or a mask, give a black box its model, or make sure
   * that something drives a net.
   */
  | {
      readonly action: 'observe' | 'release' | 'unmask' | 'model' | 'drive';
      readonly name: string;
    }
  /** Insert scan, with or without the test-mode logic of `dft scan --fix`. */
  | { readonly action: 'scan'; readonly fix: boolean };

const ACTIONS = {
  constraint: 'release',
  masked: 'unmask',
  'black-box': 'model',
  floating: 'drive',
  undriven: 'drive',
} as const;

const MENDED_BY_FIX: readonly RootCause['kind'][] = [
  'no-test-mode',
  'internal-clock',
  'internal-reset',
  'latch',
  'loop',
];
const MENDED_BY_SCAN: readonly RootCause['kind'][] = ['no-chains', 'unchained'];

/** The changes that together remove the root causes. None if one of them has no remedy. */
export function removalOf(rootCauses: readonly RootCause[]): Remedy[] {
  const has = (kinds: readonly RootCause['kind'][]): boolean =>
    rootCauses.some(({ kind }) => kinds.includes(kind));
  const fix = has(MENDED_BY_FIX);
  const changes: Remedy[] = fix || has(MENDED_BY_SCAN) ? [{ action: 'scan', fix }] : [];
  // Once the flip-flop behind a clock is in a chain, shifting tests that clock.
  const mended = changes.length > 0 ? [...MENDED_BY_FIX, ...MENDED_BY_SCAN, 'clock'] : [];
  for (const { kind, name } of rootCauses) {
    if (mended.includes(kind)) continue;
    if (!(kind in ACTIONS)) return [];
    changes.push({ action: ACTIONS[kind as keyof typeof ACTIONS], name });
  }
  return changes;
}

/** The logic that goes when a redundant fault is made real. */
export function tieOff(design: Design, fault: Injection): Remedy {
  const graph = freestGraph(design);
  const { faninStart, fanins, sourceCount } = graph;
  const values = simulate(graph, emptyCube(sourceCount), fault);
  const before = simulate(graph, emptyCube(sourceCount));
  const wasLive = findLiveGates(graph);
  const isLive = graph.observed.slice();
  const gates: Gate[] = [];
  for (let gate = graph.gateCount - 1; gate >= sourceCount; gate--) {
    if (!isLive[gate] || values[gate] !== X) {
      const goes = wasLive[gate]
        ? !isLive[gate] || before[gate] === X
        : gate === injectedLine(fault);
      if (goes && design.parts[gate] === Part.Net) gates.push(gate);
      if (!isLive[gate] || before[gate] === X) continue;
    }
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      if (pinLine(graph, pin) !== injectedLine(fault)) isLive[fanins[pin]] = 1;
    }
  }
  return {
    action: 'tie',
    line: new LineNames(design).nameOf(injectedLine(fault)),
    value: fault & 1 ? 1 : 0,
    gates: gates.reverse().map((gate) => netName(design, gate)),
  };
}

/** Ties the line of a fault to the value at which it is redundant, if there is one. */
export async function findTie(
  design: Design,
  site: Injection,
  sat: SatSettings,
): Promise<Remedy | undefined> {
  const graph = freestGraph(design);
  for (const fault of [site, site ^ 1]) {
    if ((await tryTesting(graph, lowerFault(graph, fault), sat)) === 'unsatisfiable')
      return tieOff(design, fault);
  }
  return undefined;
}

/**
 * A test point with which the solver finds a test in `lowering`: to observe the furthest net that
 * the effect reaches, or else to force a value that the argument speaks of. `failure` is in `view`.
 */
export async function findTestPoint(
  design: Design,
  lowering: LoweredFaults,
  view: View,
  { attempt, steps }: Failure,
  sat: SatSettings,
): Promise<Remedy | undefined> {
  const { graph } = lowering;
  const target = targetAt(lowering.targets, casesOf(lowering, 0)[0]);
  const [argued, tested] = [new Projection(design, view), new Projection(design, lowering)];
  const hasTest = async (changed: GateGraph): Promise<boolean> =>
    typeof (await tryTesting(changed, target, sat)) !== 'string';

  const reached = attempt.reached === undefined ? undefined : argued.originalOf(attempt.reached);
  if (reached !== undefined && (await hasTest(observing(graph, tested.copyOf(reached)))))
    return { action: 'observe', name: netName(design, reached) };
  if (lowering.frames.length > 1) return undefined;

  const wishes = steps.toReversed().flatMap(({ conclusion: { fact }, rule }) => {
    if (fact === CONTRADICTION || !argued.isNet(gateOf(fact))) return [];
    if (claimOf(fact) === GateClaim.Unknown)
      return [fact - GateClaim.Unknown, fact - GateClaim.Unknown + 1];
    const isWanted = rule === 'sensitize' || rule === 'condition';
    return claimOf(fact) > GateClaim.High ? [] : isWanted ? [fact] : [opposite(fact), fact];
  });
  // A control point comes after its net's driver, so it cannot excite a fault on that stem.
  const useful = [...new Set(wishes)].filter(
    (wish) => gateOf(wish) !== injectedLine(target.injection),
  );
  for (const wish of useful.slice(0, MOST_POINTS_TRIED)) {
    const [gate, value] = [argued.originalOf(gateOf(wish)) as Gate, wish & 1 ? 1 : 0] as const;
    if (
      await hasTest({ ...graph, kinds: graph.kinds.with(tested.copyOf(gate), Kind.Zero + value) })
    )
      return { action: 'force', name: netName(design, gate), value };
  }
  return undefined;
}
