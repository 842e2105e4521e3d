import { generate, type Generated } from '../atpg/flow.js';
import { resolveOptions, type Settings } from '../atpg/options.js';
import { findReasons, type UntestableReason } from '../atpg/reasons.js';
import { Columns } from '../circuit/columns.js';
import { parseVector, type Vector, X } from '../circuit/vector.js';
import { lowerFaults } from '../faults/stuck-at.js';
import type { Test } from '../formats/patterns.js';
import { type AtpgCounts, atpgCounts, tally } from '../report/summary.js';
import type { FaultResult } from '../report/writers.js';
import { UNDETECTED } from '../simulation/grade.js';
import { indices } from '../support/arrays.js';
import { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import { type Circuit, designOf } from './circuit.js';
import { chooseFaults, describeFaults } from './faults.js';
import type { GenerateOptions } from './options.js';
import { checkPatterns } from './patterns.js';

export interface AtpgSummary extends AtpgCounts {
  readonly circuit: string;
  /** The same counts over the uncollapsed list. Absent if the faults were given by name. */
  readonly full?: AtpgCounts;
  readonly patterns: number;
  /** The untestable faults by reason. Present if some are not simply redundant. */
  readonly reasons?: Partial<Record<UntestableReason, number>>;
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
  const design = designOf(circuit);
  const handled = ['faults', 'from', 'signal', 'onProgress', 'onWarning'];
  const settings = resolveOptions(options, handled);
  const columns = new Columns(design);
  const kept = checkPatterns(circuit, options.from ?? []).map(({ stimulus }, at) =>
    parseVector(columns.freeBits(stimulus, `pattern ${at + 1}`)),
  );
  refuseClashes(settings, kept);
  const deadline = new Deadline(options.signal, settings.timeLimit);
  const list = chooseFaults(design, settings.collapse, options.faults);
  const { graph } = design;
  const { onProgress, onWarning } = options;
  const targets = lowerFaults(graph, list.faults);
  const run = { graph, targets, settings, deadline, onProgress, onWarning };
  const result = await generate(run, kept);
  const { stimuli, responses, firstDetection, untestable, lowerBound, stoppedBy } = result;

  const isDetected = (index: number): boolean => firstDetection[index] !== UNDETECTED;
  const isUntestable = (index: number): boolean => untestable[index] === 1;
  const reasons = await findReasons(
    run,
    design.relaxations,
    indices(untestable.length).filter(isUntestable),
  );
  let faults: TestSet['faults'] | undefined;
  return {
    summary: {
      circuit: circuit.name,
      ...tally(list, (count) => atpgCounts(count, isDetected, isUntestable)),
      ...countReasons(reasons, list.listed),
      patterns: stimuli.length,
      ...(kept.length > 0 && { kept: kept.length }),
      ...(lowerBound !== undefined && { lowerBound }),
      ...(settings.detects > 1 && { detects: countDetects(result, list.listed, settings.detects) }),
      ...(stoppedBy && { stoppedBy }),
    },
    patterns: stimuli.map((stimulus, index) => ({
      stimulus: columns.stimulus(stimulus),
      response: columns.response(responses[index]),
    })),
    get faults() {
      faults ??= describeFaults(design, list, firstDetection, (index) =>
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

function refuseClashes({ compact, fill, detects }: Settings, kept: readonly Vector[]): void {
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

function countReasons(
  reasons: ReadonlyMap<number, UntestableReason>,
  listed: number,
): Pick<AtpgSummary, 'reasons'> {
  const counts: AtpgSummary['reasons'] = {};
  for (const [index, reason] of reasons)
    if (index < listed) counts[reason] = (counts[reason] ?? 0) + 1;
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
