import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { ACCUMULATOR, ALU, CLI, workspace } from '../helpers/command.js';
import { isFull, some } from '../helpers/effort.js';

const GIGABYTE_IN_KILOBYTES = 2 ** 20;

describe.skipIf(process.platform !== 'linux')('under ulimit -v of 4 GB', () => {
  const jobs = [
    ['atpg', ALU, '--jobs', '4'],
    ['atpg', ALU],
    ['atpg', ALU, '--model', 'transition', '--jobs', '2'],
    ['atpg', ACCUMULATOR, '--scan', 'none', '--jobs', '4'],
    ['prove', ALU, '-o', 'proofs', '--jobs', '2'],
  ];

  it.each(some(jobs, 1))('runs job %#', (...args) => {
    const script = `ulimit -v ${4 * GIGABYTE_IN_KILOBYTES} && exec "$@"`;
    const { status, stdout, stderr } = spawnSync(
      'sh',
      ['-c', script, 'sh', process.execPath, CLI, ...args],
      { cwd: workspace().folder, encoding: 'utf8' },
    );
    expect(status, stderr).toBe(0);
    expect(stdout).toBe(workspace().run(...args).stdout);
  });
});

it.runIf(isFull)('says how to raise the heap when it is full', () => {
  const gates = Array.from({ length: 300_000 }, (_, at) => `n${at + 1} = NOT(n${at})`);
  // The constant keeps the file from the kernel, which would need next to no heap for it.
  const { folder } = workspace({ 'long.bench': `n0 = vdd\nOUTPUT(n1)\n${gates.join('\n')}` });
  const { status, stderr } = spawnSync(
    process.execPath,
    ['--max-old-space-size=16', CLI, 'info', 'long.bench'],
    { cwd: folder, encoding: 'utf8' },
  );
  expect(status).toBe(2);
  expect(stderr).toMatch(/^faultproof: out of memory: .*--max-old-space-size=\d+\.\n$/);
});
