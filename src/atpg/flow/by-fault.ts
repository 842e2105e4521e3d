import { selectTargets, withConditions } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';
import { hasFamilies, refuteFamilies } from '../../models/families.js';
import { casesOf, faultCount, type LoweredFaults } from '../../models/model.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { indices } from '../../support/arrays.js';
import { screen } from '../delay/screening.js';
import { Status } from './fault-status.js';
import { generate, type Generated, regrade } from './flow.js';
import type { Run, Work } from './run.js';

/** The whole flow for a model's faults. The results are by fault, not by target. */
export async function generateForFaults(
  lowering: LoweredFaults,
  work: Work,
  kept: readonly Vector[],
): Promise<Generated> {
  const { targets, preferences = [] } = lowering;
  if (preferences.length === 0 || work.settings.compact === 'max')
    return generateAtOnce(lowering, work, kept);
  const preferred = { ...lowering, targets: withConditions(targets, preferences) };
  return generateAtOnce(lowering, work, (await generateAtOnce(preferred, work, kept)).stimuli);
}

async function generateAtOnce(
  lowering: LoweredFaults,
  work: Work,
  kept: readonly Vector[],
): Promise<Generated> {
  const run = { ...work, graph: lowering.graph, targets: lowering.targets };
  const { caseStart, shifted } = lowering;
  if (caseStart) return generateCaseByCase(run, lowering, kept);
  const refuted = await refuteAhead(lowering, run);
  if (!shifted && !refuted.includes(1)) return generate(run, kept);
  for (let at = 0; shifted && at < refuted.length; at++) if (shifted[at]) refuted[at] = 0;
  const left = indices(refuted.length).filter((at) => !refuted[at] && !shifted?.[at]);
  return generateForSome(run, left, refuted, kept);
}

/** By target: 1 if an argument that serves many at once refutes it. The other engines do without. */
async function refuteAhead(lowering: LoweredFaults, run: Run): Promise<Uint8Array> {
  if (lowering.conditionsOnly)
    return (await screen(run)).map((status) => Number(status === Status.Untestable));
  if (run.settings.engine !== 'sat' || !hasFamilies(lowering))
    return new Uint8Array(faultCount(lowering));
  const refuted = refuteFamilies(lowering);
  let proofs = 0;
  for (let at = 0; at < refuted.length; at++) if (refuted[at] && !lowering.shifted?.[at]) proofs++;
  run.statistics?.lap('families', { proofs });
  return refuted;
}

/** By fault, given by target: the first pattern that detects any of its cases. */
export function firstDetections(lowering: LoweredFaults, byTarget: Int32Array): Int32Array {
  if (!lowering.caseStart) return byTarget;
  return indices(faultCount(lowering)).map((fault) => {
    const found = casesOf(lowering, fault).filter((target) => byTarget[target] !== UNDETECTED);
    return found.length > 0 ? Math.min(...found.map((target) => byTarget[target])) : UNDETECTED;
  });
}

/** Aims only at the targets that are `left`. Each other is `refuted`, or else needs no pattern. */
async function generateForSome(
  run: Run,
  left: Int32Array,
  refuted: Uint8Array,
  kept: readonly Vector[],
): Promise<Generated> {
  const { length } = refuted;
  const refutedCount = refuted.reduce((sum, mark) => sum + mark, 0);
  const onProgress: Run['onProgress'] = (progress) =>
    run.onProgress?.({
      ...progress,
      faults: length,
      detected: progress.detected + length - left.length - refutedCount,
      untestable: progress.untestable + refutedCount,
    });
  const targets = selectTargets(run.targets, left);
  const result = await generate({ ...run, targets, onProgress }, kept);
  function spread<List extends Int32Array | Uint8Array>(part: List, whole: List): List {
    left.forEach((target, at) => (whole[target] = part[at]));
    return whole;
  }
  const zeros = (): Uint8Array => new Uint8Array(length);
  return {
    ...result,
    firstDetection: spread(result.firstDetection, new Int32Array(length).fill(UNDETECTED)),
    detections: spread(result.detections, zeros()),
    untestable: spread(result.untestable, refuted),
    exhausted: result.exhausted && spread(result.exhausted, zeros()),
  };
}

/** Aims at each fault's first case, then at the next case of those that still lack a test. */
async function generateCaseByCase(
  run: Run,
  lowering: LoweredFaults,
  kept: readonly Vector[],
): Promise<Generated> {
  const { detects } = run.settings;
  const cases = Array.from(indices(faultCount(lowering)), (fault) => casesOf(lowering, fault));
  const untestable = new Uint8Array(run.targets.injections.length);
  const exhausted = untestable.slice();
  let graded = regrade(run, kept);
  let stoppedBy: Generated['stoppedBy'];
  const detections = (own: readonly number[]): number =>
    Math.min(
      detects,
      own.reduce((sum, target) => sum + graded.detections[target], 0),
    );

  for (let nth = 0; ; nth++) {
    const wanting = cases.filter(
      (own, fault) => own.length > nth && detections(own) < detects && !lowering.shifted?.[fault],
    );
    if (wanting.length === 0) break;
    const chosen = Int32Array.from(wanting, (own) => own[nth]);
    const targets = selectTargets(run.targets, chosen);
    const result = await generate({ ...run, targets }, graded.stimuli);
    chosen.forEach((target, at) => {
      untestable[target] = result.untestable[at];
      exhausted[target] = result.untestable[at] | (result.exhausted?.[at] ?? 0);
    });
    graded = regrade(run, result.stimuli);
    stoppedBy ??= result.stoppedBy;
  }

  const inEveryCase = (marks: Uint8Array): Uint8Array =>
    Uint8Array.from(cases, (own, fault) =>
      Number(
        !lowering.untargeted?.has(fault) &&
          !lowering.shifted?.[fault] &&
          own.every((target) => marks[target]),
      ),
    );
  return {
    ...graded,
    firstDetection: firstDetections(lowering, graded.firstDetection),
    detections: Uint8Array.from(cases, detections),
    untestable: inEveryCase(untestable),
    exhausted: inEveryCase(exhausted),
    stoppedBy,
  };
}
