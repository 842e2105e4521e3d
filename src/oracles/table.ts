import type { GateGraph } from '../../encodings/graph.js';
import { AtomSearcher } from './generators/atom.js';
import { CriticalPath } from './generators/critical-path.js';
import { DAlgorithm } from './generators/d.js';
import { Dytest } from './generators/dytest.js';
import { Fan } from './generators/fan.js';
import { Fire } from './redundancy/fire.js';
import type { Oracle } from './oracle.js';
import { Podem } from './generators/podem.js';
import { withUnknowns } from './core/unknowns.js';

export type OracleName = 'd' | 'podem' | 'fan' | 'atom' | 'dytest' | 'critical-path' | 'fire';

/** Each oracle by name. One that is made for a circuit serves all of its faults. */
export const ORACLES: Record<OracleName, (graph: GateGraph) => Oracle> = {
  d: (graph) => withUnknowns(graph, (known) => new DAlgorithm(known)),
  podem: (graph) => withUnknowns(graph, (known) => new Podem(known)),
  fan: (graph) => withUnknowns(graph, (known) => new Fan(known)),
  atom: (graph) => withUnknowns(graph, (known) => new AtomSearcher(known)),
  dytest: (graph) => withUnknowns(graph, (known) => new Dytest(known)),
  'critical-path': (graph) => withUnknowns(graph, (known) => new CriticalPath(known)),
  fire: (graph) => withUnknowns(graph, (known) => new Fire(known)),
};
