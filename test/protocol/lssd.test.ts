import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  parseCircuit,
  parsePatterns,
  readCircuit,
} from '../../src/index.js';
import { icarus } from '../helpers/cells.js';
import { ACCUMULATOR, workspace } from '../helpers/command.js';
import { some } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';
import { top, UNSCANNED } from './designs.js';
import { design, KIT, onTester, reread } from './kit.js';

const TWO_PAIRS = top(
  'c, a, b, si, x -> y, so',
  `
  NAND g1(.A(x), .B(so), .Y(d1));
  XOR g2(.A(y), .B(so), .Y(d2));
  MASTER m1(.D(d1), .C(c), .SI(si), .A(a), .Q(l1)), m2(.D(d2), .C(c), .SI(y), .A(a), .Q(l2));
  LATCH s1(.D(l1), .G(b), .Q(y)), s2(.D(l2), .G(b), .Q(so));`,
);

/** Two system clocks, of which one is gated and one active low; a reset; inversions; two chains. */
const EVERYTHING = top(
  'p, qn, an, bn, rn, si, si2, x -> y, so, so2',
  `
  TREE tp(.A(p), .Y(pt)), tq(.A(qn), .Y(qt)), ta(.A(an), .Y(at)), tb(.A(bn), .Y(bt));
  INV iq(.A(qt), .Y(q)), ia(.A(at), .Y(a)), ib(.A(bt), .Y(b)), il(.A(l1), .Y(l1n)), is(.A(q2), .Y(q2n));
  ICG gate(.CK(pt), .E(q3), .Q(gated));
  NAND g1(.A(x), .B(so), .Y(d1)), g2(.A(q1), .B(so2), .Y(d2));
  NOR g3(.A(q2), .B(x), .Y(d3));
  XOR g4(.A(q3), .B(q1), .Y(d4)), g5(.A(so), .B(x), .Y(y));
  MASTER m1(.D(d1), .C(pt), .SI(si), .A(a), .Q(l1)), m2(.D(d2), .C(gated), .SI(q1), .A(a), .Q(l2));
  RMASTER m3(.D(d3), .C(q), .SI(q2n), .A(a), .RN(rn), .Q(l3));
  MASTER m4(.SI(d4), .A(q), .D(q3), .C(a), .Q(l4)), m5(.D(y), .C(pt), .SI(si2), .A(a), .Q(l5));
  LATCH s1(.D(l1n), .G(b), .Q(q1)), s2(.D(l2), .G(b), .Q(q2)), s5(.D(l5), .G(b), .Q(so2));
  LOW s3(.D(l3), .GN(bt), .Q(q3)), s4(.D(l4), .GN(bt), .Q(so));`,
);

const lssd = (circuit, options) => insertScan(circuit, { style: 'lssd', ...options });
const info = (source, ...flags) =>
  workspace({ 'top.v': source, 'kit.v': KIT }).json('info', 'top.v', '--lib', 'kit.v', ...flags);

it('finds the clocks and chains by what the latches do', () => {
  expect(info(EVERYTHING)).toMatchObject({
    clocks: [
      { input: 'p', rest: 0, flipFlops: 3 },
      { input: 'qn', rest: 1, flipFlops: 2 },
    ],
    clocksApart: [],
    held: [
      { input: 'an', value: 1, cause: 'shift clock' },
      { input: 'bn', value: 0, cause: 'slave clock' },
      { input: 'rn', value: 1, cause: 'reset' },
    ],
    scanChains: [
      { input: 'si', output: 'so', inverted: false, cells: ['m1', 'm2', 'm3', 'm4'] },
      { input: 'si2', output: 'so2', cells: ['m5'] },
    ],
    violations: [],
  });
});

it('leaves only latches that are stuck open untested', async () => {
  const { faults } = await generateTests(design(TWO_PAIRS), { collapse: 'none' });
  const left = faults.filter(({ status }) => status !== 'detected');
  expect(left.map(({ fault, reason }) => `${fault} ${reason}`).sort()).toEqual(
    ['m2/C /1', 's2/G /1'].map((fault) => `${fault} shift`),
  );
});

it('takes no bridge as detected in which a moving clock wins', async () => {
  const options = { model: 'bridging', faults: ['c y /DOM', 'b d1 /DOM1', 'a d1 /DOM'] };
  const { faults } = await generateTests(design(TWO_PAIRS), options);
  expect(faults.map(({ reason, status }) => reason ?? status)).toEqual([
    'race',
    'race',
    'detected',
  ]);
});

