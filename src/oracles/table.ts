import type { GateGraph } from '../../encodings/graph.js';
import { ConditionedOracle } from './core/conditions.js';
import { Exhaustive } from './exhaustive/exhaustive.js';
import { AtomSearcher } from './generators/atom.js';
import { CriticalPath } from './generators/critical-path.js';
import { DAlgorithm } from './generators/d.js';
import { Dytest } from './generators/dytest.js';
import { Fan } from './generators/fan.js';
import { Fire } from './redundancy/fire.js';
import type { Oracle, TargetOracle } from './oracle.js';
import { Podem } from './generators/podem.js';
import { withUnknowns } from './core/unknowns.js';

export type OracleName =
  'd' | 'podem' | 'fan' | 'atom' | 'dytest' | 'critical-path' | 'fire' | 'exhaustive';

/** A classic algorithm knows neither a target's conditions nor sources of X. */
const classic =
  (Algorithm: new (graph: GateGraph) => Oracle) =>
  (graph: GateGraph): TargetOracle =>
    new ConditionedOracle(graph, (own) => withUnknowns(own, (known) => new Algorithm(known)));

/** Each oracle by name. One that is made for a circuit serves all of its faults. */
export const ORACLES: Record<OracleName, (graph: GateGraph) => TargetOracle> = {
  d: classic(DAlgorithm),
  podem: classic(Podem),
  fan: classic(Fan),
  atom: classic(AtomSearcher),
  dytest: classic(Dytest),
  'critical-path': classic(CriticalPath),
  fire: classic(Fire),
  exhaustive: (graph) => new Exhaustive(graph),
};
