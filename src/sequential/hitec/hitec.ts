import { cubeHolds, isSubset, type Machine, type StateCube } from '../../../encodings/machine.js';
import type { Sequence } from '../../circuit/vector.js';
import type { Deadline } from '../../support/deadline.js';
import type { SequenceFinding, Targeter } from '../finding.js';
import { startsUnknown } from '../../protocol/capture/machine.js';
import type { TestSequence, UndetectedFault } from '../../simulation/cycles/test-sequence.js';
import { costsIn, givenStates, stateCosts } from './controllability.js';
import { distancesToOutputs, Frontier } from './frontier.js';
import { History } from './history.js';
import { type Limits, WindowSearch } from './search.js';
import { FrameWindow } from './window.js';

/** `exhausted`: no sequence of any length detects the fault from the given states. */
type HitecResult = Sequence | 'exhausted' | 'aborted';

/** A state to justify, and the vectors that lead from it to a detection. */
interface Goal {
  readonly search: WindowSearch;
  readonly sequel: Sequence;
  cost: number;
}

interface StateJustifier {
  /** The search for the states, one frame earlier, that lead to this one. */
  justification(state: StateCube): WindowSearch;
  /** 0 if the two machines are in the state now. */
  costOf(state: StateCube): number;
  replay(state: StateCube, sequel: Sequence): Sequence | undefined;
}

/** Of the backtrack limit, by pass. Cheap passes let easy tests visit states for the hard ones. */
const LIMIT_SHARES = [0.01, 0.1, 1];
const MOST_STORED_EFFECTS = 16; // Tried for one fault in a pass. More detects more, in more time.
const WINDOWS = [1, 2, 4, 8]; // In frames. Longer reaches more outputs, but is dearer to search.
const COST_GROWTH = 1.3; // Higher gives up sooner on a state, whether it is reachable or not.

/**
 * HITEC (Niermann and Patel), with no clauses and no solver. It drives the fault's effect forwards
 * through a window of frames, and then justifies the window's first state in reverse time, frame by
 * frame. No window is long enough to rule a test out. So one more search lets the effect start in
 * a flip-flop of the last frame, and only its exhaustion is a proof.
 */
export class Hitec {
  /** Over all searches. */
  backtracks = 0;
  private readonly distances: Float64Array;
  private readonly histories = new WeakMap<TestSequence, History>();

  constructor(
    private readonly machine: Machine,
    private readonly backtracksPerSearch: number,
    private readonly deadline: Deadline,
  ) {
    this.distances = distancesToOutputs(machine);
  }

  /**
   * Each pass takes the faults that those before it left. As in the paper, the limit grows tenfold,
   * and each search is followed by one that starts from what fault simulation has seen.
   */
  get passes(): Targeter[] {
    return LIMIT_SHARES.flatMap((share): Targeter[] => {
      const backtracks = Math.ceil(share * this.backtracksPerSearch);
      return [
        (current, undetected) => this.target(current, undetected, backtracks),
        (current, undetected) => this.propagateStored(current, undetected, backtracks),
      ];
    });
  }

  async target(
    current: TestSequence,
    undetected: UndetectedFault,
    backtracks = this.backtracksPerSearch,
  ): Promise<SequenceFinding> {
    const result = await this.findTest(current, undetected, backtracks);
    if (result !== 'exhausted') return result === 'aborted' ? result : { test: result };
    const isAtStart = current.vectors.length === 0 && !current.origin;
    return startsUnknown(this.machine) || isAtStart
      ? { proof: { argument: 'exhaustion' } }
      : 'stranded';
  }

