import type fc from 'fast-check';
import type { CircuitDescription } from '../circuit/description.js';
import { buildCircuit, type Circuit, formatCircuit } from '../workflows/circuit.js';
import { quote } from '../support/wording.js';
import { allFaults, circuits, circuitsWithPatterns } from './arbitraries.js';
import { check, type CheckOptions, type Flaw, threw } from './check.js';
import { simulate } from './reference.js';
import type { CircuitShape } from '../generate/shape.js';
import { stimulusProblem, Tabulator } from './tabulate.js';
import { askFor, type Awaitable, type TestGenerator } from './test-generator.js';

const justCircuits = (shape: CircuitShape): fc.Arbitrary<{ circuit: Circuit }> =>
  circuits(shape).map((circuit) => ({ circuit }));

/**
 * Asks for every fault of random circuits. Each fill of a stimulus must detect its fault, and an
 * untestable fault must have no test. `'aborted'` is a failure unless `mayAbort` is set.
 * @throws PropertyFailure
 */
export function checkTestGenerator(
  generate: TestGenerator,
  { mayAbort = false, ...options }: CheckOptions & { readonly mayAbort?: boolean } = {},
): Promise<void> {
  return check('test generator', justCircuits, options, async ({ circuit }) => {
    const table = new Tabulator(circuit);
    for (const fault of allFaults(circuit)) {
      const judge = (answer: string): Flaw | undefined => {
        if (answer === 'untestable') return refuteUntestable(table, fault);
        if (answer !== 'aborted') return refuteStimulus(circuit, fault, answer);
        return mayAbort
          ? undefined
          : { problem: 'it aborted. Allow that with { mayAbort: true }.' };
      };
      const flaw = await askFor(generate, circuit, fault).then(judge, threw);
      if (flaw) return { ...flaw, fault };
    }
    return undefined;
  });
}

function refuteUntestable(table: Tabulator, fault: string): Flaw | undefined {
  const [test] = table.stimuli(table.detecting(fault));
  return test === undefined ? undefined : { problem: `it says untestable, but ${test} is a test.` };
}

function refuteStimulus(circuit: Circuit, fault: string, stimulus: string): Flaw | undefined {
  const problem = stimulusProblem(circuit, stimulus);
  if (problem) return { problem: `${problem}. The other answers are 'untestable' and 'aborted'.` };
  const table = new Tabulator(circuit, stimulus);
  const [miss] = table.stimuli(table.all ^ table.detecting(fault));
  if (miss === undefined) return undefined;
  const given = miss === stimulus ? miss : `${stimulus}, filled as ${miss},`;
  const response = simulate(circuit, miss);
  return { problem: `its test ${given} gives ${response} both with the fault and without.` };
}

/**
 * Gives the simulator stimuli of 0s and 1s and the full fault list. It must return exactly the
 * faults that one stimulus or more detects.
 * @throws PropertyFailure
 */
export function checkFaultSimulator(
  findDetected: (
    circuit: Circuit,
    patterns: string[],
    faults: string[],
  ) => Awaitable<Iterable<string>>,
  options: CheckOptions = {},
): Promise<void> {
  return check('fault simulator', circuitsWithPatterns, options, async ({ circuit, patterns }) => {
    const faults = allFaults(circuit);
    const reported = new Set(await findDetected(circuit, [...patterns], [...faults]));
    const table = new Tabulator(circuit);
    for (const fault of faults) {
      const tests = new Set(table.stimuli(table.detecting(fault)));
      const isDetected = patterns.some((pattern) => tests.has(pattern));
      if (isDetected === reported.has(fault)) continue;
      const verdict = isDetected ? 'misses it, though it is' : 'reports it, though it is not';
      return { fault, problem: `it ${verdict} detected by ${patterns.join(', ')}.` };
    }
    return findStranger(reported, faults);
  });
}

/**
 * Gives the collapser the full fault list. For each fault, it must keep one that has the same
 * tests; with `dominance`, one whose tests are all tests for that fault.
 * @throws PropertyFailure
 */
export function checkFaultCollapser(
  collapse: (circuit: Circuit, faults: string[]) => Awaitable<Iterable<string>>,
  { dominance = false, ...options }: CheckOptions & { readonly dominance?: boolean } = {},
): Promise<void> {
  return check('fault collapser', justCircuits, options, async ({ circuit }) => {
    const faults = allFaults(circuit);
    const kept = [...(await collapse(circuit, [...faults]))];
    const stranger = findStranger(kept, faults);
    if (stranger) return stranger;
    const table = new Tabulator(circuit);
    const keptTests = kept.map((fault) => table.detecting(fault));
    const fault = faults.find((dropped) => {
      const tests = table.detecting(dropped);
      return !keptTests.some((other) => other === (dominance ? other & tests : tests));
    });
    const lack = dominance ? 'only tests that detect this one' : 'the same tests';
    const problem = `it drops it, but none that it keeps (${kept.join(', ')}) has ${lack}.`;
    return fault === undefined ? undefined : { fault, problem };
  });
}

function findStranger(returned: Iterable<string>, faults: readonly string[]): Flaw | undefined {
  const strangers = [...returned].filter((fault) => !faults.includes(fault));
  if (strangers.length === 0) return undefined;
  return { problem: `it returned ${quote(String(strangers[0]))}, which it was not given.` };
}

/**
 * The transformed circuit must give the same response to every stimulus. Inputs, outputs and
 * flip-flops are matched by their order, so nets may be renamed.
 * @throws PropertyFailure
 */
export function checkTransform(
  transform: (circuit: Circuit) => Awaitable<CircuitDescription>,
  options: CheckOptions = {},
): Promise<void> {
  return check('transform', justCircuits, options, async ({ circuit }) => {
    const result = buildCircuit({ ...(await transform(circuit)), name: 'transformed' });
    const difference = findDifference(circuit, result);
    if (difference === undefined) return undefined;
    return { problem: `${difference}\n\n${formatCircuit(result).trimEnd()}` };
  });
}

function findDifference(before: Circuit, after: Circuit): string | undefined {
  for (const ports of ['inputs', 'outputs', 'flipFlops'] as const) {
    const [was, is] = [before[ports].length, after[ports].length];
    if (was !== is) return `the number of ${ports} goes from ${was} to ${is}.`;
  }
  const table = new Tabulator(before);
  const [stimulus] = table.stimuli(table.differing(new Tabulator(after).good));
  if (stimulus === undefined) return undefined;
  const [was, is] = [before, after].map((circuit) => simulate(circuit, stimulus));
  return `the response to ${stimulus} goes from ${was} to ${is}.`;
}
