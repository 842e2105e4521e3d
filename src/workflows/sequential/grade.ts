import { poseSingleFaults } from '../../atpg/flow/problem.js';
import { confirmVerdicts } from '../../atpg/flow/shift-verdicts.js';
import { exposedAmong } from '../../models/model.js';
import { modelOfCycle } from '../../models/table.js';
import type { Pattern, Test } from '../../protocol/pattern/pattern.js';
import { ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { gradeSequence } from '../../sequential/grade.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import { gradePins } from '../grade-pins.js';
import { checkPatterns } from '../patterns.js';
import type { Task } from '../resolve.js';
import { type Grade, gradeOf } from '../results.js';
import { responseJudge } from '../responses.js';

/** @internal `gradeTests` without full scan. */
export async function gradeSequenceTests(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  work: Task,
): Promise<Grade> {
  const { settings } = work;
  const plan = new ScanPlan(assemblyOf(circuit), settings.sequence ?? {});
  const model = modelOfCycle(plan);
  const problem = poseSingleFaults(model, settings.collapse, work.inputs.faults);
  const { list } = problem;
  const checked = checkPatterns(plan.names, patterns);
  const unobserved = checked.map(({ masked, response = '' }) =>
    masked ? [...plan.observed.keys()].filter((at) => response[plan.observed[at]] === 'x') : [],
  );
  const { detectedAt, potential, responses } = await gradeSequence(
    plan.machine,
    list.faults,
    plan.read(checked),
    {
      unobserved,
      signal: work.deadline.signal,
      onProgress: work.onProgress,
    },
  );

  const isWrong = responseJudge(plan.design, checked, work.onWarning);
  const wrongResponses = checked.flatMap(({ response: expected }, at) => {
    if (expected === undefined) return [];
    const simulated = plan.response(responses[at]);
    return isWrong(at, simulated, plan.observed) ? { pattern: at + 1, expected, simulated } : [];
  });
  const results = { problem, settings, scan: plan.options, patterns: checked.length, potential };
  const applied = (): Test[] =>
    checked.map((one, at) => ({ ...one, response: one.response ?? plan.response(responses[at]) }));
  const shifted = checked.length > 0 ? exposedAmong(model, list.faults) : undefined;
  const graded = await confirmVerdicts(
    problem,
    { ...results, firstDetection: detectedAt, shifted },
    (chip) => ({ ...chip.playable(applied()), ...(checked.length === 0 && { whole: undefined }) }),
    work,
  );
  const ofPins = await gradePins(plan.assembly, graded, work);
  work.deadline.signal?.throwIfAborted();
  return gradeOf({ ...graded, ...ofPins }, wrongResponses);
}