  /** Puts the fault's effect into a flip-flop by old vectors, and searches only forwards from there. */
  private async propagateStored(
    current: TestSequence,
    undetected: UndetectedFault,
    backtracks: number,
  ): Promise<SequenceFinding> {
    let windows: FrameWindow[] | undefined;
    let tries = 0;
    for (const { vectors, good, faulty } of this.historyOf(current).storedEffects(undetected)) {
      await this.deadline.pause();
      if (this.deadline.passed || tries++ === MOST_STORED_EFFECTS) break;
      windows ??= WINDOWS.map(
        (frames) => new FrameWindow(this.machine, undetected.fault, frames, false),
      );
      const limits = { backtracks, isIllegal: () => false };
      for (const window of windows) {
        const frontier = new Frontier(window, this.distances);
        const costs = costsIn(window, givenStates(window, good, faulty));
        const search = new WindowSearch(window, costs, frontier.fromStates(), frontier);
        if (search.advance(limits)) return { test: [...vectors, ...search.vectors] };
      }
    }
    return 'aborted';
  }

  private historyOf(current: TestSequence): History {
    const history = this.histories.get(current) ?? new History(current);
    this.histories.set(current, history);
    return history;
  }

  private async findTest(
    current: TestSequence,
    undetected: UndetectedFault,
    backtracks: number,
  ): Promise<HitecResult> {
    const { machine, distances } = this;
    const { fault } = undetected;
    const [good, faulty] = [current.state, current.faultyState(undetected)];
    const replay = (state: StateCube, sequel: Sequence): Sequence | undefined =>
      this.historyOf(current).replayInto(state, sequel, undetected);
    const [alike, apart] = [true, false].map(
      (isAlike) => new FrameWindow(machine, fault, 1, isAlike),
    );
    const ofStates = stateCosts(apart, good, faulty);
    const costOf = (state: StateCube): number =>
      state.reduce(
        (sum, one) => sum + (cubeHolds([one], good, faulty) ? 0 : (ofStates.get(one) as number)),
        0,
      );
    const attempt = (window: FrameWindow, frame: FrameWindow): Promise<HitecResult> => {
      const frontier = new Frontier(window, distances);
      const choices = [...frontier.fromSite(), ...(window === apart ? frontier.fromStates() : [])];
      const forward = new WindowSearch(window, costsIn(window, ofStates), choices, frontier);
      const costs = costsIn(frame, ofStates);
      const justification = (state: StateCube): WindowSearch =>
        new WindowSearch(frame, costs, [{ values: state.map((one) => frame.stored(one)) }]);
      return this.goBack(forward, { justification, costOf, replay }, backtracks);
    };
    for (const frames of WINDOWS) {
      const result = await attempt(new FrameWindow(machine, fault, frames, true), alike);
      if (typeof result !== 'string') return result;
      const verdict = frames === 1 ? await attempt(apart, apart) : 'aborted';
      if (verdict !== 'aborted') return verdict;
    }
    return 'aborted';
  }

  /**
   * Searches each state once, which also keeps it out of loops. The cheapest state comes first, and
   * grows dearer with each try, so that none that is unreachable takes all the backtracks.
   */
  private async goBack(
    forward: WindowSearch,
    { justification, costOf, replay }: StateJustifier,
    backtracks: number,
  ): Promise<HitecResult> {
    const met: StateCube[] = [];
    const limits: Limits = {
      backtracks,
      isIllegal: (state) => met.some((earlier) => isSubset(earlier, state)),
    };
    const goals = new Set<Goal>([{ search: forward, cost: 0, sequel: [] }]);
    let test: Sequence | undefined;
    while (!test && goals.size > 0 && limits.backtracks >= 0) {
      await this.deadline.pause();
      if (this.deadline.passed) return 'aborted';
      const goal = [...goals].reduce((best, other) => (other.cost <= best.cost ? other : best));
      if (!goal.search.advance(limits)) {
        goals.delete(goal);
        continue;
      }
      const { state, vectors } = goal.search;
      const [cost, sequel] = [costOf(state), [...vectors, ...goal.sequel]];
      test = cost === 0 ? sequel : replay(state, sequel);
      met.push(state);
      goals.add({ search: justification(state), cost, sequel });
      goal.cost = Math.max(goal.cost, cost) * COST_GROWTH;
      // A frame counts as a backtrack, or else justifying the state of a counter might never end.
      limits.backtracks--;
    }
    this.backtracks += backtracks - Math.max(limits.backtracks, 0);
    return test ?? (limits.backtracks < 0 ? 'aborted' : 'exhausted');
  }
}
