import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/command-table.js';
import { pigeonholes } from '../helpers/circuits.js';
import { ALU, CLI, workspace } from '../helpers/command.js';
import { isFull, some } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';

const withAlu = (files = {}) => workspace({ 'alu.bench': readFileSync(ALU), ...files });

describe('atpg', () => {
  it('writes the same bytes twice, and grade confirms them', () => {
    const { run, json, read } = withAlu();
    const summary = json(
      'atpg',
      'alu.bench',
      '-o',
      'a.test',
      '--report',
      'a.json',
      '--report',
      'a.csv',
    );
    expect(summary).toMatchObject({ faults: 183, detected: 182, untestable: 1, aborted: 0 });
    expect(run('atpg', 'alu.bench', '-o', 'b.test').stdout).toMatch(
      /Fault coverage +99.45% +98.85%/,
    );
    expect(read('b.test')).toBe(read('a.test'));

    const grade = json('grade', 'alu.bench', 'a.test', '--report', 'g.csv');
    expect(grade).toMatchObject({ detected: 182, patterns: summary.patterns, wrongResponses: 0 });
    expect(read('g.csv')).toBe(
      read('a.csv').replace(/untestable,,redundant,.*/, 'undetected,,,not-detected'),
    );
    expect(JSON.parse(read('a.json'))).toMatchObject({ version: 1, summary });
  });

  it('writes no file that was not asked for', () => {
    const { run, folder } = withAlu();
    expect(run('atpg', 'alu.bench')).toMatchObject({ status: 0, stderr: '' });
    expect(readdirSync(folder)).toEqual(['alu.bench']);
  });

  it('targets a fault file, and can leave the responses out', () => {
    const { json, read } = withAlu({
      'f.txt': '# two\r\ncarry1/1\r\n  a0->both0 /0 # again\r\ncarry1 /1',
    });
    const summary = json(
      'atpg',
      'alu.bench',
      '--faults',
      'f.txt',
      '--no-responses',
      '-o',
      'a.test',
    );
    expect(summary).toMatchObject({ faults: 2, detected: 2 });
    expect(read('a.test')).toMatch(/^1: [01]{11}$/m);
  });

  it('lists cubes fault by fault, in a file that grade reads', () => {
    const { json, read } = withAlu({ 'f.txt': 'flag_steady /0\nzero /0\n' });
    const summary = json('atpg', 'alu.bench', '--faults', 'f.txt', '--tests', '2', '-o', 'c.test');
    expect(summary).toMatchObject({
      faults: 2,
      detected: 1,
      untestable: 1,
      aborted: 0,
      patterns: 2,
    });
    expect(read('c.test')).toMatch(
      /\nflag_steady \/0\nzero \/0\n {6}1: [01x]{11} [01x]{6}\n {6}2: .*\n$/,
    );
    expect(json('grade', 'alu.bench', 'c.test')).toMatchObject({ patterns: 2, wrongResponses: 0 });
  });

  it('fails below --min-coverage, but still writes', () => {
    const { run, read } = withAlu();
    expect(run('atpg', 'alu.bench', '--min-coverage', '99.45').status).toBe(0);
    expect(run('atpg', 'alu.bench', '--min-coverage', '99.46', '-o', 'a.test').status).toBe(1);
    expect(read('a.test')).toContain('1: ');
  });

  it.runIf(isFull)('writes what it has on Ctrl-C', async () => {
    const { folder, json } = workspace({ 'hard.bench': `${pigeonholes(13)}\nINPUT(spare)` });
    const child = spawn(process.execPath, [CLI, 'atpg', 'hard.bench', '-o', 'a.test', '--json'], {
      cwd: folder,
    });
    const output = child.stdout.toArray();
    await once(child.stderr, 'data'); // The warning about the spare input: the work has begun.
    await setTimeout(1500);
    child.kill('SIGINT');
    expect(await once(child, 'close')).toEqual([130, null]);
    const summary = JSON.parse((await output).join(''));
    expect(summary.aborted).toBeGreaterThan(0);
    expect(json('grade', 'hard.bench', 'a.test').detected).toBe(summary.detected);
  });
});

it('grade exits with 1 and names a wrong response', () => {
  const { run } = withAlu({ 'p.test': '1: 00000000000 000010\n2: 00000000000 000011\n' });
  const { status, stderr } = run('grade', 'alu.bench', 'p.test');
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^[^\n]*pattern 2 expects 1 at flip-flop 'flag'.*\n$/),
  ]);
});

it('info and faults agree', () => {
  const { run, json } = withAlu();
  const info = json('info', 'alu.bench');
  expect(info).toMatchObject({ inputs: 10, outputs: 5, flipFlops: 1, gates: 47, depth: 11 });
  for (const [collapse, count] of Object.entries(info.faultLists)) {
    expect(
      run('faults', 'alu.bench', '--collapse', collapse).stdout.trim().split('\n'),
    ).toHaveLength(count);
  }
});

