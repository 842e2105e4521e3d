import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  crosscheck,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  listFaults,
  parseCircuit,
  parsePatterns,
  formatCircuit,
} from '../../src/index.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { locateFault } from '../../src/testing/fault-site.js';
import { circuits, simulate } from '../../src/testing/index.js';
import { accumulator, bench } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';
import {
  launchings,
  legalPairs,
  memoised,
  netValues,
  pairsWithin,
  TINY,
  wrongVerdicts,
} from './exhaustive.js';

const model = 'transition';
const hasOwnChain = (circuit) => {
  const { outside, enables } = assemblyOf(circuit).scan();
  return outside.length === 0 && enables.size > 0;
};

it('gives the verdicts of trying every legal pair, and grades its own patterns alike', async () => {
  const shaping = fc.record({
    engine: fc.constantFrom('sat', 'sat', 'miter', 'fan'),
    fill: fc.constantFrom('random', '0', 'x'),
  });
  await fc.assert(
    fc.asyncProperty(circuits(TINY), launchings, shaping, async (circuit, launching, shape) => {
      fc.pre(launching.launch !== 'los' || !hasOwnChain(circuit));
      const options = { model, ...launching };
      const tests = await generateTests(circuit, { ...options, ...shape });
      const pairs = legalPairs(circuit, launching);
      const skipped = launching.ignoreOutputs ? circuit.outputs.length : 0;
      const respond = memoised((...args) => simulate(circuit, ...args).slice(skipped));
      const valuesUnder = memoised((vector) => netValues(circuit, vector));
      const isTest = (fault, { first, stimulus }) => {
        const stuck = fault.slice(0, -1) + 'RF'.indexOf(fault.at(-1));
        const { net, value } = locateFault(circuit, stuck);
        return (
          valuesUnder(first).get(net) === value && respond(stimulus) !== respond(stimulus, stuck)
        );
      };
      expect(wrongVerdicts(tests, pairs, (test) => pairsWithin(pairs, test), isTest)).toEqual([]);
      expect(tests.summary.faults).toBe(listFaults(circuit, { collapse: 'none' }).length);

      const read = parsePatterns(circuit, formatPatterns(circuit, tests.patterns), options);
      const { summary } = await gradeTests(circuit, read, options);
      expect(summary).toMatchObject({ detected: tests.summary.detected, wrongResponses: 0 });
    }),
    { numRuns: runs(200) },
  );
});

it('is confirmed by every structural oracle', async () => {
  await fc.assert(
    fc.asyncProperty(circuits(TINY), launchings, async (circuit, launching) => {
      const { summary } = await crosscheck(circuit, { model, ...launching });
      expect(summary).toMatchObject({ disagreements: 0, undecided: 0 });
      const [sat, d] = summary.engines;
      expect([d.detected, d.untestable]).toEqual([sat.detected, sat.untestable]);
    }),
    { numRuns: runs(30) },
  );
});

it('tells what only the launch rules out from what is redundant', async () => {
  const circuit = bench('INPUT(a); OUTPUT(y); q = DFF(q); both = AND(a, q); y = OR(q, both)');
  const { faults } = await generateTests(circuit, { model });
  const reasons = Object.fromEntries(faults.map(({ fault, reason }) => [fault, reason]));
  expect(reasons).toMatchObject({ 'q /R': 'launch', 'a /R': 'redundant' });
});

it.each(['bench', 'v'])('launches on shift along the chains of a .%s design', async (format) => {
  const scanned = await insertScan(accumulator(), { chains: 2 });
  const text = formatCircuit(scanned, { format });
  const circuit = parseCircuit(text, { file: `scanned.${format}` });
  const { chains, enables } = assemblyOf(circuit).scan();
  const { patterns } = await generateTests(circuit, { model, launch: 'los' });
  expect(chains.length).toBe(2);
  const state = (vector, { flipFlop }) => vector[circuit.inputs.length + flipFlop];
  for (const { first, stimulus } of patterns) {
    for (const { input, cells } of chains) {
      expect(state(stimulus, cells[1])).toBe(state(first, cells[0]));
      if (format === 'v') expect(state(stimulus, cells[0])).toBe(first[input]);
    }
    if (format === 'v') for (const [input, value] of enables) expect(+first[input]).toBe(value);
  }
});

it('refuses to grade a pair that the launch cannot make', async () => {
  const circuit = bench('INPUT(a); OUTPUT(q); q = DFF(a)');
  const pairs = [{ first: '10', stimulus: '00' }];
  await expect(gradeTests(circuit, pairs, { model })).rejects.toThrow(
    /pattern 1 sets 'q' to 0 in its second vector, but a launch on capture makes it 1/,
  );
  const held = { model, launch: 'enhanced', holdInputs: true };
  await expect(gradeTests(circuit, pairs, held)).rejects.toThrow(/inputs are held/);
  await expect(gradeTests(circuit, ['10'], { model })).rejects.toThrow(/needs two/);
  await expect(gradeTests(circuit, pairs)).rejects.toThrow(/pair of vectors/);
  const { summary } = await gradeTests(circuit, pairs, { model, launch: 'enhanced' });
  expect(summary.detected).toBe(1);
});

it('chains stuck-at vectors into a set with the same verdicts and no more vectors', async () => {
  const options = { model, launch: 'enhanced' };
  const stored = ({ patterns }) =>
    patterns.length +
    patterns.filter(({ first }, at) => first !== patterns[at - 1]?.stimulus).length;
  let gains = 0;
  await fc.assert(
    fc.asyncProperty(circuits(TINY), async (circuit) => {
      const direct = await generateTests(circuit, options);
      const chained = await generateTests(circuit, { ...options, chained: true });
      const statuses = ({ faults }) => faults.map(({ status }) => status);
      expect(statuses(chained)).toEqual(statuses(direct));
      const { summary } = await gradeTests(circuit, chained.patterns, options);
      expect(summary).toMatchObject({ detected: direct.summary.detected, wrongResponses: 0 });
      expect(stored(chained)).toBeLessThanOrEqual(2 * direct.patterns.length);
      if (stored(chained) < stored(direct)) gains++;
    }),
    { numRuns: runs(100) },
  );
  expect(gains).toBeGreaterThan(0);
  await expect(generateTests(accumulator(), { model, chained: true })).rejects.toThrow(/enhanced/);
});
