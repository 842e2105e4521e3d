import type { Sequence, Vector } from '../../circuit/vector.js';
import { indices } from '../../support/arrays.js';
import { components } from '../../support/components.js';
import type { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import { grouped } from '../../support/wording.js';
import { ILLEGAL, type TransitionTable } from './transition-table.js';

const MOST_CYCLES = 1_000_000; // Each is a row that is kept in memory, and simulated with faults.

/** A transition out of a component, and how many wanted ones a sequence can take from it onwards. */
interface Exit {
  readonly transition: number;
  readonly gain: number;
  /** The components that it then passes through. */
  readonly hops: number;
}

/**
 * A transition tour (Naito and Tsunoyama). Within a strongly connected component, it always goes to
 * the nearest transition that it has not taken. It can never come back to a component, so it leaves
 * each by the exit that leads to the most. No sequence takes more, though some are shorter.
 */
export class Tour {
  private readonly sequence: Vector[];
  private readonly vectors: Vector[] = [];
  /** By transition: 1 while it is still to be taken. */
  private readonly wanted: Uint8Array;
  private readonly componentOf: Int32Array;
  /** By component, unless nothing is to be gained by leaving it. */
  private readonly exits: (Exit | undefined)[] = [];
  /** By state: its wanted transitions within its component, and one to each successor there. */
  private readonly pending: number[][];
  private readonly ways: number[][];
  /** By state: the latest search that reached it, and the transition by which it did. */
  private readonly searchOf: Int32Array;
  private readonly reachedBy: Int32Array;
  private searches = 0;
  private state: number;

  /** `head` stays at the start. It must have no X, and keep to the assumptions. */
  constructor(
    private readonly table: TransitionTable,
    head: Sequence,
  ) {
    const { states, next, vectorCount } = table;
    const { transitions, last = 0 } = table.follow(head);
    this.sequence = [...head];
    this.state = last;
    this.wanted = table.countedTransitions();
    for (const transition of transitions) this.wanted[transition] = 0;
    this.componentOf = new Int32Array(states.length);
    this.searchOf = new Int32Array(states.length);
    this.reachedBy = new Int32Array(states.length);
    this.pending = states.map(() => []);
    this.ways = states.map(() => []);
    const faninStart = indices(states.length + 1).map((state) => state * vectorCount);
    const graph = { faninStart, fanins: Int32Array.from(next) };
    const gains: number[] = [];
    for (const members of components(graph, [last], (_, to) => to !== ILLEGAL, 1))
      gains.push(this.plan(members, gains));
  }

  /**
   * The whole sequence, or as much of it as the deadline leaves time for.
   * @throws InputError if it is too long.
   */
  async walk(deadline: Deadline): Promise<Sequence> {
    const { pending, table } = this;
    while (!deadline.passed) {
      if (this.goTo((state) => pending[state].length > 0))
        this.take(pending[this.state].pop() as number);
      else {
        const exit = this.exits[this.componentOf[this.state]];
        if (!exit) break;
        this.goTo((state) => state === Math.floor(exit.transition / table.vectorCount));
        this.take(exit.transition);
      }
      if (deadline.wantsPause) await deadline.pause();
    }
    return this.sequence;
  }

  /** Returns the most wanted transitions that a sequence can take from here. `gains` has that for all later components. */
  private plan(members: readonly number[], gains: readonly number[]): number {
    const { componentOf, wanted, exits } = this;
    const { next, vectorCount } = this.table;
    const component = gains.length;
    for (const state of members) componentOf[state] = component;
    let within = 0;
    let best: Exit | undefined;
    for (const state of members) {
      const ways = new Map<number, number>();
      for (let vector = vectorCount - 1; vector >= 0; vector--) {
        const transition = state * vectorCount + vector;
        if (next[transition] === ILLEGAL) continue;
        const target = componentOf[next[transition]];
        if (target === component) {
          ways.set(next[transition], transition);
          if (wanted[transition]) this.pending[state].push(transition);
          continue;
        }
        const [gain, hops] = [wanted[transition] + gains[target], 1 + (exits[target]?.hops ?? 0)];
        if (best ? (gain - best.gain || best.hops - hops) > 0 : gain > 0)
          best = { transition, gain, hops };
      }
      this.ways[state] = [...ways.values()];
      within += this.pending[state].length;
    }
    exits.push(best);
    return within + (best?.gain ?? 0);
  }

  /** Takes a shortest way within the component to such a state, if there is one. */
  private goTo(isGoal: (state: number) => boolean): boolean {
    const { searchOf, reachedBy, state: start } = this;
    const { next, vectorCount } = this.table;
    const search = (searchOf[start] = ++this.searches);
    const queue = [start];
    for (const state of queue) {
      if (isGoal(state)) {
        const way: number[] = [];
        for (let at = state; at !== start; at = Math.floor(reachedBy[at] / vectorCount))
          way.push(reachedBy[at]);
        for (const transition of way.reverse()) this.take(transition);
        return true;
      }
      for (const transition of this.ways[state]) {
        if (searchOf[next[transition]] === search) continue;
        searchOf[next[transition]] = search;
        reachedBy[next[transition]] = transition;
        queue.push(next[transition]);
      }
    }
    return false;
  }

  private take(transition: number): void {
    const { table, sequence } = this;
    if (sequence.length >= MOST_CYCLES) {
      throw new InputError(
        `the machine is too large for one tour: its transitions need more than ${grouped(MOST_CYCLES)} cycles. Hold some inputs with --constrain, or use another engine.`,
      );
    }
    const vector = transition % table.vectorCount;
    sequence.push((this.vectors[vector] ??= table.vectorOf(vector)));
    this.state = table.next[transition];
  }
}
