import { describe, expect, it } from 'vitest';
import { formatCircuit, generateTests, insertScan, inspectCircuit } from '../../src/index.js';
import { simulate } from '../../src/testing/index.js';
import { verilog } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';

const DESIGN = `module stage(input ck, rn, a, b, output q);
  HALF g(.A(a), .B(b), .S(d)); STORE f(.D(d), .CK(ck), .RN(rn), .Q(q));
endmodule
module top(input ck, rn, input [3:0] in, output [1:0] out);
  stage first(ck, rn, in[0], in[1], p), second(ck, rn, p, in[1], q);
  HALF g(.A(p), .B(q), .S(d)), h(.A(r), .B(s), .S(out[1])), i(.A(s), .B(in[0]), .S(out[0]));
  STORE f(.D(d), .CK(ck), .RN(rn), .Q(r)), last(.D(out[1]), .CK(ck), .RN(rn), .Q(s));
endmodule`;
const PORTS = { scan_enable: 'in[3]', scan_in: 'in[0]', scan_out: 'out[1]' };
const chainsOf = (circuit) =>
  inspectCircuit(verilog(formatCircuit(circuit, { format: 'v' }))).scanChains;

describe('shared ports', () => {
  it('keep the ports and the function, and lose no fault', async () => {
    const given = verilog(DESIGN);
    const scanned = insertScan(given, { ports: PORTS });
    expect([scanned.inputs, scanned.outputs]).toEqual([given.inputs, given.outputs]);
    expect(chainsOf(scanned)).toMatchObject([{ input: 'in[0]', output: 'out[1]' }]);
    for (let free = 0; free < 128; free++) {
      const bits = `010${free.toString(2).padStart(7, '0')}`;
      expect(simulate(scanned, bits)).toBe(simulate(given, bits));
    }
    const leftIn = async (circuit) =>
      (await generateTests(circuit)).faults.filter(
        ({ status, reason }) => status !== 'detected' && reason !== 'redundant',
      ).length;
    expect(await leftIn(scanned)).toBeLessThanOrEqual(await leftIn(insertScan(given)));
  });

  it('take a slice for several chains', () => {
    const ports = { scan_enable: 'in[3]', scan_in: 'in[0:1]', scan_out: 'out' };
    const chains = chainsOf(insertScan(verilog(DESIGN), { ports, chains: 2 }));
    expect(chains.map(({ input, output }) => `${input} ${output}`).sort()).toEqual([
      'in[0] out[1]',
      'in[1] out[0]',
    ]);
  });

  it("give a test reset the off-state of the design's reset", () => {
    const design = DESIGN.replace('.RN(rn), .Q(s)', '.RN(d), .Q(s)');
    const ports = { ...PORTS, test_mode: 'in[2]', test_reset: 'rn', test_observe: 'out[0]' };
    const scanned = insertScan(verilog(design), { ports, fix: true });
    expect(scanned.inputs).toEqual(verilog(design).inputs);
    expect(chainsOf(scanned)[0].cells).toHaveLength(4);
    expect(inspectCircuit(scanned).violations).toEqual([]);
  });

  it.each([
    [{ scan_enable: 'in[1]' }, /reads that input.*'in\[3\]', 'in\[2\]'/],
    [{ scan_in: 'ck' }, /is a clock/],
    [{ scan_in: 'rn' }, /set or reset/],
    [{ scan_in: 'in[3]', scan_enable: 'in[3]' }, /is there too/],
    [{ scan_in: 'in' }, /needs 1 input, but 'in' has 4/],
    [{ scan_out: 'in[0]' }, /no output 'in\[0\]'/],
    [{ scan_enabel: 'in[3]' }, /Did you mean 'scan_enable'/],
  ])('are refused for %o', (ports, message) =>
    expect(() => insertScan(verilog(DESIGN), { ports })).toThrow(message),
  );

  it('are named in the summary, with the input that must be 0', () => {
    const { stdout } = workspace({
      'm.v': 'module m(input c, a, e, output reg q); always @(posedge c) q <= a ^ q; endmodule',
    }).run('dft', 'scan', 'm.v', '--port', 'scan_enable=e', '--port', 'scan_out=q');
    expect(stdout).toMatch(/New ports: scan_in\nShared ports: scan_enable on e.*\n.*while e is 0/);
  });
});

it.each([
  [['last'], 3],
  [['first'], 3],
  [['stage'], 2],
  [['stage', 'r'], 1],
])('keeps %o out of the chains', (exclude, cells) => {
  for (const ports of [{}, PORTS])
    expect(chainsOf(insertScan(verilog(DESIGN), { exclude, ports }))[0].cells).toHaveLength(cells);
});

it('refuses to exclude what is not there, or everything', () => {
  expect(() => insertScan(verilog(DESIGN), { exclude: ['frist'] })).toThrow(/mean 'first'/);
  expect(() => insertScan(verilog(DESIGN), { exclude: ['*'] })).toThrow(/leaves no flip-flop/);
});

it("limits a chain's length", () => {
  const chains = chainsOf(insertScan(verilog(DESIGN), { maxLength: 3 }));
  expect(chains.map(({ cells }) => cells.length)).toEqual([2, 2]);
  expect(() => insertScan(verilog(DESIGN), { maxLength: 1, chains: 2 })).toThrow(/need 4 chains/);
});
