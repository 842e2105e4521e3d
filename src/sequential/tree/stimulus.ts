import type { Machine } from '../../../encodings/machine.js';
import { givenState, ProductMachine } from '../../../encodings/product-machine.js';
import { NO_LITERAL, negateIf } from '../../../encodings/literals.js';
import { type Sequence, type Vector, X } from '../../circuit/vector.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import {
  forEachBit,
  GATES_PER_WORK,
  type LaneMachine,
} from '../../simulation/cycles/lane-machine.js';
import { bitOf, LANES, wordOf, WORDS } from '../../simulation/lanes.js';
import { indices } from '../../support/arrays.js';
import type { Random } from '../../support/random.js';
import { inputsInModel } from '../search/unrolling.js';

const MOST_REMEMBERED = 200;
/** Lanes that repeat a remembered sequence. */
const REPLAYING = 32;
/** Tries at a legal vector in each cycle. More keeps more lanes going, and each costs a pass over the logic. */
const TRIES = 8;
const SOLVED_IN_A_WALK = 8;
const CONFLICTS = 200;
/** What drawing one input for all lanes costs, in gates. */
const WORK_PER_INPUT = 100;

/** Random inputs for 128 walks, each with habits of its own, that keep to the machine's assumptions. */
export class Stimulus {
  /** In gates. */
  work = 0;
  private readonly size: number;
  /** The inputs to draw in a walk's first cycle, and in the later ones. */
  private readonly all: Int32Array;
  private readonly lasting: Int32Array;
  private readonly sequences: Sequence[] = [];
  /** Vectors that have been legal, with X where the assumptions do not care. */
  private readonly legalCubes: Vector[] = [];
  private readonly solver = new CdclSolver();
  /** By input, the lanes in which it is seldom 1, never 1, and then inverted. */
  private habits: Int32Array[] = [];
  private holding: Int32Array = new Int32Array(WORDS);
  private flat: Int32Array = new Int32Array(WORDS);
  private replays: { readonly sequence: Sequence; readonly offset: number }[] = [];
  private solvesLeft = 0;

  constructor(
    private readonly machine: Machine,
    private readonly random: Random,
  ) {
    this.size = WORDS * machine.inputs.length;
    const early = new Set(machine.powerUpInputs);
    this.all = indices(machine.inputs.length);
    this.lasting = this.all.filter((input) => !early.has(input));
  }

  /** Keeps vectors that were of use, since they may be again from another state. */
  remember(sequence: Sequence): void {
    if (sequence.length > 0) this.keepIn(this.sequences, sequence);
  }

  begin(): void {
    const { random, size, sequences } = this;
    const uneven = random.words(WORDS).map((word) => word | random.word());
    const some = (): Int32Array => random.words(size).map((word, at) => word & uneven[at % WORDS]);
    this.habits = [some(), some().map((word) => word & random.word()), random.words(size)];
    [this.holding, this.flat] = [random.words(WORDS), random.words(WORDS)];
    this.replays = Array.from({ length: sequences.length > 0 ? REPLAYING : 0 }, () => {
      const sequence = sequences[random.below(sequences.length)];
      return { sequence, offset: random.below(2) * random.below(sequence.length) };
    });
    this.solvesLeft = SOLVED_IN_A_WALK;
  }

  /**
   * Gives the lanes their inputs for that cycle, and returns them. A lane for which no legal vector
   * is found is taken out of `legal`.
   */
  next(
    lanes: LaneMachine,
    cycle: number,
    previous: Int32Array | undefined,
    legal: Int32Array,
  ): Int32Array {
    const { random } = this;
    const drawn = previous ? this.lasting : this.all;
    const ones = this.fresh(drawn);
    if (previous)
      this.copy(
        previous,
        ones,
        this.holding.map((word) => word & (random.word() | random.word() | random.word())),
      );
    this.replays.forEach(({ sequence, offset }, lane) =>
      setLane(ones, lane, sequence[(offset + cycle) % sequence.length], drawn),
    );
    this.work += WORK_PER_INPUT * drawn.length + 2 * this.size;
    return this.makeLegal(lanes, ones, previous, legal);
  }

