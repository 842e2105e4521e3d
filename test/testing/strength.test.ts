import { expect, test } from 'vitest';
import { formatCircuit } from '../../src/index.js';
import { ALL_FEATURES, checkTransform, PropertyFailure } from '../../src/testing/index.js';
import { isFull, runs, SEED } from '../helpers/effort.js';
import { ALGORITHMS } from './flawed-algorithms.js';
import { hashStructure } from './flawed-transforms.js';

const SEEDS = Array.from({ length: isFull ? 30 : 10 }, (_, at) => SEED + at);
const PLANTED = ALGORITHMS.flatMap((algorithm) =>
  algorithm.bugs.map((bug) => ({ ...algorithm, bug })),
);

test.each(ALGORITHMS)('$name passes without a bug', ({ check, make }) =>
  check(make(), { ...ALL_FEATURES, numRuns: runs(500) }),
);

test.each(SEEDS)('seed %i catches 19 of 20 bugs in the default number of runs', async (seed) => {
  const caught = [];
  for (const { check, make, bug } of PLANTED) {
    const failure = await check(make(bug), { ...ALL_FEATURES, seed }).catch((error) => error);
    if (failure === undefined) continue;
    expect(failure).toBeInstanceOf(PropertyFailure);
    expect(failure.circuit.gates.length, formatCircuit(failure.circuit)).toBeLessThanOrEqual(6);
    caught.push(bug);
  }
  expect(PLANTED).toHaveLength(20);
  expect(caught).toEqual(expect.arrayContaining(['pins kept as a set', 'LUT table ignored']));
  expect(caught.length, caught.join('\n')).toBeGreaterThanOrEqual(19);
});

test.each(SEEDS)('seed %i repeats a pin through a copy, where pins may not repeat', (seed) =>
  expect(checkTransform(hashStructure('pins kept as a set'), { seed })).rejects.toThrow(/= XN?OR/),
);
