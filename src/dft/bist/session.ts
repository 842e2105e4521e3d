import type { GateGraph } from '../../../encodings/graph.js';
import type { TargetList } from '../../../encodings/target.js';
import type { Design } from '../../circuit/compile.js';
import { columnsOfSinks } from '../../circuit/sink-columns.js';
import { parseVector } from '../../circuit/vector.js';
import { lowerFaults } from '../../models/faults/stuck-at.js';
import { ColumnMap } from '../../protocol/pattern/columns.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { bitOf, LANES, lowestBit, wordOf, WORDS } from '../../simulation/lanes.js';
import { indices } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import type { Bist } from './registers.js';

export interface SessionResult {
  /** How many patterns the rest is for: fewer than planned, if the deadline passed. */
  readonly length: number;
  readonly signature: number;
  /** By target: 1 if some pattern makes it show at a sink. */
  readonly shows: Uint8Array;
  /** By target: 1 if it changes the signature. One that shows and does not is aliased. */
  readonly caught: Uint8Array;
}

/** Loads the simulator with each block of the LFSR's patterns, and yields how many it has. */
export function* loadPatterns(simulator: FaultSimulator, bist: Bist): Generator<number> {
  const { lfsr, phases, length } = bist;
  let state = bist.start;
  for (let done = 0; done < length; done += LANES) {
    const count = Math.min(LANES, length - done);
    const history = new Int32Array(WORDS * lfsr.width);
    for (let lane = 0; lane < count; lane++, state = lfsr.step(state)) {
      for (let rest = state; rest !== 0; rest &= rest - 1)
        history[WORDS * lowestBit(rest) + wordOf(lane)] |= bitOf(lane);
    }
    const bits = new Int32Array(WORDS * phases.length);
    for (let at = 0; at < bits.length; at++) {
      for (let rest = phases[Math.floor(at / WORDS)]; rest !== 0; rest &= rest - 1)
        bits[at] ^= history[WORDS * lowestBit(rest) + (at % WORDS)];
    }
    simulator.loadBits(count, bits);
    yield count;
  }
}

/** Runs the whole self-test on the good circuit and on every faulty one. No fault is dropped. */
export async function simulateBist(
  graph: GateGraph,
  targets: TargetList,
  bist: Bist,
  deadline: Deadline,
  onProgress?: (patterns: number) => void,
): Promise<SessionResult> {
  const { misr, feeds } = bist;
  const simulator = new FaultSimulator(graph, targets, false);
  const all = indices(targets.injections.length);
  const differences = new Differences(simulator, bist);
  const shows = new Uint8Array(all.length);
  let [signature, done] = [0, 0];
  for (const count of loadPatterns(simulator, bist)) {
    for (let lane = 0; lane < count; lane++) {
      signature = simulator
        .response(lane)
        .reduce((state, bit, column) => state ^ (-bit & feeds[column]), misr.step(signature));
    }
    const hits = simulator.detect(all).targets;
    for (const target of hits) shows[target] = 1;
    differences.addBlock(hits);
    onProgress?.((done += count));
    await deadline.pause();
    if (deadline.passed) break;
  }
  const caught = Uint8Array.from(differences.states, (state) => Number(state !== 0));
  return { length: done, signature, shows, caught };
}

/**
 * A MISR is linear, so a fault changes the signature just if its errors alone leave a state other
 * than 0. These states run some idle clocks ahead of the register's, which keeps that so.
 */
class Differences {
  readonly states: Int32Array;
  /** For each byte of a word and each value of it: the state 32 clocks later, as for a CRC. */
  private readonly table: Int32Array;
  /** By sink: its stages. */
  private readonly stages: Int32Array;
  private readonly stream = new Int32Array(WORDS + 1);

  constructor(
    private readonly simulator: FaultSimulator,
    { misr, feeds }: Bist,
  ) {
    this.states = new Int32Array(simulator.targets.injections.length);
    this.stages = columnsOfSinks(simulator.graph).map((column) => feeds[column]);
    this.table = indices(4 * 256).map((at) =>
      indices(32).reduce((state) => misr.step(state), (at & 255) << (8 * (at >> 8))),
    );
  }

  /** `hits` are the targets that the loaded patterns detect. */
  addBlock(hits: Int32Array): void {
    const { states, stream } = this;
    const hasErrors = new Uint8Array(states.length);
    for (const target of hits) hasErrors[target] = 1;
    for (let target = 0; target < states.length; target++) {
      for (let word = 0; word <= WORDS; word++) stream[word] = 0;
      if (hasErrors[target]) this.gatherErrors(target);
      let state = states[target];
      for (let word = 0; word < WORDS; word++) state = this.advance(state ^ stream[word]);
      states[target] = state ^ stream[WORDS];
    }
  }

  /** An error into stage s is the same as one into stage 0, s clocks later. */
  private gatherErrors(target: number): void {
    const { stream, stages } = this;
    const { count, gates, wrong } = this.simulator.errorsOf(target);
    for (let error = 0; error < count; error++) {
      for (let rest = stages[gates[error]]; rest !== 0; rest &= rest - 1) {
        const stage = lowestBit(rest);
        for (let word = 0; word < WORDS; word++) {
          const lanes = wrong[WORDS * error + word];
          stream[word] ^= lanes << stage;
          stream[word + 1] ^= (lanes >>> 1) >>> (31 - stage);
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

/** The LFSR's patterns in order, with the responses that a tester gets from the design itself. */
export function* lfsrTests(selfTested: Design, bist: Bist, design: Design): Generator<Test> {
  const [generator, responder] = [selfTested, design].map((one) => ({
    columns: new ColumnMap(one),
    simulator: new FaultSimulator(one.graph, lowerFaults(one.graph, new Int32Array(0)), true),
  }));
  const { columns, simulator } = responder;
  for (const count of loadPatterns(generator.simulator, bist)) {
    const stimuli = Array.from({ length: count }, (_, lane) =>
      generator.columns.stimulus(generator.simulator.stimulus(lane)),
    );
    simulator.load(stimuli.map((stimulus) => parseVector(columns.freeBits(stimulus, 'a pattern'))));
    for (const [lane, stimulus] of stimuli.entries())
      yield { stimulus, response: columns.response(simulator.response(lane)) };
  }
}
