import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { randomSets, SimulatorTrial } from '../../src/crosscheck/simulators.js';
import { gradeTests } from '../../src/index.js';
import { SIMULATORS } from '../../src/oracles/simulators/grade.js';
import { Random } from '../../src/support/random.js';
import { circuits } from '../../src/testing/index.js';
import { chip } from '../helpers/cells.js';
import { alu, bench, SMALL } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { isFull, isThorough, runs } from '../helpers/effort.js';

const NAMES = Object.keys(SIMULATORS);

async function tryAll(circuit, sets) {
  const trial = new SimulatorTrial(NAMES);
  await trial.add(circuit, sets, { collapse: 'none' });
  return trial;
}

test('each simulator agrees with the kernel on generated circuits, in two values and three', async () => {
  await fc.assert(
    fc.asyncProperty(circuits(SMALL), fc.nat(), async (circuit, seed) => {
      const sets = randomSets(circuit, new Random(seed)).map((set) => set.slice(0, 12));
      expect((await tryAll(circuit, sets)).differences).toEqual([]);
    }),
    { numRuns: isThorough ? 2000 : runs(50) },
  );
});

test('and with cells, held inputs, masked outputs and sources of X', async () => {
  const circuit = chip({ constrain: { run: '1' }, mask: ['y[1]'] });
  const { differences, counts } = await tryAll(circuit, randomSets(circuit, new Random(1)));
  expect(differences).toEqual([]);
  expect(counts[0].detections).toBeGreaterThan(100);
});

test.each(NAMES)(
  '%s skips an output that a pattern masks, and checks responses',
  async (simulator) => {
    const circuit = bench('INPUT(a); OUTPUT(y); OUTPUT(z); y = NOT(a); z = BUF(a)');
    const patterns = [{ stimulus: '1', response: 'x0' }];
    const { faults, wrongResponses } = await gradeTests(circuit, patterns, { simulator });
    expect(faults.flatMap(({ fault, pattern }) => (pattern ? fault : []))).toEqual([
      'a /0',
      'z /0',
    ]);
    expect(wrongResponses).toHaveLength(1);
  },
);

test('and on multiple and custom faults', async () => {
  const circuit = alu();
  const faults = ['a0 /0 & b1 /1', 'flag_steady /table 11:0', 'flag_load /table 10:1', 'a0 /0'];
  const trial = new SimulatorTrial(NAMES);
  await trial.add(circuit, [randomSets(circuit, new Random(1))[0].slice(0, 32)], { faults });
  expect(trial.counts.map(({ detections }) => detections)).toEqual([3, 3, 3, 3, 3]);
  expect(trial.differences).toEqual([]);
});

test('a simulator with a bug is caught, with the pattern that shows it', async () => {
  const { deductive } = SIMULATORS;
  onTestFinished(() => void (SIMULATORS.deductive = deductive));
  SIMULATORS.deductive = (graph, live) => (stimulus, sinks) =>
    deductive(graph, live)(stimulus, sinks.slice(1));
  const circuit = alu();
  const { counts, differences } = await tryAll(circuit, randomSets(circuit, new Random(1)));
  const blamed = counts.filter(({ disagreements }) => disagreements > 0);
  expect(blamed.map(({ simulator }) => simulator)).toEqual(['deductive']);
  const [{ fault, stimulus, detectedBy }] = differences;
  expect(detectedBy).toBe('kernel');
  expect((await gradeTests(circuit, [stimulus], { faults: [fault] })).summary.detected).toBe(1);
});

test.runIf(isFull)(
  'crosscheck --simulator fuzzes, stops in time, and takes no flag of the engines',
  () => {
    const { json, run } = workspace();
    const summary = json('crosscheck', '--fuzz', '3', '--simulator', 'Serial,concurrent');
    expect(summary).toMatchObject({ circuits: 3, patterns: 768, disagreements: 0 });
    expect(summary.simulators.map(({ simulator }) => simulator).join()).toBe(
      'kernel,serial,concurrent',
    );
    const stopped = json(
      'crosscheck',
      '--fuzz',
      '99999',
      '--simulator',
      'all',
      '--time-limit',
      '0',
    );
    expect(stopped.stoppedBy).toBe('time-limit');
    const { status, stderr } = run('crosscheck', ALU, '--simulator', 'all', '--engine', 'd');
    expect([status, stderr]).toEqual([2, expect.stringContaining('takes no --engine')]);
  },
);