  /** The same, but a lane keeps the inputs that it has in `ones` if they are legal. */
  makeLegal(
    lanes: LaneMachine,
    ones: Int32Array,
    previous: Int32Array | undefined,
    legal: Int32Array,
  ): Int32Array {
    for (let tries = 0; ; tries++) {
      lanes.setLanes(ones, 0);
      const illegal = lanes.illegalLanes().map((word, at) => word & legal[at]);
      if (!illegal.some(Boolean)) return ones;
      if (tries === TRIES) {
        illegal.forEach((word, at) => (legal[at] &= ~word));
        return ones;
      }
      if (tries % 4 === 0) this.copy(this.fresh(previous ? this.lasting : this.all), ones, illegal);
      else if (tries === TRIES - 2 && previous) this.copy(previous, ones, illegal);
      else
        illegal.forEach((bits, word) =>
          forEachBit(bits, word, (lane) => this.mend(lanes, lane, ones, tries)),
        );
    }
  }

  private fresh(drawn: Int32Array): Int32Array {
    const {
      random,
      holding,
      habits: [seldom, never, inverted],
    } = this;
    const ones = new Int32Array(this.size);
    // Long carries and equal words need vectors that are nearly all 0 or all 1.
    const [level, isFlat] = [random.words(WORDS), this.flat.map((word) => word & random.word())];
    for (const input of drawn) {
      for (let word = 0, at = WORDS * input; word < WORDS; word++, at++) {
        const rare = random.word() & random.word() & random.word();
        const own = (random.word() & (rare | ~seldom[at]) & ~never[at]) ^ inverted[at];
        const kept = random.word() & random.word() & (random.word() | holding[word]);
        ones[at] = own ^ ((own ^ level[word]) & isFlat[word] & ~kept);
      }
    }
    return ones;
  }

  private copy(from: Int32Array, to: Int32Array, lanes: Int32Array): void {
    for (let at = 0; at < to.length; at++) to[at] ^= (to[at] ^ from[at]) & lanes[at % WORDS];
  }

  private mend(lanes: LaneMachine, lane: number, ones: Int32Array, tries: number): void {
    const { legalCubes, random } = this;
    const isHard = tries === TRIES - 1 || legalCubes.length < LANES / 2;
    const cube =
      isHard && this.solvesLeft-- > 0
        ? this.solve(lanes, lane)
        : legalCubes[random.below(legalCubes.length)];
    if (cube) setLane(ones, lane, cube);
    this.work += this.size / WORDS;
  }

  /** A legal vector in that lane's state. Random assumptions, as many as hold, make each one different. */
  private solve(lanes: LaneMachine, lane: number): Vector | undefined {
    const { machine, solver, random } = this;
    const state = Uint8Array.from(machine.states, (_, at) =>
      lanes.read(lanes.stateValue(at), lane),
    );
    solver.reset();
    const product = new ProductMachine(solver, machine, undefined, givenState(state, state));
    const rules = product.rules(0);
    const wishes = random
      .shuffled(Array.from(machine.inputs, (gate) => product.input(0, gate)))
      .flatMap((literal) => (literal === NO_LITERAL ? [] : negateIf(literal, random.below(2))));
    this.work += machine.graph.gateCount;
    for (let count = wishes.length; ; count >>= 1) {
      const isMet =
        solver.assume([...rules, ...wishes.slice(0, count)]) &&
        solver.solve(CONFLICTS) === 'satisfiable';
      this.work += GATES_PER_WORK * wishes.length;
      if (isMet) return this.keepIn(this.legalCubes, inputsInModel(solver, product, machine, 0));
      solver.retract(0);
      if (count === 0) return undefined;
    }
  }

  private keepIn<Item>(list: Item[], item: Item): Item {
    return (list[list.length < MOST_REMEMBERED ? list.length : this.random.below(list.length)] =
      item);
  }
}

/** Leaves the lane as it is where the vector has X. With `places`, it sets only those. */
export function setLane(ones: Int32Array, lane: number, vector: Vector, places?: Int32Array): void {
  const [bit, first] = [bitOf(lane), wordOf(lane)];
  for (let nth = 0; nth < (places ?? vector).length; nth++) {
    const at = places ? places[nth] : nth;
    const word = first + WORDS * at;
    if (vector[at] !== X) ones[word] ^= (ones[word] ^ -vector[at]) & bit;
  }
}
