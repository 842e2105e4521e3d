import { generateForFaults } from '../atpg/flow/by-fault.js';
import type { Generated } from '../atpg/flow/flow.js';
import { answerLongCaptures, withLongCaptures } from '../atpg/flow/long-captures.js';
import { findPossibleDetections } from '../atpg/flow/possible-detections.js';
import { poseProblem, type Problem } from '../atpg/flow/problem.js';
import { findReasons, type UntestableReason } from '../atpg/flow/reasons.js';
import type { Work } from '../atpg/flow/run.js';
import { confirmVerdicts } from '../atpg/flow/shift-verdicts.js';
import { findWideCones } from '../atpg/flow/wide-cones.js';
import type { Settings } from '../atpg/options.js';
import { Statistics } from '../atpg/statistics.js';
import { parseVector, type Vector, X } from '../circuit/vector.js';
import { type LoweredFaults, lowerForTests, testsOf } from '../models/model.js';
import { pinWeightsOf } from '../models/pin-faults.js';
import { isLongCapture, type Pattern } from '../protocol/pattern/pattern.js';
import { shiftsOf } from '../protocol/tester/chain-test.js';
import { testerCostOf } from '../protocol/tester/cost.js';
import { missedIn, remarksOf, type RunResults, type Shard } from '../report/results.js';
import { placesOf } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import { breachesOfPatterns, refuseIllegalStart, requireLegalPatterns } from './assumptions.js';
import {
  afterCompressed,
  asCompressed,
  byMode,
  compressedOf,
  requireCompressed,
} from './bypass.js';
import { assemblyOf, type Circuit, designOf, modelOf } from './circuit.js';
import { withInputTiming } from './input-timing.js';
import type { GenerateOptions } from './options.js';
import { checkPatterns } from './patterns.js';
import { startWork, type Task } from './resolve.js';
import { type TestSet, testSetOf } from './results.js';
import { parseShard, takeShard } from './shard.js';

/**
 * Generates a compact test set. Each fault ends `detected` (simulation of the patterns shows it),
 * `untestable` (proved) or `aborted` (a budget, the time limit or the signal cut it short).
 */
export async function generateTests(
  circuit: Circuit,
  options: GenerateOptions = {},
): Promise<TestSet> {
  const statistics = options.onStatistics && new Statistics();
  const work = { ...startWork('generate', withInputTiming(circuit, options)), statistics };
  const tests = work.settings.sequence
    ? await (await import('./sequential/generate.js')).generateSequenceTests(circuit, work)
    : await generateScanTests(circuit, work);
  statistics?.lap('other');
  options.onStatistics?.(statistics?.take() ?? []);
  return tests;
}

async function generateScanTests(circuit: Circuit, work: Task): Promise<TestSet> {
  const from = byMode(work.inputs.from ?? []);
  const flow = await prepareFlow(circuit, {
    ...work,
    inputs: { ...work.inputs, from: from.plain },
  });
  work.statistics?.lap('fault list');
  const { problem, kept, keptLong, shard } = flow;
  const earlier = await generateCompressed(circuit, problem, from.compressed, work);
  const lowering = earlier ? withoutDetected(flow.lowering, earlier) : flow.lowering;
  const { model, list } = problem;
  const { settings } = work;
  const timing = { ...work, ...settings, delays: work.inputs.delays };
  const timer = await model.timer?.(list.faults, lowering, timing);

  const { protocol, scan } = assemblyOf(circuit);
  const shiftLength = protocol?.setup.hasScan ? shiftsOf(scan()) : undefined;
  let tests = settings.diagnostic
    ? await (
        await import('../diagnosis/distinguish.js')
      ).generateDiagnostic(model.design, lowering, work, kept)
    : await generateForFaults(lowering, { ...work, shiftLength }, kept);
  if (settings.chained) {
    const { chainIfSmaller } = await import('../atpg/delay/chaining.js');
    const { graph, targets, frames } = lowering;
    tests = await chainIfSmaller({ ...work, graph, targets }, frames, tests);
  }
  if (timer) {
    const { addTimedTests } = await import('../atpg/delay/timed-tests.js');
    tests = await addTimedTests(tests, kept.length, lowering, timer, work);
  }
  const results = {
    ...tests,
    problem,
    settings,
    kept: kept.length + keptLong.length,
    keptLong,
    shard,
    earlier,
  };
  return scanTestSetOf(circuit, results, lowering, work);
}

/** The first part of the test of a design that has compression and a bypass. */
async function generateCompressed(
  circuit: Circuit,
  { model, list }: Problem,
  from: readonly (Pattern | string)[],
  work: Task,
): Promise<TestSet | undefined> {
  const compressed = from.length > 0 ? requireCompressed(circuit) : compressedOf(circuit);
  if (!compressed) return undefined;
  const obstacle = obstacleToCompression(work);
  if (obstacle && from.length > 0)
    throw new InputError(`${obstacle} cannot extend compressed patterns. Leave it out.`);
  if (obstacle) {
    work.onWarning?.(`with ${obstacle}, every pattern is in bypass mode.`);
    return undefined;
  }
  const faults = Array.from(list.faults, (fault) => model.nameOf(fault));
  const tests = await generateScanTests(compressed, { ...work, inputs: { faults, from } });
  return tests.patterns.length > 0 ? tests : undefined;
}

