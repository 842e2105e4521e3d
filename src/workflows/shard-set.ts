import type { PathSummary } from '../atpg/flow/problem.js';
import { decodeText } from '../formats/decode.js';
import { digestOf } from '../proofs/manifest.js';
import { parseReport } from '../report/reader.js';
import type { FaultResult, Shard } from '../report/results.js';
import { REASON_TITLES } from '../report/text.js';
import { type FaultSafety, SAFETY_CLASSES, type SafetyResults } from '../safety/results.js';
import { isOfOneCapture } from '../stored/shards.js';
import { digestOfLines } from '../support/digest.js';
import { InputError } from '../support/errors.js';
import { MISS_NAMES } from '../support/misses.js';
import { grouped, kebab, quote } from '../support/wording.js';
import { assemblyOf, type Circuit, designOf } from './circuit.js';
import type { Grade, TestSet } from './results.js';
import { SHARED_OPTIONS } from './shard.js';

/** A report counts the wrong responses, but does not list them. */
export type GradedShard = Omit<Grade, 'wrongResponses'>;

/** One shard's results. Errors quote `file`. */
export type ShardResult<Result = TestSet> = Result & { readonly file?: string };
type AnyShard = ShardResult<TestSet | GradedShard | SafetyResults>;

/** @internal */
export const isClassified = (result: AnyShard): result is ShardResult<SafetyResults> =>
  result?.summary?.shard !== undefined && 'dangerous' in result.summary;

/** @internal */
export const isGraded = (result: AnyShard): result is ShardResult<GradedShard> =>
  result?.summary?.shard?.testSha256 !== undefined && !isClassified(result);

const MOST_MISSING_NAMED = 20;
const STATUSES = ['detected', 'untestable', 'aborted'];

const isVerdict = (one: FaultResult | null): boolean =>
  typeof one?.fault === 'string' &&
  STATUSES.includes(one.status) &&
  (one.status !== 'untestable' ||
    Object.keys(REASON_TITLES).includes(one.reason ?? 'undetermined'));

const isGradedFault = (one: FaultResult | null): boolean =>
  typeof one?.fault === 'string' &&
  ['detected', 'undetected'].includes(one.status) &&
  [one.pattern, one.dump, one.time].every((count) => Number.isSafeInteger(count ?? 0)) &&
  (one.miss === undefined || MISS_NAMES.includes(one.miss));

const isClassifiedFault = (one: FaultSafety | null): boolean =>
  [one?.fault, one?.module].every((name) => typeof name === 'string') &&
  SAFETY_CLASSES.some((name) => name === one?.safety) &&
  Number.isSafeInteger(one?.cycles ?? 0) &&
  [undefined, 'budget', 'unknown'].includes(one?.reason);

const isPathSummary = (paths: PathSummary | null = null): boolean =>
  Object.values(paths ?? {}).every((figure) => /^\d+$/.test(figure));

/**
 * Reads the `.json` report of one shard, for `mergeShards`. `shard` has what its circuit was read with.
 * @throws InputError
 */
export function parseShardReport(
  source: Uint8Array,
  file: string,
): ShardResult<TestSet | GradedShard | SafetyResults> & { shard: Shard } {
  const result = { ...parseReport(decodeText(source, file), file), file } as AnyShard;
  return { ...result, shard: shardOf(result) };
}

/** @internal Results may come from a file, so nothing about them is taken for granted. */
export function shardOf(result: AnyShard): Shard {
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file: result?.file });
  };
  const shard =
    result?.summary?.shard ??
    refuse('this is not the result of atpg, grade or safety with --shard.');
  const { index, count, options, restrictions } = shard;
  const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
  const isWhole =
    [index, count].every(Number.isSafeInteger) &&
    index >= 1 &&
    index <= count &&
    [options, restrictions, restrictions?.constrain ?? {}].every(isObject) &&
    [result.faults, restrictions.mask ?? []].every(Array.isArray) &&
    (restrictions.mask ?? []).every((name) => typeof name === 'string') &&
    (isClassified(result)
      ? result.faults.every(isClassifiedFault) &&
        Array.isArray(result.summary.assumed) &&
        result.summary.assumed.every((text) => typeof text === 'string')
      : isGraded(result)
        ? result.faults.every(isGradedFault) && Array.isArray(result.summary.dumps ?? [])
        : Array.isArray(result.patterns) &&
          result.patterns.every(isObject) &&
          result.faults.every(isVerdict) &&
          isPathSummary(result.summary.paths)) &&
    // Any other option would steer the merge, and `solver` names a command.
    Object.keys(options).every((name) => SHARED_OPTIONS.some((shared) => shared === name));
  if (!isWhole) refuse('this report is damaged. Run its shard again.');
  if (!isGraded(result) && result.summary.stoppedBy === 'signal')
    refuse(`shard ${index}/${count} was interrupted. Run it again.`);
  return shard;
}

