import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ORACLES } from '../../src/oracles/table.js';
import { ALL_FEATURES, allTests, circuits } from '../../src/testing/index.js';
import { runs } from '../helpers/effort.js';
import { COMPLETE, NO_LIMIT, oracleFor } from './harness.js';

const SHAPES = {
  'every feature': ALL_FEATURES,
  'dense reconvergence': { maxInputs: 8, maxGates: 45, maxFanin: 3, reconvergence: 0.8 },
  'parity gates': { kinds: ['XOR', 'XNOR', 'NAND', 'NOR'], maxGates: 30, maxFanin: 2 },
};
const numRuns = Number(process.env.FAULTPROOF_RUNS ?? runs(60));

/** Holds every oracle to exhaustive simulation, on every fault. */
function checkVerdicts(circuit, limits, mayAbort) {
  const truths = new Map();
  for (const name of Object.keys(ORACLES)) {
    const { solve, faults } = oracleFor(name, circuit);
    for (const fault of faults) {
      if (!truths.has(fault)) {
        truths.set(fault, allTests(circuit, fault).length > 0 ? 'detected' : 'untestable');
      }
      const { verdict, backtracks } = solve(fault, limits);
      const allowed = verdict === truths.get(fault) || (verdict === 'aborted' && mayAbort(name));
      if (allowed && backtracks <= limits.backtracks) continue;
      throw new Error(`${name} calls ${fault} ${verdict} after ${backtracks} backtracks`);
    }
  }
}

describe.each(Object.entries(SHAPES))('on circuits with %s', (_name, shape) => {
  test('every verdict is true, and with no limit the complete algorithms reach one', () => {
    const property = fc.property(circuits(shape), (circuit) =>
      checkVerdicts(circuit, NO_LIMIT, (name) => ![...COMPLETE, 'exhaustive'].includes(name)),
    );
    fc.assert(property, { numRuns });
  });

  test('a search that a limit cuts short keeps to it, and is never wrong', () => {
    const property = fc.property(circuits(shape), fc.nat(9), (circuit, backtracks) =>
      checkVerdicts(circuit, { backtracks }, () => true),
    );
    fc.assert(property, { numRuns: numRuns / 3 });
  });

  test('a search that is stopped is never wrong, and spoils no later one', () => {
    const property = fc.property(circuits(shape), (circuit) => {
      let polls = 0;
      checkVerdicts(circuit, { ...NO_LIMIT, shouldStop: () => ++polls % 3 === 0 }, () => true);
      expect(polls).toBeGreaterThan(0);
    });
    fc.assert(property, { numRuns: numRuns / 3 });
  });
});
