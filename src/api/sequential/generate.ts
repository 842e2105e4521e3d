import { poseSingleFaults, type Problem } from '../../atpg/flow/problem.js';
import type { Run, Work } from '../../atpg/flow/run.js';
import { X } from '../../circuit/vector.js';
import { lowerFaults } from '../../models/faults/stuck-at.js';
import { pinWeightsOf } from '../../models/pin-faults.js';
import { structuralRedundancy } from '../../models/structural-redundancy.js';
import { createModel } from '../../models/table.js';
import { ScanPlan } from '../../protocol/scan-plan.js';
import type { Remark } from '../../report/results.js';
import type { Proof } from '../../sequential/finding.js';
import type { SequentialEngine } from '../../sequential/flow.js';
import { type GeneratedSequence, generateSequence } from '../../sequential/generate.js';
import { findSequenceReasons } from '../../sequential/reasons.js';
import { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import type { GenerateOptions } from '../options.js';
import { checkPatterns } from '../patterns.js';
import { type TestSet, testSetOf } from '../results.js';
import { afterShifting } from './shifting.js';

/** Of a time limit. The search may use it all, and the reasons for its proofs are found after it. */
const OVERTIME_FOR_REASONS = 0.1;

/** @internal */
export interface SequentialRun {
  readonly plan: ScanPlan;
  readonly problem: Problem;
  readonly run: Run;
  readonly result: GeneratedSequence;
}

/** @internal The flow alone, with results still by number. */
export async function runSequentialFlow(
  circuit: Circuit,
  options: GenerateOptions,
  work: Work,
): Promise<SequentialRun> {
  const plan = new ScanPlan(assemblyOf(circuit), options);
  const kept = plan.read(checkPatterns(plan.names, options.from ?? []));
  if (kept.some((vector) => vector.includes(X))) {
    throw new InputError('a sequence to go on from may have no x in its stimuli. Fill them.');
  }
  const { engine, collapse } = work.settings;
  const model = createModel(plan.assembly, work.settings);
  const problem = poseSingleFaults(model, collapse, options.faults);
  const { graph } = plan.machine;
  const run = { ...work, graph, targets: lowerFaults(graph, problem.list.faults) };
  const result = await generateSequence(run, plan.machine, engine as SequentialEngine, kept);
  return { plan, problem, run, result };
}

/** @internal `generateTests` without full scan. */
export async function generateSequenceTests(
  circuit: Circuit,
  options: GenerateOptions,
  work: Work,
): Promise<TestSet> {
  const { plan, problem, run, result } = await runSequentialFlow(circuit, options, work);
  const { sequence, responses, detectedAt, potential, stranded, stoppedBy } = result;
  const proofs = stoppedBy ? new Map([...evidentProofs(problem), ...result.proofs]) : result.proofs;
  const { signal, millisecondsLeft } = work.deadline;
  const overtime = OVERTIME_FOR_REASONS * (options.timeLimit ?? 0);
  const deadline = new Deadline(signal, Math.max(millisecondsLeft / 1000, overtime));
  const remarks: Map<number, Remark> = await findSequenceReasons(problem, plan.machine, proofs, {
    ...run,
    deadline,
  });
  for (const index of stranded)
    if (index < problem.list.listed && !remarks.has(index))
      remarks.set(index, { reason: 'needs-reset' });
  const credited = afterShifting(plan, problem.list.faults, detectedAt);
  const isExposed = (index: number): boolean => credited.shifted?.[index] === 1;
  for (const index of remarks.keys()) if (isExposed(index)) remarks.delete(index);
  return testSetOf(
    {
      ...{ problem, settings: work.settings, scan: plan.options, remarks, stoppedBy },
      ...credited,
      potential,
      pinWeights: pinWeightsOf(plan.assembly, work.settings.model, problem.list),
      untestable: Uint8Array.from(detectedAt, (_, index) =>
        Number(proofs.has(index) && !isExposed(index)),
      ),
      kept: options.from?.length,
    },
    plan.write(sequence, responses),
  );
}

/** Unused and tied faults need no search, so a run that was stopped still knows them. */
function evidentProofs({ model, list }: Problem): [number, Proof][] {
  const structure = structuralRedundancy(model);
  return [...list.faults.keys()]
    .filter((index) => structure(list.faults[index]))
    .map((index) => [index, { argument: 'combinational' }]);
}
