import { describe, expect, test } from 'vitest';
import { bench, BOTH_PATHS, CONSENSUS, parityMiter } from './circuits.js';
import { COMPLETE, NO_LIMIT, oracleFor, SEARCHERS } from './harness.js';

describe.each(SEARCHERS)('%s', (name) => {
  const solve = (circuit, fault, limits = NO_LIMIT) =>
    oracleFor(name, circuit).solve(fault, limits);

  test('sensitizes two paths at once where neither works alone', () => {
    expect(solve(BOTH_PATHS, 's /1')).toMatchObject({ verdict: 'detected', cube: '011' });
  });

  test('takes three paths of different lengths at once', () => {
    const circuit = bench('s a b c', 'y', [
      'p = NOR(s, a)',
      'm = NOT(s)',
      'q = AND(m, b)',
      'k = OR(s, c)',
      'r = NOT(k)',
      'y = NAND(p, q, r)',
    ]);
    expect(solve(circuit, 's /0')).toMatchObject({ verdict: 'detected', cube: '1010' });
  });

  test('blocks one of two paths whose errors would cancel', () => {
    const circuit = bench('s a b', 'y', ['p = AND(s, a)', 'q = AND(s, b)', 'y = XOR(p, q)']);
    expect(['110', '101']).toContain(solve(circuit, 's /0').cube);
  });

  test('tells a branch from its stem', () => {
    const circuit = bench('s', 'y', ['y = XOR(s, s)']);
    expect(solve(circuit, 's->y(1) /0').verdict).toBe('detected');
    expect(solve(circuit, 's /0').verdict).toBe('untestable');
  });

  test('aborts when the backtracks run out', () => {
    const result = solve(parityMiter(24), 'y /0', { backtracks: 25 });
    expect(result).toMatchObject({ verdict: 'aborted', backtracks: 25 });
  });

  test('gives up a search without a limit when told to stop', () => {
    let polls = 0;
    const limits = { ...NO_LIMIT, shouldStop: () => ++polls > 20 };
    expect(solve(parityMiter(60), 'y /0', limits).verdict).toBe('aborted');
    expect(polls).toBeLessThan(30);
  });

  test('copes with a chain deeper than the call stack', () => {
    const gates = Array.from({ length: 30_000 }, (_, i) => `n${i + 1} = NOT(n${i})`);
    expect(solve(bench('n0', 'n30000', gates), 'n15000 /0').cube).toBe('1');
  });
});

test.each(COMPLETE)('%s proves a fault untestable by exhausting its tree', (name) => {
  const result = oracleFor(name, parityMiter(10)).solve('y /0');
  expect(result.verdict).toBe('untestable');
  expect(result.backtracks).toBeGreaterThan(0);
});

test.each(SEARCHERS)('%s finds the consensus term redundant', (name) => {
  expect(oracleFor(name, CONSENSUS).solve('r /0').verdict).toBe('untestable');
});

test('fan decides on a head line, where podem must try the inputs of its tree', () => {
  const circuit = bench('a b c d e f', 'y', ['h = XOR(a, b, c, d, e, f)', 'y = XOR(h, h)']);
  const backtracks = (name) => oracleFor(name, circuit).solve('y /0').backtracks;
  expect(backtracks('fan')).toBe(1);
  expect(backtracks('podem')).toBe(15);
});

test('fire finds the faults that need a stem at both values', () => {
  const { solve, faults } = oracleFor('fire', bench('a b', 'y', ['p = AND(a, b)', 'y = OR(a, p)']));
  const proved = faults.filter((fault) => solve(fault).verdict === 'untestable');
  expect(proved.sort()).toEqual(['a->p /0', 'b /0', 'b /1', 'p /0']);
});

test('fire is not misled by blocking values that the fault itself changes', () => {
  expect(oracleFor('fire', BOTH_PATHS).solve('s /1').verdict).toBe('aborted');
});
