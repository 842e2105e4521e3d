import { expect, test } from 'vitest';
import { resolveOptions } from '../../src/workflows/resolve.js';
import { estimateCoverage } from '../../src/report/estimates.js';
import { REPORT_WRITERS } from '../../src/report/writers.js';
import { ALU, workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';

const choose = (n, k) => (k < 0 || k > n ? 0 : k === 0 ? 1 : (choose(n - 1, k - 1) * n) / k);

test('the interval holds the true coverage 95% of the time, whatever that is', () => {
  const [population, drawn] = [120, 25];
  for (let detectable = 0; detectable <= population; detectable++) {
    const coverage = (100 * detectable) / population;
    let held = 0;
    for (let seen = 0; seen <= drawn; seen++) {
      const { low, high } = estimateCoverage(seen, drawn, population);
      const ways = choose(detectable, seen) * choose(population - detectable, drawn - seen);
      if (low <= coverage && coverage <= high) held += ways / choose(population, drawn);
    }
    expect(held).toBeGreaterThanOrEqual(0.95);
  }
});

test("the interval is Clopper and Pearson's for a vast list, and a point for the whole list", () => {
  const { low, high } = estimateCoverage(90, 100, 1e6);
  expect([low.toFixed(1), high.toFixed(1)]).toEqual(['82.4', '95.1']);
  expect(estimateCoverage(45, 50, 50)).toMatchObject({ low: 90, high: 90 });
});

test.runIf(isFull)('grade estimates from a seeded sample, and gives the defect level', () => {
  const { json, run, read } = workspace();
  const random = ['--engine', 'random', '--random-patterns', '6', '-o', 'a.test'];
  const { faultCoverage, defectLevel } = json('atpg', ALU, ...random, '--yield', '50%');
  expect(defectLevel).toBeCloseTo(1 - 0.5 ** (1 - faultCoverage / 100), 12);

  const grade = (...flags) => json('grade', ALU, 'a.test', '--report', 'a.csv', ...flags);
  const { faults, sample } = grade('--sample', '60');
  expect([faults, sample.population]).toEqual([60, 183]);
  expect([sample.low < faultCoverage, faultCoverage < sample.high]).toEqual([true, true]);
  const drawn = read('a.csv');
  grade('--sample', '60', '--seed', '2');
  expect(read('a.csv')).not.toBe(drawn);
  expect(grade('--sample', '999', '--yield', '0.5')).toMatchObject({ faults: 183, defectLevel });

  for (const [flags, message] of [
    ['--yield 0', '--yield takes'],
    ['--yield 101', '--yield takes'],
    ['--sample 9 --min-coverage 9', 'only estimates'],
  ]) {
    const { status, stderr } = run('grade', ALU, 'a.test', ...flags.split(' '));
    expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  }
});

test('a sample is refused for bridges, and beside a shard', () => {
  expect(() => resolveOptions('grade', { model: 'bridging', sample: 9 })).toThrow(
    /^--sample is for/,
  );
  expect(() => resolveOptions('grade', { shard: '1/2', sample: 9 })).toThrow('Keep one');
});

test("CSV has a column for each of a model's own fields", () => {
  const faults = [
    { fault: 'a /R', status: 'aborted' },
    { fault: 'b /F', status: 'detected', pattern: 2, slack: -1, kind: '=x' },
  ];
  expect([...REPORT_WRITERS['.csv']({ faults, summary: {} })]).toEqual([
    'fault,status,pattern,reason,class,slack,kind',
    'a /R,aborted,,,,,',
    "b /F,detected,2,,,-1,'=x",
  ]);
});
