import { describe, expect, test } from 'vitest';
import { resolveOptions } from '../../src/workflows/resolve.js';
import { workspace } from '../helpers/command.js';
import { dataPath, expectedRows, hasData } from '../helpers/outside.js';

/** Percent detected: table 2 of the FAN paper at 1,000 backtracks, and table 3 of DYTEST's. */
const PUBLISHED = {
  c432: { dytest: 98.85 },
  c499: { dytest: 98.94 },
  c880: { podem: 100, fan: 100, dytest: 100 },
  c1355: { podem: 99.5, fan: 99.5, dytest: 99.49 },
  c1908: { podem: 99.5, fan: 99.5, dytest: 99.57 },
  c2670: { podem: 95.4, fan: 95.7, dytest: 95.78 },
  c3540: { podem: 95.5, fan: 96.0, dytest: 95.8 },
  c5315: { podem: 98.8, fan: 98.9, dytest: 98.77 },
  c6288: { podem: 99.5, fan: 99.5, dytest: 99.56 },
  c7552: { podem: 97.8, fan: 98.2, dytest: 98.19 },
};

const rows = expectedRows('stuck-at.tsv').filter(({ circuit }) => circuit.startsWith('iscas'));

// The built command runs several times as fast as the sources do under the test runner.
const summaryOf = (row, engine) =>
  workspace().json('atpg', dataPath('circuits', row.circuit), '--engine', engine);

test('the default limit is that of the published figures', () => {
  expect(resolveOptions('generate', {}).backtracks).toBe(1000);
});

describe.skipIf(!hasData())('at 1,000 backtracks, with fault simulation', () => {
  const figures = Object.entries(PUBLISHED).flatMap(([name, percents]) =>
    Object.entries(percents).map(([engine, percent]) => ({ name, engine, percent })),
  );

  test.each(figures)('$engine covers $percent% of $name, or all it can', (figure) => {
    const row = rows.find(({ circuit }) => circuit === `iscas85/${figure.name}.bench`);
    const { detected } = summaryOf(row, figure.engine);
    const published = (figure.percent * row.faults) / 100;
    expect(detected).toBeGreaterThanOrEqual(Math.min(published, row.detected));
  });

  test.each(rows)('atom decides every fault of $circuit', (row) => {
    const { detected, untestable } = row;
    expect(summaryOf(row, 'atom')).toMatchObject({ detected, untestable, aborted: 0 });
  });
});
