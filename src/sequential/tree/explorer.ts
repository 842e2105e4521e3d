import type { Sequence } from '../../circuit/vector.js';
import { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { LANES, WORDS } from '../../simulation/lanes.js';
import type { Random } from '../../support/random.js';
import { Novelty } from './novelty.js';
import type { RunNode, RunTree } from './run-tree.js';
import { Stimulus } from './stimulus.js';
import { Walks } from './walks.js';

const WALK_LENGTHS = [8, 32, 128, 128];
/** How often in a walk its states are rated. */
const LOOKS = 8;
/** One in so many states with nothing new is kept, since its faulty machines may be in new ones. */
const KEPT_ANYWAY = 8;
const NEWEST = 8;
const TOURNAMENT = 6;
/** Bounds the memory: differences in all kept states, and sets of 128 states to guess facts from. */
const [MOST_DIFFERENCES, MOST_SAMPLE_SETS] = [3_000_000, 200];

interface KeptState {
  readonly node: RunNode;
  readonly features: Int32Array;
}

/** Grows the tree towards states that it has not seen, by simulating the fault-free machine alone. */
export class Explorer {
  readonly lanes: LaneMachine;
  readonly stimulus: Stimulus;
  private readonly novelty: Novelty;
  private readonly kept: KeptState[] = [];
  private readonly sampleSets: Int32Array[] = [];
  private differenceCount = 0;

  /** `trigger` is an input that starts the fault. No kept state has seen it at 1. */
  constructor(
    private readonly tree: RunTree,
    private readonly random: Random,
    private readonly trigger?: number,
  ) {
    this.lanes = new LaneMachine(tree.machine, 0);
    this.lanes.setHasNoX(true);
    this.stimulus = new Stimulus(tree.machine, random);
    this.novelty = new Novelty(tree.machine);
    this.keep(tree.root);
  }

  /** In gates. */
  get work(): number {
    return this.lanes.work + this.stimulus.work + this.tree.work;
  }

  /** By flip-flop: the sampled states in which it is 1. The initial state is among them. */
  get samples(): Int32Array[] {
    return Array.from(this.tree.root.state, (initial, state) =>
      Int32Array.from([
        -initial,
        ...this.sampleSets.flatMap((set) => [...set.subarray(WORDS * state, WORDS * (state + 1))]),
      ]),
    );
  }

  /** Adds the walk that reaches the newest state, or else a whole one. */
  explore(): void {
    const { random, novelty, lanes } = this;
    const length = WALK_LENGTHS[random.below(WALK_LENGTHS.length)];
    const [stride, sampled] = [length / LOOKS, 1 + random.below(length)];
    const phase = random.below(stride);
    let best = { score: -1, lane: 0, cycles: 0 };
    const walks = this.walks(length, (cycles, legal) => {
      if (cycles === sampled) this.sample(legal);
      if (cycles % stride !== phase && cycles > 1) return;
      lanes.hostWork += novelty.work;
      novelty.rate(lanes, legal).forEach((score, lane) => {
        if (score >= best.score && legal[lane >> 5] & (1 << lane)) best = { score, lane, cycles };
      });
    });
    if (best.cycles === 0) return;
    const vectors = walks.vectorsOf(best.lane, length);
    const end = this.add(walks.origins[best.lane], vectors.slice(0, best.cycles));
    // What the new state has stored needs some cycles more to show.
    if (best.cycles < vectors.length) this.add(end, vectors.slice(best.cycles));
  }

  /** From many kept states, of which the first is the initial one. */
  walks(length: number, look?: (cycles: number, legal: Int32Array) => void): Walks {
    const origins = Array.from({ length: LANES }, (_, lane) =>
      lane === 0 ? this.tree.root : this.pick(),
    );
    return new Walks(this.lanes, origins).draw(this.stimulus, length, look);
  }

  /** A new state, a rare one, or any. */
  pick(): RunNode {
    const { kept, random, novelty } = this;
    const kind = random.below(4);
    if (kind === 0) return kept[kept.length - 1 - random.below(Math.min(NEWEST, kept.length))].node;
    let best = { rarity: -1, node: this.tree.root };
    for (let round = kind === 1 ? 1 : TOURNAMENT; round > 0; round--) {
      const { node, features } = kept[random.below(kept.length)];
      const rarity = novelty.rarity(features);
      if (rarity > best.rarity) best = { rarity, node };
    }
    return best.node;
  }

  /** Returns the end of the run. */
  add(from: RunNode, vectors: Sequence, isTest = false): RunNode {
    const { tree, trigger, random } = this;
    const open = tree.open.size;
    let quiet = vectors;
    if (trigger !== undefined) {
      const start = random.below(1 + (vectors.length >> 1));
      tree.addSequence(
        from,
        isTest ? vectors : vectors.map((vector, at) => vector.with(trigger, Number(at === start))),
      );
      quiet = vectors.map((vector) => vector.with(trigger, 0));
    }
    const nodes = tree.addSequence(from, quiet);
    for (const node of nodes) this.keep(node);
    if (tree.open.size < open) this.stimulus.remember(vectors.slice(-LANES));
    return nodes.at(-1) ?? from;
  }

  private keep(node: RunNode): void {
    const { kept, random } = this;
    const sizeOf = ({ faulty }: RunNode): number => faulty.size;
    const { features, isNew } = this.novelty.keep(node.state);
    if (!isNew && kept.length > 0 && random.below(KEPT_ANYWAY) > 0) return;
    kept.push({ node, features });
    this.differenceCount += sizeOf(node);
    while (this.differenceCount > MOST_DIFFERENCES && kept.length > NEWEST + 1) {
      const [dropped] = kept.splice(1 + random.below(kept.length - NEWEST - 1), 1);
      this.differenceCount -= sizeOf(dropped.node);
    }
  }

  private sample(legal: Int32Array): void {
    const { lanes, sampleSets, random, tree } = this;
    const set = new Int32Array(WORDS * tree.root.state.length).map((_, at) => {
      const [state, word] = [Math.floor(at / WORDS), at % WORDS];
      return (
        (lanes.words[lanes.stateValue(state) + word] & legal[word]) |
        (-tree.root.state[state] & ~legal[word])
      );
    });
    sampleSets[
      sampleSets.length < MOST_SAMPLE_SETS ? sampleSets.length : random.below(MOST_SAMPLE_SETS)
    ] = set;
  }
}
