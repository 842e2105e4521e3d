import { describe, expect, it } from 'vitest';
import { primitivePolynomials } from '../../src/dft/bist/polynomial.js';
import { Register } from '../../src/dft/bist/registers.js';
import {
  generateTests,
  gradeTests,
  insertScan,
  parseCircuit,
  planSelfTest,
} from '../../src/index.js';
import { chip, icarus } from '../helpers/cells.js';
import { alu, bench } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';
import { referenceOn } from '../helpers/reference.js';
import { SCANNED, UNSCANNED } from '../protocol/designs.js';
import { design } from '../protocol/kit.js';

const UNKNOWN_OUTPUTS = ['y[1]', 'y[2]', 'bus%"s'];

/** A MISR on an array of bits, from the polynomial as it is printed and each output's stages. */
function signatureOf(responses, polynomial, feeds) {
  const powers = polynomial.split(' + ').map((term) => ({ 1: 0, x: 1 })[term] ?? +term.slice(2));
  let state = Array(powers[0]).fill(0);
  for (const response of responses) {
    state = state.map((_, at) => (state[at + 1] ?? 0) ^ (powers.includes(at + 1) ? state[0] : 0));
    for (const [column, bit] of [...response].entries())
      state = state.map((stage, at) => stage ^ (Number(bit) & (feeds[column] >> at)));
  }
  return parseInt(state.reverse().join(''), 2);
}

it('finds all the primitive polynomials of a degree, and no other', () => {
  for (let degree = 2; degree <= 9; degree++) {
    const maximal = [];
    for (let polynomial = 2 ** degree + 1; polynomial < 2 ** (degree + 1); polynomial += 2) {
      const register = new Register(degree, BigInt(polynomial));
      let period = 1;
      for (let state = register.step(1); state !== 1; state = register.step(state)) period++;
      if (period === 2 ** degree - 1) maximal.push(BigInt(polynomial));
    }
    expect([...primitivePolynomials(degree)]).toEqual(maximal);
  }
});

it('applies every vector but one in a whole period', async () => {
  const plan = await planSelfTest(alu(), { lfsrBits: 11 });
  const stimuli = [...plan.patterns()].map(({ stimulus }) => stimulus);
  expect([stimuli.length, new Set(stimuli).size]).toEqual([2047, 2047]);
});

