import { namesOf } from '../atpg/flow/problem.js';
import { OMISSIONS } from '../models/model.js';
import { describeModel } from '../models/table.js';
import { UNDETECTED } from '../simulation/grade.js';
import { placesOf } from '../support/arrays.js';
import { CLASS_NAMES, type FaultClass } from '../support/fault-classes.js';
import { classify } from './classes.js';
import { atpgCounts, counterOf, type GradeCounts, gradeCounts, tally } from './counts.js';
import { defectLevel, estimateCoverage } from './estimates.js';
import { countMisses, missesIn } from './misses.js';
import type { AtpgSummary, FaultResult, RunResults, Summary } from './results.js';
import { summariseTiming, timingOf } from './thresholds.js';

/** The summary of any run. The order of its fields is that of `--json`. */
export function summarise(results: RunResults): Summary {
  const { problem, settings, untestable, thresholds } = results;
  const { kept, shard, lowerBound, resolution, wrongResponses, dumps, stoppedBy } = results;
  const { population, paths } = problem;
  const counts = countFaults(results);
  return {
    circuit: problem.model.design.netlist.name,
    ...describeModel(dumps ? { model: settings.model } : settings),
    ...results.scan,
    ...counts,
    ...countRemarks(results),
    ...(results.reach && { misses: countMisses(results) }),
    ...(untestable && paths && { paths }),
    patterns: results.patterns,
    ...(results.compressed !== undefined && { compressed: results.compressed }),
    ...results.cost,
    ...(wrongResponses !== undefined && { wrongResponses }),
    ...(dumps && { dumps: dumps.summaries }),
    ...(kept ? { kept } : {}),
    ...(shard && { shard }),
    ...(lowerBound !== undefined && { lowerBound }),
    ...(settings.detects > 1 && { detects: countDetects(results) }),
    ...(resolution && { resolution }),
    ...(results.stateTable && { stateTable: results.stateTable }),
    ...(thresholds && { timing: summariseTiming(thresholds) }),
    ...(stoppedBy && { stoppedBy }),
    ...(population !== undefined && {
      sample: estimateCoverage(counts.detected, counts.faults, population),
    }),
    ...(settings.yield !== undefined && {
      yield: settings.yield,
      defectLevel: defectLevel(settings.yield, counts.faultCoverage),
    }),
  } as Summary;
}

/** A result for each listed fault. Naming them all takes time, so callers ask only when needed. */
export function faultResults(results: RunResults): FaultResult[] {
  const { firstDetection, shifted, untestable, remarks, thresholds, dumps } = results;
  const classes = classify(results);
  const misses = missesIn(results);
  const statusOfUndetected = (index: number): string =>
    !untestable ? 'undetected' : untestable[index] ? 'untestable' : 'aborted';
  const whereDetected = (index: number): Partial<FaultResult> =>
    dumps && !Number.isNaN(dumps.times[index])
      ? { dump: firstDetection[index] + 1, time: dumps.times[index] }
      : { pattern: firstDetection[index] + 1 };
  return namesOf(results.problem).map((fault, index) => ({
    fault,
    ...(shifted?.[index]
      ? { status: 'detected' }
      : firstDetection[index] === UNDETECTED
        ? { status: statusOfUndetected(index) }
        : { status: 'detected', ...whereDetected(index) }),
    ...remarks?.get(index),
    ...(misses.has(index) && { miss: misses.get(index) }),
    ...detectionsOf(results, index),
    ...(thresholds && timingOf(thresholds, index)),
    class: CLASS_NAMES[classes[index]],
  }));
}

/** Counts the listed faults, the uncollapsed list unless the user chose them, and the pins. */
function countFaults(results: RunResults): GradeCounts {
  const { problem, untestable, remarks, pinWeights, stoppedBy } = results;
  const { listed, weights } = problem.list;
  // Faults count alike if they are of one class, and both or neither are untestable.
  const { length: classCount } = CLASS_NAMES;
  const kinds = classify(results);
  if (untestable) placesOf(untestable, 1).forEach((at) => (kinds[at] += classCount));
  const classOf = (kind: number): FaultClass => CLASS_NAMES[kind % classCount];
  const isDetected = (kind: number): boolean => classOf(kind).startsWith('detected-');
  const isRedundant = (kind: number): boolean => classOf(kind).startsWith('undetectable-');

  function countsOver(length: number, weighted?: Int32Array): GradeCounts {
    const count = counterOf(2 * classCount, tally(kinds, 2 * classCount, length, weighted));
    const classes = CLASS_NAMES.map((name) => [name, count((kind) => classOf(kind) === name)]);
    return {
      ...(untestable
        ? atpgCounts(count, isDetected, (kind) => kind >= classCount, isRedundant)
        : gradeCounts(count, isDetected, remarks && isRedundant)),
      ...{ classes: Object.fromEntries(classes) },
    };
  }
  const counts = {
    ...countsOver(listed),
    ...(weights && { full: countsOver(weights.length, weights) }),
    ...(pinWeights && { pins: countsOver(pinWeights.length, pinWeights) }),
  };
  // A search for paths that took none has covered nothing, although it missed no fault.
  const tookNoPath = problem.paths?.refuted !== undefined && problem.paths.longest === undefined;
  if (!tookNoPath) return counts;
  const ofAtpg = untestable && { testCoverage: 0, atpgEffectiveness: stoppedBy ? 0 : 100 };
  return { ...counts, faultCoverage: 0, ...ofAtpg };
}

function countRemarks({
  problem,
  remarks = new Map(),
  untestable,
}: RunResults): Partial<AtpgSummary> {
  const reasons: Record<string, number> = {};
  const proofs: Record<string, number> = {};
  const others: Record<string, number> = {};
  const widths: number[] = [];
  remarks.forEach(({ reason, argument, coneWidth }, index) => {
    if (index >= problem.list.listed) return;
    if (coneWidth) widths.push(coneWidth);
    const counts = untestable?.[index] ? reasons : others;
    counts[reason] = (counts[reason] ?? 0) + 1;
    if (argument) proofs[argument] = (proofs[argument] ?? 0) + 1;
  });
  widths.sort((a, b) => a - b);
  const wideCones = {
    faults: widths.length,
    narrowest: widths[0],
    widest: widths[widths.length - 1],
  };
  const hasProofs = Object.keys(proofs).length > 0;
  const needReset = others['needs-reset'];
  const notTargeted = Object.keys(OMISSIONS).reduce((sum, one) => sum + (others[one] ?? 0), 0);
  return {
    ...((hasProofs || Object.keys(reasons).some((one) => one !== 'redundant')) && { reasons }),
    ...(hasProofs && { arguments: proofs }),
    ...(needReset && { needReset }),
    ...(notTargeted && { notTargeted }),
    ...(widths.length > 0 && { wideCones }),
  };
}

function detectionsOf(
  results: RunResults,
  index: number,
): Pick<FaultResult, 'detections' | 'exhausted'> {
  const [wanted, detections] = [results.settings.detects, results.detections?.[index]];
  if (wanted === 1 || !detections || results.shifted?.[index]) return {};
  if (detections === wanted) return { detections };
  return { detections, exhausted: results.exhausted?.[index] === 1 };
}

function countDetects(results: RunResults): AtpgSummary['detects'] {
  const counts = { wanted: results.settings.detects, reached: 0, exhausted: 0, short: 0 };
  for (let index = 0; index < results.problem.list.listed; index++) {
    const { detections, exhausted } = detectionsOf(results, index);
    if (detections === counts.wanted) counts.reached++;
    else if (detections) counts[exhausted ? 'exhausted' : 'short']++;
  }
  return counts;
}
