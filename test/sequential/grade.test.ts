import { expect, it } from 'vitest';
import { buildCircuit, generateTests, gradeTests } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { randomCircuit } from '../../src/generate/random-circuit.js';
import { resolveShape } from '../../src/generate/shape.js';
import { chip } from '../helpers/cells.js';
import { bench } from '../helpers/circuits.js';
import { anyStart, areOpposite, machine, machines } from './reference.js';

async function expectReferenceGrade(circuit, options, random, cycles) {
  const { width, respond } = machine(circuit, options);
  const row = () => Array.from({ length: width }, () => '0001111x'[random.below(8)]).join('');
  const stimuli = Array.from({ length: cycles }, row);
  const good = respond(stimuli);
  const rows = stimuli.map((stimulus, at) => ({ stimulus, response: good[at] }));
  const { faults, summary } = await gradeTests(circuit, rows, { ...options, collapse: 'none' });
  expect(summary.wrongResponses).toBe(0);
  for (const { fault, pattern, class: name } of faults) {
    const faulty = machine(circuit, options, fault).respond(stimuli);
    const cycle = good.findIndex((response, at) => areOpposite(response, faulty[at]));
    const blurs = good.some((response, at) =>
      [...response].some((bit, i) => bit !== 'x' && faulty[at][i] === 'x'),
    );
    expect([pattern, name === 'possibly-detected'], `${fault} in\n${circuit}`).toEqual([
      cycle + 1 || undefined,
      cycle < 0 && blurs,
    ]);
  }
  return summary;
}

it('detects each fault in the cycle in which the reference does', async () => {
  let possible = 0;
  for (const { circuit, random } of machines(60, 5)) {
    possible += (await expectReferenceGrade(circuit, anyStart(circuit, random), random, 12))
      .classes['possibly-detected'];
  }
  expect(possible).toBeGreaterThan(0);
});

it('does so too over several groups of faults, which it packs anew as they are detected', async () => {
  const random = new Random(6);
  const shape = resolveShape({ maxGates: 12, maxFlipFlops: 4, maxInputs: 2, maxFanin: 6 });
  const parts = Array.from({ length: 16 }, () => randomCircuit(shape, random));
  const own = (nets, at) => nets.map((net) => `${net}_${at}`);
  const circuit = buildCircuit({
    inputs: parts.flatMap(({ inputs }, at) => own(inputs, at)),
    outputs: parts.flatMap(({ outputs }, at) => own(outputs, at)),
    gates: parts.flatMap(({ gates }, at) =>
      gates.map(({ name, kind, inputs }) => ({
        name: `${name}_${at}`,
        kind,
        inputs: own(inputs, at),
      })),
    ),
  });
  expect((await expectReferenceGrade(circuit, { scan: 'none' }, random, 8)).faults).toBeGreaterThan(
    500,
  );
});

const SHIFT = 'INPUT(a); OUTPUT(y); p = DFF(a); y = DFF(p)';

it('finds a response that is wrong, or that simulation does not know', async () => {
  const rows = ['0', 'x', '1', '1'].map((response, at) => ({ stimulus: '1000'[at], response }));
  const { wrongResponses } = await gradeTests(bench(SHIFT), rows, { scan: 'none' });
  expect(wrongResponses).toEqual([
    { pattern: 1, expected: '0', simulated: 'x' },
    { pattern: 4, expected: '1', simulated: '0' },
  ]);
});

it('does not look where a pattern expects x', async () => {
  const cycleOf = async (responses) => {
    const rows = [...'1100'].map((stimulus, at) => ({ stimulus, response: responses[at] }));
    return (await gradeTests(bench(SHIFT), rows, { scan: 'none', faults: ['a /0'] })).faults[0]
      .pattern;
  };
  expect([await cycleOf('xx11'), await cycleOf('xxx1')]).toEqual([3, 4]);
});

it('keeps to held inputs, masks and sources of X in a design of cells', async () => {
  const circuit = chip({ constrain: { run: 1 }, mask: ['y[3]', 'right/r1'] });
  const options = { scan: ['left/r0'], resetState: '0' };
  const { summary, patterns, faults } = await generateTests(circuit, options);
  const columnOf = (read, names, name) =>
    new Set(patterns.map((row) => row[read][names.indexOf(name)]));
  expect(columnOf('stimulus', circuit.inputs, 'run')).toEqual(new Set('1'));
  expect(columnOf('response', circuit.outputs, 'y[3]')).toEqual(new Set('x'));
  expect((await gradeTests(circuit, patterns, options)).summary).toMatchObject({
    detected: summary.detected,
    wrongResponses: 0,
  });
  // Full scan cannot see into the masked flip-flop, but a sequence sees what it stores.
  const scanned = (await generateTests(circuit)).faults;
  const gained = faults.filter(
    ({ status }, at) => status === 'detected' && scanned[at].status !== status,
  );
  expect(gained.length).toBeGreaterThan(0);
  expect(faults.find(({ fault }) => fault === 'clk /0').status).toBe('detected');
  expect(summary.reasons).not.toHaveProperty('clock');
});
