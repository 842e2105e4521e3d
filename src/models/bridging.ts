import { type Gate, type GateGraph, NO_PIN, pinOfLine, stemLine } from '../../encodings/graph.js';
import { condition, injectedLine, type Injection, injection } from '../../encodings/target.js';
import { type Design, netName } from '../circuit/compile.js';
import type { Assembly } from '../protocol/assemble.js';
import { raceFinder } from '../protocol/capture/moments.js';
import { plainView, relaxedTo, type View } from '../protocol/pattern/layout.js';
import { indices } from '../support/arrays.js';
import { InputError, type Place } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { type FaultList, selectFaults } from './faults/collapse.js';
import { shiftFaultsOf } from './faults/shifting.js';
import { FaultNames } from './faults/stuck-at.js';
import {
  type FaultModel,
  type LoweredFaults,
  type Omission,
  type RelaxedModel,
  keepingRules,
} from './model.js';
import { type Pair, Reach, samplePairs } from './net-pairs.js';
import type { FaultParts } from './parsed-fault.js';
import { FaultRegistry } from './fault-registry.js';

/** By suffix: its name as an option, the values that win, and whether either net can impose them. */
const KINDS = {
  AND: { option: 'and', winning: [0], isMutual: true },
  OR: { option: 'or', winning: [1], isMutual: true },
  DOM: { option: 'dominant', winning: [0, 1], isMutual: false },
  DOM0: { option: 'dominant-0', winning: [0], isMutual: false },
  DOM1: { option: 'dominant-1', winning: [1], isMutual: false },
} as const;

type Suffix = keyof typeof KINDS;

export interface BridgeOptions {
  readonly bridge: 'all' | (typeof KINDS)[Suffix]['option'];
  readonly pairs: number;
  readonly seed: number;
}

interface Case {
  readonly aggressor: Gate;
  readonly victim: Gate;
  readonly value: number;
}

interface Bridge {
  readonly nets: readonly [string, string];
  readonly suffix: Suffix;
  readonly cases: readonly Case[];
  /** Why a case is left out, if one is. */
  readonly omission?: Omission;
}

/**
 * A short between two nets. Each way in which one net can overpower the other is a stuck-at fault
 * on the victim with a condition on the aggressor. That holds only while the victim cannot change
 * the aggressor, since such a loop may latch or oscillate, and while the two do not race a clock.
 */
export class BridgingModel implements FaultModel {
  readonly design: Design;
  readonly relaxedModels: readonly RelaxedModel[];
  readonly inherentReason = 'redundant';
  private readonly view: View;
  private readonly names: FaultNames;
  private readonly bridges = new FaultRegistry<Bridge>();
  private readonly reach: Reach;
  private readonly races: (aggressor: Gate, victim: Gate) => boolean;

  constructor(
    private readonly assembly: Assembly,
    private readonly options: BridgeOptions,
  ) {
    const design = (this.design = assembly.design);
    this.view = plainView(design);
    this.names = new FaultNames(design);
    this.reach = new Reach(design.graph);
    this.races = raceFinder(assembly);
    this.relaxedModels = design.relaxations.map(({ cause, graph }) => ({
      cause,
      lower: (faults) => this.lower(faults, graph),
    }));
  }

  list(): FaultList {
    const pairs = samplePairs(this.design, this.reach, this.options);
    return selectFaults(pairs.flatMap((pair) => this.allBetween(pair)));
  }

  /** A pair with no suffix stands for each of the chosen kinds. */
  expand(text: string, place?: Place): number[] {
    const words = text.trim().split(/\s+/);
    if (words.length !== 2 || words[1].startsWith('/')) return [this.parse(text, place)];
    return this.allBetween(this.parsePair(words, place));
  }

