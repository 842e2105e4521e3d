import fc from 'fast-check';
import { expect, it } from 'vitest';
import { generateTests, gradeTests, listFaults } from '../../src/index.js';
import { assemblyOf, designOf } from '../../src/workflows/circuit.js';
import { PathDelayModel } from '../../src/models/paths/path-delay.js';
import { Random } from '../../src/support/random.js';
import { circuits, multiplier } from '../../src/testing/index.js';
import { bench } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';
import { randomDelays, simulateTiming } from '../helpers/timing.js';
import {
  allPaths,
  GATES,
  gateValue,
  launchings,
  legalPairs,
  memoised,
  netValues,
  pairsWithin,
  passesEdge,
  steadyNets,
  TINY,
  wrongVerdicts,
} from './exhaustive.js';

const model = 'path-delay';

it('gives the verdicts of trying every legal pair on every path', async () => {
  const sensitizing = fc.constantFrom('robust', 'non-robust');
  await fc.assert(
    fc.asyncProperty(
      circuits(GATES),
      launchings,
      sensitizing,
      async (circuit, launching, sensitize) => {
        const { outside, enables } = assemblyOf(circuit).scan();
        fc.pre(launching.launch !== 'los' || outside.length > 0 || enables.size === 0);
        const paths = allPaths(circuit, launching.ignoreOutputs);
        fc.pre(paths.size < 200);
        const tests = await generateTests(circuit, { model, sensitize, ...launching });
        const names = [...paths.keys()].flatMap((name) => [`${name} /R`, `${name} /F`]);
        expect(tests.faults.map(({ fault }) => fault).sort()).toEqual(names.sort());
        expect(tests.summary.paths.total).toBe(String(names.length));

        const valuesUnder = memoised((vector) => netValues(circuit, vector));
        const steadyUnder = memoised((a, b) => steadyNets(circuit, valuesUnder(a), valuesUnder(b)));
        function isTest(fault, { first, stimulus }) {
          const { start, pins } = paths.get(fault.slice(0, -3));
          const [before, after] = [valuesUnder(first), valuesUnder(stimulus)];
          const edge = `${before.get(start)}${after.get(start)}`;
          const passes = (pin) =>
            passesEdge(pin, after, sensitize === 'robust' && steadyUnder(first, stimulus));
          return edge === (fault.endsWith('R') ? '01' : '10') && pins.every(passes);
        }
        const pairs = legalPairs(circuit, launching);
        expect(wrongVerdicts(tests, pairs, (test) => pairsWithin(pairs, test), isTest)).toEqual([]);
      },
    ),
    { numRuns: runs(200) },
  );
});

it('catches a slow path with a robust test, whatever the other delays are', async () => {
  const settings = { launch: 'enhanced', holdInputs: false, ignoreOutputs: false };
  const missed = { robust: 0, 'non-robust': 0 };
  const random = new Random(1);
  for (const circuit of fc.sample(circuits({ ...GATES, maxInputs: 5, maxFanin: 2 }), 60)) {
    const { graph } = designOf(circuit);
    const paths = new PathDelayModel(assemblyOf(circuit), { ...settings, sensitize: 'robust' });
    for (const sensitize of Object.keys(missed)) {
      const { faults, patterns } = await generateTests(circuit, { model, sensitize, ...settings });
      for (const { fault, pattern } of faults.filter(({ status }) => status === 'detected')) {
        const { first, stimulus } = patterns[pattern - 1];
        const { start, steps } = paths.tree.routeOf(paths.parse(fault));
        const delayOf = randomDelays(graph, random, 9);
        const run = simulateTiming(graph, first, stimulus, delayOf);
        const finalOf = (gate) => run.valueAt(gate, Infinity);
        let arrival = delayOf(start, finalOf(start));
        for (const { pin, to } of steps) {
          arrival += delayOf(graph.gateCount + pin, finalOf(graph.fanins[pin]));
          arrival += delayOf(to, finalOf(to));
        }
        // With a clock just too fast for this path, its end must still be wrong.
        const end = steps.at(-1).to;
        if (run.valueAt(end, arrival - 0.5) === finalOf(end)) missed[sensitize]++;
      }
    }
  }
  expect(missed.robust).toBe(0);
  expect(missed['non-robust']).toBeGreaterThan(0);
});

