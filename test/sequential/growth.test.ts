import { expect, it } from 'vitest';
import { generateTests } from '../../src/index.js';
import { ScanPlan } from '../../src/protocol/pattern/scan-plan.js';
import { chooseRun } from '../../src/sequential/search/run-choice.js';
import { LaneMachine } from '../../src/simulation/cycles/lane-machine.js';
import { stretchesOf } from '../../src/simulation/cycles/stretch.js';
import { TestSequence } from '../../src/simulation/cycles/test-sequence.js';
import { Deadline } from '../../src/support/deadline.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { bench } from '../helpers/circuits.js';

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** A 1 at `halt` holds the shift register at 0 for good. */
const halting = bench(
  [
    'INPUT(q0)\nINPUT(halt)\nOUTPUT(q6)\ndead = DFF(dies)\ndies = OR(dead, halt)\nlive = NOT(dies)',
    ...times(6, (at) => `d${at} = AND(q${at}, live)\nq${at + 1} = DFF(d${at})`),
  ].join('\n'),
);

/** Of a run that halts in its fifth cycle, and shows a fault at each of those lengths. */
function chosenLength(lengths, leastFreedom) {
  const { machine } = new ScanPlan(assemblyOf(halting), { scan: 'none', resetState: '0' });
  const current = new TestSequence(new LaneMachine(machine, 0), new Int32Array(0));
  const vectors = times(8, (at) => Uint8Array.of(1, Number(at === 4)));
  const stretches = [...stretchesOf(vectors, 0)];
  const witnesses = lengths.map((length) => ({ stretches, length }));
  return chooseRun(current, witnesses, 1, leastFreedom, new Deadline())?.length;
}

it('cuts a run before its dead end, although the rest shows more faults', () => {
  expect(chosenLength([3, 8, 8, 8], 0)).toBe(3);
});

it('enters a dead end only when it may', () => {
  expect(chosenLength([8], 0.8)).toBeUndefined();
  expect(chosenLength([8], 0)).toBe(8);
});

it('tests independent parts of a machine in the same cycles', async () => {
  const part = (at) => {
    const inputs = times(7, (bit) => `i${at}_${bit}`);
    const ports = inputs.map((name) => `INPUT(${name})\n`).join('');
    return `${ports}OUTPUT(q${at})\nd${at} = AND(${inputs})\nq${at} = DFF(d${at})\n`;
  };
  const { summary } = await generateTests(bench(times(6, part).join('')), { scan: 'none' });
  expect(summary.detected).toBe(summary.faults);
  // Each part needs eight vectors, so one after the other they would take 48.
  expect(summary.patterns).toBeLessThanOrEqual(36);
});
