import { expect, it } from 'vitest';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { formatVector } from '../../src/circuit/vector.js';
import { generateTests } from '../../src/index.js';
import { namesOf, poseSingleFaults } from '../../src/atpg/flow/problem.js';
import { StuckAtModel } from '../../src/models/stuck-at.js';
import { ScanPlan } from '../../src/protocol/pattern/scan-plan.js';
import { Frames } from '../../src/sequential/proofs/frames.js';
import { Reachability } from '../../src/sequential/proofs/reachability.js';
import { Samples, samplingAfter } from '../../src/sequential/proofs/samples.js';
import { Workbench } from '../../src/sequential/workbench.js';
import { Unrolling } from '../../src/sequential/search/unrolling.js';
import { Bundle } from '../../src/simulation/cycles/bundle.js';
import { TestSequence } from '../../src/simulation/cycles/test-sequence.js';
import { LaneMachine } from '../../src/simulation/cycles/lane-machine.js';
import { Deadline } from '../../src/support/deadline.js';
import { bench } from '../helpers/circuits.js';
import { isFull } from '../helpers/effort.js';
import { anyStart, firstDetection, machine, machines, shortestTest } from './reference.js';

/** Checks what is claimed, and returns each fault with whether it has a test. */
async function generate(circuit, options) {
  const { faults, patterns } = await generateTests(circuit, options);
  const stimuli = patterns.map(({ stimulus }) => stimulus);
  expect(patterns.map(({ response }) => response)).toEqual(
    machine(circuit, options).respond(stimuli),
  );
  return faults.map((result) => {
    const { fault, status, pattern } = result;
    const label = `${fault} under ${JSON.stringify(options)} in\n${circuit}`;
    expect(pattern, label).toBe(firstDetection(circuit, options, fault, stimuli));
    const isTestable = pattern !== undefined || shortestTest(circuit, options, fault) < Infinity;
    expect(status === 'untestable' && isTestable, label).toBe(false);
    return { ...result, isTestable, label };
  });
}

it('gives the verdicts of an exhaustive search of the product machine', async () => {
  const seen = new Set();
  for (const { circuit, random } of machines(80, 1)) {
    const options = { ...anyStart(circuit, random), resetState: undefined, collapse: 'none' };
    for (const { status, isTestable, argument, label } of await generate(circuit, options)) {
      expect(status, label).toBe(isTestable ? 'detected' : 'untestable');
      seen.add(argument);
    }
  }
  expect(seen).toEqual(new Set([undefined, 'combinational', 'initialisation', 'invariant']));
});

it('from a reset state, aborts only a testable fault that needs a reset of its own', async () => {
  for (const { circuit, random } of machines(60, 2)) {
    const options = { scan: 'none', resetState: '0', ...anyStart(circuit, random) };
    for (const { status, reason, isTestable, label } of await generate(circuit, options)) {
      expect(status === 'detected' || reason === 'needs-reset', label).toBe(isTestable);
    }
  }
});

it.each(['hitec', 'genetic', 'states', 'spectral'])(
  '%s is never wrong, and finds nearly every test',
  async (engine) => {
    const results = [];
    for (const { circuit, random } of machines(20, 3)) {
      const options = { ...anyStart(circuit, random), engine, conflicts: 1000 };
      results.push(...(await generate(circuit, options)));
    }
    const testable = results.filter(({ isTestable }) => isTestable);
    expect(testable.filter(({ pattern }) => pattern).length / testable.length).toBeGreaterThan(
      0.95,
    );
    expect(results.some(({ status }) => status === 'untestable')).toBe(engine === 'hitec');
  },
);

it('decides by SAT alone, where simulation has found nothing', async () => {
  for (const { circuit, random } of machines(40, 4)) {
    const options = anyStart(circuit, random);
    const { design, machine: model } = new ScanPlan(assemblyOf(circuit), options);
    const problem = poseSingleFaults(new StuckAtModel(design), 'equivalence');
    const { list } = problem;
    const testSequence = new TestSequence(new LaneMachine(model, list.listed), list.faults);
    const width = model.inputs.length;
    const idle = new Bundle([[new Uint8Array(width)]], width);
    for (const [index, name] of namesOf(problem).entries()) {
      const label = `${name} under ${JSON.stringify(options)} in\n${circuit}`;
      const detection = (test) => firstDetection(circuit, options, name, test.map(formatVector));
      const shortest = shortestTest(circuit, options, name);
      const undetected = testSequence.undetectedFault(index);
      const frames = new Frames(new Workbench(), model, undetected.fault, [], Infinity);
      const search = new Reachability(
        frames,
        new Samples(samplingAfter(testSequence, idle, undetected)),
        new Deadline(),
      );
      const { test } = await search.decide();
      expect(test !== undefined && detection(test.vectors) !== undefined, label).toBe(
        shortest < Infinity,
      );

      const unrolling = new Unrolling(
        new Workbench(),
        model,
        undetected.fault,
        model.initial,
        model.initial,
      );
      const found = await unrolling.findTest(test ? Infinity : 500, new Deadline());
      expect(found ? [found.length, detection(found)] : [Infinity, Infinity], label).toEqual([
        shortest,
        shortest,
      ]);
    }
  }
});

