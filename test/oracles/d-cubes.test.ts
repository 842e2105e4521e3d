// The cases are those of Provan and Domich's report. Its d is our D', and its d-bar is our D.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { traceSearch } from '../../src/workflows/trace.js';
import { findTest } from '../../src/index.js';
import { inDNotation } from '../../src/oracles/core/algebra.js';
import { deriveDCubes } from '../../src/oracles/generators/d-cubes.js';
import { allTests } from '../../src/testing/index.js';
import { bench } from './circuits.js';

const shown = (cubes) =>
  cubes.map(({ good, faulty }) => good.map((one, at) => inDNotation(one, faulty[at])).join(' '));
const OR = [0, 1, 1, 1];

/** Whether the cube covers this row of the good table together with that row of the faulty one. */
const covers = ({ good, faulty }, goodRow, faultyRow) =>
  [good, faulty].every((half, plane) =>
    half
      .slice(0, -1)
      .every((bit, at) => bit > 1 || bit === (([goodRow, faultyRow][plane] >> at) & 1)),
  );

test('a stuck line, a wired OR and a wrong carry each have one primitive cube', () => {
  expect(shown(deriveDCubes([0, 1], [1, 1]).primitive)).toEqual(["0 D'"]);
  expect(shown(deriveDCubes([0, 1], [0, 0]).primitive)).toEqual(['1 D']);
  expect(shown(deriveDCubes([0, 1, 0, 1], OR).primitive)).toEqual(["0 1 D'"]);
  expect(shown(deriveDCubes([0, 0, 0, 1], [0, 0, 0, 0]).primitive)).toEqual(['1 1 D']);
});

test('an OR gate that works has only propagation cubes', () => {
  const { primitive, propagation } = deriveDCubes(OR, OR);
  expect(primitive).toEqual([]);
  expect(shown(propagation).sort()).toEqual(["0/x D' D'", 'D x/0 D', "D' 0/x D'", 'x/0 D D']);
});

test('the cubes cover exactly the pairs of rows in which the output has an error', () => {
  const table = fc.array(fc.nat(1), { minLength: 8, maxLength: 8 });
  const property = fc.property(table, table, (good, faulty) => {
    const { primitive, propagation } = deriveDCubes(good, faulty);
    for (const row of good.keys()) {
      expect(primitive.some((cube) => covers(cube, row, row))).toBe(good[row] !== faulty[row]);
      for (const other of faulty.keys()) {
        const outputs = [...primitive, ...propagation]
          .filter((cube) => covers(cube, row, other))
          .map((cube) => [cube.good[3], cube.faulty[3]].join());
        for (const pair of outputs) expect(pair).toBe([good[row], faulty[other]].join());
      }
    }
  });
  fc.assert(property);
});

test("the worked example, Schneider's circuit, has the one test 0000, along two paths", async () => {
  const circuit = bench('a b c d', 'y', [
    ...['e = NOR(a, c)', 'f = NOR(b, c)', 'g = NOR(b, d)'],
    ...['h = NOR(b, e)', 'i = NOR(a, f)', 'j = NOR(f, d)', 'k = NOR(c, g)', 'y = NOR(h, i, j, k)'],
  ]);
  expect(allTests(circuit, 'f /0')).toEqual(['0000']);
  for (const fault of ['f /0', 'f /table 00:0']) {
    expect(await findTest(circuit, fault, { engine: 'd' })).toMatchObject({ stimulus: '0000' });
  }
  const trace = traceSearch(circuit, 'f /table 00:0', { engine: 'd' }).join('\n');
  expect(trace).toMatch(/^primitive +0 +0 +D$/m);
  expect(trace).toMatch(/primitive cube +b=0, c=0, f=D/);
  for (const net of ['i', 'j']) expect(trace).toContain(`${net}=D'`);
});

test('an error passes a second faulty gate by a propagation cube', () => {
  const circuit = bench('a b c', 'y', ['p = AND(a, b)', 'y = XOR(p, c)']);
  const trace = traceSearch(circuit, 'p /table 11:0 & y /table 11:1', { engine: 'd' }).join('\n');
  expect(trace).toMatch(/primitive cube +a=1, b=1, p=D.*propagation cube +p=D, c=0, y=D/s);
});

test('a table that changes nothing is refuted without a decision', () => {
  const circuit = bench('a b', 'y', ['y = XOR(a, b)']);
  expect(traceSearch(circuit, 'y /table 11:0 01:1', { engine: 'd' })).toContain(
    'd: untestable, after 0 decisions and 0 backtracks.',
  );
});
