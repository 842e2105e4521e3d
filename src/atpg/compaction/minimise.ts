import type { Vector } from '../../circuit/vector.js';
import { builtinBackend } from '../../sat/builtin/cdcl.js';
import type { FaultSimulator } from '../../simulation/fault-simulator.js';
import { Random } from '../../support/random.js';
import { Ladder } from '../engines/ladder.js';
import type { Progress } from '../flow/fault-status.js';
import type { Run } from '../flow/run.js';
import { keepMinimumCover } from './exact-cover.js';
import { LowerBound } from './lower-bound.js';
import { Rebuilder } from './rebuilder.js';
import { Shrinker } from './shrinker.js';
import { DetectionTable } from './table.js';

/** The budget grows with the circuit, ever more slowly, to about a minute on a small server. */
const budgetFor = (gates: number): number => Math.min(2e5 * gates, 1.6e8 + 2e4 * gates, 4e8);
/** The same by default: about as long as finding the patterns took, and some seconds at most. */
const briefBudgetFor = (gates: number): number => Math.min(800 * gates, 3e7);
/** The brief search ends once this share of its budget has gone by with no gain. */
const PATIENCE = 0.15;
/** The share of the work that goes into the lower bound. */
const BOUND_SHARE = 0.2;
/** So that a tiny circuit's cheap steps use the budget up too. */
const WORK_PER_STEP = 500;

export interface Minimised {
  readonly patterns: Vector[];
  /** No set of fewer patterns detects the same targets. */
  readonly lowerBound: number;
}

/** `--compact max`: shrinks the set from above and bounds it from below, until they meet or work ends. */
export async function minimise(
  run: Run,
  simulator: FaultSimulator,
  patterns: readonly Vector[],
  progress: Progress,
): Promise<Minimised> {
  const { graph, deadline } = run;
  const table = new DetectionTable(simulator, patterns);
  await keepMinimumCover(table);
  if (table.rows.length <= 1) return { patterns: table.vectors, lowerBound: table.rows.length };

  const { shrinker, ladder, random } = shrinkerOf(run, simulator, table);
  const bound = new LowerBound(ladder.shared, table, shrinker.weights, random);
  const lowerBound = (): number => Math.max(1, bound.best.length);
  const counted = (): number => ladder.work + simulator.work + shrinker.work + bound.work;

  const budget = budgetFor(graph.gateCount);
  for (let spent = 0, onBound = 0; spent < budget && shrinker.best.length > lowerBound();) {
    await deadline.pause();
    if (deadline.passed) break;
    const before = counted();
    const boundsTurn = onBound < BOUND_SHARE * spent;
    if (boundsTurn) bound.step();
    else await shrinker.step();
    const work = counted() - before + WORK_PER_STEP;
    spent += work;
    if (boundsTurn) onBound += work;
    run.onProgress?.({ ...progress, patterns: shrinker.best.length });
  }
  return { patterns: shrinker.best, lowerBound: lowerBound() };
}

/** The first steps of that search, which gain the most, with no lower bound. */
export async function shrinkBriefly(
  run: Run,
  simulator: FaultSimulator,
  patterns: readonly Vector[],
): Promise<Vector[]> {
  const { graph, deadline } = run;
  const { shrinker, ladder } = shrinkerOf(run, simulator, new DetectionTable(simulator, patterns));
  const counted = (): number => ladder.work + simulator.work + shrinker.work;
  const budget = briefBudgetFor(graph.gateCount);
  const end = counted() + budget;
  let [best, gainedAt] = [shrinker.best.length, counted()];
  while (counted() < Math.min(end, gainedAt + PATIENCE * budget) && best > 2 && !deadline.passed) {
    await shrinker.step();
    if (shrinker.best.length < best) [best, gainedAt] = [shrinker.best.length, counted()];
    shrinker.work += WORK_PER_STEP;
    if (deadline.wantsPause) await deadline.pause();
  }
  return shrinker.best;
}

function shrinkerOf(
  { graph, targets, settings, deadline }: Run,
  simulator: FaultSimulator,
  table: DetectionTable,
): { shrinker: Shrinker; ladder: Ladder; random: Random } {
  const random = new Random(settings.seed, -2);
  const ladder = new Ladder(graph, targets, { ...settings, backend: builtinBackend, deadline });
  const shrinker = new Shrinker(table, new Rebuilder(ladder, simulator, random), simulator, random);
  return { shrinker, ladder, random };
}
