import type { GateGraph } from '../../encodings/graph.js';
import { Atom } from './atom.js';
import { DAlgorithm } from './d.js';
import { Dytest } from './dytest.js';
import { Fan } from './fan.js';
import { Fire } from './fire.js';
import type { Oracle } from './oracle.js';
import { Podem } from './podem.js';

/** Each oracle by name. One that is made for a circuit serves all of its faults. */
export const ORACLES = {
  d: (graph: GateGraph): Oracle => new DAlgorithm(graph),
  podem: (graph: GateGraph): Oracle => new Podem(graph),
  fan: (graph: GateGraph): Oracle => new Fan(graph),
  atom: (graph: GateGraph): Oracle => new Atom(graph),
  dytest: (graph: GateGraph): Oracle => new Dytest(graph),
  fire: (graph: GateGraph): Oracle => new Fire(graph),
};

export type OracleName = keyof typeof ORACLES;
