import { describe, expect, it } from 'vitest';
import {
  formatPatterns,
  formatProtocol,
  generateTests,
  gradeTests,
  insertScan,
  insertTestPoints,
  inspectCircuit,
  parseCircuit,
  parsePatterns,
  formatCircuit,
} from '../../src/index.js';
import { workspace } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';
import { SCANNED, top, UNSCANNED } from './designs.js';
import { design, KIT, onTester } from './kit.js';

const declared = (source, text, options) =>
  design(source, { protocol: { file: 'top.spf', source: text }, ...options });
const scanned = (name, options) =>
  formatCircuit(insertScan(design(UNSCANNED[name]), options), { format: 'v' });

describe('the protocol that is written', () => {
  it.each([
    ...Object.entries(SCANNED),
    ['no chain', UNSCANNED['two clocks']],
    ['both edges', scanned('both edges')],
    ['a two-way pin', scanned('a two-way pin')],
    ['a test mode', scanned('a ripple counter', { fix: true })],
    ['LSSD', scanned('two clocks', { style: 'lssd' })],
  ])('gives the same results when it is read back, for %s', async (_, source) => {
    const recognised = design(source);
    const text = formatProtocol(recognised);
    const circuit = declared(source, text);
    expect(formatProtocol(circuit)).toBe(text);
    const [before, after] = await Promise.all(
      [recognised, circuit].map((one) => generateTests(one)),
    );
    expect(after.patterns).toEqual(before.patterns);
    expect(after.faults).toEqual(before.faults);
  });

  it('comes from info, and goes to any command', () => {
    const { run, json, read, write } = workspace({ 'top.v': SCANNED['a reset'], 'kit.v': KIT });
    const given = ['top.v', '--lib', 'kit.v'];
    expect(run('info', ...given, '-o', 'top.spf').status).toBe(0);
    write('held.spf', read('top.spf').replace('F { ', 'F { "a" = 1; '));
    const held = [...given, '--protocol', 'held.spf'];
    expect(json('atpg', ...held).untestable).toBe(
      json('atpg', ...given, '--constrain', 'a=1').untestable,
    );
    expect(json('prove', ...held, '-o', 'proofs').untestable).toBeGreaterThan(0);
    expect(json('check', ...held, 'proofs').rejected).toBe(0);
    expect(json('check', ...given, 'proofs').verified).toBe(0);
  });

  it('holds the inputs of a netlist that has no clocks', () => {
    const bench = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)\n';
    const source = formatProtocol(parseCircuit(bench, { constrain: { b: 1 } }));
    expect(inspectCircuit(parseCircuit(bench, { protocol: { source } })).held).toMatchObject([
      { input: 'b', value: 1 },
    ]);
  });
});

