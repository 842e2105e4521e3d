import { describe, expect, test } from 'vitest';
import {
  formatReport,
  generateTests,
  gradeDumps,
  gradeTests,
  mergeShards,
  parseFaultList,
  parseShardReport,
  proveUntestable,
} from '../../src/index.js';
import { openPage } from '../helpers/browser.js';
import { chip } from '../helpers/cells.js';
import { alu, bench } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';

// The rows toggle `a`, but never write `u.q[0]` and never show it.
const circuit = bench(`INPUT(a); INPUT(write); INPUT(show); OUTPUT(y); OUTPUT(z); z = NOT(a);
  u.d = AND(a, write); u.q[0] = DFF(u.d); y = AND(u.q[0], show)`);
const ROWS = ['000', '100', '000', '100'];
const OVER_TIME = { scan: 'none', resetState: '0', collapse: 'none' };

test('each missed fault is never excited, never stored or never seen', async () => {
  const grade = await gradeTests(circuit, ROWS, OVER_TIME);
  const missed = (kind) =>
    grade.faults.filter(({ miss }) => miss === kind).map(({ fault }) => fault);
  expect(missed('never-excited').sort()).toEqual([
    'show /0',
    'u.d /0',
    'u.q[0] /0',
    'write /0',
    'y /0',
  ]);
  expect(missed('never-stored').sort()).toEqual(['a->u.d /0', 'a->u.d /1', 'show /1', 'u.q[0] /1']);
  expect(missed('never-seen').sort()).toEqual(['u.d /1', 'write /1']);
  expect(grade.summary.misses).toEqual({ 'never-excited': 5, 'never-stored': 4, 'never-seen': 2 });
  const { faults } = JSON.parse(await formatReport(circuit, grade));
  const registerOf = (name) => faults.find(({ fault }) => fault === name).register;
  expect(['write /1', 'u.q[0] /1', 'show /1'].map(registerOf)).toEqual(['u.q', 'u.q', 'y']);
});

test.skipIf(!isFull || !hasTool('chromium'))(
  'the page ranks registers by their misses',
  async () => {
    const grade = await gradeTests(circuit, ROWS, OVER_TIME);
    const { path } = workspace({
      'a.html': await formatReport(circuit, grade, { format: 'html' }),
    });
    const page = await openPage(path('a.html'));
    const first = page.locator('#registers tbody tr').first();
    expect((await first.locator('td').allTextContents()).slice(0, 5)).toEqual([
      'u.q',
      '8',
      '3',
      '3',
      '2',
    ]);
    await first.getByRole('button', { name: '2', exact: true }).click();
    expect((await page.locator('.rows tbody .name').allTextContents()).sort()).toEqual([
      'u.d /1',
      'write /1',
    ]);
  },
);

describe('a dump', () => {
  // `u.q` is stored from `a` alone, since the other term of `d` is absorbed.
  const design = bench(
    `INPUT(a); INPUT(b); OUTPUT(y); t = AND(a, b); d = OR(a, t); u.q = DFF(d); y = NOT(u.q)`,
  );
  const dumpOf = (cycles) => ({
    file: 'run.vcd',
    source: [
      '$timescale 1ns $end $scope module tb $end',
      ...['clk', 'a', 'b'].map((name) => `$var wire 1 ${name} ${name} $end`),
      '$upscope $end $enddefinitions $end',
      ...cycles.map(([a, b], at) => `#${10 * at} 0clk ${a}a ${b}b #${10 * at + 5} 1clk`),
      `#${10 * cycles.length}\n`,
    ].join('\n'),
  });
  const dumps = [dumpOf(['01', '01']), dumpOf(['11', '01', '11'])];

  test('leaves the faults that prove calls redundant out of the test coverage', async () => {
    const { summary, faults } = await gradeDumps(design, dumps);
    const redundant = faults.filter(({ reason }) => reason === 'redundant');
    expect(redundant.map(({ fault }) => fault)).toEqual(['b /1', 't /0']);
    expect((await proveUntestable(design)).summary.untestable).toBe(2);
    expect(summary.testCoverage).toBe((100 * summary.detected) / (summary.faults - 2));
  });

  test.each(['stuck-at', 'transition'])('is graded in shards for %s faults', async (model) => {
    const grade = (shard, given = dumps) => gradeDumps(design, given, { model, shard });
    const [whole, one, two] = [await grade(), await grade('1/2'), await grade('2/2')];
    const merged = await mergeShards(design, [two, one]);
    expect([merged.summary, merged.faults]).toEqual([whole.summary, whole.faults]);
    const other = await grade('2/2', dumps.slice(1));
    await expect(mergeShards(design, [one, other])).rejects.toThrow('not grade the same test');
  });

  test('has its coverage plotted over time', async () => {
    const page = await formatReport(design, await gradeDumps(design, dumps), { format: 'html' });
    expect(page).toContain('"timeline":{"unit":"ps","end":50000,"detections":[');
  });
});

