import {
  controllingValue,
  type Gate,
  inversion,
  Kind,
  NOT_CONTROLLED,
  type Pin,
  plainKind,
} from '../../../encodings/graph.js';
import { addSteadiness, type Steadiness } from '../../../encodings/steadiness.js';
import type { Draft } from '../../circuit/graph-builder.js';
import type { Assembly } from '../../protocol/assemble.js';
import type { View } from '../../protocol/pattern/layout.js';
import {
  freerLaunchModes,
  type Launching,
  type LaunchMode,
  TwoFrames,
} from '../../protocol/capture/two-frames.js';
import type { PathStep, Steps } from './steps.js';

export const ALWAYS_OPEN = -1;

export interface PathView extends View {
  /** By step: a gate that is 1 when a change gets through it, or `ALWAYS_OPEN`. */
  readonly openings: Int32Array;
  /** By start: a sink that watches it, so that the launch is all that there is to observe. */
  readonly probes: ReadonlyMap<Gate, Gate>;
}

export interface PathOptions extends Launching {
  readonly sensitize: 'robust' | 'non-robust';
}

interface FreerView<Lowering> {
  readonly cause: NonNullable<LaunchMode['lifted']> | 'hazard';
  lower(faults: Int32Array): Lowering;
}

/** A model's own view, and ever freer ones. Each has a probe on the `watched` nets. */
export class PathViews {
  private built: PathView | undefined;

  constructor(
    private readonly assembly: Assembly,
    private readonly steps: Steps,
    private readonly options: PathOptions,
    private readonly watched: readonly Gate[],
  ) {}

  get own(): PathView {
    return (this.built ??= this.build(this.launchMode, this.options.sensitize === 'robust'));
  }

  relax<Lowering>(lower: (faults: Int32Array, view: PathView) => Lowering): FreerView<Lowering>[] {
    const { assembly, options, launchMode } = this;
    const own = options.sensitize === 'robust' ? [{ cause: 'hazard' as const, launchMode }] : [];
    return [...own, ...freerLaunchModes(assembly, options)].map((freer) => ({
      cause: freer.cause,
      lower: (faults) => lower(faults, this.build(freer.launchMode, false)),
    }));
  }

  private get launchMode(): LaunchMode {
    return { ...this.options, graph: this.assembly.design.graph };
  }

  private build(launchMode: LaunchMode, isRobust: boolean): PathView {
    return viewOfPaths(this.assembly, this.steps, launchMode, isRobust, this.watched);
  }
}

/** Two frames, and gates that say which steps of a path they sensitize. */
function viewOfPaths(
  assembly: Assembly,
  steps: Steps,
  launchMode: LaunchMode,
  isRobust: boolean,
  watched: readonly Gate[],
): PathView {
  const frames = new TwoFrames(assembly, launchMode);
  const sensitizer = new Sensitizer(frames, launchMode, isRobust);
  const openings = Int32Array.from(steps.all, (step) => sensitizer.opening(step));
  const probes = watched.map((at) => frames.derived.add(Kind.Buffer, [frames.second[at]]));
  const { steadiness } = sensitizer;
  const view = frames.finish(probes, steadiness && { always: steadiness[0], ever: steadiness[1] });
  const { gateOfDraft } = view;
  return {
    ...view,
    openings: openings.map((draft) => (draft === ALWAYS_OPEN ? draft : gateOfDraft[draft])),
    probes: new Map(watched.map((start, at) => [start, gateOfDraft[probes[at]]])),
  };
}

/**
 * Any test needs the side inputs non-controlling in the end. A robust one needs them steady too,
 * unless the path itself ends non-controlling, since then the gate waits for the latest input.
 */
class Sensitizer {
  readonly steadiness: Steadiness | undefined;
  private readonly openPins = new Map<Gate, Draft[]>();

  constructor(
    private readonly frames: TwoFrames,
    private readonly launchMode: LaunchMode,
    isRobust: boolean,
  ) {
    const { first, second, derived } = frames;
    if (isRobust) this.steadiness = addSteadiness(launchMode.graph, [first, second], derived.add);
  }

  /** A cell lets a change through if some way through its gates does. */
  opening({ pin: entry, to, inside }: PathStep): Draft {
    const { faninStart, fanins, pinOwners } = this.launchMode.graph;
    const { derived } = this.frames;
    const reached = new Map([[pinOwners[entry], this.openingOfPin(entry)]]);
    for (const gate of inside.slice(1, inside.indexOf(to) + 1)) {
      const ways: Draft[] = [];
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
        const before = reached.get(fanins[pin]);
        if (before === undefined) continue;
        const needs = [before, this.openingOfPin(pin)].filter((need) => need !== ALWAYS_OPEN);
        ways.push(needs.length === 0 ? ALWAYS_OPEN : derived.all(needs));
      }
      reached.set(gate, ways.includes(ALWAYS_OPEN) ? ALWAYS_OPEN : derived.any(ways));
    }
    return reached.get(to) as Draft;
  }

  private openingOfPin(pin: Pin): Draft {
    const { faninStart, pinOwners } = this.launchMode.graph;
    const gate = pinOwners[pin];
    const openings = this.openPins.get(gate) ?? this.openingsOfGate(gate);
    this.openPins.set(gate, openings);
    return openings[pin - faninStart[gate]];
  }

  private openingsOfGate(gate: Gate): Draft[] {
    const { kinds, faninStart, fanins } = this.launchMode.graph;
    const { derived, second } = this.frames;
    const inputs = Array.from(fanins.subarray(faninStart[gate], faninStart[gate + 1]));
    const settles = (at: Gate, value: number): Draft => derived.is(second[at], value);
    if (plainKind(kinds[gate]) === Kind.Xor) {
      // Either value will do, but an unknown will not.
      const has = this.steadiness ? this.stays.bind(this) : settles;
      return inputs.toReversed().map((side) => derived.any([has(side, 0), has(side, 1)]));
    }
    const controlling = controllingValue(kinds[gate]);
    if (controlling === NOT_CONTROLLED || inputs.length === 1) return [ALWAYS_OPEN];
    const passing = 1 - controlling;
    const inTheEnd = this.allOthers(inputs.map((input) => settles(input, passing)));
    if (!this.steadiness) return inTheEnd;
    const throughout = this.allOthers(inputs.map((input) => this.stays(input, passing)));
    const waits = settles(gate, passing ^ inversion(kinds[gate]));
    return inputs.map((_, at) => derived.all([inTheEnd[at], derived.any([waits, throughout[at]])]));
  }

  private stays(gate: Gate, value: number): Draft {
    return this.frames.derived.is((this.steadiness as Steadiness)[1 - value][gate], value);
  }

  /** For each term, the conjunction of the others. Halving keeps wide gates near linear. */
  private allOthers(terms: readonly Draft[], outside: readonly Draft[] = []): Draft[] {
    const { derived } = this.frames;
    if (terms.length <= 4)
      return terms.map((_, at) => derived.all([...outside, ...terms.toSpliced(at, 1)]));
    const halves = [terms.slice(0, terms.length >> 1), terms.slice(terms.length >> 1)];
    return halves.flatMap((half, at) =>
      this.allOthers(half, [derived.all([...outside, ...halves[1 - at]])]),
    );
  }
}
