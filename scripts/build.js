// Builds the kernels and the report's page, then bundles the library and the command.
import { isAscii } from 'node:buffer';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import './build-kernels.js';
import './build-page.js';
import { withoutNode } from './without-node.js';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

const libraries = {
  index: 'src/index.ts',
  encodings: 'src/api/encodings.ts',
  testing: 'src/testing/index.ts',
};

const workers = {
  'campaign-worker': 'src/sequential/tree/worker.node.ts',
  'cycle-worker': 'src/simulation/cycles/worker.node.ts',
  'grade-worker': 'src/simulation/grade-worker.node.ts',
  'proof-worker': 'src/proofs/worker.node.ts',
  'sequence-worker': 'src/sequential/threads/worker.node.ts',
  worker: 'src/atpg/threads/worker.node.ts',
};

// A few chunks load far sooner than a hundred modules.
const common = {
  bundle: true,
  splitting: true,
  format: 'esm',
  external: Object.keys({ ...dependencies, ...peerDependencies }),
  metafile: true,
  minifySyntax: true, // Inlines constants, which the hot loops would otherwise load.
  logLevel: 'warning',
};

// yargs/helpers imports this for a helper that we do not call, and it would load all of yargs.
const withoutYargsShim = {
  name: 'without-yargs-shim',
  setup: (bundler) =>
    bundler.onResolve({ filter: /platform-shims\/esm\.mjs$/ }, ({ path, resolveDir }) => ({
      path: join(resolveDir, path),
      sideEffects: false,
    })),
};

const forNode = { outdir: 'dist', platform: 'node', target: 'node20' };

// What src/cli/code-cache.ts runs. Each module in it still starts only when imported.
const script = {
  ...common,
  ...forNode,
  outExtension: { '.js': '.cjs' },
  splitting: false,
  minifyWhitespace: true,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'launcherUrl' },
  footer: { js: '})' },
};

// Leaves no `import` in a module, so that it can be the body of a function.
const requiringNode = {
  name: 'requiring-node',
  setup(bundler) {
    bundler.onResolve({ filter: /^node:/ }, ({ path }) => ({ path, namespace: 'node' }));
    bundler.onLoad({ filter: /./, namespace: 'node' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));
  },
};

rmSync('dist', { recursive: true, force: true });
const builds = await Promise.all([
  build({ ...common, ...forNode, entryPoints: libraries }),
  build({
    ...common,
    entryPoints: libraries,
    outdir: 'dist/browser',
    platform: 'browser',
    target: 'es2023',
    // The engine starts threads only where it sees Node's `process`.
    define: { 'globalThis.process': 'undefined' },
    plugins: [withoutNode],
  }),
  build({
    ...common,
    ...forNode,
    entryPoints: { cli: 'src/cli/launcher.ts', 'code-cache': 'src/cli/code-cache.ts' },
    splitting: false,
  }),
  build({
    ...script,
    entryPoints: { command: 'src/cli/main.ts' },
    format: 'cjs',
    banner: { js: "(function (require, launcherUrl) { 'use strict';" },
    plugins: [withoutYargsShim],
  }),
  // A worker may await at its top level, which esbuild allows only in a module.
  build({
    ...script,
    entryPoints: workers,
    outdir: 'dist/workers',
    banner: { js: "(async function (require, launcherUrl) { 'use strict';" },
    plugins: [requiringNode],
  }),
  build({
    ...common,
    ...forNode,
    entryPoints: Object.keys(workers).map((out) => ({ in: 'src/cli/worker-launcher.ts', out })),
    outdir: 'dist/workers',
    format: 'cjs',
    splitting: false,
  }),
]);
writeFileSync('dist/workers/package.json', '{ "type": "commonjs" }\n');

const scripts = ['command', ...Object.keys(workers).map((name) => `workers/${name}`)];
if (!scripts.every((name) => isAscii(readFileSync(`dist/${name}.cjs`))))
  throw new Error(
    'The command must be ASCII. Use \\u escapes in regular expressions and String.raw.',
  );

// The code cache holds what these runs use. Anything else is compiled when it is first called.
const scratch = mkdtempSync(join(tmpdir(), 'faultproof-build-'));
const patterns = join(scratch, 'patterns.test');
for (const words of [
  ['atpg', 'examples/alu.bench', '-o', patterns],
  ['grade', 'examples/alu.bench', patterns, '--json'],
])
  execFileSync(process.execPath, ['scripts/cache-command.js', ...words]);
rmSync(scratch, { recursive: true });
execFileSync(process.execPath, ['scripts/cache-workers.js', ...Object.keys(workers)]);

const outputs = builds.flatMap(({ metafile }) => Object.values(metafile.outputs));
const inputs = outputs.flatMap(({ inputs }) => Object.keys(inputs));
const bundled = inputs.flatMap(
  (file) => file.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? [],
);
const notices = [...new Set(bundled)].map((folder) => {
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  return `== ${folder.split('node_modules/').pop()} ==\n\n${readFileSync(`${folder}/${licence}`, 'utf8')}`;
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n'));
