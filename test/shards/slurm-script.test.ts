// The script against a stand-in for sbatch, which runs each job at once.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ALU, CLI, projectPath, workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';

const SBATCH = `#!/usr/bin/env bash
tasks=0
while [[ $1 == --* ]]; do
  if [[ $1 == --array=* ]]; then tasks=\${1#*=}; fi
  if [[ $1 == --cpus-per-task=* ]]; then export SLURM_CPUS_PER_TASK=\${1#*=}; fi
  shift
done
for task in \${tasks//,/ }; do SLURM_ARRAY_TASK_ID=$task "$@" >>jobs.log 2>&1; done
echo 7
`;

function setUp(env = {}) {
  const space = workspace({
    'alu.bench': readFileSync(ALU),
    sbatch: SBATCH,
    faultproof: `#!/bin/sh\necho "$*" >>commands.log\nexec "${process.execPath}" "${CLI}" "$@"\n`,
  });
  for (const program of ['sbatch', 'faultproof']) chmodSync(space.path(program), 0o755);
  const submit = (shards, ...flags) =>
    spawnSync(projectPath('examples/slurm.sh'), [shards, 'out', 'alu.bench', '--', ...flags], {
      cwd: space.folder,
      encoding: 'utf8',
      env: { ...env, PATH: `${space.folder}:${process.env.PATH}` },
    });
  expect(submit('2', '--seed', '1').stdout).toMatch(/^Shards 1,2 are job 7/);
  return { ...space, submit };
}

it.skipIf(process.platform !== 'linux').each([
  [{}, 2],
  [{ SBATCH_CPUS_PER_TASK: '3' }, 3],
])('with %j, slurm.sh asks for the %d cores that each job uses', (env, cores) => {
  const jobs = setUp(env)
    .read('commands.log')
    .match(/--jobs \d+/g);
  expect(jobs).toEqual(new Array(3).fill(`--jobs ${cores}`));
});

describe.skipIf(process.platform !== 'linux')('slurm.sh, run again in the same folder,', () => {
  it.runIf(isFull)('submits only the shards that are missing', () => {
    const { submit, path, read, json } = setUp();
    for (const file of ['shard-2.json', 'report.json']) rmSync(path(`out/${file}`));
    expect(submit('2', '--seed', '1').stdout).toMatch(/^Shards 2 are job 7/);
    const { detected } = JSON.parse(read('out/report.json')).summary;
    expect(detected).toBe(json('atpg', 'alu.bench').detected);
  });

  it('stops if the options, the number of shards or a file have changed', () => {
    const { submit, read, write } = setUp();
    const log = read('jobs.log');
    const attempts = [
      submit('2', '--model', 'transition'),
      submit('2'),
      submit('3', '--seed', '1'),
    ];
    write('alu.bench', `${read('alu.bench')}\nOUTPUT(a0)\n`);
    for (const { status, stderr } of [...attempts, submit('2', '--seed', '1')])
      expect([status, stderr]).toEqual([2, expect.stringContaining('other options or files')]);
    expect(read('jobs.log')).toBe(log);
  });
});
