import fc from 'fast-check';
import { expect, it } from 'vitest';
import { encodeSequentialMiter, SatSolver } from '../../src/api/encodings.js';
import { gradeTests, listFaults, parseCircuit } from '../../src/index.js';
import { machinesWithMonitor, simulate } from '../../src/testing/index.js';
import { anyStart, machines, shortestTest } from './reference.js';

it('has a solution exactly if a test of that length exists, and gives the test', async () => {
  let found = 0;
  for (const { circuit, random } of machines(12, 41)) {
    const { resetState } = anyStart(circuit, {
      below: (bound) => (bound === 3 ? 1 : random.below(bound)),
    });
    const options = { scan: 'none', resetState };
    for (const fault of listFaults(circuit)) {
      const miter = encodeSequentialMiter(circuit, fault, 3, { resetState });
      const { status, model } = new SatSolver(miter).solve();
      expect(status === 'satisfiable', `${fault} in\n${circuit}`).toBe(
        shortestTest(circuit, options, fault) <= 3,
      );
      if (!model) continue;
      const { summary } = await gradeTests(circuit, miter.testOf(model), {
        ...options,
        faults: [fault],
      });
      expect(summary).toMatchObject({ detected: 1, wrongResponses: 0 });
      found++;
    }
  }
  expect(found).toBeGreaterThan(20);
});

it('gives only legal runs under a generated monitor', () => {
  let cycles = 0;
  const property = fc.property(machinesWithMonitor({ maxGates: 8 }), ({ circuit, monitor }) => {
    const assumed = parseCircuit(String(circuit), {
      format: 'bench',
      assume: [{ file: 'monitor.bench', source: String(monitor) }],
    });
    for (const fault of listFaults(circuit).slice(0, 4)) {
      const miter = encodeSequentialMiter(assumed, fault, 4, { resetState: '0' });
      const { model } = new SatSolver(miter).solve();
      const probed = { ...circuit, outputs: monitor.inputs };
      let [state, watching] = [circuit, monitor].map(({ flipFlops }) =>
        '0'.repeat(flipFlops.length),
      );
      for (const { stimulus } of model ? miter.testOf(model) : []) {
        const values = simulate(probed, stimulus + state);
        const verdict = simulate(monitor, values.slice(0, monitor.inputs.length) + watching);
        expect(verdict[0]).toBe('1');
        [state, watching] = [values.slice(monitor.inputs.length), verdict.slice(1)];
        cycles++;
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
  expect(cycles).toBeGreaterThan(20);
});
