import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  explainFault,
  generateTests,
  gradeTests,
  listFaults,
  parseFault,
} from '../../src/index.js';
import { Segments } from '../../src/models/paths/segments.js';
import { Steps } from '../../src/models/paths/steps.js';
import { circuits, multiplier } from '../../src/testing/index.js';
import { assemblyOf, designOf } from '../../src/workflows/circuit.js';
import { bench } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';
import {
  allPaths,
  GATES,
  gateValue,
  launchings,
  legalPairs,
  logicOf,
  memoised,
  netValues,
  pairsWithin,
  passesEdge,
  steadyNets,
  TINY,
  wrongVerdicts,
} from './exhaustive.js';

const model = 'segment-delay';

/** Slides a window along every whole path. `end` is the last connection's reader, if that is logic. */
function allSegments(circuit, length, ignoreOutputs) {
  const segments = new Map();
  for (const [name, { start, pins }] of allPaths(circuit, ignoreOutputs)) {
    const labels = name.split('->').slice(1);
    const nets = [start, ...pins.map(({ gate }) => gate.name)];
    for (let from = 0; from === 0 || from + length <= labels.length; from++) {
      const last = Math.min(from + length, labels.length) - 1;
      const own = [nets[from], ...labels.slice(from, last + 1)].join('->');
      segments.set(own, { start: nets[from], pins: pins.slice(from, last), end: pins[last] });
    }
  }
  return segments;
}

it('gives the verdicts of trying every legal pair on every segment', async () => {
  const choices = fc.record({
    sensitize: fc.constantFrom('robust', 'non-robust'),
    segmentLength: fc.integer({ min: 1, max: 4 }),
  });
  const shaping = fc.record({
    engine: fc.constantFrom('sat', 'sat', 'miter', 'fan'),
    fill: fc.constantFrom('random', 'x'),
  });
  const seen = new Set();
  await fc.assert(
    fc.asyncProperty(circuits(GATES), launchings, choices, shaping, async (...given) => {
      const [circuit, launching, { sensitize, segmentLength }, shape] = given;
      const { outside, enables } = assemblyOf(circuit).scan();
      fc.pre(launching.launch !== 'los' || outside.length > 0 || enables.size === 0);
      const segments = allSegments(circuit, segmentLength, launching.ignoreOutputs);
      fc.pre(segments.size < 150);
      const options = { model, sensitize, segmentLength, ...launching };
      const tests = await generateTests(circuit, { ...options, ...shape });
      const names = [...segments.keys()].flatMap((name) => [`${name} /R`, `${name} /F`]);
      expect(tests.faults.map(({ fault }) => fault).sort()).toEqual(names.sort());
      const steps = new Steps(designOf(circuit), launching.ignoreOutputs);
      expect(new Segments(steps).faultCount(segmentLength)).toBe(names.length);

      const valuesUnder = memoised((vector) => netValues(circuit, vector));
      const steadyUnder = memoised((a, b) => steadyNets(circuit, valuesUnder(a), valuesUnder(b)));
      const observed = [
        ...(launching.ignoreOutputs ? [] : circuit.outputs),
        ...circuit.gates.filter(({ kind }) => kind === 'DFF').map(({ inputs }) => inputs[0]),
      ];
      const showsLatePin = memoised((vector, reader, pin) => {
        const gate = logicOf(circuit).find(({ name }) => name === reader);
        const late = netValues(circuit, vector, (net, value, bits) =>
          net === reader ? gateValue(gate, bits.with(pin, 1 - bits[pin])) : value,
        );
        return observed.some((net) => late.get(net) !== valuesUnder(vector).get(net));
      });
      function isTest(fault, { first, stimulus }) {
        const { start, pins, end } = segments.get(fault.slice(0, -3));
        const [before, after] = [valuesUnder(first), valuesUnder(stimulus)];
        return (
          `${before.get(start)}${after.get(start)}` === (fault.endsWith('R') ? '01' : '10') &&
          pins.every((pin) =>
            passesEdge(pin, after, sensitize === 'robust' && steadyUnder(first, stimulus)),
          ) &&
          (!end || showsLatePin(stimulus, end.gate.name, end.pin))
        );
      }
      const pairs = legalPairs(circuit, launching);
      expect(wrongVerdicts(tests, pairs, (test) => pairsWithin(pairs, test), isTest)).toEqual([]);
      for (const { status, reason } of tests.faults) seen.add(reason ?? status);

      const { summary } = await gradeTests(circuit, tests.patterns, options);
      expect(summary).toMatchObject({ detected: tests.summary.detected, wrongResponses: 0 });
    }),
    { numRuns: runs(200) },
  );
  expect([...seen].sort()).toEqual(['detected', 'hazard', 'launch', 'redundant']);
});

const statusesOf = async (circuit, options) =>
  Object.fromEntries(
    (await generateTests(circuit, options)).faults.map(({ fault, status }) => [fault, status]),
  );

it('is the transition model at length 1, and the path-delay model past the depth', async () => {
  await fc.assert(
    fc.asyncProperty(circuits(TINY), async (circuit) => {
      fc.pre(allPaths(circuit, false).size < 150);
      expect(await statusesOf(circuit, { model, segmentLength: 99 })).toEqual(
        await statusesOf(circuit, { model: 'path-delay' }),
      );
      const lines = await statusesOf(circuit, { model: 'transition' });
      const segments = await statusesOf(circuit, { model, segmentLength: 1 });
      // The only branch of a net goes by the name of its stem.
      for (const [name, status] of Object.entries(segments))
        expect(status, name).toBe(lines[name] ?? lines[name.replace(/->\S+/, '')]);
    }),
    { numRuns: runs(60) },
  );
});

it('explains each segment as a run decides it', async () => {
  await fc.assert(
    fc.asyncProperty(circuits(TINY), async (circuit) => {
      const { faults } = await generateTests(circuit, { model, segmentLength: 2 });
      for (const { fault, status } of faults.slice(0, 12)) {
        const told = await explainFault(circuit, fault, { model });
        expect(told.status, fault).toBe(status);
        const { nets } = parseFault(circuit, fault, { model });
        if (told.path) expect(told.path.slice(0, nets.length).map(({ net }) => net)).toEqual(nets);
      }
    }),
    { numRuns: runs(25) },
  );
});

it('counts segments that are too many to list, and names the way out', () => {
  const list = (segmentLength) => () => listFaults(multiplier(16), { model, segmentLength });
  expect(list(20)).toThrow(/(,\d{3}){2} segment-delay faults of length 20.*--segment-length/);
  expect(list(1e9)).toThrow(/segment-delay faults of length 1000000000/);
});

it.each([
  ['a->y /0', /Write the nets on the segment/],
  ['z->y /R', /starts at a net that lies on a path: 'a'/],
  ['y /R', /From 'y' it must go on to one of 'y_PO'/],
  ['y->y_PO->z /R', /ends before 'z'/],
])('says what is wrong with the segment %s', async (fault, message) => {
  const circuit = bench('INPUT(a); OUTPUT(y); y = NOT(a)');
  await expect(generateTests(circuit, { model, faults: [fault] })).rejects.toThrow(message);
});
