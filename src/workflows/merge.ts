import { compactUnion } from '../atpg/compaction/union.js';
import { namesOf, type Problem } from '../atpg/flow/problem.js';
import type { UntestableReason } from '../atpg/flow/reasons.js';
import { parseVector, type Vector } from '../circuit/vector.js';
import { selectFaults } from '../models/faults/collapse.js';
import { type FaultModel, lowerForTests } from '../models/model.js';
import { takes } from '../models/table.js';
import type { Layout } from '../protocol/pattern/layout.js';
import { UNDETECTED } from '../simulation/grade.js';
import { isOfOneCapture } from '../stored/shards.js';
import { InputError, unlessRefused } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { assemblyOf, type Circuit, modelOf } from './circuit.js';
import { refuseUncountable, scanTestSetOf } from './generate.js';
import type { GenerateOptions } from './options.js';
import { checkPatterns } from './patterns.js';
import { startWork } from './resolve.js';
import type { TestSet } from './results.js';
import { gatherShards, shardOf, type ShardResult } from './shard-set.js';

export type MergeOptions = Pick<
  GenerateOptions,
  'compact' | 'jobs' | 'timeLimit' | 'signal' | 'onProgress' | 'onWarning' | 'yield'
>;

/**
 * Joins what `generateTests` gave for each `shard` into one compact set. What is detected is
 * simulated again. A shard's `untestable` is believed, unless a pattern contradicts it.
 * @throws InputError unless the results are all the shards of one run on this circuit.
 */
export async function mergeShards(
  circuit: Circuit,
  shards: readonly ShardResult[],
  options: MergeOptions = {},
): Promise<TestSet> {
  const { ordered, faults: claims } = await gatherShards(circuit, shards);
  const isStale = isOfOneCapture(shardOf(ordered[0]), assemblyOf(circuit));
  const work = startWork('merge', { ...options, ...shardOf(ordered[0]).options });
  const { settings } = work;
  const model = modelOf(circuit, settings);
  const names = claims.map(({ fault }) => fault);
  const standard = takes(settings.model, 'collapse') && {
    model,
    list: model.list(settings.collapse),
  };
  const problem = { ...problemWith(names, model, standard), paths: ordered[0].summary.paths };
  const { faults } = problem.list;
  const lowering = lowerForTests(model, faults);
  const patterns = ordered.flatMap((shard) => {
    const read = (): Vector[] => vectorsOf(circuit, lowering.layout, shard);
    return isStale ? (unlessRefused(read) ?? []) : read();
  });
  refuseUncountable(settings, patterns);

  const isSettled = (index: number): boolean =>
    (!isStale && (claims[index]?.status ?? 'detected') !== 'detected') ||
    lowering.shifted?.[index] === 1;
  const result = await compactUnion({ model, faults, lowering, patterns, isSettled }, work);
  const reasons = new Map<number, UntestableReason>();
  claims.forEach(({ fault, status, reason = 'undetermined' }, index) => {
    if (isStale || lowering.shifted?.[index]) return;
    // Where the machine has the last word, the scan graph may well disagree with a shard.
    if (status !== 'untestable' && model.disturbsShifts?.(faults[index])) return;
    const isDetected = result.firstDetection[index] !== UNDETECTED;
    if (status === 'untestable' ? isDetected : result.untestable[index]) {
      const { file } = ordered[index % ordered.length];
      const cause = `${quote(fault)} is said to be ${status}, but is not. Run this shard again.`;
      throw new InputError(cause, { file });
    }
    if (status !== 'untestable') return;
    result.untestable[index] = 1;
    reasons.set(index, reason as UntestableReason);
  });
  return scanTestSetOf(circuit, { ...result, problem, settings }, lowering, work, reasons);
}

/** The standard list, if that is what was shared out, since it knows the uncollapsed counts. */
function problemWith(names: string[], model: FaultModel, standard: Problem | false): Problem {
  const isStandard = (problem: Problem): boolean =>
    problem.list.listed === names.length &&
    namesOf(problem).every((name, at) => name === names[at]);
  if (standard && isStandard(standard)) return standard;
  return { model, list: selectFaults(names.map((name) => model.parse(name))) };
}

function vectorsOf(circuit: Circuit, layout: Layout, { patterns, file }: ShardResult): Vector[] {
  try {
    return layout.read(checkPatterns(circuit, patterns)).map(parseVector);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message, { file }) : error;
  }
}
