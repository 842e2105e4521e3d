import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import {
  checkCertificates,
  drawExplanation,
  enumerateTests,
  explainFault,
  generateTests,
  gradeTests,
  proveUntestable,
} from '../../src/index.js';
import { chip } from '../helpers/cells.js';
import { accumulator, alu, bench } from '../helpers/circuits.js';
import { ACCUMULATOR, workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';

const CUSTOM = ['flag_steady /0 & flag->flag_steady /0', 'a0 /1 & b0 /0', 'flag_steady /0'];
const CASES = [
  ['transition', accumulator, { model: 'transition', holdInputs: true }],
  ['transition, cells and X', chip, { model: 'transition' }],
  ['path-delay', accumulator, { model: 'path-delay', launch: 'los' }],
  ['path-delay, cells and X', chip, { model: 'path-delay', sensitize: 'non-robust' }],
  ['bridging', alu, { model: 'bridging', pairs: 150 }],
  ['bridging, cells and X', chip, { model: 'bridging', pairs: 30 }],
  ['cell-aware', alu, { model: 'cell-aware' }],
  ['cell-aware-delay', accumulator, { model: 'cell-aware-delay', holdInputs: true }],
  ['custom', alu, { faults: CUSTOM }],
];

describe.each(CASES)('%s', (_, make, options) => {
  const circuit = make();
  const modelOptions = { ...options };
  delete modelOptions.faults;
  delete modelOptions.pairs;

  it('has a certificate for each untestable fault, which holds for no other', async () => {
    const { summary, faults } = await generateTests(circuit, options);
    const { files } = await proveUntestable(circuit, options);
    const { verified, rejected } = await checkCertificates(circuit, files);
    expect([verified.length, rejected]).toEqual([summary.untestable, []]);
    expect(summary.aborted).toBe(faults.filter(({ reason }) => reason === 'race').length);

    const manifest = JSON.parse(files.get('manifest.json'));
    const [entry] = manifest.certificates;
    const { fault } = faults.find(({ status }) => status === 'detected');
    const forged = new Map(files);
    forged.set(`${entry.name}.cnf`, files.get(`${entry.name}.cnf`).replace(entry.fault, fault));
    forged.set(
      'manifest.json',
      JSON.stringify({ ...manifest, certificates: [{ ...entry, fault }] }),
    );
    expect((await checkCertificates(circuit, forged)).verified).toEqual([]);
  });

  it('explains and lists tests as atpg decides', async () => {
    const { faults } = await generateTests(circuit, options);
    const firstOfEach = new Map(faults.toReversed().map((one) => [one.reason, one]));
    for (const { fault, status, reason } of [...firstOfEach.values(), ...faults.slice(-8)]) {
      const explanation = await explainFault(circuit, fault, modelOptions);
      expect(explanation.status).toBe(status);
      if (reason && reason !== 'redundant') expect(explanation.reason).toBe(reason);
      if (status !== 'aborted' && firstOfEach.get(reason).fault === fault)
        expect(await drawExplanation(explanation)).toContain('<svg');
      const { value: cube } = await enumerateTests(circuit, fault, modelOptions).next();
      if (status === 'untestable') expect(cube).toBe(true);
      for (const test of status === 'detected' ? [cube, explanation] : []) {
        const { summary } = await gradeTests(circuit, [test], { ...modelOptions, faults: [fault] });
        expect(summary).toMatchObject({ detected: 1, wrongResponses: 0 });
      }
    }
  });
});

it('wants a proof for both cases of a bridge', async () => {
  const twins = bench('INPUT(a); OUTPUT(y); OUTPUT(z); y = NOT(a); z = NOT(a)');
  const { files } = await proveUntestable(twins, { model: 'bridging', faults: ['y z /AND'] });
  const manifest = JSON.parse(files.get('manifest.json'));
  expect((await checkCertificates(twins, files)).verified).toEqual(['y z /AND']);
  delete manifest.certificates[0].also;
  const halved = new Map(files).set('manifest.json', JSON.stringify(manifest));
  expect((await checkCertificates(twins, halved)).rejected[0].reason).toMatch(/needs 2 proofs/);
});

it('does not let a proof for one launch stand for another', async () => {
  const { files } = await proveUntestable(accumulator(), { model: 'transition', holdInputs: true });
  const freed = files.get('manifest.json').replace('"holdInputs": true', '"holdInputs": false');
  const { rejected } = await checkCertificates(
    accumulator(),
    new Map(files).set('manifest.json', freed),
  );
  expect(rejected.map(({ fault }) => fault)).toContain('keep /R');
});

describe('the command', () => {
  const transition = [ACCUMULATOR, '--model', 'transition'];

  it.runIf(isFull)('writes pairs, with or without responses, and tops them up', () => {
    const { run, json, read } = workspace();
    const { detected, patterns } = json('atpg', ...transition, '-o', 'a.test');
    run('atpg', ...transition, '--no-responses', '-o', 'b.test');
    expect(read('a.test')).toMatch(/^1: [01]{8} [01]{8} [01]{6}$/m);
    expect(read('b.test')).toMatch(/^1: [01]{8} [01]{8}$/m);
    expect(json('grade', ...transition, 'b.test').detected).toBe(detected);
    expect(json('atpg', ...transition, '--from', 'b.test')).toMatchObject({
      patterns,
      kept: patterns,
    });
    expect(run('grade', ACCUMULATOR, 'a.test').stderr).toMatch(
      /a\.test:\d+: .* --model transition/,
    );
  });

  it.each([
    [['--launch', 'los'], /--launch needs --model transition, path-delay, /],
    [['--model', 'transition', '--paths', '5'], /--paths needs --model path-delay/],
    [['--model', 'bridging', '--collapse', 'dominance'], /--collapse needs --model stuck-at/],
    [['--model', 'transition', '--faults', 'list'], /list:2: 'd0 \/0' is not a transition fault/],
  ])('refuses %j', (flags, message) => {
    const { status, stderr } = workspace({ list: 'd0 /r\nd0 /0\n' }).run(
      'atpg',
      ACCUMULATOR,
      ...flags,
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });

  it.skipIf(!hasTool('cadical')).each([
    ['transition', 'keep /R', 10],
    ['bridging', 'made1 passed1 /AND', 10],
    ['bridging', 'next0 carry1 /DOM1', 10],
    ['path-delay', 't0->carry1->passed1->carry2->sum2->next2->t2 /F', 10],
    ['stuck-at', 'sum0 /table 11:0 & next0 /table 0x:0', 20],
  ])('writes a miter for the %s fault %s', (model, fault, status) => {
    const { stdout: input } = workspace().run('cnf', ACCUMULATOR, fault, '--model', model);
    expect(spawnSync('cadical', ['-q'], { input }).status).toBe(status);
  });
});

it('gives no coverage to a search that takes no path', () => {
  const { run } = workspace({ 'c.bench': 'INPUT(a)\nOUTPUT(y)\ny = NOT(a)', 'a.test': '1: 0 0' });
  const args = ['--model', 'path-delay', '--hold-inputs', '--paths', '5', '--min-coverage', '1'];
  for (const command of [
    ['atpg', 'c.bench'],
    ['grade', 'c.bench', 'a.test'],
  ]) {
    const { status, stdout } = run(...command, ...args, '--json');
    expect([status, JSON.parse(stdout).faultCoverage]).toEqual([1, 0]);
  }
});
