import type { FaultSimulator } from '../simulation/fault-simulator.js';
import { Random } from '../support/random.js';
import { createEngine } from './engines/create.js';
import { Fuzzer } from './fuzzing.js';
import { Ledger, Status } from './ledger.js';
import { type Order, PatternMaker, type Round } from './pattern-maker.js';
import { hardestFirst, measureEase } from './ranking.js';
import type { Run } from './run.js';
import { Team } from './threads/team.js';

const MOST_CUBES_PER_ROUND = 32;
/** The share of the undecided targets that a round may be expected to detect by luck. */
const LUCK_PER_ROUND = 0.15;
const LEAST_POOL = 2_000_000;
const LEAST_RATION = 5000;
/** The targets that are left get another turn if their ration has grown this much. */
const WORTHWHILE_GROWTH = 2;

/** Aims at each undecided target in turn, hardest first, and drops what the patterns detect. */
export async function targetFaults(run: Run, simulator: FaultSimulator): Promise<Ledger> {
  const team = new Team(run);
  try {
    await team.startIfLarge();
    return await leadTeam(team, run, simulator);
  } finally {
    team.dismiss();
  }
}

async function leadTeam(team: Team, run: Run, simulator: FaultSimulator): Promise<Ledger> {
  const { graph, targets, settings, deadline } = run;
  const random = new Random(settings.seed);
  const ease = measureEase(simulator, random);
  const ledger = new Ledger(hardestFirst(ease, random));
  const engine = await createEngine(graph, targets, settings, deadline);
  const maker = new PatternMaker(run, engine, simulator, ease, ledger);
  const fuzzer = new Fuzzer(run, simulator, ledger, (batch) => team.record(ledger, batch));

  let cubes = 1;
  async function workOff(due: Order['due'], ration: number): Promise<void> {
    while (ledger.count(due) > 0 && !deadline.passed) {
      const undecided = ledger.undecided.length;
      const rounds = await team.work(maker, cubes, due, ration);
      cubes = nextRoundSize(rounds, undecided, cubes);
      await fuzzer.after(rounds);
    }
    await team.catchUp(ledger);
  }

  await workOff(Status.Open, 0);
  const isRationed = settings.solver === 'builtin' && ['sat', 'miter'].includes(settings.engine);
  for (let last = 0; ledger.undecided.length > 0 && !deadline.passed;) {
    const ration = rationFor(ledger.undecided.length, settings.conflicts);
    if (last > 0 && (!isRationed || ration < WORTHWHILE_GROWTH * last)) break;
    team.reopen(maker);
    await workOff(Status.Deferred, ration);
    last = Math.max(ration, 1);
  }
  return ledger;
}

/** The hard targets share a pool of conflicts, so that hundreds of them do not take hours. */
function rationFor(hardTargets: number, conflicts: number): number {
  const pool = Math.max(LEAST_POOL, 2 * conflicts);
  return Math.min(conflicts, Math.max(LEAST_RATION, Math.floor(pool / hardTargets)));
}

/**
 * Simulating cubes together saves time, but one may aim at a target that another detects by luck.
 * So rounds grow as luck runs out.
 */
function nextRoundSize(rounds: readonly Round[], undecided: number, cubes: number): number {
  const made = rounds.reduce((sum, { patterns }) => sum + patterns.length, 0);
  const lucky = rounds.reduce((sum, round) => sum + round.lucky, 0);
  if (made === 0) return cubes;
  const affordable = (LUCK_PER_ROUND * undecided * made) / (lucky + 1);
  return Math.max(1, Math.min(Math.round(affordable), 2 * cubes, MOST_CUBES_PER_ROUND));
}
