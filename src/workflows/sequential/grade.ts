import { poseSingleFaults } from '../../atpg/flow/problem.js';
import type { Work } from '../../atpg/flow/run.js';
import { confirmVerdicts } from '../../atpg/flow/shift-verdicts.js';
import { exposedAmong } from '../../models/model.js';
import { modelOfCycle } from '../../models/table.js';
import type { Pattern, Test } from '../../protocol/pattern/pattern.js';
import { ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { gradeSequence } from '../../sequential/grade.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import { gradePins } from '../grade-pins.js';
import type { GradeOptions } from '../options.js';
import { checkPatterns } from '../patterns.js';
import { type Grade, gradeOf } from '../results.js';
import { responseJudge } from '../responses.js';

/** @internal `gradeTests` without full scan. */
export async function gradeSequenceTests(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  options: GradeOptions,
  work: Work,
): Promise<Grade> {
  const { settings } = work;
  const plan = new ScanPlan(assemblyOf(circuit), options);
  const model = modelOfCycle(plan);
  const problem = poseSingleFaults(model, settings.collapse, options.faults);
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
      signal: options.signal,
      onProgress: options.onProgress,
    },
  );

  const isWrong = responseJudge(plan.design, checked, options.onWarning);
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
  options.signal?.throwIfAborted();
  return gradeOf({ ...graded, ...ofPins }, wrongResponses);
}
