import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { parseCircuit } from '../../src/index.js';
import { projectPath } from './command.js';

export const fixture = (name) => projectPath(`test/fixtures/${name}`);
export const LIBRARIES = ['cells.lib', 'cells.v'];

export function verilog(source, { lib = 'cells.lib', ...options } = {}) {
  const library = { file: lib, source: readFileSync(fixture(lib)) };
  return parseCircuit(source, { file: 'top.v', lib: [library], ...options });
}

export const chip = (options) => verilog(readFileSync(fixture('chip.v')), options);

/** Compiles and runs in Icarus Verilog. Arguments that start with + go to the simulation. */
export function icarus(cwd, ...args) {
  const options = { cwd, encoding: 'utf8', maxBuffer: 2 ** 26 };
  const compiled = spawnSync(
    'iverilog',
    ['-o', 'sim', ...args.filter((arg) => arg[0] !== '+')],
    options,
  );
  if (compiled.status !== 0) throw new Error(compiled.stderr);
  return spawnSync('vvp', ['-n', 'sim', ...args.filter((arg) => arg[0] === '+')], options);
}
