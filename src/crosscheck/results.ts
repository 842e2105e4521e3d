import { targetAt } from '../../encodings/target.js';
import { type Vector, X } from '../circuit/vector.js';
import { bitsOf } from '../formats/patterns.js';
import { casesOf, testsOf } from '../models/model.js';
import { detects, respond } from '../simulation/plain.js';
import type { FaultSet } from './adapter.js';

/** What one engine answered. A wrong answer counts under its verdict as well. */
export interface EngineCounts {
  readonly engine: string;
  detected: number;
  untestable: number;
  aborted: number;
  wrong: number;
  /** Absent if the engine does not count them. */
  backtracks?: number;
  seconds: number;
}

export interface CrosscheckSummary {
  /** The faults on which all engines were heard. */
  faults: number;
  /** The answers that simulation refutes. */
  disagreements: number;
  /** The faults that have neither a test nor a proof from one of faultproof's own engines. */
  undecided: number;
  /** The cubes that only a sample of their fills could check. */
  sampledCubes: number;
  readonly engines: readonly EngineCounts[];
  /** Present if the run ended early. */
  stoppedBy?: 'signal' | 'time-limit';
}

/** A wrong answer, with the simulation that refutes it. */
export interface Disagreement {
  readonly engine: string;
  readonly fault: string;
  /** `untestable`, or the engine's vector. */
  readonly claim: string;
  /** In a delay test: the vector before the stimulus. */
  readonly first?: string;
  /** A test for the "untestable" fault, or else a fill of the vector that misses the fault. */
  readonly stimulus: string;
  readonly response: string;
  /** Absent if the fault was played on the machine, where it may depend on the power-up state. */
  readonly faultyResponse?: string;
  /** Whether the chain test before the stimulus is what shows the fault. */
  readonly byChainTest?: true;
}

export interface Crosscheck {
  readonly summary: CrosscheckSummary;
  /** The first hundred. */
  readonly disagreements: readonly Disagreement[];
}

export const MOST_DISAGREEMENTS_KEPT = 100;

export function emptySummary(adapters: readonly { name: string }[]): CrosscheckSummary {
  const zeros = { detected: 0, untestable: 0, aborted: 0, wrong: 0, seconds: 0 };
  const engines = adapters.map(({ name }) => ({ engine: name, ...zeros }));
  return { faults: 0, disagreements: 0, undecided: 0, sampledCubes: 0, engines };
}

export interface RefutedClaim {
  readonly engine: string;
  readonly fault: number;
  /** Absent if the engine said untestable. */
  readonly cube?: Vector;
  readonly witness: Vector;
}

/** No engine is blamed on the fast simulator's word alone: the plain one must see it too. */
export function gatherEvidence(faultSet: FaultSet, refutation: RefutedClaim): Disagreement {
  const { engine, fault, cube, witness } = refutation;
  const stimulus = witness.map((value) => value % X);
  const { graph, targets, layout } = faultSet;
  const shown = casesOf(faultSet, fault)
    .map((target) => targetAt(targets, target))
    .find((target) => detects(graph, stimulus, target));
  if ((shown === undefined) !== (cube !== undefined))
    throw new Error(`the simulators differ on ${faultSet.names[fault]}`);
  const [test] = testsOf(layout, [stimulus], [respond(graph, stimulus)]);
  const claim = cube ? bitsOf(layout.write([cube])[0]) : 'untestable';
  const faultyResponse = layout.response(respond(graph, stimulus, shown?.injection));
  return { engine, fault: faultSet.names[fault], claim, ...test, faultyResponse };
}