it('takes the longest of the testable paths', async () => {
  const shape = { ...TINY, maxInputs: 5, maxGates: 16 };
  const lengths = ({ faults }) =>
    faults.filter(({ pattern }) => pattern).map(({ fault }) => fault.split('->').length - 2);
  await fc.assert(
    fc.asyncProperty(circuits(shape), fc.integer({ min: 1, max: 30 }), async (circuit, paths) => {
      const all = lengths(await generateTests(circuit, { model })).sort((a, b) => b - a);
      const longest = await generateTests(circuit, { model, paths });
      expect(lengths(longest)).toEqual(all.slice(0, paths));
      expect(longest.summary.paths.shortest).toBe(all.slice(0, paths).at(-1));
    }),
    { numRuns: runs(60) },
  );
});

it('takes a cell as one step, however many ways lead through its gates', async () => {
  const table = 0xcan;
  expect(gateValue({ kind: 'LUT', table }, [0, 1, 1])).toBe(1);
  const mux = bench('INPUT(a); INPUT(b); INPUT(s); OUTPUT(y); y = LUT 0xca (a, b, s)');
  const { faults, patterns } = await generateTests(mux, { model, fill: 'x', compact: 'none' });
  expect(faults.map(({ status }) => status)).toEqual(new Array(6).fill('detected'));
  const { first, stimulus } = patterns[faults.find(({ fault }) => fault[0] === 's').pattern - 1];
  expect(first[2]).not.toBe(stimulus[2]);
  expect(stimulus[0]).not.toBe(stimulus[1]);
});

it('tells false paths from those that have only non-robust tests', async () => {
  const circuit = bench('INPUT(a); OUTPUT(y); not = NOT(a); y = AND(a, not)');
  const { faults } = await generateTests(circuit, { model });
  expect(Object.fromEntries(faults.map(({ fault, reason }) => [fault, reason]))).toEqual({
    'a->y->y_PO /R': 'false-path',
    'a->y->y_PO /F': 'hazard',
    'a->not->y->y_PO /R': 'hazard',
    'a->not->y->y_PO /F': 'false-path',
  });
});

it('counts paths that are too many to list, and names the way out', () => {
  expect(() => listFaults(multiplier(16), { model })).toThrow(/(,\d{3}){3} path-delay.*--paths/);
});

it.each([
  ['a /0', /Write the nets on the path/],
  ['y->y_PO /R', /starts at a free input or a flip-flop: 'a'/],
  ['a->y /R', /From 'y' it must go on to one of 'y_PO'/],
  ['a->y->y_PO->z /R', /ends before 'z'/],
])('says what is wrong with the path %s', async (fault, message) => {
  const circuit = bench('INPUT(a); OUTPUT(y); y = NOT(a)');
  await expect(generateTests(circuit, { model, faults: [fault] })).rejects.toThrow(message);
});

it('gives no credit to a pattern that masks the end of the path', async () => {
  const circuit = bench('INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(z); y = NOT(a); z = NOT(b)');
  const rise = (response) => ({ first: '00', stimulus: '11', response });
  const faults = ['a->y->y_PO /R', 'b->z->z_PO /R'];
  const credited = async (...responses) =>
    (await gradeTests(circuit, responses.map(rise), { model, faults })).faults.map(
      ({ pattern }) => pattern,
    );
  expect(await credited('0x')).toEqual([1, undefined]);
  expect(await credited('x0', 'x0', '0x')).toEqual([3, 1]);
});
