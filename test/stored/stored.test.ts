// The files in v1 are as users have them. Never write them again; add a folder for a new version.
import { expect, it } from 'vitest';
import { projectPath, workspace } from '../helpers/command.js';

const stored = (name) => projectPath(`test/stored/v1/${name}`);

it('grades patterns of version 1', () => {
  const summary = workspace().json('grade', stored('alu.bench'), stored('alu.test'));
  expect(summary).toMatchObject({ detected: 182, wrongResponses: 0 });
});

it('verifies certificates of version 1', () => {
  const summary = workspace().json('check', stored('alu.bench'), stored('proofs'));
  expect(summary).toMatchObject({ verified: 3, rejected: 0 });
});

it('grades delay tests of version 1', () => {
  const files = [stored('accumulator.bench'), stored('accumulator-los.test')];
  const summary = workspace().json('grade', ...files, '--model', 'transition', '--launch', 'los');
  expect(summary).toMatchObject({ detected: 105, wrongResponses: 0 });
});

it.each([
  ['transition', 'accumulator'],
  ['path-delay', 'accumulator'],
  ['bridging', 'alu'],
  ['custom', 'accumulator'],
])('verifies a %s certificate of version 1', (model, circuit) => {
  const summary = workspace().json('check', stored(`${circuit}.bench`), stored(`proofs-${model}`));
  expect(summary).toMatchObject({ verified: 1, rejected: 0 });
});
