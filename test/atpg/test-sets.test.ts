import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { generateTests, gradeTests, listFaults } from '../../src/index.js';
import { adder, allTests, circuits, decoder } from '../../src/testing/index.js';
import { alu, SMALL } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { isFull, runs } from '../helpers/effort.js';

/** Whether that many vectors can take in a test of each list, by exhaustive search. */
function canCover(testLists, count) {
  if (testLists.length === 0) return true;
  const scarcest = testLists.reduce((a, b) => (b.length < a.length ? b : a));
  const without = (vector) => testLists.filter((tests) => !tests.includes(vector));
  return count > 0 && scarcest.some((vector) => canCover(without(vector), count - 1));
}

describe('compact max', () => {
  it('loses no fault, and no smaller set than its lower bound exists', async () => {
    let provedMinimal = 0;
    const property = fc.asyncProperty(circuits({ ...SMALL, maxGates: 12 }), async (circuit) => {
      const { summary } = await generateTests(circuit, { compact: 'max' });
      const testLists = listFaults(circuit)
        .map((fault) => allTests(circuit, fault))
        .filter((tests) => tests.length > 0);
      expect(summary.detected).toBe(testLists.length);
      if (testLists.length > 0) expect(canCover(testLists, summary.lowerBound - 1)).toBe(false);
      if (summary.lowerBound === summary.patterns && summary.patterns > 2) provedMinimal++;
    });
    await fc.assert(property, { numRuns: runs(60) });
    expect(provedMinimal).toBeGreaterThan(runs(10));
  });

  it('proves that a decoder needs every code', async () => {
    const { summary } = await generateTests(decoder(4), { compact: 'max' });
    expect(summary.lowerBound).toBe(summary.patterns);
    expect(summary.patterns).toBeGreaterThanOrEqual(16);
  });

  it.runIf(isFull)('beats normal compaction, and repeats itself', async () => {
    const [normal, first, second] = await Promise.all(
      ['normal', 'max', 'max'].map((compact) => generateTests(alu(), { compact })),
    );
    expect(first.summary.patterns).toBeLessThan(normal.summary.patterns);
    expect(second.patterns).toEqual(first.patterns);
  });

  it('keeps a complete set when time runs out', () => {
    const { run } = workspace();
    const { status, stdout } = run('atpg', ALU, '--compact', 'max', '--time-limit', '0.5');
    expect(status).toBe(0);
    expect(stdout).toMatch(/No set of fewer than \d+ patterns?|provably minimal/);
  });
});

describe('detects', () => {
  it('gives each fault that many different tests, or all that it has', () => {
    const wanted = fc.integer({ min: 2, max: 9 });
    const property = fc.asyncProperty(circuits(SMALL), wanted, async (circuit, detects) => {
      const { patterns, faults } = await generateTests(circuit, { detects });
      const vectors = new Set(patterns.map(({ stimulus }) => stimulus));
      expect(vectors.size).toBe(patterns.length);
      for (const { fault, detections = 0, exhausted } of faults) {
        const tests = allTests(circuit, fault);
        const inSet = tests.filter((test) => vectors.has(test)).length;
        expect(Math.min(inSet, detects)).toBe(Math.min(tests.length, detects));
        expect(detections).toBe(Math.min(tests.length, detects));
        expect(exhausted).toBe(tests.length > 0 && tests.length < detects ? true : undefined);
      }
    });
    return fc.assert(property, { numRuns: runs(60) });
  });

  it('counts a repeated old pattern once, and reports the shortfall', () => {
    const and = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)';
    const { run, read } = workspace({ 'c.bench': and, 'old.test': '11\n11\n' });
    const flags = ['--detects', '2', '--from', 'old.test', '--report', 'r.csv'];
    expect(run('atpg', 'c.bench', ...flags).stdout).toContain('all that exist: 3');
    expect(read('r.csv')).toMatch(/^fault,status,pattern,reason,class,detections,exhausted\n/);
    expect(read('r.csv')).toContain('y /0,detected,1,,detected-by-simulation,1,true');
  });
});

describe('from', () => {
  it('keeps the old patterns, useless ones too, and adds only what is missing', async () => {
    const whole = (await generateTests(adder(8))).patterns.map(({ stimulus }) => stimulus);
    const from = [whole[0], whole[0], `x${whole[1].slice(1)}`];
    const { patterns, summary } = await generateTests(adder(8), { from });
    expect(patterns.slice(0, 3).map(({ stimulus }) => stimulus)).toEqual(from);
    expect(summary).toMatchObject({ kept: 3, faultCoverage: 100 });
    expect((await gradeTests(adder(8), patterns)).summary.faultCoverage).toBe(100);
    expect((await generateTests(adder(8), { from: whole })).patterns.length).toBe(whole.length);
  });

  it('warns of responses that have changed, and never overwrites its file', () => {
    const buffer = 'INPUT(a)\nOUTPUT(y)\ny = BUF(a)';
    const { run, read } = workspace({ 'c.bench': buffer, 'old.test': '1: 1 0\n' });
    const topUp = (output) => run('atpg', 'c.bench', '--from', 'old.test', '-o', output);
    expect(topUp('new.test').stderr).toContain('responds otherwise to 1 pattern');
    expect(read('new.test')).toContain('1: 1 1\n2: 0 0\n');
    expect(topUp('old.test').status).toBe(2);
    expect(read('old.test')).toBe('1: 1 0\n');
  });
});

it.each([
  [{ compact: 'max', fill: '0' }, /every bit/],
  [{ compact: 'max', detects: 2 }, /one detection/],
  [{ fill: 'x', detects: 2 }, /different vectors/],
])('refuses %j', (options, message) =>
  expect(generateTests(alu(), options)).rejects.toThrow(message),
);
