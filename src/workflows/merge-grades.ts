import type { Problem } from '../atpg/flow/problem.js';
import { pinWeightsOf } from '../models/pin-faults.js';
import type { Assembly } from '../protocol/assemble.js';
import type { Remark, RunResults } from '../report/results.js';
import { summarise } from '../report/summary.js';
import { UNDETECTED } from '../simulation/grade.js';
import type { Resolved } from './resolve.js';
import { type Grade, gradeOf } from './results.js';

/** @internal The grade of the whole list, from its shards' results for each fault. Nothing is simulated again. */
export function joinGrades(
  assembly: Assembly,
  problem: Problem,
  settings: Resolved,
  [first]: readonly Grade[],
  faults: Grade['faults'],
): Grade {
  const { scan, resetState, patterns, misses, testCoverage, wrongResponses } = first.summary;
  const flags = (name: string): Uint8Array =>
    Uint8Array.from(faults, (one) => Number(one.class === name));
  const remarks = faults.flatMap(({ reason }, at): [number, Remark][] =>
    reason ? [[at, { reason }]] : [],
  );
  const results: RunResults = {
    ...{ problem, settings, patterns },
    scan: scan && { scan, ...(resetState && { resetState }) },
    firstDetection: Int32Array.from(faults, ({ pattern }) => (pattern ? pattern - 1 : UNDETECTED)),
    shifted: flags('detected-by-implication'),
    potential: flags('possibly-detected'),
    reach: misses && faults.map(({ miss = 'never-excited' }) => miss),
    remarks: testCoverage === undefined ? undefined : new Map(remarks),
    pinWeights: pinWeightsOf(assembly, settings.model, problem.list),
  };
  // A report counts the wrong responses, but does not list them.
  const grade = gradeOf(results, [...(first.wrongResponses ?? [])]);
  return Object.assign(grade, { summary: summarise({ ...results, wrongResponses }) });
}