  parse(text: string, place?: Place): number {
    const words = text.trim().split(/\s+/);
    const suffix = words[2]?.toUpperCase().replace(/^\//, '');
    if (words.length !== 3 || !Object.hasOwn(KINDS, suffix)) {
      const remedy = "Write two nets, then /AND, /OR, /DOM, /DOM0 or /DOM1, such as 'a b /AND'.";
      throw new InputError(`${quote(text.trim())} is not a bridge. ${remedy}`, place);
    }
    return this.register(this.parsePair(words, place), suffix as Suffix);
  }

  nameOf(fault: number): string {
    const { nets, suffix } = this.bridgeOf(fault);
    return `${nets.join(' ')} /${suffix}`;
  }

  partsOf(fault: number): FaultParts {
    const { nets, suffix } = this.bridgeOf(fault);
    return { kind: 'bridge', nets, bridge: KINDS[suffix].option };
  }

  lower(faults: Int32Array, graph: GateGraph = this.design.graph): LoweredFaults {
    const bridges = Array.from(faults, (fault) => this.bridgeOf(fault));
    const cases = bridges.flatMap((bridge) => bridge.cases);
    const caseStart = new Int32Array(faults.length + 1);
    bridges.forEach((bridge, at) => (caseStart[at + 1] = caseStart[at] + bridge.cases.length));
    const conditions = cases.flatMap(({ aggressor, victim, value }) => [
      condition(victim, 1 - value),
      condition(aggressor, value),
    ]);
    const targets = {
      injections: Int32Array.from(cases, injectionOf),
      conditions: Int32Array.from(conditions),
      conditionStart: indices(cases.length + 1).map((at) => 2 * at),
    };
    const untargeted = new Map(
      bridges.flatMap(({ omission }, at) => (omission ? [[at, omission] as const] : [])),
    );
    return keepingRules({
      ...relaxedTo(this.design, graph, this.view),
      targets,
      caseStart,
      untargeted,
    });
  }

  disturbsShifts(fault: number): boolean {
    const disturbing = shiftFaultsOf(this.assembly)?.disturbing();
    return this.bridgeOf(fault).cases.some((one) => disturbing?.has(injectionOf(one)));
  }

  siteOf(fault: number, nthCase: number): Injection {
    return injectionOf(this.bridgeOf(fault).cases[nthCase]);
  }

  private bridgeOf(fault: number): Bridge {
    return this.bridges.get(fault) as Bridge;
  }

  private parsePair(words: readonly string[], place?: Place): Pair {
    const [a, b] = words.slice(0, 2).map((word) => {
      const line = injectedLine(this.names.parse(`${word} /0`, place));
      if (pinOfLine(this.design.graph, line) === NO_PIN) return line as number;
      throw new InputError(`${quote(word)} is a branch, but a bridge joins whole nets.`, place);
    });
    if (a === b) throw new InputError(`${quote(words[0])} cannot be bridged to itself.`, place);
    return [a, b];
  }

  private allBetween([a, b]: Pair): number[] {
    const { bridge } = this.options;
    return (Object.keys(KINDS) as Suffix[])
      .filter((suffix) => bridge === 'all' || bridge === KINDS[suffix].option)
      .flatMap((suffix) => [this.register([a, b], suffix), this.register([b, a], suffix)]);
  }

  private register([a, b]: Pair, suffix: Suffix): number {
    const { winning, isMutual } = KINDS[suffix];
    const all = winning.map((value): Case => ({ aggressor: a, victim: b, value }));
    if (isMutual) all.push({ aggressor: b, victim: a, value: winning[0] });
    // A case that races may spoil the test of another.
    const isRace = all.some(({ victim, aggressor }) => this.races(aggressor, victim));
    const cases = all.filter(
      ({ victim, aggressor }) => !isRace && !this.reach.leads(victim, aggressor),
    );
    const omission = isRace ? 'race' : cases.length < all.length ? 'feedback' : undefined;
    const nets = [netName(this.design, a), netName(this.design, b)] as const;
    const key = `${isMutual && b < a ? [b, a] : [a, b]} ${suffix}`;
    return this.bridges.add(key, { nets, suffix, cases, omission });
  }
}

const injectionOf = ({ victim, value }: Case): Injection => injection(stemLine(victim), value);
