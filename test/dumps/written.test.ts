// Each VCD that we write must show, when it is graded, what was claimed for its test.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  extendDump,
  formatPatterns,
  generateTests,
  gradeDumps,
  insertScan,
  parseCircuit,
} from '../../src/index.js';
import { chip, icarus, verilog } from '../helpers/cells.js';
import { projectPath, workspace } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';

const example = (file) => parseCircuit(readFileSync(projectPath(`examples/${file}`)), { file });
const scanned = (options) => insertScan(chip(), { fix: true, chains: 2, ...options });
const twoWay = () =>
  insertScan(
    verilog(`module top(input clk, rn, e, a, inout p, output y);
    STORE r(.D(p), .CK(clk), .RN(rn), .Q(y)); TRI t(.A(a), .E(e), .Y(p)); endmodule`),
  );
const detectedIn = ({ faults }) =>
  faults.filter(({ status }) => status === 'detected').map(({ fault }) => fault);
const textOf = (lines) => `${[...lines].join('\n')}\n`;

async function expectShown(circuit, source, claimed, options = {}) {
  // A broken chain stays X in three values, so only an argument shows that its test fails.
  const faults = detectedIn({
    faults: claimed.faults.filter((one) => one.class !== 'detected-by-implication'),
  });
  const grade = await gradeDumps(circuit, { source }, { ...options, faults });
  expect(faults.length).toBeGreaterThan(0);
  expect(grade.summary.wrongResponses).toBe(0);
  expect(detectedIn(grade)).toEqual(faults);
}

const NAMES = `INPUT(1)\nINPUT($end)\nINPUT(a[3])\nINPUT(größe)\nOUTPUT(y.z)\nOUTPUT(1)
y.z = AND(1, $end, a[3], größe)`;

describe('a test as a VCD', () => {
  it.each([
    ['gates with odd names', () => parseCircuit(NAMES), {}],
    ['a sequence with no clock pin', () => example('lock.bench'), { scan: 'none' }],
    ['a reset state', () => example('lock.bench'), { scan: 'none', resetState: '0' }],
    ['derived clocks', () => example('blinker.v'), { scan: 'none' }],
    ['scan patterns', scanned, {}],
    ['LSSD', () => insertScan(example('lock.bench'), { style: 'lssd' }), {}],
    ['a two-way pin', twoWay, {}],
    ['a sequence on cells', chip, { scan: 'none' }],
  ])('shows what was claimed: %s', async (_, make, options) => {
    const circuit = make();
    const tests = await generateTests(circuit, options);
    const vcd = formatPatterns(circuit, tests.patterns, { ...options, format: 'vcd' });
    await expectShown(circuit, vcd, tests, {
      resetState: options.resetState,
    });
  });

  it.each(['loc', 'los'])('launches the transitions of delay tests: %s', async (launch) => {
    const circuit = insertScan(example('accumulator.bench'));
    const options = { model: 'transition', launch };
    const { patterns, summary } = await generateTests(circuit, options);
    const source = formatPatterns(circuit, patterns, { ...options, format: 'vcd' });
    const grade = await gradeDumps(circuit, { source }, { model: 'transition' });
    expect(grade.summary.wrongResponses).toBe(0);
    // In a dump every cycle is at speed, so a fault may also upset the load that was meant for it.
    expect(grade.summary.detected).toBeGreaterThan(0.9 * summary.detected);
  });

  it('has a vector for each bus', () => {
    const circuit = verilog(
      'module m(input [2:0] a, output [0:1] y); assign y = a[2:1] & ~a[1:0]; endmodule',
    );
    const vcd = formatPatterns(circuit, [{ stimulus: '100', response: '10' }], { format: 'vcd' });
    expect(vcd).toContain('$var wire 3 ! a [2:0] $end\n$var wire 2 " y [0:1] $end');
    expect(vcd).toContain('b100 !\nb10 "');
  });
});

/** Shifts in 1, 1, 1 and ends with the clock high. Nothing shows, since `look` stays 0. */
const HIDDEN = `module top(input clk, rst_n, a, look, output y);
  reg p, q, r;
  always @(posedge clk or negedge rst_n) if (!rst_n) p <= 1'b0; else p <= a;
  always @(posedge clk or negedge rst_n) if (!rst_n) q <= 1'b0; else q <= p;
  always @(posedge clk or negedge rst_n) if (!rst_n) r <= 1'b0; else r <= q;
  and (y, r, look);
endmodule`;
const RUN = `$scope module top $end $var wire 1 c clk $end $var wire 1 r rst_n $end $var wire 1 a a $end
$var wire 1 l look $end $var wire 1 y y $end $upscope $end $enddefinitions $end
#0 0c 0r 1a 0l 0y #5 1r #10 1c #15 0c #20 1c #25 0c #30 1c #35
`;

