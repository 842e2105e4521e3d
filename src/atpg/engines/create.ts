import type { GateGraph } from '../../../encodings/graph.js';
import type { TargetList } from '../../../encodings/target.js';
import { loadBackend } from '../../sat/backends.js';
import type { Deadline } from '../../support/deadline.js';
import { makesOnlySequences, type Settings } from '../options.js';
import type { Statistics } from '../statistics.js';
import type { Engine, Search } from './engine.js';
import { Ladder } from './ladder.js';
import { lastRungFor } from './last-rung.js';
import { MergingEngine } from './merging.js';
import { MiterSearch, type SatSettings } from './miter-search.js';

export async function satSettings(
  settings: Settings,
  deadline: Deadline,
  statistics?: Statistics,
): Promise<SatSettings> {
  const backend = await loadBackend(settings.solver, settings.solverTimeout, deadline);
  return { backend, conflicts: settings.conflicts, deadline, statistics };
}

/** The search behind the chosen engine, for one target at a time. */
export async function createSearch(
  graph: GateGraph,
  settings: Settings,
  deadline: Deadline,
  statistics?: Statistics,
): Promise<Search> {
  const { engine } = settings;
  if (engine === 'random' || makesOnlySequences(engine))
    throw new Error(`${engine} makes no test for one target`);
  if (engine === 'sat' || engine === 'miter') {
    const sat = await satSettings(settings, deadline, statistics);
    return engine === 'sat' ? lastRungFor(graph, sat) : new MiterSearch(graph, sat);
  }
  const { OracleSearch } = await import('./oracle-search.js');
  return new OracleSearch(engine, graph, settings, deadline, statistics);
}

/** The ladder's first rungs are in the builtin solver's kernel, so no other solver can have them. */
export const usesLadder = ({ engine, solver }: Settings): boolean =>
  engine === 'sat' && solver === 'builtin';

export async function createEngine(
  graph: GateGraph,
  targets: TargetList,
  settings: Settings,
  deadline: Deadline,
  statistics?: Statistics,
): Promise<Engine> {
  if (usesLadder(settings)) {
    return new Ladder(graph, targets, await satSettings(settings, deadline, statistics));
  }
  return new MergingEngine(await createSearch(graph, settings, deadline, statistics), targets);
}
