// An esbuild plugin for the browser build. Each *.node.ts module becomes a stand-in that has the
// same exports, all of which throw an InputError when they are called.
import { basename, resolve } from 'node:path';

const NO_FILES = 'a browser cannot read files by name. Give their contents to parseCircuit.';
const MESSAGES = {
  'load.node.ts': NO_FILES,
  'files.node.ts': NO_FILES,
  'source.node.ts': 'a browser cannot read files by name. Give a dump as { source }.',
  'command.node.ts': "a browser cannot run an outside solver. Use the solver 'builtin'.",
  'minisat.node.ts': "the solver 'minisat' needs Node. Use the solver 'builtin'.",
};

async function exportsOf(esbuild, file) {
  const options = { entryPoints: [file], format: 'esm', write: false, metafile: true };
  return Object.values((await esbuild.build(options)).metafile.outputs)[0].exports;
}

export const withoutNode = {
  name: 'without-node',
  setup(build) {
    build.onLoad({ filter: /\.node\.ts$/ }, async ({ path }) => {
      const standIn = (name) => {
        const message =
          MESSAGES[basename(path)] ?? `${name} needs Node, and cannot run in a browser.`;
        return `export function ${name}() { throw new InputError(${JSON.stringify(message)}); }`;
      };
      const standIns = (await exportsOf(build.esbuild, path)).map(standIn);
      const contents = ["import { InputError } from './errors.js';", ...standIns].join('\n');
      return { contents, resolveDir: resolve('src/support') };
    });
  },
};