describe('a declaration', () => {
  const source = SCANNED['a reset'];
  const text = formatProtocol(design(source));

  it.each([
    [
      'ScanLength 2',
      'ScanLength 3',
      /top.spf:\d+: the chain from 'si' has 2 cells, but this file says 3/,
    ],
    ['ScanInversion 0', 'ScanInversion 1', /does not invert/],
    [/"f1"(\s+)"f2"/, '"f2"$1"f1"', /has 'f1' as cell 1/],
    [/"se" = 1/g, '"se" = 0', /no chain shifts from 'si'.* 'se' at 1/],
    ['"clk" = P; ', '', /clock 'clk', which this Shift does not pulse/],
    [/"a"/g, '"aa"', /no port 'aa'/],
    ['ScanOut "so";', '', /has cells, but no ScanOut/],
    ['ScanIn "si"', 'ScanIn "so"', /'so' is used as an input/],
    [
      'Waveforms {',
      `$& "a" { P { '0ns' D; '50ns' U; '75ns' D; } }`,
      /'a' has a pulse, but is no clock/,
    ],
    ['Waveforms {', `$& "rn" { P { '0ns' D; '50ns' U; '75ns' D; } }`, /'rn'/],
    ['Shift {', 'V { "clk" = P; } $&', /pulses before each load/],
  ])('is refused with %s changed to %s', (old, replacement, cause) => {
    expect(() => declared(source, text.replace(old, replacement))).toThrow(cause);
  });

  it('is refused if it leaves a clock out', () => {
    const unscanned = UNSCANNED['two clocks'];
    const without = formatProtocol(design(unscanned)).replace(/"bus" \{ P .*/g, '');
    expect(() => declared(unscanned, without)).toThrow(/'bus' clocks cells and has no pulse/);
  });

  it('is refused where a constraint says the opposite', () => {
    const held = text.replace('F { ', 'F { "a" = 1; ');
    expect(() => declared(source, held, { constrain: { a: 0 } })).toThrow(
      /holds 'a' at 1, and --constrain at 0/,
    );
    const shifted = text.replaceAll('"se" = 1', '"se" = 1; "a" = 1');
    expect(() => declared(source, shifted, { constrain: { a: 0 } })).toThrow(
      /'a' at 1 while the chains shift/,
    );
  });

  it('chooses the off-state of a clock', () => {
    const high = text
      .replace(/'0ns' D; '50ns' U; '75ns' D;/g, "'0ns' U; '50ns' D; '75ns' U;")
      .replaceAll('"clk" = 0', '"clk" = 1');
    expect(inspectCircuit(declared(source, high)).clocks).toMatchObject([
      { input: 'clk', rest: 1 },
    ]);
  });
});

describe('a set-up sequence', () => {
  // The chain shifts only once 1 and then 0 have been clocked into k2 and k1.
  const source = top(
    'clk, tck, write, key, se, si, a -> so',
    `
  MUX m1(.A(q1), .B(key), .S(write), .Y(d1)), m2(.A(q2), .B(q1), .S(write), .Y(d2));
  FF k1(.D(d1), .CK(tck), .Q(q1)), k2(.D(d2), .CK(tck), .Q(q2));
  INV i(.A(q1), .Y(n1));
  AND both(.A(n1), .B(q2), .Y(unlocked)), gate(.A(unlocked), .B(se), .Y(shift));
  XOR g(.A(q), .B(a), .Y(d));
  SFF f1(.D(a), .CK(clk), .SI(si), .SE(shift), .Q(q)), f2(.D(d), .CK(clk), .SI(q), .SE(shift), .Q(so));`,
  );
  const text = `STIL 1.0;
Signals { clk In; tck In; write In; key In; se In; si In; a In; so Out; }
SignalGroups { pi = 'clk + tck + write + key + se + si + a'; }
Timing { WaveformTable t { Period '100ns'; Waveforms {
  pi { 01N { '0ns' D/U/N; } }
  'clk + tck' { P { '0ns' D; '45ns' U; '55ns' D; } }
  so { LHX { '0ns' X; '40ns' L/H/X; } } } } }
Procedures {
  load_unload { W t; V { se = 1; } Shift { V { si = #; so = #; clk = P; } } }
  capture { W t; F { write = 0; } V { pi = \\r7 #; so = #; } } }
MacroDefs { test_setup { W t; V { write = 1; key = 1; tck = P; } V { key = 0; } V { write = 0; tck = 0; } } }
`;

  it('leaves bits constant, through which the chains shift', async () => {
    expect(inspectCircuit(design(source)).scanChains).toEqual([]);
    const circuit = declared(source, text);
    const { held, scanChains } = inspectCircuit(circuit);
    expect(scanChains).toMatchObject([{ cells: ['f1', 'f2'] }]);
    expect(held.filter(({ cause }) => cause === 'set-up bit')).toMatchObject([
      { input: 'k1', value: 0 },
      { input: 'k2', value: 1 },
    ]);
    const { patterns, faults } = await generateTests(circuit, { collapse: 'none' });
    const statusOf = (name) => faults.find(({ fault }) => fault === name).status;
    for (const fault of ['g/A /0', 'f2/SI /1', 'f2/SE /0', 'key /1'])
      expect(statusOf(fault)).toBe('detected');
    // The capture never needs k1 at 1, but the set-up does.
    expect(statusOf('k1/Q /0')).toBe('detected');
    const stil = formatPatterns(circuit, patterns, { format: 'stil' });
    const { summary } = await gradeTests(circuit, parsePatterns(circuit, stil));
    expect(summary).toMatchObject({ patterns: patterns.length, wrongResponses: 0 });
    expect(inspectCircuit(declared(source, formatProtocol(circuit))).held).toEqual(
      expect.arrayContaining(held),
    );
  });

  it('is not taken for granted in a file that leaves it out', async () => {
    const circuit = declared(source, text);
    const { patterns } = await generateTests(circuit);
    const stil = formatPatterns(circuit, patterns, { format: 'stil' });
    const without = stil.replace('Macro "test_setup";', '');
    const { summary, faults } = await gradeTests(circuit, parsePatterns(circuit, without));
    // A chip that powers up locked never shifts, with this fault or without it.
    expect(faults.find(({ fault }) => fault === 'si /0').status).toBe('undetected');
    expect(summary.wrongResponses).toBeGreaterThan(0);
  });

  it.each([
    ['writes another key', 'V { key = 0; }', 'V { key = 1; }', /no chain shifts.* leaves 2 bits/],
    ['is too short', 'V { key = 0; }', '', /no chain shifts.* leaves 1 bit /],
    ['can be undone by a capture', 'F { write = 0; }', '', /leaves 0 bits.* hold the inputs/],
  ])('is refused if it %s', (_, old, replacement, cause) => {
    expect(() => declared(source, text.replace(old, replacement))).toThrow(cause);
  });

  it('stays with a design that gets test points', async () => {
    const { circuit } = await insertTestPoints(declared(source, text), { points: 1 });
    expect(formatProtocol(circuit)).toContain('"tck" = 1;');
    expect(inspectCircuit(circuit).scanChains).toHaveLength(1);
  });

  it.runIf(hasTool('iverilog'))(
    'is in a testbench that passes, and fails with each detected fault',
    async () => {
      const { detected, fails } = await onTester(declared(source, text));
      expect([1, 2, 3].filter((seed) => fails(seed))).toEqual([]);
      expect(detected.filter((fault, seed) => !fails(seed, fault))).toEqual([]);
    },
  );
});

it('writes a register through a state machine with a reset, on both edges of its clock', async () => {
  const source = `module top(input clk, tck, tms, tdi, trst_n, se, si, a, b, output so, y);
  reg [3:0] st; reg [1:0] sh, ir; reg q0, q1, q2;
  wire in_shift = st == 4'd2, in_update = st == 4'd3;
  always @(posedge tck or negedge trst_n) if (!trst_n) st <= 0;
    else st <= st == 0 ? (tms ? 4'd1 : 4'd0) : st == 1 ? (tms ? 4'd0 : 4'd2) : st == 2 ? (tms ? 4'd3 : 4'd2) : 4'd0;
  always @(posedge tck) if (in_shift) sh <= {tdi, sh[1]};
  always @(negedge tck or negedge trst_n) if (!trst_n) ir <= 0; else if (in_update) ir <= sh;
  wire s = se & (ir == 2'b10);
  always @(posedge clk) begin q0 <= s ? si : a ^ q2; q1 <= s ? q0 : q0 & b; q2 <= s ? q1 : q1 | a; end
  assign so = q2; assign y = q0 ^ q1;
endmodule
`;
  const text = `STIL 1.0;
Signals { clk In; tck In; tms In; tdi In; trst_n In; se In; si In; a In; b In; so Out; y Out; }
SignalGroups { pi = 'clk + tck + tms + tdi + trst_n + se + si + a + b'; po = 'so + y'; }
Timing { WaveformTable t { Period '100ns'; Waveforms { pi { 01N { '0ns' D/U/N; } }
  'clk + tck' { P { '0ns' D; '45ns' U; '55ns' D; } } trst_n { P { '0ns' U; '45ns' D; '55ns' U; } } po { LHX { '0ns' X; '40ns' L/H/X; } } } } }
ScanStructures { ScanChain c { ScanLength 3; ScanIn si; ScanOut so; } }
Procedures { load_unload { W t; V { se = 1; } Shift { V { si = #; so = #; clk = P; } } }
  capture { W t; F { tms = 0; trst_n = 1; } V { pi = \\r9 #; po = \\r2 #; } } }
MacroDefs { test_setup { W t; V { clk = 0; tck = 0; tms = 0; trst_n = P; } V { trst_n = 1; tms = 1; tck = P; } 
  V { tms = 0; } V { tdi = 0; } V { tdi = 1; tms = 1; } 
  Loop 2 { V { tms = 0; } } V { tck = 0; } } }
`;
  const circuit = parseCircuit(source, { protocol: { source: text } });
  const { patterns, summary } = await generateTests(circuit);
  const stil = formatPatterns(circuit, patterns, { format: 'stil' });
  const graded = await gradeTests(circuit, parsePatterns(circuit, stil));
  expect(graded.summary).toMatchObject({ wrongResponses: 0, detected: summary.detected });
  const again = parseCircuit(source, { protocol: { source: formatProtocol(circuit) } });
  expect(inspectCircuit(again).scanChains).toMatchObject([{ cells: ['q0', 'q1', 'so'] }]);
});
