import type { Machine } from '../../../encodings/machine.js';
import { formatVector, type Sequence, type Vector, X } from '../../circuit/vector.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { bitOf, hasLane, LANES, wordOf, WORDS } from '../../simulation/lanes.js';
import type { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import { grouped, plural } from '../../support/wording.js';

/** These bound the time and the memory for a table, and for a tour of it. */
const [MOST_STATES, MOST_INPUTS, MOST_TRANSITIONS] = [20_000, 20, 2 ** 21];

/** In place of a next state, for a vector that breaks the assumptions. */
export const ILLEGAL = -1;

/**
 * How much of a machine's state table a sequence takes. A state counts if it has no X and some
 * sequence reaches it. It includes what the monitors of any assumptions store.
 */
export interface StateCoverage {
  readonly states: number;
  readonly statesVisited: number;
  /** Each is such a state with a vector that keeps to the assumptions. */
  readonly transitions: number;
  readonly transitionsTaken: number;
}

const tooLarge = (what: string): InputError =>
  new InputError(
    `the machine is too large for a state table: it has ${what}. Hold some inputs with --constrain, or test it by its faults alone.`,
  );

/**
 * The next state for every vector in every reachable state. State 0 is the initial one. States with
 * an X are listed too, since the way to the others leads through them.
 */
export class TransitionTable {
  readonly states: Vector[] = [];
  readonly vectorCount: number;
  /** By transition, which is `state * vectorCount + vector`. Bit i of a vector's number is input i. */
  readonly next: number[] = [];
  private readonly numbers = new Map<string, number>();
  private readonly lanes: LaneMachine;

  private constructor(private readonly machine: Machine) {
    const width = machine.inputs.length;
    if (width > MOST_INPUTS)
      throw tooLarge(`${plural(width, 'free input')}, and the limit is ${MOST_INPUTS}`);
    this.vectorCount = 2 ** width;
    this.lanes = new LaneMachine(machine, 0);
    this.numberOf(machine.initial);
  }

  /**
   * Gives nothing if the deadline passes.
   * @throws InputError if the machine is too large, or has no state without an X.
   */
  static async of(machine: Machine, deadline: Deadline): Promise<TransitionTable | undefined> {
    const table = new TransitionTable(machine);
    for (const state of table.states) {
      for (let first = 0; first < table.vectorCount; first += LANES) {
        table.addTransitions(state, first);
        await deadline.pause();
        if (deadline.passed) return undefined;
      }
    }
    if (table.states.some((state) => !state.includes(X))) return table;
    throw new InputError(
      'no sequence sets every flip-flop, so the machine has no state table. Give its --reset-state.',
    );
  }

  vectorOf(number: number): Vector {
    return new Uint8Array(this.machine.inputs.length).map((_, input) => (number >> input) & 1);
  }

  /** By transition: 1 if it is one of those that count. */
  countedTransitions(): Uint8Array {
    const isKnown = this.states.map((state) => !state.includes(X));
    return Uint8Array.from(this.next, (next, transition) =>
      Number(next !== ILLEGAL && isKnown[Math.floor(transition / this.vectorCount)]),
    );
  }

  /**
   * Simulates the sequence, up to any cycle that breaks the assumptions. A vector with an X takes no
   * transition that we can name, and may lead off the table for a while.
   */
  follow(sequence: Sequence): { states: Set<number>; transitions: Set<number>; last?: number } {
    const { lanes, numbers, vectorCount } = this;
    const [states, transitions] = [new Set([0]), new Set<number>()];
    let last: number | undefined = 0;
    lanes.load(this.states[0], [], false);
    for (const vector of sequence) {
      lanes.setVector(vector);
      if (lanes.illegalLanes()[0]) break;
      if (last !== undefined && !vector.includes(X))
        transitions.add(vector.reduce((sum, bit, at) => sum + (bit << at), last * vectorCount));
      lanes.step(() => {});
      last = numbers.get(formatVector(lanes.goodState()));
      if (last !== undefined) states.add(last);
    }
    return { states, transitions, last };
  }

  coverageOf(sequence: Sequence): StateCoverage {
    const { states, transitions } = this.follow(sequence);
    const counted = this.countedTransitions();
    const known = [...this.states.keys()].filter((state) => !this.states[state].includes(X));
    return {
      states: known.length,
      statesVisited: known.filter((state) => states.has(state)).length,
      transitions: counted.reduce((sum, one) => sum + one, 0),
      transitionsTaken: [...transitions].filter((transition) => counted[transition]).length,
    };
  }

  /** Those of the vectors from number `first` on, one to a lane. */
  private addTransitions(state: Vector, first: number): void {
    const { lanes, machine } = this;
    const count = Math.min(LANES, this.vectorCount);
    const ones = new Int32Array(WORDS * machine.inputs.length);
    for (const input of machine.inputs.keys())
      for (let lane = 0; lane < count; lane++)
        if (((first + lane) >> input) & 1) ones[WORDS * input + wordOf(lane)] |= bitOf(lane);
    lanes.load(state, [], true);
    lanes.setLanes(ones, 0);
    const illegal = lanes.illegalLanes();
    lanes.step(() => {});
    for (let lane = 0; lane < count; lane++) {
      const next = state.map((_, at) => lanes.read(lanes.stateValue(at), lane));
      this.next.push(hasLane(illegal, 0, lane) ? ILLEGAL : this.numberOf(next));
    }
  }

  private numberOf(state: Vector): number {
    const { states, numbers } = this;
    const key = formatVector(state);
    const known = numbers.get(key);
    if (known !== undefined) return known;
    if (states.length === MOST_STATES) throw tooLarge(`more than ${grouped(MOST_STATES)} states`);
    if ((states.length + 1) * this.vectorCount > MOST_TRANSITIONS)
      throw tooLarge(`more than ${grouped(MOST_TRANSITIONS)} transitions`);
    numbers.set(key, states.length);
    return states.push(state) - 1;
  }
}