/**
 * @internal Checks that the results are all the shards of one run on this circuit. Returns them
 * in order, and their faults in the order of the whole list.
 */
export async function gatherShards<Result extends AnyShard>(
  circuit: Circuit,
  results: readonly Result[],
): Promise<{ ordered: Result[]; faults: Result['faults'][number][] }> {
  if (results.length === 0) throw new InputError('there is no shard to merge.');
  const first = shardOf(results[0]);
  const digest = await digestOf(designOf(circuit));
  const nameOf = (result: Result): string =>
    result.file === undefined ? `shard ${shardOf(result).index}` : quote(result.file);
  const byIndex = new Map<number, Result>();
  for (const result of results) {
    const shard = shardOf(result);
    const refuse = (cause: string): never => {
      throw new InputError(`shard ${shard.index}/${shard.count} ${cause}`, { file: result.file });
    };
    const stranger = `does not belong with ${nameOf(results[0])}`;
    if (shard.testSha256 !== first.testSha256)
      refuse(
        `${stranger}: they ${isClassified(result) ? 'differ in the model, the assumptions, the alarms, the latency or the reset' : 'do not grade the same test'}.`,
      );
    const isSame = isOfOneCapture(shard, assemblyOf(circuit))
      ? result.summary.circuit === circuit.name && shard.circuitSha256 === first.circuitSha256
      : shard.circuitSha256 === digest;
    if (!isSame)
      refuse(`is for another circuit than this ${quote(circuit.name)}, or for other constraints.`);
    if (shard.version !== first.version) refuse(`${stranger}, which another version wrote.`);
    if (shard.count !== first.count) refuse(`${stranger}, which is one of ${first.count}.`);
    const option = SHARED_OPTIONS.find((name) => shard.options[name] !== first.options[name]);
    if (option) refuse(`${stranger}: they differ in --${kebab(option)}.`);
    if (shard.faultsSha256 !== first.faultsSha256) refuse(`${stranger}: their faults differ.`);
    const twin = byIndex.get(shard.index);
    if (twin) refuse(`is given twice, also as ${nameOf(twin)}. Keep one.`);
    byIndex.set(shard.index, result);
  }
  refuseMissing(byIndex, first.count);

  const ordered = [...byIndex].sort(([a], [b]) => a - b).map(([, result]) => result);
  const faults = ordered[0].faults.flatMap((_, at) =>
    ordered.flatMap((one): Result['faults'][number][] => one.faults.slice(at, at + 1)),
  );
  if ((await digestOfLines(faults.map(({ fault }) => fault))) !== first.faultsSha256)
    throw new InputError("the shards' faults do not add up to their list: a report was changed.");
  return { ordered, faults };
}

function refuseMissing(present: ReadonlyMap<number, unknown>, count: number): void {
  const missing: number[] = [];
  for (let index = 1; index <= count && missing.length < MOST_MISSING_NAMED; index++) {
    if (!present.has(index)) missing.push(index);
  }
  if (missing.length === 0) return;
  const unnamed = count - present.size - missing.length;
  const names = missing.map((index) => `${index}/${count}`).join(', ');
  const [subject, them] = missing.length > 1 ? ['shards', 'them'] : ['shard', 'it'];
  const more = unnamed > 0 ? ` and ${grouped(unnamed)} more` : '';
  throw new InputError(`missing ${subject} ${names}${more}. Run ${them}, and merge again.`);
}