it.each([
  { misrBits: 2, length: 5 },
  { misrBits: 3, length: 140, lfsrBits: 8 },
  { misrBits: 32, length: 33 },
])("gives each fault's verdict by its own signature, for %o", async (options) => {
  const circuit = alu();
  const { summary, faults, topUp, patterns, verilog } = await planSelfTest(circuit, options);
  const feeds = [...verilog()]
    .flatMap((line) => /response.* & \d+'h(\w+)/.exec(line)?.[1] ?? [])
    .map((mask) => parseInt(mask, 16));
  const respond = referenceOn(circuit, [...patterns()]).rows;
  const good = respond();
  const golden = signatureOf(good, summary.misr.polynomial, feeds);
  expect(parseInt(summary.signature, 16)).toBe(golden);
  for (const { fault, status } of faults) {
    const responses = respond(fault);
    const isCaught = signatureOf(responses, summary.misr.polynomial, feeds) !== golden;
    const shown = responses.join() === good.join() ? /missed|untestable/ : /aliased/;
    expect(status, fault).toMatch(isCaught ? /detected/ : shown);
  }
  const left = faults.filter(({ status }) => status === 'aliased' || status === 'missed');
  expect(summary.aliased + summary.missed).toBe(left.length);
  expect(summary.aliased > 0).toBe(options.misrBits < 32);
  const grade = await gradeTests(circuit, topUp, { faults: left.map(({ fault }) => fault) });
  expect([grade.summary.detected, summary.topUp.testCoverage]).toEqual([left.length, 100]);
});

it('lets no two outputs that always fail together cancel', async () => {
  const copies = Array.from({ length: 64 }, (_, at) => `OUTPUT(y${at}); y${at} = NOT(a${at % 32})`);
  const inputs = Array.from({ length: 32 }, (_, at) => `INPUT(a${at})`);
  const { summary } = await planSelfTest(bench([...inputs, ...copies].join(';')), { length: 99 });
  expect(summary).toMatchObject({ aliased: 0, faultCoverage: 100 });
});

it.each(['a reset', 'two clocks', 'a handshake between clocks'])(
  'calls untestable just what atpg does, and writes right responses, with %s',
  async (name) => {
    const circuit = design(SCANNED[name] ?? UNSCANNED[name]);
    const plan = await planSelfTest(circuit, { length: 200 });
    const untestable = ({ faults }) =>
      faults.flatMap(({ fault, status }) => (status === 'untestable' ? fault : [])).sort();
    expect(untestable(plan)).toEqual(untestable(await generateTests(circuit)));
    const grade = await gradeTests(circuit, [...plan.patterns(), ...plan.topUp]);
    expect(grade.wrongResponses).toEqual([]);
  },
);

it("detects a reset's faults with the LFSR", async () => {
  const circuit = design(`module top(input clk, rn, d, output q);
    RFF f(.D(d), .CK(clk), .RN(rn), .Q(q)); endmodule`);
  const { summary } = await planSelfTest(circuit, { length: 50, faults: ['rn /0', 'rn /1'] });
  expect(summary).toMatchObject({ detected: 2, untestable: 0 });
});

describe.skipIf(!hasTool('iverilog'))('in Icarus', () => {
  const ODD_NAMES =
    'INPUT(response)\nINPUT(b")\nOUTPUT(b")\nOUTPUT(stimulus)\nstimulus = OR(response, b")';

  it.each([
    ['the ALU', alu, { length: 300 }],
    ['narrow registers', alu, { lfsrBits: 3, misrBits: 2 }],
    ['library cells', () => insertScan(chip({ mask: UNKNOWN_OUTPUTS })), { length: 129 }],
    ['a reset', () => design(SCANNED['a reset']), { length: 20 }],
    ['clocks that race', () => design(UNSCANNED['a handshake between clocks']), { length: 20 }],
    ['names that clash', () => parseCircuit(ODD_NAMES, { file: '1 a.bench' }), { length: 1 }],
  ])('the signature is the same for %s', async (_, circuit, options) => {
    const { summary, verilog } = await planSelfTest(circuit(), options);
    const { folder } = workspace({ 'bist.v': [...verilog()].join('\n') });
    expect(icarus(folder, 'bist.v').stdout).toContain(`PASS: signature ${summary.signature}`);
  });

  it('a fault fails the test through the chain just if it is said to be detected', async () => {
    const { faults, verilog } = await planSelfTest(alu(), { length: 12, misrBits: 3 });
    const text = [...verilog()].join('\n');
    const { folder, write } = workspace();
    const onWires = faults.filter(({ fault }) => text.includes(`wire ${fault.slice(0, -3)};`));
    const sample = ['detected', 'aliased', 'missed'].flatMap((wanted) =>
      onWires.filter(({ status }) => status === wanted).slice(0, 5),
    );
    expect(new Set(sample.map(({ status }) => status)).size).toBe(3);
    for (const { fault, status } of sample) {
      const force = `initial force scanned.under_test.${fault.replace(' /', ' = ')};`;
      write('bist.v', text.replace('  task pulse;', `${force} task pulse;`));
      const verdict = status === 'detected' ? /FAIL.*from the chain/ : /PASS/;
      expect(icarus(folder, 'bist.v').stdout, fault).toMatch(verdict);
    }
  });

  it('in normal mode the registers are plain ones before and after the logic', async () => {
    const adder = bench('INPUT(a); INPUT(b); OUTPUT(s); OUTPUT(c); s = XOR(a, b); c = AND(a, b)');
    const { verilog } = await planSelfTest(adder, { lfsrBits: 2, misrBits: 2 });
    const harness = `module harness; reg clock = 0; reg [1:0] in = 0; wire [1:0] out;
      ${adder.name}_bist_chain dut (clock, 1'b0, 1'b1, 2'd0, 1'b0, in, , out);
      initial repeat (5) begin #1 clock = 1; #1 clock = 0; in = in + 1; $write(out); end endmodule`;
    const text = ['`define SYNTHESIS', ...verilog(), harness].join('\n');
    expect(icarus(workspace({ 'bist.v': text }).folder, 'bist.v').stdout).toBe('x0112');
  });

  it('the testbench fails for a changed gate', () => {
    const { json, folder, read, write } = workspace();
    const files = ['-o', 'a.v', '--top-up', 'a.test', '--lfsr-patterns', 'lfsr.test'];
    const { detected, aliased } = json('dft', 'bist', ALU, '--length', '20', ...files);
    const graded = { detected: detected + aliased, patterns: 20, wrongResponses: 0 };
    expect(json('grade', ALU, 'lfsr.test')).toMatchObject(graded);
    expect(read('a.test')).toMatch(/^1: /m);
    write('b.v', read('a.v').replace('  xor (', '  or ('));
    const { status, stdout } = icarus(folder, 'b.v');
    expect([status, stdout]).toEqual([1, expect.stringContaining('FAIL')]);
  });
});

it('ends at the length that a time limit allows', async () => {
  const { summary } = await planSelfTest(alu(), { timeLimit: 0 });
  const shorter = await planSelfTest(alu(), { length: summary.patterns });
  expect(summary.patterns).toBeLessThan(10_000);
  expect(summary).toMatchObject({ stoppedBy: 'time-limit', signature: shorter.summary.signature });
});

it('refuses what could not work', async () => {
  await expect(planSelfTest(chip())).rejects.toThrow('source of X');
  await expect(planSelfTest(alu(), { lfsrBits: 4, length: 16 })).rejects.toThrow('after 15');
  await expect(planSelfTest(alu(), { misrBits: 33 })).rejects.toThrow('from 2 to 32');
  await expect(planSelfTest(bench('OUTPUT(y); y = vdd'))).rejects.toThrow('needs an input');
});
