import { type Gate, gateOfLine, stemLine } from '../../../encodings/graph.js';
import { injectedLine, injection } from '../../../encodings/target.js';
import { findRegionRoots } from '../../circuit/regions.js';
import { columnsOfSinks } from '../../circuit/sink-columns.js';
import type { FaultSimulator, Hits } from '../../simulation/fault-simulator.js';
import { lowestBit, WORDS } from '../../simulation/lanes.js';
import { groupByKey, indices } from '../../support/arrays.js';
import type { Bist } from './registers.js';

const MOST_STAGES = 32;
const NO_HIT = -1;

/**
 * A MISR is linear, so a fault changes the signature just if its errors alone leave a state other
 * than 0. These states run some idle clocks ahead of the register's, which keeps that so.
 *
 * A pattern that detects a fault inverts the root of its fanout-free region, and nothing else outside
 * it. So only the roots are simulated, and each fault takes their errors in its own lanes.
 */
export class Differences {
  readonly states: Int32Array;
  /** For each byte of a word and each value of it: the state 32 clocks later, as for a CRC. */
  private readonly table: Int32Array;
  /** By sink: its stages. */
  private readonly stages: Int32Array;
  /** By target. */
  private readonly roots: Int32Array;
  private readonly byRoot: Int32Array;
  /** By stage: the lanes in which inverting the latest root inverts what enters there. */
  private readonly errors = new Int32Array(WORDS * MOST_STAGES);
  /** A bit for each stage that may have such a lane. */
  private reached = 0;

  constructor(
    private readonly simulator: FaultSimulator,
    { misr, feeds }: Bist,
  ) {
    const { graph, targets } = simulator;
    const roots = findRegionRoots(graph);
    this.roots = targets.injections.map((one) => roots[gateOfLine(graph, injectedLine(one))]);
    this.byRoot = groupByKey(this.roots, graph.gateCount).members;
    this.states = new Int32Array(targets.injections.length);
    this.stages = columnsOfSinks(graph).map((column) => feeds[column]);
    this.table = indices(4 * 256).map((at) =>
      indices(32).reduce((state) => misr.step(state), (at & 255) << (8 * (at >> 8))),
    );
  }

  /** `hits` are those of the loaded patterns. */
  addBlock({ targets, lanes }: Hits): void {
    const { states, roots, byRoot, errors } = this;
    const hitOf = new Int32Array(states.length).fill(NO_HIT);
    for (let hit = 0; hit < targets.length; hit++) hitOf[targets[hit]] = hit;
    let root: Gate | undefined;
    for (let at = 0; at < byRoot.length; at++) {
      const target = byRoot[at];
      const hit = hitOf[target];
      if (hit !== NO_HIT && roots[target] !== root) this.invert((root = roots[target]));
      let state = states[target];
      for (let word = 0; word < WORDS; word++) {
        const detecting = hit === NO_HIT ? 0 : lanes[WORDS * hit + word];
        let late = 0;
        // An error into stage s is the same as one into stage 0, s clocks later.
        for (let rest = detecting === 0 ? 0 : this.reached; rest !== 0; rest &= rest - 1) {
          const stage = lowestBit(rest);
          const wrong = errors[WORDS * stage + word] & detecting;
          state ^= wrong << stage;
          late ^= (wrong >>> 1) >>> (31 - stage);
        }
        state = this.advance(state) ^ late;
      }
      states[target] = state;
    }
  }

  private invert(root: Gate): void {
    const { errors, stages } = this;
    errors.fill(0);
    this.reached = 0;
    for (let value = 0; value < 2; value++) {
      const stuck = injection(stemLine(root), value);
      const { count, gates, wrong } = this.simulator.errorsOfInjection(stuck, false);
      for (let error = 0; error < count; error++) {
        this.reached |= stages[gates[error]];
        for (let rest = stages[gates[error]]; rest !== 0; rest &= rest - 1) {
          const at = WORDS * lowestBit(rest);
          for (let word = 0; word < WORDS; word++) errors[at + word] ^= wrong[WORDS * error + word];
        }
      }
    }
  }

  private advance(word: number): number {
    const { table } = this;
    const low = table[word & 255] ^ table[256 + ((word >>> 8) & 255)];
    return low ^ table[512 + ((word >>> 16) & 255)] ^ table[768 + (word >>> 24)];
  }
}
