import { compactUnion } from '../atpg/compaction/union.js';
import { listedOnly, namesOf, type Problem } from '../atpg/flow/problem.js';
import type { UntestableReason } from '../atpg/flow/reasons.js';
import { parseVector, type Vector } from '../circuit/vector.js';
import { selectFaults } from '../models/faults/collapse.js';
import { type FaultModel, lowerForTests, mayShowInShifts } from '../models/model.js';
import { modelOfCycle, takes } from '../models/table.js';
import type { Layout } from '../protocol/pattern/layout.js';
import { isLongCapture } from '../protocol/pattern/pattern.js';
import { ScanPlan } from '../protocol/pattern/scan-plan.js';
import { UNDETECTED } from '../simulation/grade.js';
import { isOfOneCapture } from '../stored/shards.js';
import type { SafetyResults } from '../safety/results.js';
import { InputError, unlessRefused } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { assemblyOf, type Circuit, circuitUnder, modelOf } from './circuit.js';
import { refuseUncountable, scanTestSetOf } from './generate.js';
import { joinGrades } from './merge-grades.js';
import { type GenerateOptions, isSequential } from './options.js';
import { checkPatterns } from './patterns.js';
import { type Resolved, resolveOptions, startWork } from './resolve.js';
import type { TestSet } from './results.js';
import {
  gatherShards,
  type GradedShard,
  isClassified,
  isGraded,
  shardOf,
  type ShardResult,
} from './shard-set.js';

export type MergeOptions = Pick<
  GenerateOptions,
  'compact' | 'jobs' | 'timeLimit' | 'signal' | 'onProgress' | 'onWarning' | 'yield'
>;

/**
 * Joins what `generateTests` gave for each `shard` into one compact set. What is detected is
 * simulated again. A shard's `untestable` is believed, unless a pattern contradicts it.
 * The shards of a grade are joined into that grade, and those of `classifyFaults` into its results.
 * @throws InputError unless the results are all the shards of one run on this circuit.
 */
export async function mergeShards<Result extends TestSet | GradedShard | SafetyResults>(
  circuit: Circuit,
  shards: readonly ShardResult<Result>[],
  options?: MergeOptions,
): Promise<
  Result extends TestSet ? TestSet : Result extends SafetyResults ? SafetyResults : GradedShard
>;
export async function mergeShards(
  circuit: Circuit,
  shards: readonly ShardResult<TestSet | GradedShard | SafetyResults>[],
  options: MergeOptions = {},
): Promise<TestSet | GradedShard | SafetyResults> {
  if (isClassified(shards[0]))
    return (await import('./safety/shards.js')).mergeSafety(
      circuit,
      shards as ShardResult<SafetyResults>[],
    );
  return isGraded(shards[0])
    ? mergeGrades(circuit, shards as ShardResult<GradedShard>[], options)
    : mergeTestSets(circuit, shards as ShardResult[], options);
}

async function mergeGrades(
  given: Circuit,
  shards: readonly ShardResult<GradedShard>[],
  options: MergeOptions,
): Promise<GradedShard> {
  const [{ summary }] = shards;
  const circuit = circuitUnder(given, summary);
  const { ordered, faults } = await gatherShards(circuit, shards);
  const settings = resolveOptions('merge', { ...options, ...shardOf(ordered[0]).options });
  const assembly = assemblyOf(circuit);
  const model =
    isSequential(summary) && !summary.dumps
      ? modelOfCycle(new ScanPlan(assembly, summary))
      : modelOf(circuit, settings);
  const { list } = problemWith(faults, model, settings);
  // No shard has graded the faults that dominance leaves out, so the full list cannot be counted.
  const graded = list.listed < list.faults.length ? selectFaults(listedOnly(list)) : list;
  return joinGrades(assembly, { model, list: graded }, settings, summary, faults);
}

async function mergeTestSets(
  circuit: Circuit,
  shards: readonly ShardResult[],
  options: MergeOptions,
): Promise<TestSet> {
  const { ordered, faults: claims } = await gatherShards(circuit, shards);
  const isStale = isOfOneCapture(shardOf(ordered[0]), assemblyOf(circuit));
  const work = startWork('merge', { ...options, ...shardOf(ordered[0]).options });
  const { settings } = work;
  const model = modelOf(circuit, settings);
  const problem = { ...problemWith(claims, model, settings), paths: ordered[0].summary.paths };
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
    if (status !== 'untestable' && mayShowInShifts(model, faults[index])) return;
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
  const keptLong = ordered.flatMap((shard) => shard.patterns.filter(isLongCapture));
  const joined = { ...result, problem, settings, keptLong };
  return scanTestSetOf(circuit, joined, lowering, work, reasons);
}

/** The standard list, if that is what was shared out, since it knows the uncollapsed counts. */
function problemWith(
  claims: readonly { fault: string }[],
  model: FaultModel,
  settings: Resolved,
): Problem {
  const names = claims.map(({ fault }) => fault);
  const standard = takes(settings.model, 'collapse') && {
    model,
    list: model.list(settings.collapse),
  };
  const isStandard = (problem: Problem): boolean =>
    problem.list.listed === names.length &&
    namesOf(problem).every((name, at) => name === names[at]);
  if (standard && isStandard(standard)) return standard;
  return { model, list: selectFaults(names.map((name) => model.parse(name))) };
}

function vectorsOf(circuit: Circuit, layout: Layout, { patterns, file }: ShardResult): Vector[] {
  try {
    const ofOneCycle = checkPatterns(circuit, patterns).filter((one) => !isLongCapture(one));
    return layout.read(ofOneCycle).map(parseVector);
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.message, { file }) : error;
  }
}
