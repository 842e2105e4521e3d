import type { Sequence } from '../circuit/vector.js';
import { namesOf, poseSingleFaults } from '../atpg/flow/problem.js';
import type { Run } from '../atpg/flow/run.js';
import { lowerFaults } from '../models/faults/stuck-at.js';
import { createModel } from '../models/table.js';
import type { ScanPlan } from '../protocol/pattern/scan-plan.js';
import type { SequenceFinding, Targeter } from '../sequential/finding.js';
import { Hitec } from '../sequential/hitec/hitec.js';
import { SatEngine } from '../sequential/sat-engine.js';
import { Breeder } from '../sequential/search/breeder.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import { respondInTurn } from '../simulation/cycles/plain.js';
import { TestSequence } from '../simulation/cycles/test-sequence.js';
import { areOpposite } from '../simulation/plain.js';
import { InputError } from '../support/errors.js';
import { Random } from '../support/random.js';
import { quote } from '../support/wording.js';
import { type Panel, timed } from './compare.js';
import {
  type Crosscheck,
  type CrosscheckSummary,
  type Disagreement,
  emptySummary,
  type EngineCounts,
  MOST_DISAGREEMENTS_KEPT,
} from './results.js';

/** An engine that is asked for each fault from the initial state. */
export interface SequenceAdapter {
  readonly name: string;
  open(plan: ScanPlan, run: Run, sequence: TestSequence, counts: EngineCounts): Promise<Targeter>;
}

export type SequencePanel = Omit<Panel, 'adapters'> & {
  readonly adapters: readonly SequenceAdapter[];
};

/** The SAT engine's budget for one fault. More decides more faults, and takes longer. */
const WORK_PER_CONFLICT = 2;
/** Keeps the search useful when few conflicts are allowed. */
const LEAST_WORK = 20_000;

const ADAPTERS: Record<'sat' | 'hitec', SequenceAdapter['open']> = {
  async sat({ machine }, run, sequence) {
    const breeder = new Breeder(machine.inputs.length, new Random(run.settings.seed));
    const engine = new SatEngine(machine, breeder, run.deadline);
    const limit = Math.max(LEAST_WORK, WORK_PER_CONFLICT * run.settings.conflicts);
    const proofs = await engine.quickProofs(run, sequence, limit);
    return async (from, undetected) => {
      const proof = proofs.get(undetected.index);
      return proof ? { proof } : engine.target(from, undetected, limit);
    };
  },
  async hitec({ machine }, { settings, deadline }, _course, counts) {
    const hitec = new Hitec(machine, settings.backtracks, deadline);
    return async (from, undetected) => {
      const before = hitec.backtracks;
      const finding = await hitec.target(from, undetected);
      counts.backtracks = (counts.backtracks ?? 0) + hitec.backtracks - before;
      return finding;
    };
  },
};

export function chooseSequenceAdapters(
  names: readonly string[] = Object.keys(ADAPTERS),
): SequenceAdapter[] {
  if (!Array.isArray(names) || names.length === 0)
    throw new InputError('engines takes a list of one or both of sat, hitec.');
  return [...new Set(names)].map((name: string) => {
    if (name === 'sat' || name === 'hitec') return { name, open: ADAPTERS[name] };
    throw new InputError(
      `the engine ${quote(String(name))} makes no sequences here. Use sat, hitec.`,
    );
  });
}

/** Asks every engine for every fault, and judges by plain simulation. Adds its counts to `summary`. */
export async function compareSequences(
  plan: ScanPlan,
  selection: readonly string[] | undefined,
  { adapters, settings, deadline, onProgress }: SequencePanel,
  summary = emptySummary(adapters),
): Promise<Crosscheck> {
  const { machine } = plan;
  const problem = poseSingleFaults(
    createModel(plan.assembly, settings),
    settings.collapse,
    selection,
  );
  const { list } = problem;
  const faults = list.faults.subarray(0, list.listed);
  const names = namesOf(problem);
  const run = {
    graph: plan.logic,
    targets: lowerFaults(plan.logic, faults),
    settings,
    deadline,
  };
  const sequence = new TestSequence(new LaneMachine(machine, faults.length), faults);
  const targeters: Targeter[] = [];
  for (const [at, adapter] of adapters.entries()) {
    const counts = summary.engines[at];
    targeters.push(await timed(counts, () => adapter.open(plan, run, sequence, counts)));
  }

  const disagreements: Disagreement[] = [];
  for (const undetected of sequence.undetectedFaults) {
    const findings: SequenceFinding[] = [];
    for (const [at, target] of targeters.entries()) {
      findings.push(await timed(summary.engines[at], () => target(sequence, undetected)));
    }
    await deadline.pause();
    if (deadline.reason)
      return { summary: Object.assign(summary, { stoppedBy: deadline.reason }), disagreements };
    for (const evidence of judge(plan, undetected.fault, findings, summary)) {
      if (disagreements.length < MOST_DISAGREEMENTS_KEPT)
        disagreements.push({ ...evidence, fault: names[undetected.index] });
    }
    onProgress?.(undetected.index + 1, faults.length);
  }
  return { summary, disagreements };
}

/** Counts one fault's answers, and returns the evidence against the wrong ones. */
function judge(
  plan: ScanPlan,
  fault: number,
  findings: readonly SequenceFinding[],
  summary: CrosscheckSummary,
): Omit<Disagreement, 'fault'>[] {
  const trials = findings.map((finding) =>
    typeof finding !== 'string' && 'test' in finding
      ? tryOut(plan, fault, finding.test)
      : undefined,
  );
  const witness = trials.find((trial) => trial?.detects);
  const isProof = (finding: SequenceFinding): boolean =>
    typeof finding !== 'string' && 'proof' in finding;
  summary.faults++;
  if (!witness && !findings.some(isProof)) summary.undecided++;
  return findings.flatMap((finding, at) => {
    const [counts, trial] = [summary.engines[at], trials[at]];
    counts[trial ? 'detected' : isProof(finding) ? 'untestable' : 'aborted']++;
    const refuting = isProof(finding) ? witness : trial?.detects ? undefined : trial;
    if (!refuting) return [];
    counts.wrong++;
    summary.disagreements++;
    const claim = trial ? trial.evidence.stimulus : 'untestable';
    return { engine: counts.engine, claim, ...refuting.evidence };
  });
}

/** The evidence has the whole sequence, and the responses in the cycle that detects, or the last. */
function tryOut(
  plan: ScanPlan,
  fault: number,
  test: Sequence,
): { detects: boolean; evidence: Pick<Disagreement, 'stimulus' | 'response' | 'faultyResponse'> } {
  const [good, faulty] = [undefined, fault].map((injected) =>
    respondInTurn(plan.machine, test, injected),
  );
  const cycle = good.findIndex((outputs, at) =>
    outputs.some((value, output) => areOpposite(value, faulty[at][output])),
  );
  const [response, faultyResponse] = [good, faulty].map((all) =>
    plan.response(all.at(cycle) ?? new Uint8Array()),
  );
  const { stimulus } = plan.join(cycle < 0 ? test : test.slice(0, cycle + 1), good);
  return { detects: cycle >= 0, evidence: { stimulus, response, faultyResponse } };
}
