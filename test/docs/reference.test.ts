import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/command-table.js';
import { FLAGS, spell } from '../../src/cli/flags.js';
import * as library from '../../src/index.js';
import { projectPath } from '../helpers/command.js';

const page = readFileSync(projectPath('docs/reference.md'), 'utf8');

it.each(Object.keys(FLAGS))('has the flag %s, with its choices and its default', (name) => {
  const flag = new RegExp(`^\\| [^|]*\`--(no-)?${spell(name)}[ \`].*`, 'm');
  const row = flag.exec(page)?.[0] ?? '';
  expect(row).not.toBe('');
  const { choices, initial } = FLAGS[name];
  if (choices) expect(row).toContain(choices.map((choice) => `\`${choice}\``).join(', '));
  if (Number.isFinite(initial) && !row.includes('See [')) {
    expect(row).toContain(initial.toLocaleString('en'));
  }
});

it('has every command and every export', () => {
  const commands = COMMANDS.map(({ usage }) => usage.replace(/ [<[].*/, ''));
  const missing = [...commands, ...Object.keys(library)].filter(
    (name) => !page.includes(`\`${name}`),
  );
  expect(missing).toEqual([]);
});