/** These judge a set as a whole, which two sets in a row would not keep to. */
function obstacleToCompression({ settings, inputs }: Task): string | undefined {
  const { model, launch, detects, diagnostic, compact, engine } = settings;
  if (model !== 'stuck-at' && model !== 'transition') return `--model ${model}`;
  if (model === 'transition' && launch !== 'loc') return `--launch ${launch}`;
  if (inputs.shard !== undefined) return '--shard';
  if (engine === 'random') return '--engine random';
  if (detects > 1) return '--detects';
  if (compact === 'max') return '--compact max';
  return diagnostic ? '--diagnostic' : undefined;
}

/** What is detected already needs no search, just as what shifting exposes. */
const withoutDetected = (lowering: LoweredFaults, { faults }: TestSet): LoweredFaults => ({
  ...lowering,
  shifted: Uint8Array.from(faults, ({ status }, at) =>
    Number(status === 'detected' || lowering.shifted?.[at] === 1),
  ),
});

/**
 * @internal Completes the results of a run under full scan with the machine's verdicts, and with what
 * its fault classes need. `known` has the reasons that need not be found again. `keptLong` are
 * captures of several cycles, which follow the other patterns.
 */
export async function scanTestSetOf(
  circuit: Circuit,
  {
    earlier,
    keptLong,
    ...found
  }: Omit<RunResults, 'patterns'> & Generated & { earlier?: TestSet; keptLong: Pattern[] },
  lowering: LoweredFaults,
  work: Work,
  known: ReadonlyMap<number, UntestableReason> = new Map(),
): Promise<TestSet> {
  const { problem, settings, stimuli, responses } = found;
  const { model, list } = problem;
  const tests = testsOf(lowering.layout, stimuli, responses);
  for (const test of (await answerLongCaptures(model, keptLong)).values()) tests.push(test);
  const verdicts = { ...found, shifted: lowering.shifted };
  const playable = withLongCaptures(model, tests, work);
  const results = await confirmVerdicts(problem, verdicts, playable, work);
  work.statistics?.lap('shifts');
  const refuted = placesOf(results.untestable, 1);
  const reasons = await findReasons(
    model,
    list.faults,
    known.size > 0 ? refuted.filter((at) => !known.has(at)) : refuted,
    work,
    { isProvedOnModel: true },
  );
  for (const at of known.size > 0 ? refuted : [])
    if (known.has(at)) reasons.set(at, known.get(at) as UntestableReason);
  work.statistics?.lap('reasons');
  const aborted = missedIn(results).filter((at) => !results.untestable[at]);
  const remarks = remarksOf(reasons, lowering, results, findWideCones(lowering, aborted, work));
  const missed = missedIn({ ...results, remarks });
  const potential = await findPossibleDetections(lowering, missed, stimuli, work.deadline);
  const pinWeights = pinWeightsOf(assemblyOf(circuit), settings.model, list);
  const cost = testerCostOf(assemblyOf(circuit), tests);
  const own = { ...results, remarks, potential, pinWeights, cost };
  if (!earlier) return testSetOf(own, tests);
  const stoppedBy = own.stoppedBy ?? earlier.summary.stoppedBy;
  return testSetOf(afterCompressed(earlier, { ...own, stoppedBy }), [
    ...asCompressed(earlier.patterns),
    ...tests,
  ]);
}

/** @internal The faults of a run under full scan, their targets, and the patterns that it keeps. */
export async function prepareFlow(
  circuit: Circuit,
  work: Task,
): Promise<{
  problem: Problem;
  lowering: LoweredFaults;
  kept: Vector[];
  keptLong: Pattern[];
  shard?: Shard;
}> {
  const { settings, inputs } = work;
  const share = inputs.shard === undefined ? undefined : parseShard(inputs.shard);
  const from = checkPatterns(circuit, inputs.from ?? []);
  await requireLegalPatterns(designOf(circuit), work.deadline);
  const whole = await poseProblem(modelOf(circuit, settings), inputs.faults, work);
  const { problem, shard } = share
    ? await takeShard(circuit, whole, share, settings)
    : { problem: whole, shard: undefined };
  const lowering = lowerForTests(problem.model, problem.list.faults);
  const kept = lowering.layout.read(from.filter((one) => !isLongCapture(one))).map(parseVector);
  refuseUncountable(settings, kept);
  refuseIllegalStart(breachesOfPatterns(designOf(circuit), lowering, () => kept));
  return { problem, lowering, kept, keptLong: from.filter(isLongCapture), shard };
}

/** @internal */
export function refuseUncountable({ fill, detects }: Settings, kept: readonly Vector[]): void {
  if (detects > 1 && (fill === 'x' || kept.some((vector) => vector.includes(X)))) {
    throw new InputError(
      '--detects counts different vectors, so no pattern may have an x. Fill them.',
    );
  }
}
