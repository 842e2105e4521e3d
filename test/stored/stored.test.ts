// The files in these folders are as users have them. Never write them again; add a folder for a new version.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseReport } from '../../src/report/reader.js';
import { projectPath, workspace } from '../helpers/command.js';

const stored = (name) => projectPath(`test/stored/v1/${name}`);
const LOCK = stored('proofs-no-scan/lock.bench');

it('grades patterns of version 1', () => {
  const summary = workspace().json('grade', stored('alu.bench'), stored('alu.test'));
  expect(summary).toMatchObject({ detected: 182, wrongResponses: 0 });
});

it('verifies certificates of version 1', () => {
  const summary = workspace().json('check', stored('alu.bench'), stored('proofs'));
  expect(summary).toMatchObject({ verified: 3, rejected: 0 });
});

it('grades delay tests of version 1', () => {
  const files = [stored('accumulator.bench'), stored('accumulator-los.test')];
  const summary = workspace().json('grade', ...files, '--model', 'transition', '--launch', 'los');
  expect(summary).toMatchObject({ detected: 105, wrongResponses: 0 });
});

it.each([
  ['transition', 'accumulator'],
  ['path-delay', 'accumulator'],
  ['bridging', 'alu'],
  ['custom', 'accumulator'],
])('verifies a %s certificate of version 1', (model, circuit) => {
  const summary = workspace().json('check', stored(`${circuit}.bench`), stored(`proofs-${model}`));
  expect(summary).toMatchObject({ verified: 1, rejected: 0 });
});

it('verifies an invariant of version 1', () => {
  const summary = workspace().json('check', LOCK, stored('proofs-no-scan'));
  expect(summary).toMatchObject({ verified: 1, rejected: 0 });
});

it('verifies a certificate of version 3, with the invariants that it assumes', () => {
  const files = ['root.bench', 'proofs'].map((name) => projectPath(`test/stored/v3/${name}`));
  expect(workspace().json('check', ...files)).toMatchObject({ verified: 1, rejected: 0 });
});

it('verifies a certificate of version 5, whose miter is swept', () => {
  const files = ['absorb.bench', 'proofs'].map((name) => projectPath(`test/stored/v5/${name}`));
  expect(workspace().json('check', ...files)).toMatchObject({ verified: 1, rejected: 0 });
});

it('verifies certificates that were written for a multiplexer as its library spells it', () => {
  const [design, library, proofs] = ['same.v', 'cells.lib', 'proofs'].map((name) =>
    projectPath(`test/stored/v2-cells/${name}`),
  );
  const { stdout } = workspace().run('check', design, proofs, '--lib', library);
  expect(stdout).toBe('2 certificates verified, 0 rejected, with ck=0\n');
});

it('grades captures of several cycles, of version 3', () => {
  const files = ['pipe.v', 'pipe.test'].map((name) =>
    projectPath(`test/stored/v3-captures/${name}`),
  );
  expect(workspace().json('grade', ...files)).toMatchObject({ detected: 40, wrongResponses: 0 });
});

it('grades a sequence of version 1', () => {
  const summary = workspace().json('grade', LOCK, stored('lock.test'), '--scan', 'none');
  expect(summary).toMatchObject({ patterns: 40, detected: 82, wrongResponses: 0 });
});

it.each([
  ['scanned.stil', 'stuck-at', 121],
  ['scanned-loc.stil', 'transition', 140],
])('grades the STIL of %s', (file, model, detected) => {
  const summary = workspace().json('grade', stored('scanned.v'), stored(file), '--model', model);
  expect(summary).toMatchObject({ detected, wrongResponses: 0 });
});

it('reads delays of version 1', () => {
  const { timing } = workspace().json(
    ...['grade', stored('accumulator.bench'), stored('accumulator-los.test')],
    ...['--model', 'gate-delay', '--launch', 'los', '--delays', stored('accumulator.delays')],
  );
  expect(timing).toMatchObject({ longestPath: 20, meanThreshold: 9 });
});

it('merges shards of version 1', () => {
  const shards = [1, 2].map((index) => stored(`accumulator-shard${index}.json`));
  const summary = workspace().json('merge', stored('accumulator.bench'), ...shards);
  expect(summary).toMatchObject({ faults: 83, detected: 83 });
});

