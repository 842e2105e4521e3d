import fc from 'fast-check';
import { expect, it } from 'vitest';
import { crosscheck, findTest, generateTests } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { circuits } from '../../src/testing/index.js';
import { sourcesOf } from '../../src/generate/structure.js';
import { bench, fillsOf, SMALL } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';
import { logicOf, netValues, responseOf, vectorsOf, wrongVerdicts } from './exhaustive.js';

function randomFault(circuit, random) {
  const widths = new Map(logicOf(circuit).map(({ name, inputs }) => [name, inputs.length]));
  const nets = random.shuffled([...sourcesOf(circuit), ...widths.keys()]);
  const defect = (net) => {
    if (!widths.get(net) || random.below(2)) return `${net} /${random.below(2)}`;
    const rest = () => Array.from({ length: widths.get(net) - 1 }, () => '01x'[random.below(3)]);
    const rows = ['0', '1'].map((bit) => `${bit}${rest().join('')}:${random.below(2)}`);
    return `${net} /table ${rows.slice(random.below(2)).join(' ')}`;
  };
  return nets
    .slice(0, 1 + random.below(3))
    .map(defect)
    .join(' & ');
}

function isTest(circuit, fault, vector) {
  const defects = fault.split(' & ').map((defect) => defect.split(' '));
  const spoil = (net, value, bits) => {
    const [, kind, ...rows] = defects.find(([name]) => name === net) ?? [];
    if (kind !== '/table') return kind ? +kind[1] : value;
    const row = rows.find((cube) => fillsOf(cube.slice(0, -2)).includes(bits.join('')));
    return row ? +row.at(-1) : value;
  };
  const [good, faulty] = [undefined, spoil].map((how) => netValues(circuit, vector, how));
  return responseOf(circuit, good) !== responseOf(circuit, faulty);
}

it('gives the verdicts of exhaustive simulation, with SAT and with the D-algorithm', async () => {
  const shape = { ...SMALL, maxInputs: 4, maxGates: 10 };
  await fc.assert(
    fc.asyncProperty(circuits(shape), fc.nat(), async (circuit, seed) => {
      const random = new Random(seed);
      const faults = Array.from({ length: 8 }, () => randomFault(circuit, random));
      for (const engine of ['sat', 'd']) {
        const wrong = wrongVerdicts(
          await generateTests(circuit, { faults, engine, fill: seed % 2 ? 'x' : 'random' }),
          vectorsOf(circuit),
          ({ stimulus }) => fillsOf(stimulus),
          (fault, vector) => isTest(circuit, fault, vector),
        );
        expect(wrong).toEqual([]);
      }
      const { summary } = await crosscheck(circuit, { faults, engines: ['sat', 'd'] });
      expect(summary).toMatchObject({ disagreements: 0, undecided: 0 });
    }),
    { numRuns: runs(100) },
  );
});

const FORK = 'INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(b); y = AND(a, b)';

it('lets one defect mask another, and a table see a defect on its pin', async () => {
  const circuit = bench(FORK);
  const healed = 'b->y /1 & y /table 11:0 10:1';
  expect(await findTest(circuit, healed)).toMatchObject({ stimulus: '11' });
  const twice = bench('INPUT(a); OUTPUT(y); n = NOT(a); y = NOT(n)');
  const inverted = (net) => `${net} /table 0:0 1:1`;
  expect((await findTest(twice, inverted('n'))).status).toBe('detected');
  expect((await findTest(twice, `${inverted('n')} & ${inverted('y')}`)).status).toBe('untestable');
});

it.each([
  ['a /0 & a /1', /already has a defect/],
  ['a /0 & c /1', /no net 'c'/],
  ['a /table 1:0', /not the output of a logic gate/],
  ['y /table 1:0', /has 2 inputs, so a row of its table looks like 11:0, not '1:0'/],
  ['y /table', /looks like 11:0/],
  ['y /table 1x:0 x1:1', /both 0 and 1 where 1x and x1 overlap/],
])('says what is wrong with %s', async (fault, message) => {
  await expect(findTest(bench(FORK), fault)).rejects.toThrow(message);
});

it('does not take a net called table for a table', async () => {
  const circuit = bench('INPUT(a); INPUT(b); OUTPUT(u/Table); u/Table = AND(a, b)');
  const faults = ['u/Table /0', 'u/Table /1 & a /0', 'u/Table /table 11:0'];
  expect((await generateTests(circuit, { faults })).summary.detected).toBe(3);
});
