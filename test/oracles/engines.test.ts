import { describe, expect, test } from 'vitest';
import { findTest, generateTests, readCircuit } from '../../src/index.js';
import { ALU } from '../helpers/command.js';
import { BOTH_PATHS, parityMiter } from './circuits.js';
import { SEARCHERS } from './harness.js';

describe.each(SEARCHERS)('the %s engine', (engine) => {
  test('detects the same faults as the SAT engine', async () => {
    const circuit = await readCircuit(ALU);
    const detected = async (options) =>
      (await generateTests(circuit, options)).faults.map(({ status }) => status === 'detected');
    expect(await detected({ engine })).toEqual(await detected({}));
  });

  test('serves findTest, within the backtracks that it is given', async () => {
    expect(await findTest(BOTH_PATHS, 's /1', { engine })).toMatchObject({ stimulus: '011' });
    const cutShort = await findTest(parityMiter(8), 'y /0', { engine, backtracks: 1 });
    expect(cutShort).toEqual({ status: 'aborted' });
  });

  test('keeps to a time limit', async () => {
    const options = { engine, backtracks: Infinity, timeLimit: 0.05 };
    expect(await findTest(parityMiter(60), 'y /0', options)).toEqual({ status: 'aborted' });
  });
});

test('a search with no limit goes on past its pauses', async () => {
  const options = { engine: 'podem', backtracks: Infinity };
  expect(await findTest(parityMiter(22), 'y /0', options)).toEqual({ status: 'untestable' });
});

test('a signal ends a search with no limit', async () => {
  const options = { engine: 'podem', backtracks: Infinity, signal: AbortSignal.timeout(20) };
  expect(await findTest(parityMiter(60), 'y /0', options)).toEqual({ status: 'aborted' });
});
