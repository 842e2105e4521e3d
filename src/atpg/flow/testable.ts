// Finds out which targets have a test, for callers that want no patterns.
import { selectTargets } from '../../../encodings/target.js';
import { coneGraph } from '../../circuit/cone-graph.js';
import { reduceGraph } from '../../circuit/reduced-graph.js';
import type { Vector } from '../../circuit/vector.js';
import { refuteFamilies } from '../../models/families.js';
import type { LoweredFaults } from '../../models/model.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { LANES } from '../../simulation/lanes.js';
import { indices, keepBelow, where } from '../../support/arrays.js';
import { Random } from '../../support/random.js';
import { screen } from '../delay/screening.js';
import { createEngine } from '../engines/create.js';
import { Effort } from '../engines/engine.js';
import { Status } from './fault-status.js';
import { Filler } from './fill.js';
import type { Run, Work } from './run.js';
import { targetFaults } from './targeting.js';

/** Simulating a block on this many gates costs about as much as the search for one test. */
const GATES_PER_SEARCH = 10_000;
/** More cubes share one simulation, but more of them aim at what another detects anyway. */
const CUBES_PER_BLOCK = 32;
/** A circuit with more hard targets needs the flow's other methods, and its pool of conflicts. */
const MOST_ABORTS = 8;

/** By target: its `Status`. Each method gets only the cones of the targets that cheaper ones left. */
export async function findTestable(lowering: LoweredFaults, work: Work): Promise<Uint8Array> {
  const { graph, targets, conditionsOnly } = lowering;
  const statuses = conditionsOnly
    ? await screen({ ...work, graph, targets })
    : refuteFamilies(lowering).map((isRefuted) => (isRefuted ? Status.Untestable : Status.Open));
  let open = indices(statuses.length);
  for (const method of [tryRandomly, searchBriefly, targetFaults]) {
    open = where(open, (target) => statuses[target] === Status.Open);
    if (open.length === 0 || work.deadline.passed) break;
    const cones = coneGraph(graph, selectTargets(targets, open));
    const part = method === tryRandomly ? cones : reduceGraph(cones.graph, cones.targets);
    const run = { ...work, ...part };
    const found = await method(run, new FaultSimulator(run.graph, run.targets, false));
    open.forEach((target, at) => (statuses[target] = found.statuses[at]));
  }
  return statuses;
}

class Tally {
  readonly statuses: Uint8Array;
  open: Int32Array;

  constructor({ targets }: Run) {
    this.statuses = new Uint8Array(targets.injections.length);
    this.open = indices(this.statuses.length);
  }

  drop(detected: Int32Array): void {
    for (const target of detected) this.statuses[target] = Status.Detected;
    this.open = keepBelow(this.open, this.statuses, Status.Detected);
  }
}

function tryRandomly(run: Run, simulator: FaultSimulator): Tally {
  const tally = new Tally(run);
  const random = new Random(run.settings.seed);
  for (let pays = true; pays && tally.open.length > 0 && !run.deadline.passed;) {
    simulator.loadRandom(LANES, random);
    const { targets } = simulator.detect(tally.open);
    pays = targets.length * GATES_PER_SEARCH > run.graph.gateCount;
    tally.drop(targets);
  }
  return tally;
}

/** A quick test may be masked, so only simulation counts it, and an exact search follows. */
async function searchBriefly(run: Run, simulator: FaultSimulator): Promise<Tally> {
  const { graph, targets, settings, deadline } = run;
  const tally = new Tally(run);
  const random = new Random(settings.seed);
  const engine = await createEngine(graph, targets, settings, deadline);
  const filler = new Filler(simulator, 'random', new Uint8Array(tally.statuses.length));
  const cubes: Vector[] = [];
  const simulate = (): void =>
    tally.drop(filler.apply(cubes.splice(0), tally.open, random).detected);
  const aborted = new Set<number>();
  for (const effort of [Effort.Quick, Effort.Exact]) {
    for (const target of tally.open.slice()) {
      if (deadline.wantsPause) await deadline.pause();
      if (deadline.passed || aborted.size > MOST_ABORTS) break;
      if (tally.statuses[target] !== Status.Open || aborted.has(target)) continue;
      const verdict = await engine.begin(target, effort);
      if (verdict === 'untestable') tally.statuses[target] = Status.Untestable;
      else if (verdict === 'aborted') aborted.add(target);
      else if (cubes.push(engine.finish()) === CUBES_PER_BLOCK) simulate();
    }
    simulate();
  }
  return tally;
}
