import type { Problem } from '../atpg/flow/problem.js';
import { pinWeightsOf } from '../models/pin-faults.js';
import type { Assembly } from '../protocol/assemble.js';
import type { Remark, RunResults } from '../report/results.js';
import { UNDETECTED } from '../simulation/grade.js';
import type { Resolved } from './resolve.js';
import { type Grade, present } from './results.js';

/** @internal The grade of the whole list, from its shards' results for each fault. Nothing is simulated again. */
export function joinGrades(
  assembly: Assembly,
  problem: Problem,
  settings: Resolved,
  summary: Grade['summary'],
  faults: Grade['faults'],
): Omit<Grade, 'wrongResponses'> {
  const { scan, resetState, patterns, misses, dumps, testCoverage, wrongResponses } = summary;
  const flags = (name: string): Uint8Array =>
    Uint8Array.from(faults, (one) => Number(one.class === name));
  const remarks = faults.flatMap(({ reason }, at): [number, Remark][] =>
    reason ? [[at, { reason }]] : [],
  );
  const results: RunResults = {
    ...{ problem, settings, patterns, wrongResponses },
    scan: scan && { scan, ...(resetState && { resetState }) },
    firstDetection: Int32Array.from(faults, ({ dump, pattern = dump }) =>
      pattern ? pattern - 1 : UNDETECTED,
    ),
    dumps: dumps && {
      summaries: dumps.map((one, at) => ({
        ...one,
        added: faults.filter(({ dump }) => dump === at + 1).length,
      })),
      times: Float64Array.from(faults, ({ time = 0 }) => time),
    },
    shifted: flags('detected-by-implication'),
    potential: flags('possibly-detected'),
    reach: misses && faults.map(({ miss = 'never-excited' }) => miss),
    remarks: testCoverage === undefined ? undefined : new Map(remarks),
    pinWeights: pinWeightsOf(assembly, settings.model, problem.list),
  };
  return present(results) as Grade;
}
