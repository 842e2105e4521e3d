import { statSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { generateTests, listFaults, parseCircuit } from '../../src/index.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { htmlLines } from '../../src/report/html.js';
import { chooseExamples } from '../../src/report/losses.js';
import { gatherPageData } from '../../src/report/page-data.js';
import { findSites } from '../../src/report/sites.js';
import { formatPercent } from '../../src/support/figures.js';
import { openPage } from '../helpers/browser.js';
import { chip, fixture } from '../helpers/cells.js';
import { alu, bench, pigeonholes } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { isFull, isThorough } from '../helpers/effort.js';
import { installed } from '../helpers/installed.js';
import { dataPath, hasData, hasTool } from '../helpers/outside.js';

const FOR_HELD_INPUT = 'ATPG-untestable, for a held input or a masked output';

const rowsOf = (page, place = '.rows') =>
  page
    .locator(`${place} tbody tr`)
    .evaluateAll((rows) => rows.map((row) => Array.from(row.cells, (cell) => cell.textContent)));
const namesIn = async (page) => (await rowsOf(page)).map(([name]) => name);
const button = (page, name) => page.getByRole('button', { name, exact: true });
const positionIn = (page) => page.locator('.position').textContent();

/** Clicks a fault, and returns what the page says of it, and the width of its schematic. */
async function inspect(page, name) {
  await page.getByRole('searchbox').fill(name);
  await page.locator('.rows tbody tr').first().click();
  return page.locator('#detail').evaluate(async (detail) => {
    const image = detail.querySelector('img');
    await image?.decode();
    const command = detail.querySelector('.command')?.textContent;
    return { text: detail.textContent, drawn: image?.naturalWidth > 0, command };
  });
}

test('finds the module of a fault in a hierarchy, and in names that Yosys has flattened', () => {
  const verilog = `module half(input a, b, output s); xor x(s, a, b); endmodule
    module pair(input a, b, output y); half inner(a, b, t); not n(y, t); endmodule
    module top(input a, b, output y); pair outer(a, b, y); endmodule`;
  const sites = findSites(assemblyOf(parseCircuit(verilog, { file: 'top.v' })), [
    'a /0',
    'outer/t /R',
    'y /1',
  ]);
  expect(sites.map(({ module }) => module)).toEqual(['', 'outer/inner/', 'outer/']);
  const flat = bench('INPUT(x.4); OUTPUT(cpu.alu.z); cpu.alu.z = NOT(x.4)');
  const modules = findSites(assemblyOf(flat), listFaults(flat, { collapse: 'none' }));
  expect(modules.map(({ module }) => module)).toEqual(['', '', 'cpu/alu/', 'cpu/alu/']);
});

describe.skipIf(!isFull || !hasTool('chromium'))('the page', () => {
  test('shows a run, and lets its faults be filtered, sorted and explained', async () => {
    const { json, path, read, shell } = installed();
    const flags = [fixture('chip.v'), '--lib', fixture('cells.lib'), '--constrain', 'run=1'];
    const summary = json('atpg', ...flags, '--report', 'a.HTML', '--report', 'a.json');
    const { faults } = JSON.parse(read('a.json'));
    const page = await openPage(path('a.HTML'));

    expect(await page.locator('#summary').textContent()).toContain(`Detected${summary.detected}`);
    expect(await page.locator('#curve .chart').getAttribute('aria-label')).toBe(
      `Fault coverage reaches ${formatPercent(summary.faultCoverage)} at pattern ${summary.patterns}`,
    );
    await page.locator('canvas').nth(2).waitFor();
    const reasons = (await rowsOf(page, '#reasons')).map((row) => row.slice(0, 2));
    expect(reasons).toContainEqual([FOR_HELD_INPUT, `${summary.reasons.constraint}`]);
    const [[costliest]] = await rowsOf(page, '#losses');
    const titles = await page.locator('.rows th').allTextContents();
    expect((await rowsOf(page))[0][titles.indexOf('Result')]).toBe(`${costliest}explained`);

    const left = faults.filter((one) =>
      [one, ...(one.equivalents ?? [])].some(({ fault }) => fault.startsWith('left/')),
    );
    const lost = left.filter(({ status }) => status !== 'detected');
    const modules = (await rowsOf(page, '#modules')).map((row) => row.slice(0, 3));
    expect(modules).toContainEqual(['left', `${left.length}`, `${lost.length}`]);
    await button(page, 'left').click();
    await button(page.locator('#losses'), FOR_HELD_INPUT).click();
    expect(await namesIn(page)).toEqual(
      lost.filter(({ reason }) => reason === 'constraint').map(({ fault }) => fault),
    );
    await button(page, `${FOR_HELD_INPUT} ×`).click();
    await button(page, 'Pattern').click();
    const firstPage = await rowsOf(page);
    await button(page, 'Next').click();
    expect(
      [...firstPage, ...(await rowsOf(page))].map((row) => row[titles.indexOf('Pattern')]),
    ).toEqual([
      ...left.flatMap(({ pattern }) => (pattern ? `${pattern}` : [])).sort(),
      ...lost.map(() => ''),
    ]);

    await button(page, 'left ×').click();
    const { text, drawn, command } = await inspect(page, 'run /1');
    expect([text, drawn]).toEqual([expect.stringContaining('need run=0'), true]);
    expect(shell(command).stdout).toContain('need run=0');
  });

  test('keeps hostile names as text, as CSV does', async () => {
    const names = ['</script><b>', '=1+1', "-$(touch'made)", '<!--<script>'];
    const blif = `.model </title><i>\n.inputs ${names.join(' ')}\n.outputs y\n.names ${names[3]} y\n1 1\n`;
    const { run, path, read, shell } = installed({ 'c.blif': blif });
    expect(run('atpg', 'c.blif', '--report', 'a.html', '--report', 'a.csv').status).toBe(0);
    expect(read('a.csv')).toContain("\n'=1+1 /0,untestable");
    expect(read('a.csv')).toContain('\n</script><b> /0,untestable');

    const page = await openPage(path('a.html'));
    expect(await page.title()).toBe('</title><i>: atpg report');
    for (const name of names.slice(0, 3)) {
      const { text, drawn, command } = await inspect(page, `${name} /0`);
      expect(await namesIn(page)).toEqual([`${name} /0`]);
      expect([text, drawn]).toEqual([expect.stringContaining(`${name} /0 is untestable`), true]);
      expect(await page.locator('b, i').count()).toBe(0);
      if (name[0] === '-') expect(shell(command).stdout).toContain(`${name} /0 is untestable`);
    }
  });

  test('says what it can of undetected and aborted faults', async () => {
    const files = { 'p.bench': pigeonholes(7), 'y.txt': 'y /0', 'none.test': '' };
    const { run, path } = workspace({ ...files, 'two.txt': 'a0 /1\nflag_steady /0' });
    run('atpg', 'p.bench', '--faults', 'y.txt', '--conflicts', '5', '--report', 'a.html');
    expect(await inspect(await openPage(path('a.html')), 'y /0')).toMatchObject({
      text: expect.stringMatching(/aborted.*may or may not have a test/s),
      drawn: true,
    });

    run('grade', ALU, 'none.test', '--faults', 'two.txt', '--report', 'g.html');
    const page = await openPage(path('g.html'));
    expect((await inspect(page, 'a0')).text).toMatch(/left it undetected.*a0 \/1 is testable/s);
    expect((await inspect(page, 'flag')).text).toContain('flag_steady /0 is untestable');
  });

  test('takes 200,000 faults of any model, with fields of their own', async () => {
    const faults = Array.from({ length: 200_000 }, (_, at) => ({
      fault: at % 2 ? `a0 n${at} /AND` : `n${at} /R`,
      status: at % 5 ? 'detected' : 'aborted',
      pattern: at % 5 ? 1 + (at % 1000) : undefined,
      slackTime: 200_000 - at,
    }));
    const summary = { faults: faults.length, detected: 160_000, faultCoverage: 80, patterns: 1000 };
    const context = { subtitle: '', isStuckAt: false, explanations: {} };
    const data = gatherPageData({ command: 'atpg', summary, faults }, assemblyOf(alu()), context);
    const page = await openPage(workspace({ 'a.html': htmlLines(data).join('\n') }).path('a.html'));

    expect(await positionIn(page)).toBe('1–15 of 200,000 faults');
    expect(await page.locator('*').count()).toBeLessThan(500);
    await button(page, 'Slack time').click();
    expect((await rowsOf(page))[0]).toEqual(['a0 n199999 /AND', 'detected', 'INPUT', '1,000', '1']);
    await button(page, 'Fault').click();
    expect((await namesIn(page)).slice(4, 6)).toEqual(['a0 n9 /AND', 'a0 n11 /AND']);
    await page.locator('[aria-sort] button').click();
    expect((await namesIn(page))[0]).toBe('n199998 /R');
    expect(await inspect(page, 'N12340 /r')).toMatchObject({ drawn: false, command: undefined });
    expect(await positionIn(page)).toBe('1 fault');
  });

  test.skipIf(!isThorough || !hasData())('of b17 is under 10 MB', async () => {
    const { run, path } = workspace();
    run('atpg', dataPath('circuits/itc99/b17.bench'), '--report', 'a.html');
    expect(statSync(path('a.html')).size).toBeLessThan(10e6);
    expect(await positionIn(await openPage(path('a.html')))).toBe('1–15 of 76,625 faults');
  });
});

test('lists what costs coverage by cause, and explains those faults first', async () => {
  const { faults, summary } = await generateTests(chip(), { jobs: 1 });
  const { losses, violations } = gatherPageData(
    { command: 'atpg', summary, faults },
    assemblyOf(chip()),
    { explanations: {} },
  );
  const counts = losses.map((loss) => loss.faults);
  expect(counts).toEqual(counts.toSorted((a, b) => b - a));
  expect(losses.reduce((sum, { points }) => sum + points, 0)).toBeCloseTo(
    100 - summary.testCoverage,
  );
  expect(losses.filter(({ remedy }) => !remedy)).toEqual([]);
  expect(violations.join()).toMatch(/latch: 'hold'/);

  const many = (reason) => Array(100).fill({ status: 'untestable', reason });
  const examples = chooseExamples([...many('redundant'), ...many('clock')], 8);
  expect(examples.filter((index) => index >= 100)).toHaveLength(6);
});

test("explains another model's faults under that model", () => {
  const circuit = 'INPUT(a)\nOUTPUT(y)\nn = NOT(a)\ny = AND(a, n)';
  const { run, read } = workspace({ 'c.bench': circuit });
  const model = ['--model', 'path-delay', '--sensitize', 'non-robust'];
  run('atpg', 'c.bench', ...model, '--report', 'a.html');
  const data = JSON.parse(/id="data">(.*)<\/script>/.exec(read('a.html'))[1]);
  expect(data.explanations[data.names.indexOf('a->y->y_PO /R')].text).toMatch(
    /false path.*y = AND/s,
  );
  expect(data.command[1]).toContain(model.join(' '));
  expect(data.chances).toBeUndefined();
  expect(read('a.html')).toMatch(/uPlot\s+The MIT License/);
});

test.skipIf(!isThorough)('the page is the same for the same run', () => {
  const { run, read } = workspace();
  for (const file of ['a.html', 'b.html']) run('atpg', ALU, '--report', file);
  expect(read('a.html') === read('b.html')).toBe(true);
});
