import { expect, it } from 'vitest';
import { formatPercent } from '../../src/support/figures.js';
import { REPORT_WRITERS } from '../../src/report/writers.js';

it('never rounds a coverage up', () => {
  const shown = [100, 99.9999999999999, 99.996, (100 * 57) / 100, 0].map(formatPercent);
  expect(shown).toEqual(['100.00%', '99.99%', '99.99%', '57.00%', '0.00%']);
});

it('keeps names as text in CSV', () => {
  const faults = ['@SUM /0', '-a"b /1', "'q /0"].map((fault) => ({ fault, status: 'aborted' }));
  expect([...REPORT_WRITERS['.csv']({ faults, summary: {} })].slice(1)).toEqual([
    "'@SUM /0,aborted,,,",
    `"'-a""b /1",aborted,,,`,
    "''q /0,aborted,,,",
  ]);
});
