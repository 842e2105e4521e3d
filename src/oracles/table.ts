import type { GateGraph } from '../../encodings/graph.js';
import { Atom } from './atom.js';
import { DAlgorithm } from './d.js';
import { Dytest } from './dytest.js';
import { Fan } from './fan.js';
import { Fire } from './fire.js';
import type { Oracle } from './oracle.js';
import { Podem } from './podem.js';
import { withUnknowns } from './unknowns.js';

/** Each oracle by name. One that is made for a circuit serves all of its faults. */
export const ORACLES = {
  d: (graph: GateGraph): Oracle => withUnknowns(graph, (known) => new DAlgorithm(known)),
  podem: (graph: GateGraph): Oracle => withUnknowns(graph, (known) => new Podem(known)),
  fan: (graph: GateGraph): Oracle => withUnknowns(graph, (known) => new Fan(known)),
  atom: (graph: GateGraph): Oracle => withUnknowns(graph, (known) => new Atom(known)),
  dytest: (graph: GateGraph): Oracle => withUnknowns(graph, (known) => new Dytest(known)),
  fire: (graph: GateGraph): Oracle => withUnknowns(graph, (known) => new Fire(known)),
};

export type OracleName = keyof typeof ORACLES;