describe('the shards of a grade', () => {
  const shardsOf = (design, rows, options) =>
    Promise.all(
      ['2/3', '1/3', '3/3'].map(async (shard) => {
        const grade = await gradeTests(design, rows, { ...options, shard });
        return parseShardReport(Buffer.from(await formatReport(design, grade)), 'shard.json');
      }),
    );

  test.each([
    ['a sequence', circuit, OVER_TIME],
    ['a sequence for cells', chip(), { scan: 'none' }],
    ['scan patterns for cells', chip(), {}],
    ['delay tests', alu(), { model: 'transition' }],
  ])('merge into the whole grade of %s', async (_, design, options) => {
    const rows = (await generateTests(design, { ...options, conflicts: 100 })).patterns.slice(0, 6);
    const whole = await gradeTests(design, rows, options);
    const merged = await mergeShards(design, await shardsOf(design, rows, options));
    expect(merged.summary).toEqual(whole.summary);
    expect(merged.faults).toEqual(whole.faults);
  });

  test('must be of one test', async () => {
    const [one] = await shardsOf(circuit, ROWS.slice(1), OVER_TIME);
    const [, ...others] = await shardsOf(circuit, ROWS, OVER_TIME);
    await expect(mergeShards(circuit, [one, ...others])).rejects.toThrow('not grade the same test');
  });
});

describe('a report as a fault list', () => {
  const namesIn = (design, text) => parseFaultList(design, text).map(({ fault }) => fault);

  test.each(['csv', 'json'])('gives the faults that the %s leaves undetected', async (format) => {
    const odd = bench("INPUT(-a); INPUT('b); OUTPUT(y); y = XOR(-a, 'b)");
    const report = await formatReport(odd, await gradeTests(odd, ['00']), { format });
    expect(namesIn(odd, report)).toEqual(['-a /0', "'b /0", 'y /0']);
  });

  test('may have been through a spreadsheet', () => {
    const text = '"fault";"status"\r\n"a /0";detected\r\n"a /1";aborted\r\n';
    expect(namesIn(circuit, text)).toEqual(['a /1']);
    expect(() => namesIn(circuit, `${text}b /0;aborted`)).toThrow(/4.*'b'/);
    expect(() => namesIn(circuit, 'fault,status\na /0,detected')).toThrow('no fault undetected');
  });

  test('must be of the same model', async () => {
    const report = await formatReport(alu(), await generateTests(alu(), { model: 'transition' }));
    expect(() => namesIn(alu(), report)).toThrow('Give --model transition');
  });

  test('claims no more than it has proved', () => {
    const { json } = workspace({ 'a.csv': 'fault,status\na0 /0,aborted\n' });
    expect(json('crosscheck', ALU, '--untestable', 'a.csv').disagreements).toBe(0);
  });
});
