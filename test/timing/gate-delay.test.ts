import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  parsePatterns,
} from '../../src/index.js';
import { adder, circuits, multiplier, simulate } from '../../src/testing/index.js';
import { chip, verilog } from '../helpers/cells.js';
import { alu, bench, fillsOf, SMALL } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { isThorough, runs } from '../helpers/effort.js';

const model = 'gate-delay';
const UNEVEN = 'faultproof delays 1\ndefault 0.3 0.2\ntype NAND 0.1 0.4\ntype DFF 0.5 0.7';
const timings = ({ faults }) =>
  faults.map(({ fault, pattern, threshold, slack, possiblyAbove, possiblyBelow }) => [
    fault,
    pattern,
    threshold,
    slack,
    possiblyAbove,
    possiblyBelow,
  ]);

/** Every pair that the launch allows. */
function allPairs(circuit, launch) {
  const { inputs, outputs, flipFlops } = circuit;
  const free = (length) => 'x'.repeat(length);
  const stateAfter = (first) =>
    launch === 'loc' ? simulate(circuit, first).slice(outputs.length) : free(flipFlops.length);
  return fillsOf(free(inputs.length + flipFlops.length)).flatMap((first) =>
    fillsOf(free(inputs.length) + stateAfter(first)).map((stimulus) => ({ first, stimulus })),
  );
}

it('has the verdicts of exhaustive search, and nearly always its thresholds', async () => {
  const seen = { faults: 0, best: 0, bestByPlainTests: 0 };
  const property = fc.asyncProperty(
    circuits({ ...SMALL, maxInputs: 4, maxFlipFlops: 1 }),
    fc.constantFrom('loc', 'enhanced'),
    fc.constantFrom(undefined, UNEVEN),
    async (circuit, launch, delays) => {
      const options = { model, launch, delays };
      const made = await generateTests(circuit, options);
      const all = await gradeTests(circuit, allPairs(circuit, launch), options);
      const { patterns } = await generateTests(circuit, { model: 'transition', launch });
      const plain = await gradeTests(circuit, patterns, options);
      expect(timings(await gradeTests(circuit, made.patterns, options))).toEqual(timings(made));
      made.faults.forEach(({ status, threshold }, at) => {
        const [least, most] = [all.faults[at].threshold, plain.faults[at].threshold];
        expect(status).toBe(least === undefined ? 'untestable' : 'detected');
        if (least === undefined) return;
        expect(threshold >= least && threshold <= most).toBe(true);
        seen.faults++;
        seen.best += Number(threshold === least);
        seen.bestByPlainTests += Number(most === least);
      });
    },
  );
  await fc.assert(property, { numRuns: isThorough ? 600 : runs(120) });
  expect(seen.best / seen.faults).toBeGreaterThan(0.9);
  expect(seen.faults - seen.best).toBeLessThan((seen.faults - seen.bestByPlainTests) / 2);
});

it.each([
  ['an adder', adder(16)],
  ['a multiplier', multiplier(4)],
])('closes a third or more of the distance to the slack in %s', async (_, circuit) => {
  const excess = ({ summary: { timing } }) => timing.meanThreshold - timing.meanSlack;
  const { patterns } = await generateTests(circuit, { model: 'transition' });
  const plain = await gradeTests(circuit, patterns, { model });
  expect(excess(await generateTests(circuit, { model }))).toBeLessThan((2 * excess(plain)) / 3);
});

it.each([
  { launch: 'loc', fill: 'x' },
  { launch: 'los', inputDelay: 1, holdInputs: true, ignoreOutputs: true },
  { launch: 'los', inputDelay: 1, compact: 'none', constrain: { scan_enable: 0 } },
])(
  'times cells, masks and sources of X alike in atpg and from STIL, with %j',
  async ({ fill, compact, constrain, ...launching }) => {
    const scanned = formatCircuit(insertScan(chip(), { chains: 2 }), { format: 'v' });
    const circuit = verilog(scanned, { constrain, mask: ['y[0]'] });
    const options = { model, ...launching };
    const made = await generateTests(circuit, { ...options, fill, compact });
    const stil = formatPatterns(circuit, made.patterns, { format: 'stil', ...options });
    const grade = await gradeTests(circuit, parsePatterns(circuit, stil, options), options);
    expect(made.summary.detected).toBeGreaterThan(40);
    expect(timings(grade)).toEqual(timings(made));
  },
);

it('counts only the outputs that a masked response compares', async () => {
  const circuit = bench('INPUT(a); OUTPUT(y); OUTPUT(z); y = NOT(a); n = NOT(y); z = NOT(n)');
  const thresholdFor = async (response) => {
    const pair = { first: '0', stimulus: '1', response };
    return (await gradeTests(circuit, [pair], { model, faults: ['a /R'] })).faults[0].threshold;
  };
  expect(await Promise.all(['00', '0x', 'xx'].map(thresholdFor))).toEqual([0, 2, undefined]);
});

it('keeps the given patterns at the head, and stops when told to', async () => {
  const from = (await generateTests(alu(), { model: 'transition' })).patterns.slice(0, 3);
  expect((await generateTests(alu(), { model, from })).patterns.slice(0, 3)).toEqual(from);
  const { summary } = await generateTests(alu(), { model, from, signal: AbortSignal.abort() });
  expect(summary).toMatchObject({ stoppedBy: 'signal', patterns: 3, untestable: 0 });
  expect(summary.timing).toBeUndefined();
});

describe('the command', () => {
  it("reports the range of the paper's hazard", () => {
    const { json, read } = workspace({
      'c.bench': `INPUT(a)\nINPUT(b)\nINPUT(c)\nINPUT(d)\nOUTPUT(h)
        e = NAND(b, c)\nf = AND(d, c)\ng = AND(a, e)\nh = OR(f, g)`,
      'c.delays': 'faultproof delays 1\ndefault 2 2\ngate e 4 4\ngate g 4 4',
      'c.test': '1: 1110 1101 1',
    });
    const flags = [
      '--model',
      model,
      '--delays',
      'c.delays',
      '--observe-at',
      '11',
      '--report',
      'r.json',
    ];
    expect(json('grade', 'c.bench', 'c.test', ...flags)).toMatchObject({
      model,
      timing: { observeAt: 11, longestPath: 10, possiblyDetected: 1 },
    });
    expect(JSON.parse(read('r.json')).faults).toContainEqual({
      fault: 'c /F',
      status: 'undetected',
      slack: 1,
      possiblyAbove: 1,
      possiblyBelow: 7,
      class: 'not-detected',
    });
  });

  it.each([
    [['--model', model, '--observe-at', '3'], /the longest path takes 11/],
    [['--model', model, '--detects', '2'], /--detects is for stuck-at/],
    [['--model', model, '--delays', 'alu.bench'], /alu.bench:\d+: this is no delay file/],
    [['--model', 'transition', '--delays', 'alu.bench'], /--delays needs --model gate-delay/],
    [['--at-speed', '2', '-o', 'a.stil'], /needs a delay model/],
  ])('refuses %j', (flags, message) => {
    const { run } = workspace({ 'alu.bench': readFileSync(ALU) });
    expect(run('atpg', 'alu.bench', ...flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
