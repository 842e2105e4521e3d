import { heedMaskedEnds } from '../atpg/delay/masked-ends.js';
import { firstDetections } from '../atpg/flow/by-fault.js';
import { answerLongCaptures, forScanGraph } from '../atpg/flow/long-captures.js';
import { findPossibleDetections } from '../atpg/flow/possible-detections.js';
import { poseProblem } from '../atpg/flow/problem.js';
import type { Settings } from '../atpg/options.js';
import { parseVector } from '../circuit/vector.js';
import { missedIn } from '../report/results.js';
import type { Pattern, Test } from '../protocol/pattern/pattern.js';
import type { FaultSimulator } from '../simulation/fault-simulator.js';
import { gradeAll, type Grading } from '../simulation/grade-all.js';
import { UNDETECTED } from '../simulation/grade.js';
import { LANES } from '../simulation/lanes.js';
import { InputError } from '../support/errors.js';
import { breachesOfPatterns, refuseMonitorsWithState, withBreaches } from './assumptions.js';
import { afterCompressed, byMode, requireCompressed } from './bypass.js';
import { type GivenTest, partsOf, remember } from './given-test.js';
import { type Graded, gradeOnMachine } from './grade-on-machine.js';
import { gradePins } from './grade-pins.js';
import {
  assemblyOf,
  type Circuit,
  designOf,
  keptModelOf,
  modelOf,
  viewForPatterns,
} from './circuit.js';
import type { GradeOptions } from './options.js';
import { checkPatterns } from './patterns.js';
import { startWork } from './resolve.js';
import { type Grade, gradeOf, type WrongResponse } from './results.js';
import { responseJudge, unobservedIn } from './responses.js';
import { chooseShare, ofTest } from './shard.js';

/**
 * Fault-simulates patterns, and checks the responses that they expect. A pattern may be just its
 * stimulus. One with `x` bits counts for what three-valued simulation shows.
 */
export async function gradeTests(
  given: Circuit,
  test: GivenTest,
  options: GradeOptions = {},
): Promise<Grade> {
  return gradeParts(given, test, options, false);
}

