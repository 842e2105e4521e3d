import { expect, test } from 'vitest';
import { bench } from './circuits.js';
import { NO_LIMIT, oracleFor } from './harness.js';

const INPUTS = Array.from({ length: 12 }, (_, at) => `x${at}`);

/** `m` is 0 whatever the inputs are, but only a search shows that. */
const ALWAYS_ZERO = [`p = XOR(${INPUTS})`, 'q = BUFF(p)', 'm = XOR(p, q)'];

test('podem does not search a frontier again that has failed', () => {
  const { solve } = oracleFor('podem', bench(INPUTS.join(' '), 'm', ALWAYS_ZERO));
  const { verdict, backtracks } = solve('m /0');
  expect(verdict).toBe('untestable');
  // There are 4,096 vectors, but only the parity so far matters.
  expect(backtracks).toBeLessThan(4 * INPUTS.length);
});

test.each([
  ['fails', 'untestable', ['y = AND(s, m)']],
  [
    'leads to a test',
    'detected',
    ['r = OR(m, c)', 'h = XOR(r, p)', 'g = AND(r, h, x11)', 'y = AND(s, g)'],
  ],
])('a frontier that %s serves another fault', (_, verdict, gates) => {
  const circuit = bench(`a b c ${INPUTS.join(' ')}`, 'y', [
    ...ALWAYS_ZERO,
    's = AND(a, b)',
    ...gates,
  ]);
  const alone = oracleFor('podem', circuit).solve('b /1');
  const { solve } = oracleFor('podem', circuit);
  solve('a /1');
  const actions = [];
  const second = solve('b /1', { ...NO_LIMIT, trace: ({ action }) => actions.push(action) });
  expect([alone.verdict, second.verdict]).toEqual([verdict, verdict]);
  expect(second.backtracks).toBeLessThan(alone.backtracks);
  const next = actions[actions.lastIndexOf('known frontier') + 1];
  expect(next).toBe(verdict === 'detected' ? 'decision' : 'conflict');
});
