import { selectTargets } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { indices, where } from '../../support/arrays.js';
import { usesLadder } from '../engines/create.js';
import { type Team, withTeam } from '../threads/team.js';
import { type FaultStatusTable, Status } from './fault-status.js';
import { prune, type Pruned } from './pruning.js';
import type { Run } from './run.js';
import { leadTeam } from './targeting.js';

/** A shorter test takes a tester under a millisecond, so that fewer patterns would gain nothing. */
const LEAST_TESTER_CYCLES = 10_000;
/** Patterns times targets. A larger table of detections takes hundreds of megabytes. */
const LARGEST_TABLE = 2e8;

export interface Pass {
  readonly patterns: readonly Vector[];
  readonly untestable: Int32Array;
  readonly lowerBound?: number;
  /** By chosen target, if these very patterns have been graded already. */
  readonly firstDetection?: Int32Array;
}

/** Detects each of the chosen targets once, or proves that it cannot be. */
export async function runPass(
  whole: Run,
  wholeSimulator: FaultSimulator,
  chosen: Int32Array,
): Promise<Pass> {
  const { graph, settings } = whole;
  const hasX = settings.fill === 'x';
  const isWhole =
    chosen.length === whole.targets.injections.length && (wholeSimulator.threeValued || !hasX);
  const run = isWhole ? whole : { ...whole, targets: selectTargets(whole.targets, chosen) };
  const simulator = isWhole ? wholeSimulator : new FaultSimulator(graph, run.targets, hasX);
  const find =
    settings.engine === 'random'
      ? (await import('../random/random-patterns.js')).tryRandomPatterns
      : leadTeam;
  const [{ patterns, statuses, progress }, thinned] = await withTeam(run, async (team) => {
    const found = await find(run, simulator, team);
    run.statistics?.lap('other');
    return [
      found,
      settings.compact !== 'none' && (await thin(found, run, simulator, team)),
    ] as const;
  });
  const untestable = where(indices(chosen.length), (at) => statuses[at] === Status.Untestable).map(
    (at) => chosen[at],
  );
  if (!thinned) return { patterns, untestable };

  const { patterns: pruned, firstDetection } = thinned;
  run.statistics?.lap('pruning');
  if (settings.compact === 'normal' && !repaysShrinking(run, pruned.length))
    return { patterns: pruned, untestable, firstDetection };
  const { minimise, shrinkBriefly } = await import('../compaction/minimise.js');
  if (settings.compact === 'normal') {
    const shrunk = await shrinkBriefly(run, simulator, pruned);
    run.statistics?.lap('maximal compaction');
    return { patterns: shrunk, untestable };
  }
  const least = await minimise(run, simulator, pruned, progress);
  run.statistics?.lap('maximal compaction');
  return { ...least, untestable };
}

/**
 * Where patterns are loosely packed, the late ones often cover all that an early one did, so they are
 * simulated first. Tight ones gain little from that, and in their own order the simulation grades them too.
 */
async function thin(
  { patterns, hasSimulatedPatterns }: FaultStatusTable,
  { settings }: Run,
  simulator: FaultSimulator,
  team: Team,
): Promise<Pruned> {
  const isTight = usesLadder(settings) && !hasSimulatedPatterns;
  const ordered = isTight ? patterns : patterns.toReversed();
  const pruned = prune(ordered, await team.findHits(simulator, ordered));
  return isTight ? pruned : { patterns: pruned.patterns.toReversed() };
}

/** Through scan chains each pattern costs many tester cycles. Shrinking chooses every bit itself. */
function repaysShrinking(
  { settings, targets, shiftLength = 0, deadline }: Run,
  patterns: number,
): boolean {
  const { fill, detects } = settings;
  return (
    usesLadder(settings) &&
    fill === 'random' &&
    detects === 1 &&
    patterns > 1 &&
    patterns * shiftLength >= LEAST_TESTER_CYCLES &&
    patterns * targets.injections.length <= LARGEST_TABLE &&
    deadline.hasTimeForExtraPass
  );
}
