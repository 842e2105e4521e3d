import { generateForFaults, type Work } from '../atpg/by-fault.js';
import type { Generated } from '../atpg/flow.js';
import { resolveOptions, type Settings } from '../atpg/options.js';
import { findReasons, type UntestableReason } from '../atpg/reasons.js';
import { parseVector, type Vector, X } from '../circuit/vector.js';
import type { Test } from '../formats/patterns.js';
import { type Lowering, testsOf } from '../models/model.js';
import { type AtpgCounts, atpgCounts, tally } from '../report/summary.js';
import type { FaultResult } from '../report/writers.js';
import { UNDETECTED } from '../simulation/grade.js';
import { indices } from '../support/arrays.js';
import { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import type { Circuit } from './circuit.js';
import { describeFaults } from './faults.js';
import type { GenerateOptions, ModelOptions } from './options.js';
import { checkPatterns } from './patterns.js';
import { describeModel, namesOf, type PathSummary, poseProblem, type Problem } from './problem.js';

/** The model's options are present unless it is `stuck-at`. */
export interface AtpgSummary extends AtpgCounts, ModelOptions {
  readonly circuit: string;
  /** The same counts over the uncollapsed list. Absent if the faults were given by name. */
  readonly full?: AtpgCounts;
  readonly patterns: number;
  /** The untestable faults by reason. Present if some are not simply redundant. */
  readonly reasons?: Partial<Record<UntestableReason, number>>;
  /** Those of the aborted faults that are feedback bridges, and so were not wholly targeted. */
  readonly notTargeted?: number;
  readonly paths?: PathSummary;
  /** With `from`: how many of the patterns came from there. */
  readonly kept?: number;
  /** With `compact: 'max'`: it is proved that no fewer patterns detect the same faults. */
  readonly lowerBound?: number;
  /** With `detects`: the detected faults, by how many different tests the set has for them. */
  readonly detects?: {
    readonly wanted: number;
    readonly reached: number;
    /** Fewer than wanted, and proved to be all that exist. */
    readonly exhausted: number;
    /** Fewer than wanted, because the search was cut short. */
    readonly short: number;
  };
  /** Present if the run ended early. */
  readonly stoppedBy?: 'signal' | 'time-limit';
}

export interface TestSet {
  readonly summary: AtpgSummary;
  readonly patterns: readonly Test[];
  readonly faults: readonly FaultResult<'detected' | 'untestable' | 'aborted'>[];
}

/**
 * Generates a compact test set. Each fault ends `detected` (simulation of the patterns shows it),
 * `untestable` (proved) or `aborted` (a budget, the time limit or the signal cut it short).
 */
export async function generateTests(
  circuit: Circuit,
  options: GenerateOptions = {},
): Promise<TestSet> {
  const { problem, lowering, work, kept, result } = await runFlow(circuit, options);
  const { settings } = work;
  const { model, list, paths } = problem;
  const { layout, untargeted } = lowering;
  const { stimuli, responses, firstDetection, untestable, lowerBound, stoppedBy } = result;

  const isDetected = (index: number): boolean => firstDetection[index] !== UNDETECTED;
  const isUntestable = (index: number): boolean => untestable[index] === 1;
  const refuted = indices(list.listed).filter(isUntestable);
  const found = await findReasons(
    model,
    refuted.map((index) => list.faults[index]),
    work,
  );
  const reasons = new Map<number, FaultResult['reason']>(
    found.map((why, at) => [refuted[at], why]),
  );
  const notTargeted = [...(untargeted ?? [])].filter((index) => !isDetected(index));
  for (const index of notTargeted) reasons.set(index, 'feedback');
  let faults: TestSet['faults'] | undefined;
  return {
    summary: {
      circuit: circuit.name,
      ...describeModel(settings),
      ...tally(list, (count) => atpgCounts(count, isDetected, isUntestable)),
      ...countReasons(found),
      ...(notTargeted.length > 0 && { notTargeted: notTargeted.length }),
      ...(paths && { paths }),
      patterns: stimuli.length,
      ...(kept > 0 && { kept }),
      ...(lowerBound !== undefined && { lowerBound }),
      ...(settings.detects > 1 && { detects: countDetects(result, list.listed, settings.detects) }),
      ...(stoppedBy && { stoppedBy }),
    },
    patterns: testsOf(layout, stimuli, responses),
    get faults() {
      faults ??= describeFaults(namesOf(problem), firstDetection, (index) =>
        isUntestable(index) ? 'untestable' : 'aborted',
      ).map((fault, index) => ({
        ...fault,
        ...(reasons.has(index) && { reason: reasons.get(index) }),
        ...detectionsOf(result, index, settings.detects),
      }));
      return faults;
    },
  };
}

/** @internal The flow alone, with results still by number. */
export async function runFlow(
  circuit: Circuit,
  options: GenerateOptions,
): Promise<{ problem: Problem; lowering: Lowering; work: Work; kept: number; result: Generated }> {
  const handled = ['faults', 'from', 'signal', 'onProgress', 'onWarning'];
  const settings = resolveOptions(options, handled);
  const from = checkPatterns(circuit, options.from ?? []);
  const deadline = new Deadline(options.signal, settings.timeLimit);
  const work = { settings, deadline, onProgress: options.onProgress, onWarning: options.onWarning };
  const problem = await poseProblem(circuit, options.faults, work);
  const lowering = problem.model.lower(problem.list.faults);
  const kept = lowering.layout.read(from).map(parseVector);
  refuseClashes(settings, kept);
  const result = await generateForFaults(lowering, work, kept);
  return { problem, lowering, work, kept: kept.length, result };
}

function refuseClashes({ compact, fill, detects, model }: Settings, kept: readonly Vector[]): void {
  if (compact === 'max' && model === 'bridging') {
    throw new InputError('compact max has no lower bound for bridges. Leave it out.');
  }
  if (compact === 'max' && fill !== 'random') {
    throw new InputError('compact max chooses every bit itself. Leave fill out.');
  }
  if (compact === 'max' && detects > 1) {
    throw new InputError('compact max minimises for one detection. Leave it or detects out.');
  }
  if (detects > 1 && (fill === 'x' || kept.some((vector) => vector.includes(X)))) {
    throw new InputError(
      'detects counts different vectors, so no pattern may have an x. Fill them.',
    );
  }
}

function countReasons(reasons: readonly UntestableReason[]): Pick<AtpgSummary, 'reasons'> {
  const counts: AtpgSummary['reasons'] = {};
  for (const reason of reasons) counts[reason] = (counts[reason] ?? 0) + 1;
  return Object.keys(counts).some((reason) => reason !== 'redundant') ? { reasons: counts } : {};
}

function detectionsOf(
  result: Generated,
  index: number,
  wanted: number,
): Pick<FaultResult, 'detections' | 'exhausted'> {
  const detections = result.detections[index];
  if (wanted === 1 || detections === 0) return {};
  if (detections === wanted) return { detections };
  return { detections, exhausted: result.exhausted?.[index] === 1 };
}

function countDetects(result: Generated, listed: number, wanted: number): AtpgSummary['detects'] {
  const counts = { wanted, reached: 0, exhausted: 0, short: 0 };
  for (let index = 0; index < listed; index++) {
    const { detections, exhausted } = detectionsOf(result, index, wanted);
    if (detections === wanted) counts.reached++;
    else if (detections) counts[exhausted ? 'exhausted' : 'short']++;
  }
  return counts;
}
