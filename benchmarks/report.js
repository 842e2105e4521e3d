// The size of the HTML report, and how soon it answers in Chromium.
// Usage: node benchmarks/report.js FOLDER [NAME…]
import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { fail, faultproof, findCircuits, scratch, startTable } from './measure.js';

const [folder, ...names] = process.argv.slice(2);
if (!folder) fail('Usage: node benchmarks/report.js FOLDER [NAME…]');
const circuits = findCircuits(resolve(folder), names);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
});
const file = join(scratch, 'report.html');

/** Seconds until the result is on the screen. */
async function timed(page, action) {
  const start = performance.now();
  await action();
  await page.evaluate('new Promise((r) => requestAnimationFrame(() => setTimeout(r)))');
  return ((performance.now() - start) / 1000).toFixed(2);
}

const row = startTable('Circuit', 'Faults', 'Run, s', 'MB', 'Open, s', 'Sort, s', 'Search, s');
for (const circuit of circuits) {
  const { faults, seconds } = faultproof('atpg', circuit.file, '--report', file);
  const page = await browser.newPage();
  const open = await timed(page, async () => {
    await page.goto(pathToFileURL(file).href);
    await page.waitForSelector('canvas');
  });
  const sort = await timed(page, () => page.click('.rows th button'));
  const search = await timed(page, () => page.fill('input', '1'));
  const megabytes = (statSync(file).size / 1e6).toFixed(1);
  row(circuit.name, faults, seconds.toFixed(1), megabytes, open, sort, search);
  await page.close();
}
await browser.close();
