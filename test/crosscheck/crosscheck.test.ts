import { describe, expect, test } from 'vitest';
import { crosscheck } from '../../src/crosscheck/crosscheck.js';
import { buildCircuit, findTest, parseCircuit, readCircuit } from '../../src/index.js';
import { detects, multiplier, simulate } from '../../src/testing/index.js';
import { ALU } from '../helpers/command.js';
import { dataPath, hasData } from '../helpers/outside.js';

const alu = await readCircuit(ALU);
const mux = parseCircuit(`INPUT(s)\nINPUT(a)\nINPUT(b)\nINPUT(e)\nOUTPUT(y)
  y = AND(e, m)\nm = OR(p, q)\np = AND(s, a)\nq = AND(n, b)\nn = NOT(s)`);
const judge = (circuit, fault, answer) =>
  crosscheck(circuit, { faults: [fault], against: () => answer });

describe('our engines', () => {
  test('answer for every fault, and agree', async () => {
    const { summary } = await crosscheck(multiplier(4));
    expect(summary).toMatchObject({ disagreements: 0, undecided: 0, sampledCubes: 0 });
    expect(summary.engines.map(({ engine }) => engine).join()).toBe(
      'sat,d,podem,fan,atom,dytest,critical-path,fire,exhaustive',
    );
    for (const { detected, untestable, aborted } of summary.engines) {
      expect(detected + untestable + aborted).toBe(summary.faults);
    }
  });

  test('leave a fault undecided, not disputed, when they abort', async () => {
    const { summary } = await crosscheck(alu, { engines: ['podem'], backtracks: 0 });
    expect(summary.disagreements).toBe(0);
    expect(summary.undecided).toBeGreaterThan(0);
  });

  test.skipIf(!hasData()).each([
    ['iscas85/c432', 524, 4],
    ['iscas89/s713', 581, 38],
  ])('agree on %s', async (name, faults, untestable) => {
    const { summary } = await crosscheck(await readCircuit(dataPath('circuits', `${name}.bench`)));
    expect(summary).toMatchObject({ faults, disagreements: 0, undecided: 0 });
    expect(summary.engines[0]).toMatchObject({ untestable, aborted: 0 });
  });
});

describe('an outside engine', () => {
  test('passes if it is right', async () => {
    const { summary } = await crosscheck(alu, { against: findTest });
    expect(summary.engines[1]).toMatchObject({ engine: 'outside', untestable: 1, wrong: 0 });
  });

  test('is shown a test for each fault that it wrongly calls untestable', async () => {
    const { summary, disagreements } = await crosscheck(alu, { against: () => 'untestable' });
    expect(summary.disagreements).toBe(summary.faults - 1);
    expect(disagreements).toHaveLength(100);
    for (const { fault, stimulus, response, faultyResponse } of disagreements) {
      expect(detects(alu, stimulus, fault)).toBe(true);
      expect([response, faultyResponse]).toEqual([
        simulate(alu, stimulus),
        simulate(alu, stimulus, fault),
      ]);
    }
  });

  test('is refuted on exactly the vectors that miss', async () => {
    const { disagreements } = await crosscheck(mux, { against: () => '11x1', collapse: 'none' });
    const refuted = disagreements.map(({ fault }) => fault);
    for (const fault of ['a /0', 'a /1', 's /0', 's->p /0', 'b /0', 'y /0', 'y /1']) {
      expect(refuted.includes(fault), fault).toBe(!detects(mux, '11x1', fault));
    }
  });

  test('may give a cube that three-valued logic cannot confirm', async () => {
    expect((await judge(mux, 'e /0', 'X111')).summary).toMatchObject({
      disagreements: 0,
      sampledCubes: 0,
    });
    expect((await judge(mux, 'e /0', 'x101')).disagreements[0].stimulus).toBe('0101');
  });

  test('has a wide cube checked on sample fills, and that is said', async () => {
    const spare = Array.from({ length: 30 }, (_, at) => `spare${at}`);
    const wide = buildCircuit({ ...mux, inputs: [...mux.inputs, ...spare] });
    const { summary } = await judge(wide, 'e /0', 'x111'.padEnd(34, 'x'));
    expect(summary).toMatchObject({ disagreements: 0, sampledCubes: 1 });
    expect((await judge(wide, 'e /0', 'x011'.padEnd(34, 'x'))).summary.disagreements).toBe(1);
  });

  test('cannot decide a fault by its word alone', async () => {
    const { summary } = await crosscheck(mux, { engines: [], against: () => 'untestable' });
    expect(summary.undecided).toBe(summary.faults);
  });
});

test('a signal stops the work', async () => {
  const { summary } = await crosscheck(alu, { signal: AbortSignal.abort() });
  expect(summary).toMatchObject({ faults: 0, stoppedBy: 'signal' });
});

test.each([
  [{ engines: ['podme'] }, "Did you mean 'podem'?"],
  [{ engines: 'fan' }, 'takes a list'],
  [{ engine: 'fan' }, 'takes a list'],
  [{ against: 'atalanta' }, 'takes a function'],
  [{ against: () => '01' }, 'not 4 bits'],
])('%o is refused', (options, message) =>
  expect(crosscheck(mux, options)).rejects.toThrow(message),
);
