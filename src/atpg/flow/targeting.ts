import type { FaultSimulator } from '../../simulation/fault-simulator.js';
import { Random } from '../../support/random.js';
import { createEngine } from '../engines/create.js';
import { FaultStatusTable, Status } from './fault-status.js';
import { LastPassEstimate } from './last-pass.js';
import { MethodChooser } from './methods.js';
import { type Order, PatternMaker, type Round } from './pattern-maker.js';
import { hardestFirst, measureDetectability } from './ranking.js';
import type { Run } from './run.js';
import { type Team, withTeam } from '../threads/team.js';

/** More cubes share one simulation, but leave each fewer lanes for its random fills. */
const MOST_CUBES_PER_ROUND = 32;
/** Larger rounds simulate less often, but aim at more faults that they detect anyway. */
const FORTUITOUS_PER_ROUND = 0.15;
/** The conflicts that the hard targets share, and the least for each. More aborts fewer, later. */
const LEAST_POOL = 2_000_000;
const LEAST_CONFLICT_LIMIT = 5000;
/** In a hard circuit all deferred targets first get this many, which decide most of those that can be. */
const SHORT_CONFLICT_LIMIT = 600;
/** The targets that are left get another turn if their conflict limit has grown this much. */
const WORTHWHILE_GROWTH = 2;

/** Aims at each undecided target in turn, hardest first, and drops what the patterns detect. */
export function targetFaults(run: Run, simulator: FaultSimulator): Promise<FaultStatusTable> {
  return withTeam(run, (team) => leadTeam(run, simulator, team));
}

/** The same with a team that the caller has more work for. */
export async function leadTeam(
  run: Run,
  simulator: FaultSimulator,
  team: Team,
): Promise<FaultStatusTable> {
  const { graph, targets, settings, deadline, statistics } = run;
  await team.startIfLarge();
  statistics?.lap('set-up');
  const random = new Random(settings.seed);
  const start = performance.now();
  const detectability = measureDetectability(simulator, random, deadline);
  const lastPass = new LastPassEstimate(simulator, deadline, performance.now() - start);
  const statusTable = new FaultStatusTable(hardestFirst(detectability, random));
  statistics?.lap('ranking');
  const engine = await createEngine(graph, targets, settings, deadline, statistics);
  const maker = new PatternMaker(run, engine, simulator, detectability, statusTable);
  const methods = new MethodChooser();
  statistics?.lap('set-up');

  let cubes = 1;
  async function workOff(due: Order['due'], conflictLimit: number): Promise<void> {
    while (statusTable.count(due) > 0 && !deadline.passed) {
      const undecided = statusTable.undecided.length;
      const rounds = await team.work(maker, {
        method: methods.next,
        isHard: methods.isHard,
        cubes,
        due,
        conflictLimit,
        lastPass: lastPass.milliseconds,
      });
      cubes = nextRoundSize(
        rounds.filter(({ method }) => method === 'engine'),
        undecided,
        cubes,
      );
      for (const round of rounds) {
        methods.note(round);
        lastPass.note(round);
      }
      await lastPass.rehearse(statusTable.patterns);
    }
    await team.catchUp(statusTable);
  }

  await workOff(Status.Open, 0);
  const hasConflictLimit =
    settings.solver === 'builtin' && ['sat', 'miter'].includes(settings.engine);
  if (methods.isHard && hasConflictLimit)
    await workOff(Status.Deferred, Math.min(SHORT_CONFLICT_LIMIT, settings.conflicts));
  for (let last = 0; statusTable.undecided.length > 0 && !deadline.passed;) {
    const conflictLimit = conflictLimitFor(statusTable.undecided.length, settings.conflicts);
    if (last > 0 && (!hasConflictLimit || conflictLimit < WORTHWHILE_GROWTH * last)) break;
    team.reopen(maker);
    await workOff(Status.Deferred, conflictLimit);
    last = Math.max(conflictLimit, 1);
  }
  return statusTable;
}

/** The hard targets share a pool of conflicts, so that hundreds of them do not take hours. */
function conflictLimitFor(hardTargets: number, conflicts: number): number {
  const pool = Math.max(LEAST_POOL, 2 * conflicts);
  return Math.min(conflicts, Math.max(LEAST_CONFLICT_LIMIT, Math.floor(pool / hardTargets)));
}

/**
 * Simulating cubes together saves time, but one may aim at a target that another detects anyway.
 * So rounds grow as fortuitous detections become rare.
 */
function nextRoundSize(rounds: readonly Round[], undecided: number, cubes: number): number {
  const made = rounds.reduce((sum, { patterns }) => sum + patterns.length, 0);
  const fortuitous = rounds.reduce((sum, round) => sum + round.fortuitous, 0);
  if (made === 0) return cubes;
  const affordable = (FORTUITOUS_PER_ROUND * undecided * made) / (fortuitous + 1);
  return Math.max(1, Math.min(Math.round(affordable), 2 * cubes, MOST_CUBES_PER_ROUND));
}