it('still writes every field of a report of version 1', () => {
  const old = parseReport(readFileSync(stored('alu.json'), 'utf8'), 'alu.json');
  const { run, read } = workspace();
  run('atpg', stored('alu.bench'), '--report', 'new.json');
  expect(JSON.parse(read('new.json'))).toMatchObject({
    ...old,
    // Which patterns are found is no promise.
    summary: { ...old.summary, patterns: expect.any(Number) },
    faults: old.faults.map((row) => (row.pattern ? { ...row, pattern: expect.any(Number) } : row)),
    patterns: expect.arrayContaining([
      { stimulus: expect.any(String), response: expect.any(String) },
    ]),
  });
});

const CLOCK_FAULTS = ['core /0', 'core /1', 'bus /0', 'bus /1'];

/** The faults whose certificates `check` rejects, since each has a test. */
function falseClaimsIn({ stderr }) {
  const lines = stderr.match(/rejected .*/g) ?? [];
  for (const line of lines) expect(line).toMatch(/does not cover .*the fault has a test/);
  return lines.map((line) => /rejected (.*?):/.exec(line)[1]);
}

describe.each([
  // Version 1 pulsed both clocks together, so what crosses between them depends on their skew.
  ['v1-clocks', { patterns: 2, detected: 6 }, ['rn /1', ...CLOCK_FAULTS]],
  ['v2', { patterns: 4, detected: 16 }, CLOCK_FAULTS],
])('a design with two clocks, in %s', (folder, graded, falseClaims) => {
  const [design, patterns, proofs] = ['link.v', 'link.test', 'proofs'].map((name) =>
    projectPath(`test/stored/${folder}/${name}`),
  );

  it('has its patterns graded', () => {
    expect(workspace().json('grade', design, patterns)).toMatchObject({
      ...graded,
      wrongResponses: 0,
    });
  });

  it('has its true claims verified, and its false ones rejected', () => {
    const checked = workspace().run('check', design, proofs);
    expect(checked.stdout).toContain(`2 certificates verified, ${falseClaims.length} rejected`);
    expect(falseClaimsIn(checked)).toEqual(falseClaims);
  });
});

describe('a design with a scan chain', () => {
  const design = projectPath('test/stored/v1-chain/pair.v');
  const sample = (name) => projectPath(`test/stored/${name}`);

  it.each(['v1-chain', 'v4'])('has the certificates of %s verified', (folder) => {
    const summary = workspace().json('check', design, sample(`${folder}/proofs`));
    expect(summary).toMatchObject({ verified: 2, rejected: 0 });
  });

  it.each(['v1-chain', 'v4'])('has the shards of %s merged, to what one run finds', (folder) => {
    const { json } = workspace();
    const { faults, detected, untestable, aborted } = json('atpg', design);
    const shards = [1, 2].map((index) => sample(`${folder}/shard${index}.json`));
    expect(json('merge', design, ...shards)).toMatchObject({
      faults,
      detected,
      untestable,
      aborted,
    });
  });
});

it('writes the current version of each format, whatever the circuit', () => {
  const { run, read } = workspace();
  run('atpg', stored('alu.bench'), '-o', 'a.test');
  run('prove', stored('alu.bench'), '-o', 'proofs');
  expect(read('a.test')).toMatch(/^\* faultproof patterns, version 2\n/);
  expect(JSON.parse(read('proofs/manifest.json')).version).toBe(5);
});

it('verifies the certificates, and merges the shards, of a run in mission mode', () => {
  const [design, proofs, ...shards] = ['interlock.v', 'proofs', 'shard1.json', 'shard2.json'].map(
    (name) => projectPath(`test/stored/v4-safety/${name}`),
  );
  const { json } = workspace();
  expect(json('check', design, proofs)).toMatchObject({ verified: 2, rejected: 0 });
  expect(json('merge', design, ...shards)).toMatchObject({ faults: 5, safe: 1, covered: 4 });
});

it('diagnoses a failure log with a table of pin values of version 1', () => {
  const files = ['chip.v', 'chip.pins', 'part.fail'].map((name) =>
    projectPath(`test/stored/v1-pins/${name}`),
  );
  const [best] = workspace().json('diagnose', ...files).candidates;
  expect(best).toMatchObject({ match: 100, faults: expect.arrayContaining(['carry /1']) });
});

it('grades a .test file with compressed patterns and patterns in bypass mode', () => {
  const files = ['ring.v', 'ring.test'].map((name) => projectPath(`test/stored/v2-bypass/${name}`));
  expect(workspace().json('grade', ...files)).toMatchObject({
    detected: 342,
    patterns: 17,
    compressed: 13,
    wrongResponses: 0,
  });
});
