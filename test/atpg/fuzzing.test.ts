import { expect, it } from 'vitest';
import { Fuzzer } from '../../src/atpg/fuzzing.js';
import { Ledger } from '../../src/atpg/ledger.js';
import { resolveOptions } from '../../src/atpg/options.js';
import { listAllFaults, lowerFaults } from '../../src/faults/stuck-at.js';
import { designOf } from '../../src/library/circuit.js';
import { FaultSimulator } from '../../src/simulation/fault-simulator.js';
import { Grader } from '../../src/simulation/grade.js';
import { indices } from '../../src/support/arrays.js';
import { Deadline } from '../../src/support/deadline.js';
import { multiplier } from '../../src/testing/index.js';

async function fuzzAfter(round) {
  const design = designOf(multiplier(8));
  const { graph } = design;
  const targets = lowerFaults(graph, listAllFaults(design));
  const simulator = new FaultSimulator(graph, targets, false);
  const ledger = new Ledger(indices(targets.injections.length));
  const run = { graph, targets, settings: resolveOptions({}), deadline: new Deadline() };
  await new Fuzzer(run, simulator, ledger, (batch) => ledger.record(batch)).after([round]);
  return { ledger, grader: new Grader(simulator).addAll(ledger.patterns) };
}

it('stays out while the solver does well', async () => {
  const { ledger } = await fuzzAfter({ work: 1e8, struggle: 1e7, struggles: 100 });
  expect(ledger.patterns).toEqual([]);
});

it('steps in when the solver struggles, and keeps a pattern for all that it claims', async () => {
  const { ledger, grader } = await fuzzAfter({ work: 1e7, struggle: 1e7, struggles: 100 });
  expect(ledger.progress.detected).toBeGreaterThan(0.95 * ledger.progress.faults);
  expect(grader.remaining).toEqual(ledger.undecided);
});
