import type { FaultSimulator } from '../simulation/fault-simulator.js';
import { Random } from '../support/random.js';
import { createEngine } from './engines/create.js';
import { Fuzzer } from './fuzzing.js';
import { Ledger, Status } from './ledger.js';
import { PatternMaker, type Round } from './pattern-maker.js';
import { hardestFirst, measureEase } from './ranking.js';
import type { Run } from './run.js';
import { Team } from './threads/team.js';

const MOST_CUBES_PER_ROUND = 32;
/** The share of the undecided targets that a round may be expected to detect by luck. */
const LUCK_PER_ROUND = 0.05;

/** Aims at each undecided target in turn, hardest first, and drops what the patterns detect. */
export async function targetFaults(run: Run, simulator: FaultSimulator): Promise<Ledger> {
  const { graph, targets, settings, deadline } = run;
  const random = new Random(settings.seed);
  const ease = measureEase(simulator, random);
  const ledger = new Ledger(hardestFirst(ease, random));
  const engine = await createEngine(graph, targets, settings, deadline);
  const team = new Team(run, new PatternMaker(run, engine, simulator, ease), ease);
  const fuzzer = new Fuzzer(run, simulator, ledger);

  let round = 0;
  let cubes = 1;
  try {
    for (const due of [Status.Open, Status.Deferred] as const) {
      while (ledger.count(due) > 0 && !deadline.passed) {
        const { undecided, statuses } = ledger;
        const rounds = await team.work({
          round: round++,
          cubes,
          targets: undecided,
          statuses,
          due,
        });
        cubes = nextRoundSize(rounds, undecided.length, cubes);
        for (const done of rounds) {
          ledger.record(done, due === Status.Open ? Status.Deferred : Status.Aborted);
        }
        run.onProgress?.(ledger.progress);
        await fuzzer.after(rounds);
      }
    }
  } finally {
    team.dismiss();
  }
  return ledger;
}

/**
 * Simulating cubes together saves time, but one may aim at a target that another detects by luck.
 * So rounds grow as luck runs out.
 */
function nextRoundSize(rounds: readonly Round[], undecided: number, cubes: number): number {
  const made = rounds.reduce((sum, { patterns }) => sum + patterns.length, 0);
  const lucky = rounds.reduce((sum, round) => sum + round.lucky, 0);
  if (made === 0) return cubes;
  const affordable = (LUCK_PER_ROUND * undecided * made) / (lucky + 1) / rounds.length;
  return Math.max(1, Math.min(Math.round(affordable), 2 * cubes, MOST_CUBES_PER_ROUND));
}
