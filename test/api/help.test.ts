// Commands and flags are promises. `npx vitest run test/api --update` accepts an addition.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { makesOnlySequences } from '../../src/atpg/options.js';
import { COMMANDS, flagsOf, nameOf } from '../../src/cli/command-table.js';
import { choicesOf, commandHelp, overview } from '../../src/cli/help.js';
import { parseCommandLine } from '../../src/cli/request.js';
import { splitCommand } from '../../src/support/command-line.js';
import { ACCUMULATOR, workspace } from '../helpers/command.js';
import { some } from '../helpers/effort.js';

it('prints the help that is on record', async () => {
  const pages = [overview(), ...COMMANDS.map((command) => commandHelp(command))];
  const text = pages.map((lines) => `${lines.join('\n')}\n`).join(`\n${'='.repeat(80)}\n`);
  await expect(text).toMatchFileSnapshot('help.txt');
});

it('keeps each example on one line of a narrow terminal, and the parser takes it', () => {
  for (const command of COMMANDS) {
    for (const [words] of command.examples) {
      expect(commandHelp(command, 60)).toContain(`  faultproof ${words}`);
      const request = parseCommandLine(splitCommand(words.replace(/ \|.*/, '')));
      expect(request).toMatchObject({ wants: 'run', command });
    }
  }
});

it.each([
  ['atpg c.v --seed=3 -o=a.test', { circuit: 'c.v', settings: { seed: 3 }, outputs: ['a.test'] }],
  ['--seed 3 --json atpg c.v', { circuit: 'c.v', settings: { seed: 3 }, json: true }],
  ['atpg c.v --json false --no-responses', { json: false, responses: false, more: [] }],
  ['grade a.v b.v c.v p.test', { circuit: 'a.v', more: ['b.v', 'c.v'], patterns: 'p.test' }],
  ['diagnose a.v b.v p o', { more: ['b.v'], patterns: 'p', observed: 'o' }],
  ['atpg c.v --hold-inputs=1 --json=YES', { settings: { holdInputs: true }, json: true }],
  ['atpg c.v --hold-inputs=0 --json=off', { settings: { holdInputs: false }, json: false }],
  ['atpg c.v --no-responses=1 --no-json=0', { responses: false, json: true }],
  ['atpg -oa.test c.v -oout/a=b.v', { circuit: 'c.v', outputs: ['a.test', 'out/a=b.v'] }],
  [
    'atpg -o1.test -- -oa.v --json=2',
    { circuit: '-oa.v', more: ['--json=2'], outputs: ['1.test'] },
  ],
  ['dft scan -o - -- -c.v', { circuit: '-c.v', output: '-' }],
])('reads %s', (words, args) => {
  expect(parseCommandLine(words.split(' ')).args).toMatchObject(args);
});

const offers = COMMANDS.flatMap((command) =>
  flagsOf(command)
    .filter((flag) => flag === 'model' || flag === 'engine')
    .flatMap((flag) =>
      choicesOf(command, flag)
        .slice(1)
        .map((value) => [flag, value]),
    )
    .map((offer) => [nameOf(command), ...offer]),
);

it.each(some(offers, 3))('%s takes --%s %s, which its help offers', (name, flag, value) => {
  const { run } = workspace({ 'c.bench': readFileSync(ACCUMULATOR), 'none.test': '' });
  const fault = {
    ...{ transition: 'd0 /R', 'gate-delay': 'd0 /R', bridging: 'd0 d1 /AND' },
    'cell-aware': 'sum0 in0=1,in1=0:Y=0',
    'cell-aware-delay': 'sum0 in0=10,in1=00:Y=1',
    'segment-delay': 't0->sum0->next0 /R',
    'path-delay': 't0->sum0->next0->t0 /R',
  };
  const operands = {
    ...{ grade: ['none.test'], prove: ['-o', 'proofs'], diagnose: ['p.test', 'p.test'] },
    ...{ explain: [fault[value] ?? 'd0 /0'], cnf: [fault[value] ?? 'd0 /0'] },
  };
  if (name === 'diagnose') run('atpg', 'c.bench', '-o', 'p.test');
  const scan = makesOnlySequences(value) ? ['--scan', 'none'] : [];
  const words = [...name.split(' '), 'c.bench', ...(operands[name] ?? []), ...scan];
  const { status, stderr } = run(...words, `--${flag}`, value);
  expect(status, stderr).toBe(0);
});