/** If `isCompressedPart`, only the detections are wanted, since patterns in bypass mode follow. */
async function gradeParts(
  given: Circuit,
  test: GivenTest,
  options: GradeOptions,
  isCompressedPart: boolean,
): Promise<Grade> {
  const work = startWork('grade', options);
  const { settings, deadline, onWarning } = work;
  const { patterns: both, file, compressedFile } = partsOf(test, options);
  const { compressed, plain: patterns } = settings.sequence
    ? { compressed: [], plain: both }
    : byMode(both);
  const circuit = viewForPatterns(given, patterns, onWarning);
  if (settings.sequence) {
    const { gradeSequenceTests } = await import('./sequential/grade.js');
    return gradeSequenceTests(circuit, patterns, file, work);
  }
  const checked = checkPatterns(circuit, patterns);
  const design = designOf(circuit);
  refuseMonitorsWithState(design);
  const isWrong = responseJudge(design, checked, onWarning);
  const ofAll = (options.faults ? keptModelOf : modelOf)(circuit, settings);
  const all = await poseProblem(ofAll, options.faults, { settings, deadline });
  const { problem, shard: share } = await chooseShare(circuit, all, work);
  const shard = share && (await ofTest(share, [...compressed, ...checked]));
  const { model, list } = problem;
  if (compressed.length > 0 && model.timer)
    throw new InputError(`--model ${settings.model} takes no compressed patterns. Use transition.`);
  const earlier =
    compressed.length > 0 &&
    (await gradeParts(
      requireCompressed(circuit),
      remember(compressed, compressed as Pattern[], compressedFile),
      {
        ...options,
        faults: Array.from(list.faults, (fault) => model.nameOf(fault)),
        sample: undefined,
        shard: undefined,
      },
      true,
    ));
  const lowering = model.lower(list.faults);
  const { graph, layout, graded: targets = lowering.targets } = lowering;
  const timing = { ...settings, delays: options.delays, deadline, onWarning };
  const timer = await model.timer?.(list.faults, lowering, timing);
  const ofOneCycle = checked.map((pattern) => forScanGraph(pattern, circuit));
  const stimuli = layout.read(ofOneCycle);
  const breaches = breachesOfPatterns(design, lowering, () => stimuli.map(parseVector));
  const answers = await answerLongCaptures(model, checked);
  const wrong: WrongResponse[] = [];
  const checkResponses = (simulator: FaultSimulator, first: number): void =>
    checked.slice(first, first + LANES).forEach(({ response: expected }, lane) => {
      if (expected === undefined) return;
      const simulated =
        answers.get(first + lane)?.response ?? layout.response(simulator.response(lane));
      if (!isWrong(first + lane, simulated, layout.columns)) return;
      wrong.push({ pattern: first + lane + 1, expected, simulated });
    });
  options.signal?.throwIfAborted();
  const { length } = targets.injections;
  const grading: Grading = {
    graph,
    targets,
    stimuli,
    unobserved: ofOneCycle.map((pattern) => unobservedIn(pattern, layout)),
    jobs: settings.jobs,
    deadline,
    inspect: checked.some(({ response }) => response !== undefined) ? checkResponses : undefined,
    onProgress: (done, undetected) =>
      options.onProgress?.({
        faults: length,
        detected: length - undetected,
        untestable: 0,
        patterns: done,
      }),
  };
  const byTarget = await simulate(settings.simulator, grading);
  if (lowering.ends) await heedMaskedEnds(grading, lowering.ends, byTarget);
  const firstDetection = firstDetections(lowering, byTarget);
  wrong.sort((a, b) => a.pattern - b.pattern);

  const everyBit = layout.response(new Uint8Array(layout.columns.length));
  const applied = (): Test[] =>
    checked.map((one) => ({ ...one, response: one.response ?? everyBit }));
  const onGraph = { problem, settings, patterns: checked.length, firstDetection, shard };
  const own = await gradeOnMachine(
    assemblyOf(circuit),
    { results: onGraph, wrongResponses: wrong },
    file ?? applied,
    work,
    checked.length > 0 || (compressed.length > 0 && !compressedFile),
  );
  const { results: graded, wrongResponses } = earlier
    ? gradedAfter(requireCompressed(circuit), earlier, own)
    : own;
  if (isCompressedPart) return withBreaches(gradeOf(graded, wrongResponses), breaches);
  const allBreaches = earlier
    ? [
        ...(earlier.summary.breaches ?? []),
        ...breaches.map((one) => ({ ...one, pattern: one.pattern + earlier.summary.patterns })),
      ]
    : breaches;
  const ofPins = await gradePins(assemblyOf(circuit), graded, work);
  const potential = await findPossibleDetections(
    lowering,
    missedIn({ ...graded, ...ofPins }),
    stimuli,
    deadline,
    grading.unobserved,
  );
  options.signal?.throwIfAborted();
  const either = graded.potential?.map((flag, at) => flag || (potential?.[at] ?? 0));
  const results = { ...graded, ...ofPins, potential: either ?? potential };
  if (!timer) return withBreaches(gradeOf(results, wrongResponses), allBreaches);

  const { creditedPairs } = await import('../atpg/delay/timed-tests.js');
  const thresholds = timer.start();
  const missed = byTarget.filter((pattern) => pattern === UNDETECTED).length;
  await timer.time(thresholds, stimuli.map(parseVector), {
    unobserved: grading.unobserved,
    onPair: () => grading.onProgress?.(thresholds.pairs, missed),
  });
  options.signal?.throwIfAborted();
  const credited = creditedPairs(thresholds, results);
  return withBreaches(
    gradeOf({ ...results, firstDetection: credited, thresholds }, wrongResponses),
    breaches,
  );
}

function gradedAfter(
  { scanBits }: Circuit,
  earlier: Grade,
  { results, wrongResponses }: Graded,
): Graded {
  const count = earlier.summary.patterns;
  const later = wrongResponses.map((one) => ({
    ...one,
    pattern: one.pattern && one.pattern + count,
  }));
  return {
    results: { ...afterCompressed(earlier, results), patterns: count + results.patterns },
    wrongResponses: [...earlier.wrongResponses.map((one) => ({ ...one, scanBits })), ...later],
  };
}

/** The textbook simulators are loaded only on request. */
async function simulate(simulator: Settings['simulator'], grading: Grading): Promise<Int32Array> {
  if (simulator === 'kernel') return gradeAll(grading);
  return (await import('../oracles/simulators/grade.js')).gradeClassically(simulator, grading);
}