describe('a sequence that follows a dump', () => {
  it('takes up the effect that the dump has stored', async () => {
    const circuit = verilog(HIDDEN);
    const more = await extendDump(circuit, { source: RUN }, { faults: ['a /0', 'y /1'] });
    expect(more.patterns).toHaveLength(1);
    expect(more.faults).toMatchObject([
      { fault: 'a /0', status: 'detected', pattern: 1 },
      { fault: 'y /1', status: 'detected', dump: 1, time: 5 },
    ]);
    await expectShown(circuit, textOf(more.lines('vcd')), more);
    expect(textOf(more.lines('test'))).toContain('from the end of dump 1, which it must follow');
  });

  it.each([
    ['no clock pin', () => example('lock.bench'), 'sat'],
    ['no clock pin', () => example('lock.bench'), 'hitec'],
    ['derived clocks', () => example('blinker.v'), 'sat'],
    ['cells', chip, 'sat'],
  ])('detects as much as a fresh one: %s, %#', async (_, make, engine) => {
    const circuit = make();
    const fresh = await generateTests(circuit, { scan: 'none', engine });
    const source = formatPatterns(circuit, fresh.patterns.slice(0, 5), {
      scan: 'none',
      format: 'vcd',
    });
    const more = await extendDump(circuit, { source }, { engine });
    expect(more.summary.detected).toBeGreaterThanOrEqual(fresh.summary.detected);
    await expectShown(circuit, textOf(more.lines('vcd')), more);
  });

  it('takes a black box from the dump, and leaves it unknown afterwards', async () => {
    const circuit = verilog(`(* blackbox *) module rom(input d, output q); endmodule
      module top(input a, b, output y, z); wire w; rom m(.d(a), .q(w)); not (y, w); not (z, b); endmodule`);
    const source = `$scope module top $end $var wire 1 a a $end $var wire 1 b b $end $var wire 1 w w $end
      $var wire 1 y y $end $var wire 1 z z $end $upscope $end $enddefinitions $end #0 0a 1b 0w 1y 0z #5\n`;
    const more = await extendDump(
      circuit,
      { source },
      { faults: ['y /0', 'y /1', 'z /0', 'a /1'] },
    );
    expect(detectedIn(more)).toEqual(['y /0', 'z /0']);
    await expectShown(circuit, textOf(more.lines('vcd')), more);
  });

  it('is refused as STIL before any work', () => {
    const { run } = workspace({ 'top.v': HIDDEN, 'run.vcd': RUN });
    expect(run('atpg', 'top.v', '--from', 'run.vcd', '-o', 'a.stil')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('STIL cannot hold the dump'),
    });
  });

  it.skipIf(!hasTool('iverilog'))(
    'passes in Icarus, and fails there with each fault of a net',
    () => {
      const cells = `module top(input clk, a, look, output y);
      wire p, q;
      DFF f1(.CK(clk), .D(a), .Q(p)); DFF f2(.CK(clk), .D(p), .Q(q)); and (y, q, look);
    endmodule`;
      const library = `module DFF(input CK, D, output reg Q); always @(posedge CK) Q <= D; endmodule`;
      const nets = ['a', 'look', 'p', 'q', 'y'];
      const faults = nets.flatMap((net) => [0, 1].map((value) => `${net} /${value}`));
      const forces = faults.map(
        (fault, at) => `if (n == ${at}) force top_testbench.dut.${fault.replace('/', '= ')};`,
      );
      const { folder, json } = workspace({
        ...{ 'top.v': cells, 'cells.v': library, 'run.vcd': RUN, faults: faults.join('\n') },
        'inject.v': `module inject; integer n; initial if ($value$plusargs("n=%d", n)) begin ${forces.join(' ')} end endmodule`,
      });
      const flags = ['--lib', 'cells.v', '--faults', 'faults', '--from', 'run.vcd', '-o', 'tb.v'];
      expect(json('atpg', 'top.v', ...flags).detected).toBe(faults.length);
      const simulate = (...args) => icarus(folder, 'tb.v', 'top.v', 'cells.v', 'inject.v', ...args);
      expect(simulate().stdout).toContain('PASS');
      for (const at of faults.keys())
        expect(simulate(`+n=${at}`).stdout).toMatch(/Mismatch in step \d+ at y/);
    },
  );
});
