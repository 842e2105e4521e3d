import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, onTestFinished } from 'vitest';

let browser;
afterAll(() => browser?.close());

async function newPage() {
  const executablePath = spawnSync('sh', ['-c', 'command -v chromium']).stdout.toString().trim();
  browser ??= await (await import('playwright-core')).chromium.launch({ executablePath });
  return browser.newPage({ offline: true });
}

/** Opens a file in Debian's Chromium. The test fails if the page has an error or asks for anything. */
export async function openPage(file) {
  // On a busy machine Chromium sometimes dies as it starts, before it has seen any page of ours.
  const page = await newPage().catch(async () => {
    await browser?.close();
    browser = undefined;
    return newPage();
  });
  const url = pathToFileURL(file).href;
  const troubles = [];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on('request', (request) => {
    if (request.url() !== url && !request.url().startsWith('blob:')) troubles.push(request.url());
  });
  onTestFinished(async () => {
    await page.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  return page;
}
