// Commands and flags are promises. `npx vitest run test/api --update` accepts an addition.
import { expect, it } from 'vitest';
import { COMMANDS } from '../../src/cli/command-table.js';
import { workspace } from '../helpers/command.js';

it('prints the help that is on record', async () => {
  const { run } = workspace();
  const commands = COMMANDS.map(({ usage }) => usage.replace(/ [<[].*/, '').split(' '));
  const pages = [[], ...commands].map((words) => run(...words, '--help').stdout);
  await expect(pages.join(`\n${'='.repeat(80)}\n`)).toMatchFileSnapshot('help.txt');
});
