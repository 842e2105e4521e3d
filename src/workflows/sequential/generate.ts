import type { Machine } from '../../../encodings/machine.js';
import { poseSingleFaults, type Problem } from '../../atpg/flow/problem.js';
import type { Run } from '../../atpg/flow/run.js';
import { type Confirmed, confirmVerdicts } from '../../atpg/flow/shift-verdicts.js';
import type { SequentialEngine } from '../../atpg/options.js';
import { X } from '../../circuit/vector.js';
import { lowerFaults } from '../../models/faults/stuck-at.js';
import { exposedAmong, mayShowInShifts } from '../../models/model.js';
import { pinWeightsOf } from '../../models/pin-faults.js';
import { structuralRedundancy } from '../../models/structural-redundancy.js';
import { modelOfCycle } from '../../models/table.js';
import { withMonitors } from '../../protocol/mission/monitored.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { testerCostOf } from '../../protocol/tester/cost.js';
import type { Remark, RunResults } from '../../report/results.js';
import type { Proof } from '../../sequential/finding.js';
import { generateSequence } from '../../sequential/generate.js';
import type { GeneratedSequence } from '../../sequential/generated.js';
import { requireLegalRuns } from '../../sequential/legal/vacuity.js';
import { findSequenceReasons, withoutFreezing } from '../../sequential/reasons.js';
import { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import { breachesOfSequence, refuseIllegalStart } from '../assumptions.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import { checkPatterns } from '../patterns.js';
import type { Task } from '../resolve.js';
import { type TestSet, testSetOf } from '../results.js';

/** Of a time limit. The search may use it all, and the reasons for its proofs are found after it. */
const OVERTIME_FOR_REASONS = 0.1;

/** @internal */
export interface SequentialRun {
  readonly plan: ScanPlan;
  /** The plan's, with the monitors. */
  readonly machine: Machine;
  readonly problem: Problem;
  readonly run: Run;
  readonly result: GeneratedSequence;
  readonly tests: Test[];
  /** The verdicts that hold with the shifts and the clocks. */
  readonly verdicts: Confirmed<{ readonly untestable: Uint8Array }>;
}

/** @internal The flow alone, with results still by number. */
export async function runSequentialFlow(circuit: Circuit, work: Task): Promise<SequentialRun> {
  const plan = new ScanPlan(assemblyOf(circuit), work.settings.sequence ?? {});
  const kept = plan.read(checkPatterns(plan.names, work.inputs.from ?? []));
  if (kept.some((vector) => vector.includes(X))) {
    throw new InputError('a sequence to go on from may have no x in its stimuli. Fill them.');
  }
  const { engine, collapse } = work.settings;
  const monitored = withMonitors(plan);
  const { machine } = monitored;
  if (machine.rules && engine === 'hitec')
    throw new InputError('--engine hitec cannot keep to assumptions. Use sat or genetic.');
  await requireLegalRuns(monitored, work.deadline, 'unknown');
  refuseIllegalStart(breachesOfSequence(plan, kept));
  const model = modelOfCycle(plan);
  const problem = poseSingleFaults(model, collapse, work.inputs.faults);
  const graph = plan.logic;
  const run = { ...work, graph, targets: lowerFaults(graph, problem.list.faults) };
  const found = await generateSequence(run, machine, engine as SequentialEngine, kept);
  const proofs = standingProofs(problem, found);
  const tests = plan.write(found.sequence, found.responses);
  const verdicts = await confirmVerdicts(
    problem,
    {
      firstDetection: found.detectedAt,
      shifted: exposedAmong(model, problem.list.faults),
      untestable: Uint8Array.from(found.detectedAt, (_, index) => Number(proofs.has(index))),
    },
    (chip) => chip.playable(tests),
    work,
  );
  for (const index of proofs.keys()) {
    if (verdicts.shifted?.[index]) verdicts.untestable[index] = 0;
    if (!verdicts.untestable[index]) proofs.delete(index);
    // Its proof is the one that has every pin observed.
    else if (mayShowInShifts(model, problem.list.faults[index]))
      proofs.set(index, { argument: 'combinational' });
  }
  return { plan, machine, problem, run, result: { ...found, proofs }, tests, verdicts };
}

/** @internal `generateTests` without full scan. */
export async function generateSequenceTests(circuit: Circuit, work: Task): Promise<TestSet> {
  const flow = await runSequentialFlow(circuit, work);
  const { plan, tests } = flow;
  const cost = testerCostOf(plan.assembly, tests, plan.scanned);
  return testSetOf({ ...(await sequenceResults(flow, work)), cost }, tests);
}

/** @internal Adds the reasons. */
export async function sequenceResults(
  { plan, machine, problem, run, result, verdicts }: Omit<SequentialRun, 'tests'>,
  work: Task,
): Promise<Omit<RunResults, 'patterns'>> {
  const { proofs, potential, stranded, stoppedBy, stateTable } = result;
  const { signal, millisecondsLeft } = work.deadline;
  const overtime = OVERTIME_FOR_REASONS * work.settings.timeLimit;
  const deadline = new Deadline(signal, Math.max(millisecondsLeft / 1000, overtime));
  const remarks: Map<number, Remark> = await findSequenceReasons(problem, machine, proofs, {
    ...run,
    deadline,
  });
  for (const index of stranded)
    if (index < problem.list.listed && !remarks.has(index))
      remarks.set(index, { reason: 'needs-reset' });
  for (const index of verdicts.unsettled) remarks.set(index, { reason: 'shift' });
  for (const index of remarks.keys()) if (verdicts.shifted?.[index]) remarks.delete(index);
  return {
    ...{ problem, settings: work.settings, scan: plan.options, remarks, stoppedBy, stateTable },
    ...verdicts,
    potential,
    pinWeights: pinWeightsOf(plan.assembly, work.settings.model, problem.list),
    kept: work.inputs.from?.length,
  };
}

/** @internal */
export function standingProofs(
  problem: Problem,
  { proofs, potential, stoppedBy }: GeneratedSequence,
): Map<number, Proof> {
  const evident = stoppedBy ? evidentProofs(problem) : [];
  return withoutFreezing(problem, new Map([...evident, ...proofs]), potential);
}

/** Unused and tied faults need no search, so a run that was stopped still knows them. */
function evidentProofs({ model, list }: Problem): [number, Proof][] {
  const structure = structuralRedundancy(model);
  return [...list.faults.keys()]
    .filter((index) => structure(list.faults[index]))
    .map((index) => [index, { argument: 'combinational' }]);
}
