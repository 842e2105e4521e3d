import fc from 'fast-check';
import { expect, it } from 'vitest';
import { crosscheck, generateTests, gradeTests, listFaults } from '../../src/index.js';
import { circuits } from '../../src/testing/index.js';
import { logicBehind, sourcesOf } from '../../src/generate/structure.js';
import { alu, bench, fillsOf, SMALL } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';
import { logicOf, netValues, responseOf, vectorsOf, wrongVerdicts } from './exhaustive.js';

const model = 'bridging';
const SHAPE = { ...SMALL, maxInputs: 3, maxGates: 8 };
const SHORTS = {
  '/AND': (a, b) => [a & b, a & b],
  '/OR': (a, b) => [a | b, a | b],
  '/DOM': (a) => [a, a],
  '/DOM0': (a, b) => [a, a & b],
  '/DOM1': (a, b) => [a, a | b],
};

/** A test must fail the part in every state in which the short can rest, and there must be one. */
function isTest(circuit, fault, vector) {
  const [a, b, suffix] = fault.split(' ');
  const good = responseOf(circuit, netValues(circuit, vector));
  const resting = fillsOf('xx').flatMap((carried) => {
    const driven = {};
    const values = netValues(circuit, vector, (net, value) => {
      driven[net] = value;
      return net === a ? +carried[0] : net === b ? +carried[1] : value;
    });
    return SHORTS[suffix](driven[a], driven[b]).join('') === carried ? [values] : [];
  });
  return resting.length > 0 && resting.every((values) => responseOf(circuit, values) !== good);
}

const drives = (circuit, a, b) =>
  logicBehind(circuit, [b]).some(({ inputs }) => inputs.includes(a));

it('gives the verdicts of exhaustive simulation, and leaves only feedback undecided', async () => {
  await fc.assert(
    fc.asyncProperty(circuits(SHAPE), fc.constantFrom('sat', 'd'), async (circuit, engine) => {
      const nets = [...sourcesOf(circuit), ...logicOf(circuit).map(({ name }) => name)].slice(-6);
      const pairs = nets.flatMap((a, at) => nets.slice(0, at).map((b) => `${a} ${b}`));
      const tests = await generateTests(circuit, { model, engine, faults: pairs });
      expect(tests.summary.faults).toBe(8 * pairs.length);
      const wrong = wrongVerdicts(
        tests,
        vectorsOf(circuit),
        ({ stimulus }) => [stimulus],
        (fault, vector) => isTest(circuit, fault, vector),
      );
      expect(wrong.length).toBe(tests.summary.notTargeted ?? 0);
      for (const { fault, status, reason } of wrong) {
        const [a, b] = fault.split(' ');
        expect([status, reason]).toEqual(['aborted', 'feedback']);
        expect(drives(circuit, a, b) || drives(circuit, b, a)).toBe(true);
      }
      const { summary } = await gradeTests(circuit, tests.patterns, { model, faults: pairs });
      expect(summary.detected).toBe(tests.summary.detected);
    }),
    { numRuns: runs(60) },
  );
});

it('is confirmed by every structural oracle', async () => {
  const { summary } = await crosscheck(alu(), { model, pairs: 40 });
  const tests = await generateTests(alu(), { model, pairs: 40 });
  expect(summary).toMatchObject({ faults: 320, disagreements: 0, undecided: 0 });
  expect(summary.engines[1]).toMatchObject({ detected: tests.summary.detected, aborted: 0 });
});

it('samples pairs without feedback, the same for the same seed', () => {
  const sample = (seed) => listFaults(alu(), { model, bridge: 'and', pairs: 50, seed });
  expect(new Set(sample(1)).size).toBe(50);
  expect(sample(1)).toEqual(sample(1));
  expect(sample(1)).not.toEqual(sample(2));
  for (const [a, b] of sample(1).map((name) => name.split(' ')))
    expect(drives(alu(), a, b) || drives(alu(), b, a)).toBe(false);
});

it('counts the tests of both cases towards several detections', async () => {
  const circuit = bench('INPUT(a); INPUT(b); OUTPUT(a); OUTPUT(b)');
  const { faults } = await generateTests(circuit, { model, faults: ['a b /AND'], detects: 3 });
  expect(faults[0]).toMatchObject({ detections: 2, exhausted: true });
});

it.each([
  ['a /0', /is not a bridge/],
  ['a b /XOR', /is not a bridge/],
  ['a a', /to itself/],
  ['a c /OR', /no net 'c'/],
  ['a->y b', /joins whole nets/],
])('says what is wrong with the bridge %s', async (fault, message) => {
  const circuit = bench('INPUT(a); INPUT(b); OUTPUT(a); OUTPUT(y); y = OR(a, b)');
  await expect(generateTests(circuit, { model, faults: [fault] })).rejects.toThrow(message);
});
