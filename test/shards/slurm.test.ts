import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { CLI, projectPath, workspace } from '../helpers/command.js';
import { dataPath, expectedRows, hasData, hasTool, isRoot, referee } from '../helpers/outside.js';

const canRun = hasData() && ['slurmctld', 'slurmd', 'munged', 'ip'].every(hasTool) && isRoot();

it.skipIf(!canRun)('runs b17 in eight shards on Slurm, one of which is killed', () => {
  const { folder, json, path, read } = workspace();
  const { circuit, ...counts } = expectedRows('stuck-at.tsv').find((row) =>
    /b17/.test(row.circuit),
  );
  const file = dataPath('circuits', circuit);
  const isolation = ['--net', '--uts', '--pid', '--fork', '--kill-child', '--mount-proc'];
  const scripts = ['test/shards/on-slurm.sh', 'examples/slurm.sh'].map(projectPath);
  const { status, stdout, stderr } = spawnSync(
    'unshare',
    [...isolation, 'bash', ...scripts, file],
    {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, FAULTPROOF: CLI },
    },
  );

  expect(status, stderr).toBe(0);
  expect(read('first-merge.log')).toContain('missing shard 3/8');
  expect(stdout).toMatch(/^Shards 3 are job/);
  const { summary } = JSON.parse(read('out/report.json'));
  expect(summary).toMatchObject({ ...counts, aborted: 0 });
  expect(summary.patterns).toBeLessThanOrEqual(1.5 * json('atpg', file).patterns);
  const graded = referee('grade', file, path('out/tests.test'));
  expect(graded).toMatchObject({ detected: counts.detected, wrongResponses: 0 });
});
