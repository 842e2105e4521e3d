import { poseSingleFaults } from '../../atpg/flow/problem.js';
import { modelOfCycle } from '../../models/table.js';
import { withMonitors } from '../../protocol/mission/monitored.js';
import type { Pattern, Test } from '../../protocol/pattern/pattern.js';
import { ScanPlan } from '../../protocol/pattern/scan-plan.js';
import type { TesterFile } from '../../protocol/tester/tester-file.js';
import { gradeSequence } from '../../sequential/grade.js';
import { TransitionTable } from '../../sequential/table/transition-table.js';
import { reachOf } from '../../simulation/cycles/reach.js';
import { breachesOfSequence, withBreaches } from '../assumptions.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import { gradeOnMachine } from '../grade-on-machine.js';
import { gradePins } from '../grade-pins.js';
import { checkPatterns } from '../patterns.js';
import type { Task } from '../resolve.js';
import { type Grade, gradeOf } from '../results.js';
import { responseJudge, unobservedIn } from '../responses.js';
import { chooseShare, ofTest } from '../shard.js';

/** @internal `gradeTests` without full scan. */
export async function gradeSequenceTests(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  file: TesterFile | undefined,
  work: Task,
): Promise<Grade> {
  const { settings } = work;
  const plan = new ScanPlan(assemblyOf(circuit), settings.sequence ?? {});
  const model = modelOfCycle(plan);
  const checked = checkPatterns(plan.names, patterns);
  const all = poseSingleFaults(model, settings.collapse, work.inputs.faults);
  const { problem, shard: share } = await chooseShare(circuit, all, work);
  const shard = share && (await ofTest(share, [plan.options, checked]));
  const { list } = problem;
  const table = settings.stateTable
    ? await TransitionTable.of(withMonitors(plan).machine, work.deadline)
    : undefined;
  const columns = Int32Array.from(plan.observed);
  const unobserved = checked.map((pattern) => unobservedIn(pattern, { columns }));
  const { detectedAt, potential, effects, responses } = await gradeSequence(
    plan.machine,
    list.faults,
    plan.read(checked),
    {
      unobserved,
      jobs: settings.jobs,
      signal: work.deadline.signal,
      onProgress: work.onProgress,
    },
  );

  const isWrong = responseJudge(plan.design, checked, work.onWarning);
  const wrong = checked.flatMap(({ response: expected }, at) => {
    if (expected === undefined) return [];
    const simulated = plan.response(responses[at]);
    return isWrong(at, simulated, plan.observed) ? { pattern: at + 1, expected, simulated } : [];
  });
  const results = {
    problem,
    settings,
    scan: plan.options,
    patterns: checked.length,
    potential,
    shard,
    stateTable: table?.coverageOf(plan.read(checked)),
    reach: Array.from(effects, reachOf),
  };
  const applied = (): Test[] =>
    checked.map((one, at) => ({ ...one, response: one.response ?? plan.response(responses[at]) }));
  const { results: graded, wrongResponses } = await gradeOnMachine(
    plan.assembly,
    { results: { ...results, firstDetection: detectedAt }, wrongResponses: wrong },
    file ?? applied,
    work,
  );
  const ofPins = await gradePins(plan.assembly, graded, work);
  work.deadline.signal?.throwIfAborted();
  const breaches = breachesOfSequence(plan, plan.read(checked));
  return withBreaches(gradeOf({ ...graded, ...ofPins }, wrongResponses), breaches);
}