it.each([
  ['a flip-flop', 'XOR g2(.A(y), .B(so), .Y(d2))', 'FF f(.D(y), .CK(c), .Q(d2))', "'f' is a flip"],
  ['logic on a master', '.B(so), .Y(d1)', '.B(l2), .Y(d1)', "'m2' does not drive just one"],
  ['a clock from logic', '.D(d2), .C(c)', '.D(d2), .C(d1)', "controls a clock of 'm2'"],
  ['a slave on the system clock', '.G(b), .Q(y)', '.G(c), .Q(y)', "'c' opens 's1'"],
  ['a clock as data', '.A(x)', '.A(b)', "'b' also reaches another pin of 'm1'"],
])('says why %s is not LSSD', (_, part, replacement, cause) => {
  const { violations, scanChains } = info(TWO_PAIRS.replace(part, replacement));
  expect(scanChains).toEqual([]);
  expect(violations).toMatchObject([{ rule: 'lssd', cause: expect.stringContaining(cause) }]);
});

it('reads a pair from one cell of a Liberty file', () => {
  const source = `library (pairs) { cell (SRL) {
    statetable ("D C SI A B", "L1 L2") { table : "\
      L/H H -   L L : - -   : L/H N, \
      -   L L/H H L : - -   : L/H N, \
      -   L -   L H : L/H - : N L/H, \
      -   L -   L L : - -   : N N"; }
    pin (D, C, SI, A, B) { direction : input; }
    pin (L1) { direction : internal; internal_node : "L1"; }
    pin (Q) { direction : output; internal_node : "L2"; }
  } }`;
  const netlist = `module top(input c, a, b, si, output so); wire d; not (d, so);
    SRL pair(.D(d), .C(c), .SI(si), .A(a), .B(b), .Q(so)); endmodule`;
  const circuit = parseCircuit(netlist, { file: 'top.v', lib: [{ file: 'pairs.lib', source }] });
  expect([circuit.flipFlops.length, circuit.warnings]).toEqual([1, []]);
});

it('grades its own STIL, and refuses a slave that is open during a pulse', async () => {
  const circuit = design(EVERYTHING);
  const { patterns, summary } = await generateTests(circuit);
  const stil = formatPatterns(circuit, patterns, { format: 'stil' });
  expect(stil).toContain('ScanSlaveClock "bn";');
  const graded = await gradeTests(circuit, parsePatterns(circuit, stil));
  expect(graded.summary).toMatchObject({ detected: summary.detected, wrongResponses: 0 });
  const early = stil.replaceAll("'100ns' D", "'70ns' D");
  expect(() => parsePatterns(circuit, early)).toThrow("the slave clock 'bn' must be 0");
});

it.each([
  ['both edges', 'on the opposite edge'],
  ['a ripple counter', 'whose clock no input controls'],
])('does not insert pairs into %s', (name, cause) => {
  expect(() => lssd(design(UNSCANNED[name]))).toThrow(cause);
});

describe.runIf(hasTool('iverilog'))('in Icarus', () => {
  const inserted = (name) => () => reread(lssd(design(UNSCANNED[name]), { chains: 1 }));

  it.each([
    ['two pairs', () => design(TWO_PAIRS), {}],
    ['every kind of pair', () => design(EVERYTHING), {}],
    ['inserted pairs', inserted('a handshake between clocks'), {}],
    ['a sequence without scan', () => design(EVERYTHING), { scan: 'none' }],
  ])(
    'the testbench for %s passes, and fails with each detected fault',
    async (_, make, options) => {
      const { detected, fails } = await onTester(make(), options);
      expect(detected.length).toBeGreaterThan(10);
      expect([0, 1, 2].filter((seed) => fails(seed))).toEqual([]);
      expect(some(detected, 8).filter((fault, seed) => !fails(seed, fault))).toEqual([]);
    },
  );

  it('a design with its own latch cells works as it did with flip-flops', async () => {
    const before = await readCircuit(ACCUMULATOR);
    const after = lssd(before, { chains: 2 });
    // Both get a sequence that was made for the original, and must give its responses.
    const { patterns } = await generateTests(before, { scan: 'none' });
    const rows = patterns.map(({ stimulus, response }) => ({
      stimulus: `${stimulus}00100`,
      response: `${response}xx`,
    }));
    const { folder } = workspace({
      'design.v': formatCircuit(after, { format: 'v' }),
      'bench.v': formatPatterns(after, rows, { format: 'v', scan: 'none' }),
    });
    expect(rows.length).toBeGreaterThan(5);
    expect(icarus(folder, 'bench.v', 'design.v').stdout).toContain(`PASS: ${rows.length}`);
  });
});
