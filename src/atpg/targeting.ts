import type { FaultSimulator } from '../simulation/fault-simulator.js';
import { Random } from '../support/random.js';
import { createEngine } from './engines/create.js';
import { Filler } from './fill.js';
import { type Batch, Ledger, Status } from './ledger.js';
import { PatternMaker } from './pattern-maker.js';
import { hardestFirst, measureEase } from './ranking.js';
import type { Run } from './run.js';

const MOST_CUBES_PER_ROUND = 16;
/** The share of the undecided targets that a round may be expected to detect by luck. */
const LUCK_PER_ROUND = 0.05;

/** Aims at each undecided target in turn, hardest first, and drops what the patterns detect. */
export async function targetFaults(run: Run, simulator: FaultSimulator): Promise<Ledger> {
  const { graph, targets, settings, deadline } = run;
  const engine = await createEngine(graph, targets, settings, deadline);
  const random = new Random(settings.seed);
  const ease = measureEase(simulator, random);
  const ledger = new Ledger(hardestFirst(ease, random));
  const filler = new Filler(simulator, settings.fill, ease);
  const maker = new PatternMaker(engine, filler, ease, settings, deadline);

  let round = 0;
  let cubes = 1;
  for (const due of [Status.Open, Status.Deferred] as const) {
    while (ledger.count(due) > 0 && !deadline.passed) {
      const { undecided, statuses } = ledger;
      const batch = await maker.make({ round: round++, cubes, targets: undecided, statuses, due });
      cubes = nextRoundSize(batch, undecided.length);
      ledger.record(batch, due === Status.Open ? Status.Deferred : Status.Aborted);
      run.onProgress?.(ledger.progress);
    }
  }
  return ledger;
}

/**
 * Simulating cubes together saves time, but one may aim at a target that another detects by luck.
 * So rounds grow as luck runs out.
 */
function nextRoundSize({ patterns, lucky }: Batch, undecided: number): number {
  const affordable = (LUCK_PER_ROUND * undecided * patterns.length) / (lucky + 1);
  return Math.max(1, Math.min(Math.round(affordable), 2 * patterns.length, MOST_CUBES_PER_ROUND));
}
