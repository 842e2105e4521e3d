import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { WorkerThread } from '../../src/support/worker-thread.node.js';
import { projectPath, workspace } from '../helpers/command.js';

const SCRIPT = `
  import { once } from 'node:events';
  import { workerData } from 'node:worker_threads';
  import { WorkerPort } from './worker-thread.node.js';
  const port = new WorkerPort();
  port.serve(async (request) => {
    if (request === 'crash') throw new Error('on purpose');
    if (request === 'wait' && !port.signal.aborted) await once(port.signal, 'abort');
    port.reply(workerData + request);
  });`;

function start(supervision) {
  const outfile = workspace().path('worker.mjs');
  const stdin = { contents: SCRIPT, resolveDir: projectPath('src/support') };
  buildSync({ stdin, outfile, bundle: true, platform: 'node', format: 'esm' });
  return new WorkerThread(pathToFileURL(outfile).href, 'did ', supervision);
}

it.each(['before', 'after'])('replies in order when aborted %s its start', async (when) => {
  const controller = new AbortController();
  if (when === 'before') controller.abort();
  const worker = start({ signal: controller.signal });
  worker.send('wait');
  worker.send('more');
  controller.abort();
  expect(await Promise.all([worker.receive(), worker.receive()])).toEqual(['did wait', 'did more']);
  worker.end();
});

it('gives nothing once the worker has died, and warns once', async () => {
  const warnings = [];
  const worker = start({ onWarning: (message) => warnings.push(message) });
  worker.send('work');
  expect(await worker.receive()).toBe('did work');
  worker.send('crash');
  expect([await worker.receive(), await worker.receive()]).toEqual([undefined, undefined]);
  expect(worker.isAlive).toBe(false);
  expect(warnings).toEqual(['a worker thread died (on purpose); the others take over.']);
});

it('lets go of those who wait when it is ended, with no warning', async () => {
  const warnings = [];
  const worker = start({ onWarning: (message) => warnings.push(message) });
  const reply = worker.receive();
  worker.end();
  expect(await reply).toBeUndefined();
  expect(warnings).toEqual([]);
});
