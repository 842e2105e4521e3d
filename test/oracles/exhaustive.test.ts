import { describe, expect, test } from 'vitest';
import {
  compareEngines,
  crosscheck,
  findTest,
  generateTests,
  readCircuit,
} from '../../src/index.js';
import { ACCUMULATOR, workspace } from '../helpers/command.js';
import { runs, SEED, some } from '../helpers/effort.js';
import { dataPath, expectedRows, hasData } from '../helpers/outside.js';
import { bench, parityMiter } from './circuits.js';
import { oracleFor } from './harness.js';

const engine = 'exhaustive';
const engines = ['sat', engine];

/** `a` reaches `narrow`, whose cone has two inputs, and `wide`, whose cone has five. */
const TWO_CONES = [
  ...['a', 'b', 'c', 'd', 'e'].map((name) => `INPUT(${name})`),
  'OUTPUT(narrow)',
  'OUTPUT(wide)',
  'p = AND(a, b)',
  'narrow = OR(a, p)',
  'wide = AND(a, b, c, d, e)',
].join('\n');

function twoCones() {
  const space = workspace({ 'c.bench': TWO_CONES });
  const run = (command, ...args) => space.run(command, 'c.bench', '--engine', engine, ...args);
  return { ...space, run };
}

test('finds the only test of a cone, wherever it lies in the truth table', () => {
  const inputs = Array.from({ length: 13 }, (_, at) => `x${at}`);
  const { solve } = oracleFor(engine, bench(inputs.join(' '), 'y', [`y = AND(${inputs})`]));
  expect(solve('y /0').cube).toBe('1'.repeat(13));
  for (const [at, input] of inputs.entries())
    expect(solve(`${input} /1`).cube).toBe(`${'1'.repeat(at)}0${'1'.repeat(12 - at)}`);
  expect(solve('y /1').cube.replaceAll('x', '')).toBe('0');
});

test('proves nothing from a narrow cone while a wide one is left', async () => {
  const circuit = await readCircuit(twoCones().path('c.bench'));
  const statusOf = async (fault, coneWidth) =>
    (await findTest(circuit, fault, { engine, coneWidth })).status;
  expect(await statusOf('a /0', 4)).toBe('detected');
  expect(await statusOf('p /0', 4)).toBe('untestable');
  expect(await statusOf('b /0', 4)).toBe('aborted');
  expect(await statusOf('b /0', 5)).toBe('detected');
});

test('gives the width of a cone in the summary, the report and the explanation', () => {
  const { run, read } = twoCones();
  const { stdout } = run('atpg', '--cone-width', '4', '--fill', '0', '--report', 'r.csv');
  expect(stdout).toMatch(/Aborted for a cone of 5 inputs, more than --cone-width: \d+/);
  expect(read('r.csv')).toContain('fault,status,pattern,reason,class,coneWidth\n');
  expect(read('r.csv')).toContain('\nb /0,aborted,,wide-cone,not-detected,5\n');
  expect(run('explain', 'b /0', '--cone-width', '4').stdout).toContain('a cone of 5 inputs');
});

test("counts the inputs of a condition that lies outside the sink's cone", async () => {
  const circuit = bench('a b c d', 'y z', ['y = NOT(a)', 'z = AND(b, c, d)']);
  const options = { engine, model: 'bridging', bridge: 'dominant-1', fill: 'x' };
  const { faults } = await generateTests(circuit, { ...options, coneWidth: 3 });
  const wide = faults.filter(({ status }) => status === 'aborted');
  expect(wide).toContainEqual(expect.objectContaining({ reason: 'wide-cone', coneWidth: 4 }));
  expect((await generateTests(circuit, { ...options, coneWidth: 4 })).summary.aborted).toBe(
    (await generateTests(circuit, { ...options, engine: 'sat' })).summary.aborted,
  );
});

test('proves that an unknown hides a fault, where a classic search must abort', async () => {
  const { json } = workspace({
    'c.v': `module c(a, b, y, z); input a, b; output y, z; wire u, p;
      assign u = 1'bx; xor (y, a, u); and (p, b, u); or (z, p, a); endmodule`,
  });
  const [sat, exhaustive, podem] = json(
    'crosscheck',
    'c.v',
    '--engine',
    `${engines},podem`,
  ).engines;
  const { detected, untestable } = sat;
  expect(exhaustive).toMatchObject({ detected, untestable, aborted: 0, wrong: 0 });
  expect(detected).toBeGreaterThan(0);
  expect(podem.untestable).toBeLessThan(untestable);
});

test('keeps to a time limit', async () => {
  const options = { engine, coneWidth: 30, timeLimit: 0.05 };
  expect(await findTest(parityMiter(30), 'y /0', options)).toEqual({ status: 'aborted' });
});

test.each([
  [{ engine, backtracks: 5 }, '--backtracks has no effect'],
  [{ coneWidth: 5 }, '--cone-width has no effect without --engine exhaustive'],
])('refuses %j', (options, message) =>
  expect(generateTests(parityMiter(2), options)).rejects.toThrow(message),
);

test.each(['transition', 'bridging', 'path-delay'])(
  'agrees with SAT on %s faults',
  async (model) => {
    const { summary } = await crosscheck(await readCircuit(ACCUMULATOR), { engines, model });
    const { detected, untestable } = summary.engines[0];
    expect(summary.engines[1]).toMatchObject({ detected, untestable, wrong: 0 });
  },
);

test('agrees with SAT on generated circuits', async () => {
  const fuzzing = { count: runs(200), maxGates: 40, maxInputs: 12 };
  const { summary } = await compareEngines(fuzzing, { engines, seed: SEED });
  const { detected, untestable } = summary.engines[0];
  expect(summary.engines[1]).toMatchObject({ detected, untestable, aborted: 0, wrong: 0 });
});

describe.skipIf(!hasData())('on ISCAS circuits with narrow cones', () => {
  const isNarrow = ({ circuit }) =>
    /\/(c17|s(27|298|344|349|382|386|400|444|510|526|953|1488|1494))\./.test(circuit);

  test.each(some(expectedRows('stuck-at.tsv').filter(isNarrow), 3))('decides $circuit', (row) => {
    const { faults, detected, untestable } = row;
    const summary = workspace().json('atpg', dataPath('circuits', row.circuit), '--engine', engine);
    expect(summary).toMatchObject({ faults, detected, untestable, aborted: 0 });
  });
});
