import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { formatPatterns, generateTests, parsePatterns, readCircuit } from '../../src/index.js';
import { CLI, projectPath, workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';

const LOCK = projectPath('examples/lock.bench');

it('writes a sequence that grade confirms, and says why the other faults have none', () => {
  const { json, run, read } = workspace();
  const made = json('atpg', LOCK, '--scan', 'none', '-o', 'a.test', '--report', 'a.csv');
  expect(made).toMatchObject({ scan: 'none', faults: 86, detected: 82, untestable: 4, aborted: 0 });
  expect(read('a.csv')).toContain('alarm /0,untestable,,three-valued,atpg-untestable,invariant');
  expect(json('grade', LOCK, 'a.test', '--scan', 'none')).toMatchObject({
    detected: 82,
    classes: { 'possibly-detected': 3 },
    patterns: made.patterns,
    wrongResponses: 0,
  });
  expect(run('grade', LOCK, 'a.test')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('give the --scan'),
  });
});

it.runIf(isFull)(
  'says so when a sequence is graded from another state than it was made for',
  () => {
    const { run } = workspace();
    const grade = (...args) => run('grade', LOCK, 'a.test', '--scan', 'none', ...args);
    run('atpg', LOCK, '--scan', 'none', '--reset-state', '0', '-o', 'a.test');
    expect(grade().stderr).toContain('from the reset state 000000');
    expect(grade('--reset-state', '0')).toMatchObject({ status: 0, stderr: '' });
  },
);

it.runIf(isFull)(
  'takes the scanned flip-flops from a file, and check takes them from the manifest',
  () => {
    const { json, run } = workspace({ 'scan.txt': '\ufeff# the counter\r\ncount1\r\ncount0\r\n' });
    const args = [LOCK, '--scan', 'scan.txt', '--reset-state', '000x'];
    const { untestable } = json('prove', ...args, '-o', 'proofs');
    expect(untestable).toBeGreaterThan(0);
    expect(run('check', LOCK, 'proofs').stdout).toBe(
      `${untestable} certificates verified, 0 rejected, with 2 scanned flip-flops, the reset state 000x\n`,
    );
    expect(json('crosscheck', ...args)).toMatchObject({
      scan: ['count0', 'count1'],
      disagreements: 0,
    });
  },
);

it('verifies stored certificates of version 1', () => {
  const folder = projectPath('test/stored/v1/proofs-no-scan');
  expect(workspace().json('check', `${folder}/lock.bench`, folder)).toMatchObject({
    verified: 1,
    rejected: 0,
  });
});

it.each([
  [['atpg', '--scan', 'nnoe'], /--scan takes full, none, or a file/],
  [['atpg', '--scan', 'scan.txt'], /scan.txt:2: the circuit has no flip-flop 'gt2'.*'got2'/],
  [['atpg', '--scan', 'scan.test', '-o', 'scan.test'], /scan.test/],
  [['atpg', '--scan', 'none', '--tests', '3'], /--tests needs full scan/],
  [
    ['crosscheck', '--scan', 'none', '--against', 'tool {circuit} {faults}'],
    /--against needs full scan/,
  ],
  [['explain', 'alarm /0', '--scan', 'none', '--trace'], /--trace/],
])('refuses %j', ([command, ...args], message) => {
  const { run } = workspace({ 'scan.txt': 'got1\ngt2\n', 'scan.test': 'got1\n' });
  expect(run(command, LOCK, ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});

it.each([
  [{ resetState: '0' }, /--reset-state needs --scan none/],
  [{ engine: 'hitec' }, /--engine hitec needs/],
  [{ scan: 'some' }, /scan takes 'full', 'none' or a list/],
  [{ scan: 'none', resetState: '01' }, /each of 6 unscanned flip-flops/],
  [{ scan: 'none', engine: 'podem' }, /Use sat, genetic, hitec/],
  [{ scan: 'none', model: 'transition' }, /--model transition needs full scan/],
  [{ scan: 'none', solver: 'minisat' }, /--solver minisat needs full scan/],
  [{ scan: 'none', compact: 'max' }, /--compact max needs full scan/],
  [{ scan: 'none', detects: 2 }, /--detects 2 needs full scan/],
  [{ scan: 'none', from: ['1x0'] }, /no x/],
])('refuses the options %j', async (options, message) => {
  await expect(generateTests(await readCircuit(LOCK), options)).rejects.toThrow(message);
});

it('repeats exactly, goes on from a given sequence, and reads back what it writes', async () => {
  const [circuit, scan] = [await readCircuit(LOCK), { scan: ['open'] }];
  const from = ['0110', '0111', '1000'];
  const { patterns, summary } = await generateTests(circuit, { ...scan, from });
  expect(summary).toMatchObject({ kept: 3, aborted: 0 });
  expect(patterns.slice(0, 3).map(({ stimulus }) => stimulus)).toEqual(from);
  expect((await generateTests(circuit, { ...scan, from })).patterns).toEqual(patterns);
  expect(parsePatterns(circuit, formatPatterns(circuit, patterns, scan), scan)).toEqual(patterns);
  const loose = await generateTests(circuit, { ...scan, from, compact: 'none' });
  expect(loose.summary.detected).toBe(summary.detected);
  expect(loose.summary.patterns).toBeGreaterThan(summary.patterns);
});

it('keeps what it has found when it is stopped', async () => {
  const stop = new AbortController();
  const options = { scan: 'none', signal: stop.signal, onProgress: () => stop.abort() };
  const { summary } = await generateTests(await readCircuit(LOCK), options);
  expect(summary.stoppedBy).toBe('signal');
  expect(Math.min(summary.detected, summary.aborted)).toBeGreaterThan(0);
});

it('reads the scanned flip-flops from a pipe, and refuses an empty list', () => {
  const { folder, read, run } = workspace({ 'empty.txt': '' });
  const script = 'echo count0 | "$0" "$1" atpg "$2" --scan /dev/stdin -o a.test';
  execFileSync('sh', ['-c', script, process.execPath, CLI, LOCK], { cwd: folder });
  expect(read('a.test')).toContain('* Flip-flops count0\n');
  expect(run('atpg', LOCK, '--scan', 'empty.txt').stderr).toMatch(
    /empty.txt: there is no flip-flop/,
  );
});
