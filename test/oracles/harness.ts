import { formatVector } from '../../src/circuit/vector.js';
import { FaultNames, listAllFaults, lowerFault } from '../../src/models/faults/stuck-at.js';
import { designOf } from '../../src/workflows/circuit.js';
import { ORACLES } from '../../src/oracles/table.js';
import { detects } from '../../src/simulation/plain.js';

export const NO_LIMIT = { backtracks: Infinity };
export const COMPLETE = ['d', 'podem', 'fan', 'atom'];
export const SEARCHERS = [...COMPLETE, 'dytest'];

/** An oracle for the circuit that takes faults by name, and has every cube simulated. */
export function oracleFor(name, circuit) {
  const design = designOf(circuit);
  const { graph } = design;
  const names = new FaultNames(design);
  const oracle = ORACLES[name](graph);

  function solve(faultName, limits = NO_LIMIT) {
    const fault = lowerFault(graph, names.parse(faultName));
    const result = oracle.solve(fault, limits);
    if (result.verdict !== 'detected') return result;
    const cube = formatVector(result.cube);
    if (!detects(graph, result.cube, fault)) {
      throw new Error(`${name}: ${cube} misses ${faultName}`);
    }
    return { ...result, cube };
  }

  return { solve, faults: Array.from(listAllFaults(design), (fault) => names.nameOf(fault)) };
}
