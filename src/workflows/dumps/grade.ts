import { poseProblem, poseSingleFaults } from '../../atpg/flow/problem.js';
import { structuralRedundancy } from '../../models/structural-redundancy.js';
import { createModel } from '../../models/table.js';
import { readState } from '../../protocol/pattern/scan-plan.js';
import { formatVector, X } from '../../circuit/vector.js';
import { type DumpSummary, missedIn, type RunResults } from '../../report/results.js';
import { reachOf } from '../../simulation/cycles/reach.js';
import { Effect } from '../../simulation/cycles/stretch-grader.js';
import { withBreaches } from '../assumptions.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import { gradePins } from '../grade-pins.js';
import type { GradeOptions } from '../options.js';
import { startWork } from '../resolve.js';
import { type Grade, present } from '../results.js';
import { chooseShare, ofTest } from '../shard.js';
import { type DumpOptions, type PlayedDumps, playDumps } from './play-all.js';
import { type Dump, sourcesOf } from './source.js';

export interface GradeDumpOptions
  extends
    DumpOptions,
    Pick<
      GradeOptions,
      | 'collapse'
      | 'faults'
      | 'sample'
      | 'shard'
      | 'seed'
      | 'yield'
      | 'jobs'
      | 'signal'
      | 'onProgress'
      | 'onWarning'
    > {
  /** Default `stuck-at`. */
  readonly model?: 'stuck-at' | 'transition';
}

/**
 * Fault-simulates the run that a VCD records, on the whole chip from an unknown state, and checks its
 * outputs. Several dumps give one joint coverage. `summary.dumps` has what each adds, and where it
 * first disagrees with the netlist.
 * @throws InputError
 */
export async function gradeDumps(
  circuit: Circuit,
  dumps: Dump | readonly Dump[],
  options: GradeDumpOptions = {},
): Promise<Omit<Grade, 'wrongResponses'>> {
  const work = startWork('dumps', options);
  const { settings } = work;
  const sources = await sourcesOf(dumps);
  const whole = assemblyOf(circuit);
  const assembly = whole.forSequences('none');
  const model = createModel(assembly, settings);
  const stuckAt = createModel(assembly, { ...settings, model: 'stuck-at' });
  const all = model.isInjection
    ? poseSingleFaults(model, settings.collapse, options.faults)
    : await poseProblem(model, options.faults, work);
  const { problem, shard } = await chooseShare(circuit, all, work);
  const { firstDump, times, effects, runs, breaches } = await playDumps(
    whole,
    sources,
    problem,
    options,
    work,
  );

  const summaries = summariseDumps({ firstDump, runs }, problem.list.listed);
  const total = (key: 'patterns' | 'wrongResponses'): number =>
    summaries.reduce((sum, summary) => sum + summary[key], 0);
  const initial = readState(options.resetState ?? 'x', assembly.design.flipFlops.length);
  // Each machine may have dumped the run itself, so runs are known by how they end.
  const test = [
    options.observe,
    options.observeFrom,
    options.resetState,
    runs.map(({ endTime, strobes, lastState }) => [endTime, strobes, formatVector(lastState)]),
  ];
  const results: RunResults = {
    ...{ problem, settings, patterns: total('patterns'), wrongResponses: total('wrongResponses') },
    scan: {
      scan: 'none',
      ...(initial.some((bit) => bit !== X) && { resetState: formatVector(initial) }),
    },
    shard: shard && (await ofTest(shard, test)),
    firstDetection: firstDump,
    dumps: { summaries, times },
    reach: Array.from(effects, reachOf),
    potential: effects.map((effect) => Number((effect & Effect.Potential) !== 0)),
  };
  // A line that cannot be seen stuck cannot be seen slow.
  const ofPins = await gradePins(
    assembly,
    { ...results, problem: { ...problem, model: stuckAt } },
    work,
    true,
  );
  work.deadline.signal?.throwIfAborted();
  const remarks = new Map(ofPins.remarks);
  const played = new Set(runs[0].places);
  const structure = structuralRedundancy(model);
  for (const at of missedIn({ ...results, remarks })) {
    // A tied line makes neither transition, though one of its stuck-at faults has a test.
    if (structure(problem.list.faults[at])) remarks.set(at, { reason: 'redundant' });
    else if (!played.has(at)) remarks.set(at, { reason: 'clock' });
  }
  return withBreaches(present({ ...results, ...ofPins, remarks }) as Grade, breaches);
}

/** @internal The first `count` faults are the listed ones. */
export function summariseDumps(
  { firstDump, runs }: Pick<PlayedDumps, 'firstDump' | 'runs'>,
  count: number,
): DumpSummary[] {
  const listed = firstDump.subarray(0, count);
  return runs.map(
    (
      { file, scope, timescale, endTime, strobes, wrongResponses, disagreement },
      nth,
    ): DumpSummary => ({
      ...{ file, scope, ...(timescale && { timescale }), endTime, patterns: strobes },
      added: listed.filter((first) => first === nth).length,
      ...{ wrongResponses, ...(disagreement && { disagreement }) },
    }),
  );
}
