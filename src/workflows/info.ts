import { findHeadFanoutBlocks } from '../analysis/head-fanout.js';
import { measureStructure, type CircuitStatistics } from '../analysis/statistics.js';
import { type Collapse, countListed } from '../models/faults/collapse.js';
import { type BlackBoxCost, blackBoxCosts } from '../protocol/checks/black-boxes.js';
import { countCells, recognise, type Recognised, recognisedLines } from '../report/recognised.js';
import { assemblyOf, type Circuit } from './circuit.js';

export interface CircuitInfo extends CircuitStatistics, Recognised {
  readonly circuit: string;
  /** A k for which the circuit is k-head-fan-out-bounded. */
  readonly headFanoutBound: number;
  /** How many stuck-at faults are listed by default, and for each kind of collapsing. */
  readonly faults: number;
  readonly faultLists: Record<Collapse, number>;
  readonly blackBoxes: readonly BlackBoxCost[];
}

/** Counts a circuit's gates and faults, and says which clocks, chains and sources of X it has. */
export function inspectCircuit(circuit: Circuit): CircuitInfo {
  const assembly = assemblyOf(circuit);
  const { design } = assembly;
  const faultLists = countListed(design);
  return {
    circuit: circuit.name,
    ...measureStructure(design, countCells(assembly)),
    headFanoutBound: findHeadFanoutBlocks(design.graph).k,
    faults: faultLists.equivalence,
    faultLists,
    blackBoxes: assembly.protocol ? blackBoxCosts(assembly.protocol) : [],
    ...recognise(assembly),
  };
}

/** The clocks, held inputs, sources of X and chains, and the lines that tell of them. */
export function describeRecognised(
  circuit: Circuit,
  withViolations = true,
): Recognised & { lines: string[] } {
  const found = recognise(assemblyOf(circuit));
  return {
    ...found,
    lines: recognisedLines(withViolations ? found : { ...found, violations: [] }),
  };
}
