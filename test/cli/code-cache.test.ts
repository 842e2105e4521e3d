import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ALU, projectPath, workspace } from '../helpers/command.js';

const built = (name) => readFileSync(projectPath(`dist/${name}`));

/** A copy of the built command, which a test may damage. */
function install() {
  const files = ['cli.js', 'code-cache.js', 'command.cjs', 'command.cache'];
  const space = workspace(Object.fromEntries(files.map((name) => [name, built(name)])));
  space.write('package.json', '{ "type": "module" }');
  const node = (...words) =>
    spawnSync(process.execPath, words, { cwd: space.folder, encoding: 'utf8' });
  function usesCache({ prelude = '', flags = [] } = {}) {
    space.write(
      'probe.js',
      `import { compileScript } from './code-cache.js';
      ${prelude};
      console.log(compileScript(import.meta.url).isFromCache);`,
    );
    return JSON.parse(node(...flags, 'probe.js').stdout);
  }
  return { ...space, node, usesCache };
}

it('is used by the Node that built it, wherever the package lies', () => {
  expect(install().usesCache()).toBe(true);
});

it("is used by the command's workers", () => {
  const probe = `import { compileScript, tuneCompiler } from './dist/code-cache.js';
    import { pathToFileURL } from 'node:url';
    tuneCompiler();
    console.log(compileScript(pathToFileURL('dist/cli.js').href, 'workers/worker').isFromCache);`;
  const options = { cwd: projectPath('.'), encoding: 'utf8', input: probe };
  expect(spawnSync(process.execPath, ['--input-type=module'], options).stdout).toBe('true\n');
});

const pretend = (owner, key) => `Object.defineProperty(${owner}, '${key}', { value: 'other' })`;

it.each([
  ['version', { prelude: pretend('process.versions', 'node') }],
  ['V8', { prelude: pretend('process.versions', 'v8') }],
  ['platform', { prelude: pretend('process', 'platform') }],
  ['architecture', { prelude: pretend('process', 'arch') }],
  ['build', { prelude: "process.execPath = 'cli.js'" }],
  ['set of flags', { flags: ['--no-lazy'] }],
])('is not used by a Node of another %s', (_, node) => {
  expect(install().usesCache(node)).toBe(false);
});

it.each([
  ['damaged', (cache) => cache.fill(0x5a, 4096, cache.length - 4096)],
  ['cut short', (cache) => cache.subarray(0, cache.length / 2)],
  ['empty', () => ''],
  ['missing', undefined],
])('changes no result if it is %s', (_, damage) => {
  const { write, path, node } = install();
  if (damage) write('command.cache', damage(built('command.cache')));
  else rmSync(path('command.cache'));
  const { status, stdout } = node('cli.js', 'atpg', ALU, '--json');
  expect([status, JSON.parse(stdout).detected]).toEqual([0, 182]);
});

it('does not stand in for a changed script of the same length', () => {
  const { write, node } = install();
  write(
    'command.cjs',
    String(built('command.cjs')).replace('"Fault coverage"', '"FAULT COVERAGE"'),
  );
  expect(node('cli.js', 'atpg', ALU).stdout).toContain('FAULT COVERAGE');
});
