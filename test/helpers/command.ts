import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const projectPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const CLI = projectPath('dist/cli.js');
export const ACCUMULATOR = projectPath('examples/accumulator.bench');
export const ALU = projectPath('examples/alu.bench');

/** A folder that lasts for one test, holding the given files, in which to run the command. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'faultproof-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const write = (name, contents) => writeFileSync(path(name), contents);
  for (const [name, contents] of Object.entries(files)) write(name, contents);

  function run(...args) {
    const options = { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28 };
    const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], options);
    return { status, stdout, stderr };
  }

  function json(...args) {
    const { stdout, stderr } = run(...args, '--json');
    if (!stdout) throw new Error(stderr);
    return JSON.parse(stdout);
  }

  return { folder, path, write, run, json, read: (name) => readFileSync(path(name), 'utf8') };
}
