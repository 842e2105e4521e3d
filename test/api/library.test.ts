// The command is a client of the library, so both must give the same results and the same refusals.
import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import * as encodings from '../../src/api/encodings.js';
import * as library from '../../src/index.js';
import { alu, bench } from '../helpers/circuits.js';
import { ALU, projectPath, workspace } from '../helpers/command.js';

it('exports all of src/api, which is all that the command may import', async () => {
  const files = readdirSync(projectPath('src/api'));
  const topics = await Promise.all(files.map((file) => import(projectPath(`src/api/${file}`))));
  expect([...topics.flatMap(Object.keys), 'InputError'].sort()).toEqual(
    Object.keys({ ...library, ...encodings }).sort(),
  );
});

it('writes the CNF, the reports and the dictionary that the command writes', async () => {
  const { run, read } = workspace();
  const circuit = alu();
  const tests = await library.generateTests(circuit, { yield: '90%' });
  run('atpg', ALU, '-o', 'a.test', '--yield', '90%', '--report', 'r.json', '--report', 'r.csv');
  expect(await library.formatReport(circuit, tests)).toBe(read('r.json'));
  expect(await library.formatReport(circuit, tests, { format: 'csv' })).toBe(read('r.csv'));
  expect(await library.formatReport(circuit, tests, { format: 'html' })).toContain('carry2');
  expect(library.formatCnf(circuit, 'a0 /1')).toBe(run('cnf', ALU, 'a0 /1').stdout);

  run('dictionary', ALU, 'a.test', '-o', 'd.csv');
  let text = '';
  for await (const piece of (await library.buildDictionary(circuit, tests.patterns)).lines())
    text += `${piece}\n`;
  expect(text).toBe(read('d.csv'));
});

it('knows what info knows', () => {
  const printed = JSON.parse(workspace().run('info', ALU, '--testability', '--json').stdout);
  expect(printed).toMatchObject(JSON.parse(JSON.stringify(library.inspectCircuit(alu()))));
  const { nets, hardest } = library.measureTestability(alu());
  expect(hardest).toHaveLength(10);
  expect(nets.map(({ name }) => name)).toEqual(expect.arrayContaining(hardest));
});

it('takes a fault apart, and lists its class', () => {
  const circuit = bench('INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(z); y = NAND(b, a); z = NOT(a)');
  expect(library.parseFault(circuit, 'a->y /0')).toEqual({
    ...{ name: 'a->y /0', kind: 'stuck-at', value: 0 },
    ...{ line: 'a->y', net: 'a', into: { gate: 'y', input: 2 } },
  });
  expect(library.parseFault(circuit, 'b /F', { model: 'transition' }).edge).toBe('fall');
  const members = library.equivalentFaults(circuit, 'b /0');
  expect(members.toSorted()).toEqual(['a->y /0', 'b /0', 'y /1']);
  expect(library.listFaults(circuit)).toContain(members[0]);
});

it('refuses an option that would have no effect', async () => {
  await expect(library.gradeTests(alu(), [], { fill: '0' })).rejects.toThrow(
    '--fill has no effect here',
  );
  const timed = { model: 'transition', atSpeed: 2 };
  expect(() => library.formatPatterns(alu(), [], timed)).toThrow('only STIL and the testbench');
  const { run } = workspace();
  for (const flags of ['--model transition --at-speed 2', '--no-responses', '--tests 1 --fill 0'])
    expect(run('atpg', ALU, ...flags.split(' '))).toMatchObject({ status: 2, stdout: '' });
});

it.each([
  [{ launch: 'los' }, '--launch los'],
  [{ weighted: true }, '--weighted'],
  [{ backtracks: 5 }, '--backtracks 5'],
  [{ solverTimeout: 5 }, '--solver-timeout 5'],
  [{ compact: 'max', fill: '0' }, '--compact max --fill 0'],
  [{ scan: 'none', detects: 2 }, '--scan none --detects 2'],
])('refuses %j in both, with one message', async (options, flags) => {
  const error = await library.generateTests(alu(), options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(library.InputError);
  expect(workspace().run('atpg', ALU, ...flags.split(' '))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(error.message),
  });
});

it('traces, explains, estimates and fuzzes as the command does', async () => {
  const { run, json } = workspace({ 'p.test': '1: 00000000000\n2: 11111111001\n' });
  const circuit = alu();
  const options = { engine: 'podem' };
  const explanation = await library.explainFault(circuit, 'a0 /1', options);
  const lines = [
    ...library.traceSearch(circuit, 'a0 /1', options),
    ...library.describeExplanation(circuit, explanation),
  ];
  expect(run('explain', ALU, 'a0 /1', '--engine', 'podem', '--trace').stdout).toBe(
    `${lines.join('\n')}\n`,
  );

  const { estimate } = library.measureTestability(circuit, {
    patterns: ['00000000000', '11111111001'],
  });
  expect(estimate.patterns).toBe(2);
  expect(json('info', ALU, '--stafan', 'p.test').testability.estimate).toEqual(estimate);

  const { circuits, summary } = await library.compareEngines(
    { count: 4 },
    { engines: ['sat', 'fan'] },
  );
  expect(json('crosscheck', '--fuzz', '4', '--engine', 'sat,fan')).toMatchObject({
    circuits,
    faults: summary.faults,
  });
  const { faults, patterns } = await library.compareSimulators({ count: 4 });
  expect(json('crosscheck', '--fuzz', '4', '--simulator', 'all')).toMatchObject({
    circuits: 4,
    faults,
    patterns,
  });
});

it.each([
  [{ count: 0 }, {}, 'count takes a whole number'],
  [{ count: 1, maxGate: 3 }, {}, 'maxGates'],
  [{ count: 1 }, { faults: ['a /0'] }, 'Leave faults out'],
  [{ count: 1 }, { against: 'tool' }, 'against takes a function'],
])('refuses to fuzz %j with %j', (fuzzing, options, message) =>
  expect(library.compareEngines(fuzzing, options)).rejects.toThrow(message),
);
