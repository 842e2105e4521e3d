import { cubeHolds, isSubset, type Machine, type StateCube } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';
import type { Deadline } from '../../support/deadline.js';
import type { Finding } from '../finding.js';
import { type Sequence, startsUnknown } from '../machine.js';
import type { Course, Suspect } from '../simulation/course.js';
import { costsIn, stateCosts } from './controllability.js';
import { distancesToOutputs, Frontier } from './frontier.js';
import { type Limits, WindowSearch } from './search.js';
import { Window } from './window.js';

/** `exhausted`: no sequence of any length detects the fault from the given states. */
type HitecResult = Sequence | 'exhausted' | 'aborted';

const WINDOWS = [1, 2, 4, 8];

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

  constructor(
    private readonly machine: Machine,
    private readonly backtracksPerSearch: number,
    private readonly deadline: Deadline,
  ) {
    this.distances = distancesToOutputs(machine);
  }

  async target(course: Course, suspect: Suspect): Promise<Finding> {
    const result = await this.findTest(suspect.fault, course.state, course.faultyState(suspect));
    if (result !== 'exhausted') return result === 'aborted' ? result : { test: result };
    const holdsFromStart = startsUnknown(this.machine) || course.vectors.length === 0;
    return holdsFromStart ? { proof: { argument: 'exhaustion' } } : 'stranded';
  }

  private async findTest(fault: Injection, good: Vector, faulty: Vector): Promise<HitecResult> {
    const frame = new Window(this.machine, fault, 1);
    const ofStates = stateCosts(frame, good, faulty);
    const frameCosts = costsIn(frame, ofStates);
    const justification = (state: StateCube): WindowSearch =>
      new WindowSearch(frame, frameCosts, [{ values: state.map((one) => frame.stored(one)) }]);
    const attempt = (window: Window, isComplete: boolean): Promise<HitecResult> => {
      const frontier = new Frontier(window, this.distances);
      const choices = [...frontier.fromSite(), ...(isComplete ? frontier.fromStates() : [])];
      const forward = new WindowSearch(window, costsIn(window, ofStates), choices, frontier);
      return this.goBack(forward, justification, (state) => cubeHolds(state, good, faulty));
    };
    for (const frames of WINDOWS) {
      const result = await attempt(
        frames === 1 ? frame : new Window(this.machine, fault, frames),
        false,
      );
      if (typeof result !== 'string') return result;
      const verdict = frames === 1 ? await attempt(frame, true) : 'aborted';
      if (verdict !== 'aborted') return verdict;
    }
    return 'aborted';
  }

  /** Depth first over states. Each is searched once, which also keeps the search out of loops. */
  private async goBack(
    forward: WindowSearch,
    justification: (state: StateCube) => WindowSearch,
    isReached: (state: StateCube) => boolean,
  ): Promise<HitecResult> {
    const met: StateCube[] = [];
    const limits: Limits = {
      backtracks: this.backtracksPerSearch,
      isIllegal: (state) => met.some((earlier) => isSubset(earlier, state)),
    };
    const searches = [forward];
    let test: Sequence | undefined;
    for (let search; !test && limits.backtracks >= 0 && (search = searches.at(-1));) {
      await this.deadline.pause();
      if (this.deadline.passed) return 'aborted';
      if (!search.advance(limits)) searches.pop();
      else if (isReached(search.state)) test = searches.reverse().flatMap(({ vectors }) => vectors);
      else {
        met.push(search.state);
        searches.push(justification(search.state));
        // A frame counts as a backtrack, or a counter would lead the search on for ever.
        limits.backtracks--;
      }
    }
    this.backtracks += this.backtracksPerSearch - Math.max(limits.backtracks, 0);
    return test ?? (limits.backtracks < 0 ? 'aborted' : 'exhausted');
  }
}