/** The output rises only after 2 ** bits - 1 cycles of counting. */
function counter(bits) {
  const stages = Array.from(
    { length: bits },
    (_, i) =>
      `q${i} = DFF(d${i}); s${i} = XOR(q${i}, c${i}); d${i} = AND(run, s${i}); c${i + 1} = AND(q${i}, c${i})`,
  );
  return bench(`INPUT(run); INPUT(c0); OUTPUT(c${bits}); ${stages.join(';')}`);
}

/** A shift register whose every tenth stage is gated by `enable`, if that is asked for. */
function pipeline(stages, isGated) {
  const stage = (i) =>
    isGated && i % 10 === 5
      ? `d${i} = OR(q${i}, enable); q${i + 1} = DFF(d${i})`
      : `q${i + 1} = DFF(q${i})`;
  const body = Array.from({ length: stages }, (_, i) => stage(i)).join(';');
  return bench(`INPUT(q0); ${isGated ? 'INPUT(enable);' : ''} OUTPUT(q${stages}); ${body}`);
}

it('tests a shift register of 1,000 stages in little more than as many cycles', async () => {
  const { summary } = await generateTests(pipeline(1000, false), { scan: 'none' });
  expect(summary).toMatchObject({ detected: 2002, aborted: 0 });
  expect(summary.patterns).toBeLessThan(1020);
});

it('detects the faults of a deep pipeline in the cycles in which the reference does', async () => {
  const [circuit, options] = [pipeline(70, true), { scan: 'none' }];
  const { faults, patterns } = await generateTests(circuit, options);
  const stimuli = patterns.map(({ stimulus }) => stimulus);
  for (const { fault, status, pattern } of faults) {
    expect(status, fault).toBe('detected');
    expect(pattern, fault).toBe(firstDetection(circuit, options, fault, stimuli));
  }
});

it('reaches deep states, and compacts the way there', async () => {
  const options = { scan: 'none', faults: ['c7 /0'] };
  const { summary } = await generateTests(counter(7), options);
  expect(summary).toMatchObject({ detected: 1, patterns: 129 });
});

it.runIf(isFull)(
  'aborts a fault that is too deep for the budget, and does not call it untestable',
  async () => {
    const options = { scan: 'none', faults: ['c20 /0'], conflicts: 2000 };
    for (const engine of ['sat', 'genetic', 'hitec']) {
      expect((await generateTests(counter(20), { ...options, engine })).summary.aborted).toBe(1);
    }
  },
);

it('tells true redundancy from the lack of a three-valued test', async () => {
  // q is 0 after any clock, but simulation cannot see so.
  const circuit = bench(
    'INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(z); q = DFF(d); n = NOT(q); d = AND(q, n); y = OR(q, a); ' +
      'both = AND(a, b); z = OR(a, both)',
  );
  const explain = async (options) =>
    (
      await generateTests(circuit, {
        scan: 'none',
        faults: ['both /0', 'y /1', 'd /0'],
        ...options,
      })
    ).faults.map(({ status, reason, argument }) => [reason ?? status, argument]);
  expect(await explain({})).toEqual([
    ['redundant', 'combinational'],
    ['three-valued', 'initialisation'],
    ['redundant', 'combinational'],
  ]);
  expect((await explain({ resetState: '1' }))[1]).toEqual(['detected', undefined]);
  expect((await explain({ resetState: '0', faults: ['q /0'] }))[0][0]).toBe('redundant-from-reset');
});

it('says which faults one sequence from a reset cannot have together', async () => {
  // The first cycle decides for good whether y or z shows a.
  const circuit = bench(
    'INPUT(pick); INPUT(a); OUTPUT(y); OUTPUT(z); begun = DFF(one); one = vdd; fresh = NOT(begun); ' +
      'take = AND(fresh, pick); held = OR(take, left); left = DFF(held); right = NOT(left); ' +
      'y = AND(a, left, begun); z = AND(a, right, begun)',
  );
  const options = { scan: 'none', resetState: '0', faults: ['y /0', 'z /0'] };
  const { summary } = await generateTests(circuit, options);
  expect(summary).toMatchObject({ detected: 1, untestable: 0, aborted: 1, needReset: 1 });
});