it.skipIf(!hasTool('cadical'))('cnf writes miters that another solver decides alike', () => {
  const { run } = withAlu();
  const solve = (fault) =>
    spawnSync('cadical', { input: run('cnf', 'alu.bench', fault).stdout }).status;
  expect([solve('flag_steady /1'), solve('flag_steady /0')]).toEqual([10, 20]);
});

it('prove replaces only its own files, and check names what it rejects', () => {
  const { run, json, write, path } = withAlu();
  expect(json('prove', 'alu.bench', '-o', 'out/proofs', '--collapse', 'none').untestable).toBe(3);
  write('out/proofs/notes.txt', 'mine');
  expect(json('prove', 'alu.bench', '-o', 'out/proofs')).toMatchObject({
    faults: 183,
    untestable: 1,
    aborted: 0,
  });
  const stem = '0001-flag_steady-sa0';
  expect(readdirSync(path('out/proofs'))).toEqual([
    `${stem}.cnf`,
    `${stem}.lrat`,
    'manifest.json',
    'notes.txt',
  ]);
  expect(json('check', 'alu.bench', 'out/proofs')).toMatchObject({ verified: 1, rejected: 0 });
  write(`out/proofs/${stem}.lrat`, '');
  expect(run('check', 'alu.bench', 'out/proofs')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('rejected flag_steady /0'),
  });
});

it.each(some(COMMANDS, 4).map((command) => [command.usage.replace(/ [<[].*/, ''), command]))(
  '%s has help with examples',
  (name, { examples }) => {
    const { status, stdout } = workspace().run(...name.split(' '), '--help');
    expect([status, examples.length > 0]).toEqual([0, true]);
    expect(stdout).toMatch(new RegExp(`Examples:\\s+#.*\\s+faultproof ${name}`));
  },
);

it.each([
  ['atpg missing.bench', /missing.bench: cannot read it/],
  ['atpg .', /it is a folder/],
  ['atpg alu.bench --fill z', /--fill takes one of random, 0, 1, x, not 'z'/],
  ['atpg alu.bench --seed 1.5', /--seed takes a whole number/],
  ['atpg alu.bench --seed 1 --seed 2', /more than once/],
  ['atpg alu.bench --sede 1', /atpg has no flag '--sede'. Did you mean '--seed'/],
  ['atpg alu.bench --top cpu', /--top has no effect/],
  ['atpg alu.bench --define FAST', /--define has no effect/],
  ['atpg alu.bench --model gate-delay --corner min', /Add --delays/],
  ['atpg alu.bench --json=2', /--json takes no value, or else 1 or 0, not '2'/],
  ['atpg alu.bench --stats=', /--stats takes no value/],
  ['atpg alu.bench -output a.test', /write --output with two dashes/],
  ['atpg alu.bench -o', /--output needs a value/],
  ['atpg alu.bench -o a.wgl', /-o can write .test, .stil, .v, .vcd or .pins/],
  ['atpg alu.bench -o nowhere/a.test', /cannot write it/],
  ['atpg alu.bench --report a.csv --report ./a.csv', /would overwrite the output/],
  ['atpg alu.bench --faults bad.csv --report bad.csv', /would overwrite the input/],
  ['atpg alu.bench --faults bad.csv', /bad.csv:2: the circuit has no net 'cary1'/],
  ['convert alu.bench -o ./alu.bench', /would overwrite the input/],
  ['prove alu.bench', /name a folder/],
  ['prove alu.bench -o alu.bench', /a file is in the way/],
  ['prove alu.bench -o .', /not ours to replace/],
  ['check alu.bench nowhere', /no manifest.json here/],
  ['explain alu.bench a0', /not a stuck-at fault/],
  ['dft', /Name a dft command/],
  ['atgp alu.bench', /Did you mean 'atpg'/],
  ['scan alu.bench', /Did you mean 'dft scan'/],
  ['grade alu.bench', /PATTERNS is missing/],
  ['atpg alu.bench -o --json', /--output needs a value/],
  ['atpg alu.bench --seed -1', /--seed takes a whole number/],
])('%s exits with 2 and one line', (words, message) => {
  const { run, read } = withAlu({ 'bad.csv': 'a0 /0\ncary1 /0\n', 'manifest.json': '{}' });
  const { status, stdout, stderr } = run(...words.split(' '));
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(/^faultproof: .*\n$/);
  expect(stderr).toMatch(message);
  expect(read('alu.bench')).toBe(readFileSync(ALU, 'utf8'));
});

it('reads back the faults of a net whose name begins with a star', () => {
  const { json } = workspace({
    'c.bench': 'INPUT(*a)\nINPUT(b)\nOUTPUT(y)\ny = AND(*a, b)',
    'f.txt': '* a remark\n*b /0\n*a /1\n',
  });
  expect(json('faults', 'c.bench', '--faults', 'f.txt').names).toEqual(['*a /1']);
});
