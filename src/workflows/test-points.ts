import { compactionForVerdicts } from '../atpg/flow/verdicts-only.js';
import type { Design } from '../circuit/compile.js';
import { EquivalenceChecker } from '../dft/equivalence.js';
import { choosePoints } from '../dft/points/choose.js';
import { chooseCuts } from '../dft/points/cuts.js';
import { inFunctionalMode } from '../dft/points/functional.js';
import { insertPoints, type PointPorts } from '../dft/points/insert.js';
import type { Point, PointKind } from '../dft/points/point.js';
import { Sites } from '../dft/points/sites.js';
import { collapseFaults } from '../models/faults/collapse.js';
import { LineNames } from '../models/faults/line-names.js';
import {
  type AtpgCounts,
  atpgCounts,
  counterOf,
  gradeCounts,
  withoutSearch,
} from '../report/counts.js';
import { builtinBackend } from '../sat/builtin/cdcl.js';
import { Deadline } from '../support/deadline.js';
import { assemblyOf, type Circuit, circuitOfAssembly } from './circuit.js';
import { generateTests } from './generate.js';
import type { GenerateOptions } from './options.js';
import { startWork } from './resolve.js';

export interface PointOptions extends Pick<
  GenerateOptions,
  'seed' | 'jobs' | 'conflicts' | 'onWarning'
> {
  /** The most points to insert. Default 20. */
  readonly points?: number;
  /** In place of those: cut branches until the circuit is k-head-fan-out-bounded for this k. */
  readonly cut?: number;
  /** The length of the random test that the points are to serve. Default 10,000. */
  readonly randomPatterns?: number;
  /** Seconds after which the points so far are inserted. Measuring them may take as long again. */
  readonly timeLimit?: number;
  /** Stops the work, and rejects the promise with its reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly points: number; readonly most: number }) => void;
}

export interface TestPoint extends PointPorts {
  readonly kind: PointKind;
  /** The net, or for a cut the branch, named as its faults are. */
  readonly line: string;
}

/** What random patterns detect. The other faults are proved untestable, or else missed. */
export interface RandomCoverage extends Pick<AtpgCounts, 'faults' | 'detected' | 'faultCoverage'> {
  /** These three are absent if the time limit cut the proofs short. */
  readonly untestable?: number;
  readonly missed?: number;
  readonly testCoverage?: number;
}

export interface WithTestPoints {
  /** Proved equivalent to the original while the points' inputs are 0. */
  readonly circuit: Circuit;
  readonly points: readonly TestPoint[];
  readonly patterns: number;
  /** With `cut`, these have a k for which the circuit is bounded, the cut lines taken as open. */
  readonly before: RandomCoverage & { readonly k?: number };
  readonly after: RandomCoverage & { readonly k?: number };
  readonly stoppedBy?: 'time-limit';
}

/**
 * Adds control and observation points for the faults that random patterns miss, untestable ones
 * included, and proves that the function is unchanged.
 * @throws InputError
 */
export async function insertTestPoints(
  circuit: Circuit,
  options: PointOptions = {},
): Promise<WithTestPoints> {
  const { settings, deadline } = startWork('points', options);
  const { cut, points: most, randomPatterns: patterns, seed, jobs, conflicts } = settings;
  const { signal } = options;
  const assembly = assemblyOf(circuit);
  const { design } = assembly;
  const sites = new Sites(assembly);
  const measure = (one: Circuit, by: Deadline): ReturnType<typeof measureCoverage> =>
    measureCoverage(one, { randomPatterns: patterns, seed, jobs, conflicts, signal }, by);

  const cuts = cut === Infinity ? undefined : await chooseCuts(design, sites, cut, deadline);
  const before = await measure(circuit, deadline);
  const { faults } = collapseFaults(design, 'equivalence');
  const needy = [...faults.keys()].filter((index) => !before.isShifted(index));
  const points: Point[] =
    cuts?.points ??
    (await choosePoints({
      graph: design.graph,
      faults: Int32Array.from(needy, (index) => faults[index]),
      isUntestable: (at) => before.isUntestable(needy[at]),
      ...{ sites, most, patterns, seed, deadline },
      onProgress: (count) => options.onProgress?.({ points: count, most }),
    }));
  signal?.throwIfAborted();
  const wasLate = deadline.passed;
  const inserted = insertPoints(assembly, sites, points);
  await proveUnchanged(design, inserted.assembly.design, inserted.ports, conflicts, signal);
  const changed = circuitOfAssembly(inserted.assembly);
  // The choice may have used all the time, and a search with none left would prove nothing.
  const after =
    points.length > 0 ? await measure(changed, new Deadline(signal, options.timeLimit)) : before;

  const names = new LineNames(design);
  return {
    circuit: changed,
    points: points.map(({ kind, line }, at) => ({
      kind,
      line: names.nameOf(line),
      ...inserted.ports[at],
    })),
    patterns,
    before: { ...before.coverage, ...(cuts && { k: cuts.before }) },
    after: { ...after.coverage, ...(cuts && { k: cuts.after }) },
    ...((wasLate || after.coverage.untestable === undefined) && { stoppedBy: 'time-limit' }),
  };
}

interface Measurement {
  readonly coverage: RandomCoverage;
  /** These take a place in the collapsed list. A fault that shifting detects needs no point. */
  readonly isUntestable: (index: number) => boolean;
  readonly isShifted: (index: number) => boolean;
}

/** On other patterns than those that choose the points, which would flatter them. */
async function measureCoverage(
  circuit: Circuit,
  { randomPatterns, ...options }: GenerateOptions,
  deadline: Deadline,
): Promise<Measurement> {
  const random = await generateTests(circuit, { ...options, randomPatterns, engine: 'random' });
  options.signal?.throwIfAborted();
  const timeLimit = Math.max(0, deadline.millisecondsLeft / 1000);
  const isDetected = (index: number): boolean => random.faults[index].status === 'detected';
  const { faults: searched, summary } = await generateTests(circuit, {
    ...options,
    timeLimit,
    compact: compactionForVerdicts(circuit.inputs.length + circuit.flipFlops.length),
    faults: random.faults.flatMap(({ fault }, index) => (isDetected(index) ? [] : fault)),
  });
  options.signal?.throwIfAborted();
  let next = 0;
  const faults = random.faults.map((result, index) =>
    isDetected(index) ? result : searched[next++],
  );
  const isUntestable = (index: number): boolean => faults[index].status === 'untestable';
  const isRedundant = (index: number): boolean => faults[index].reason === 'redundant';
  const count = counterOf(faults.length);
  const counts = atpgCounts(count, isDetected, isUntestable, isRedundant);
  const isShifted = (index: number): boolean => faults[index].class === 'detected-by-implication';
  const isCutShort =
    summary.stoppedBy &&
    (summary.aborted > 0 || faults.some(({ reason }) => reason === 'undetermined'));
  const coverage = isCutShort ? gradeCounts(count, isDetected) : withoutSearch(counts);
  return { coverage, isUntestable, isShifted };
}

async function proveUnchanged(
  original: Design,
  changed: Design,
  ports: readonly PointPorts[],
  conflicts: number,
  signal: AbortSignal | undefined,
): Promise<void> {
  const sat = { backend: builtinBackend, conflicts, deadline: new Deadline(signal) };
  await new EquivalenceChecker(sat).insist(
    inFunctionalMode(original),
    inFunctionalMode(changed, ports),
  );
}
