import { expect, test } from 'vitest';
import { resolveOptions } from '../../src/workflows/resolve.js';
import { chooseAdapters, functionAdapter } from '../../src/crosscheck/engines.js';
import { minimize } from '../../src/crosscheck/minimize.js';
import { examine } from '../../src/crosscheck/trouble.js';
import {
  compareEngines,
  findTest,
  formatCircuit,
  listFaults,
  readCircuit,
} from '../../src/index.js';
import { ORACLES } from '../../src/oracles/table.js';
import { Deadline } from '../../src/support/deadline.js';
import { detects, multiplier } from '../../src/testing/index.js';
import { isFull } from '../helpers/effort.js';
import { dataPath, hasData } from '../helpers/outside.js';
import { BUGS, flawedPodem } from '../testing/flawed-podem.js';

const against = (generate) => ({
  adapters: chooseAdapters(undefined, functionAdapter(generate)),
  settings: resolveOptions('crosscheck', {}),
  deadline: new Deadline(),
});
const shrink = ({ circuit, disagreements }, panel) =>
  minimize({ circuit, faults: listFaults(circuit), trouble: disagreements[0] }, panel);

test.runIf(isFull)('all engines agree on 200 generated circuits', async () => {
  const engines = ['sat', 'miter', ...Object.keys(ORACLES)];
  const fuzzing = { count: 200, maxGates: 30, maxInputs: 8 };
  const { circuits, summary, disagreements } = await compareEngines(fuzzing, { engines });
  expect(disagreements).toEqual([]);
  expect([circuits, summary.undecided]).toEqual([200, 0]);
});

test.each(BUGS)('%s: found within 200 circuits, shrunk to 6 gates, and replayed', async (bug) => {
  const shape = { maxGates: 20, maxInputs: 6, maxFlipFlops: 1 };
  const found = await compareEngines({ count: 200, ...shape }, { against: flawedPodem(bug) });
  expect(found.disagreements).not.toEqual([]);
  const { circuit, faults } = await found.reproduction.shrink(Infinity);
  expect(circuit.gates.length, formatCircuit(circuit)).toBeLessThanOrEqual(6);
  expect(faults).toHaveLength(1);
  const again = await compareEngines(
    { count: 1, ...found.shape },
    { against: flawedPodem(bug), seed: found.seed },
  );
  expect(again.disagreements).toEqual(found.disagreements);
});

async function expectShrinks(large, fault) {
  const takesStem = async (circuit, name) => findTest(circuit, name.replace(/->\S+/, ''));
  const panel = against(takesStem);
  const found = await examine(large, listFaults(large).filter(fault).slice(0, 200), panel);
  const { circuit, trouble } = await shrink(found, panel);
  expect(circuit.gates.length, formatCircuit(circuit)).toBeLessThanOrEqual(3);
  expect(detects(circuit, trouble.stimulus, trouble.fault)).toBe(trouble.claim === 'untestable');
}

test.runIf(isFull)('a failure in a multiplier of 1,400 gates shrinks to a few', () =>
  expectShrinks(multiplier(16), (name) => /^n\d{4}->/.test(name)),
);

test.skipIf(!hasData())('so does one in s38584', async () =>
  expectShrinks(await readCircuit(dataPath('circuits/iscas89/s38584.bench')), (name) =>
    /->/.test(name),
  ),
);
