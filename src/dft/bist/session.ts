import type { GateGraph } from '../../../encodings/graph.js';
import type { TargetList } from '../../../encodings/target.js';
import type { Design } from '../../circuit/compile.js';
import { parseVector } from '../../circuit/vector.js';
import { lowerFaults } from '../../models/faults/stuck-at.js';
import { ColumnMap } from '../../protocol/pattern/columns.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { bitOf, LANES, lowestBit, wordOf, WORDS } from '../../simulation/lanes.js';
import { indices } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import { Differences } from './differences.js';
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
  const { sinks } = graph;
  const simulator = new FaultSimulator(graph, targets, false);
  const all = indices(targets.injections.length);
  const differences = new Differences(simulator, bist);
  const shows = new Uint8Array(all.length);
  let [signature, done] = [0, 0];
  for (const count of loadPatterns(simulator, bist)) {
    for (let lane = 0; lane < count; lane++) {
      signature = misr.step(signature);
      for (let column = 0; column < sinks.length; column++)
        signature ^= -simulator.value(sinks[column], lane) & feeds[column];
    }
    const hits = simulator.detect(all);
    for (const target of hits.targets) shows[target] = 1;
    differences.addBlock(hits);
    onProgress?.((done += count));
    await deadline.pause();
    if (deadline.passed) break;
  }
  const caught = Uint8Array.from(differences.states, (state) => Number(state !== 0));
  return { length: done, signature, shows, caught };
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
