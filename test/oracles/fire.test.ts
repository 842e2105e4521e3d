import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { designOf } from '../../src/workflows/circuit.js';
import { generateTests, readCircuit } from '../../src/index.js';
import { FaultNames } from '../../src/models/faults/stuck-at.js';
import { Fire } from '../../src/oracles/redundancy/fire.js';
import { circuits } from '../../src/testing/index.js';
import { runs } from '../helpers/effort.js';
import { dataPath, hasData } from '../helpers/outside.js';
import { NO_LIMIT } from './harness.js';

/** How many faults each kind of conflict refutes. SAT must refute them too. */
async function countRefuted(circuit) {
  const design = designOf(circuit);
  const names = new FaultNames(design);
  const { faults } = await generateTests(circuit, { jobs: 1, compact: 'none' });
  const [single, multi] = ['single-line', 'multi-line'].map((conflicts) => {
    const fire = new Fire(design.graph, conflicts);
    const isRefuted = ({ fault }) =>
      fire.solve(names.parse(fault), NO_LIMIT).verdict === 'untestable';
    return faults.filter(isRefuted);
  });
  expect(multi).toEqual(expect.arrayContaining(single));
  expect(multi.filter(({ status }) => status !== 'untestable')).toEqual([]);
  return [single.length, multi.length];
}

test('conflicts over several lines refute more faults of random circuits', async () => {
  const shape = { maxInputs: 8, maxGates: 45, maxFanin: 3, reconvergence: 0.8 };
  let gain = 0;
  for (const circuit of fc.sample(circuits(shape), runs(300))) {
    const [single, multi] = await countRefuted(circuit);
    gain += multi - single;
  }
  expect(gain).toBeGreaterThan(0);
});

describe.skipIf(!hasData())("on the ISCAS'85 circuits", () => {
  test.each(['c2670', 'c7552'])('they refute more faults of %s', async (name) => {
    const circuit = await readCircuit(dataPath('circuits', 'iscas85', `${name}.bench`));
    const [single, multi] = await countRefuted(circuit);
    expect(multi).toBeGreaterThan(single);
  });
});
