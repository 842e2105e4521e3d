import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { ACCUMULATOR, ALU, projectPath, workspace } from '../helpers/command.js';

const [CHIP, CELLS] = ['chip.v', 'cells.v'].map((name) => projectPath(`test/fixtures/${name}`));
const SCANNED = projectPath('test/stored/v1/scanned.v');
const LOCK = projectPath('examples/lock.bench');

/** All that a run prints and writes. */
function outcomeOf(words) {
  const { run, read, folder } = workspace();
  const { status, stdout, stderr } = run(...words);
  expect(status, stderr).toBe(0);
  const files = readdirSync(folder).map((name) => [name, read(name)]);
  expect(files).not.toEqual([]);
  return { stdout, stderr, files };
}

it.each([
  ['stuck-at tests', ['atpg', ALU], '--jobs 2 --detects 2 -o a.test --report a.json'],
  ['delay tests', ['atpg', SCANNED], '--model transition -o a.stil -o a.v --report a.csv'],
  ['sampled bridges', ['atpg', ACCUMULATOR], '--model bridging --pairs 20 --seed 7 -o a.test'],
  ['a sequence', ['atpg', LOCK], '--scan none -o a.test'],
  ['certificates', ['prove', ALU], '-o .'],
  ['scan insertion', ['dft', 'scan', CHIP, '--lib', CELLS], '-o scanned.v'],
])('a second run gives the same %s', (_, command, flags) => {
  const words = [...command, ...flags.split(' ')];
  expect(outcomeOf(words)).toEqual(outcomeOf(words));
});
