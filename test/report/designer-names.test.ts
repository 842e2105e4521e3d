import { describe, expect, it } from 'vitest';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { formatReport, generateTests, parseCircuit } from '../../src/index.js';
import { gatherPageData } from '../../src/report/page-data.js';
import { groupFaults, modulesAround } from '../../src/report/page/groups.js';

const CELLS = `module INV(input A, output Y); assign Y = ~A; endmodule
  module AND(input A, B, output Y); assign Y = A & B; endmodule
  module DFF(input CK, D, output reg Q); always @(posedge CK) Q <= D; endmodule
  module RAM(input A, output Q); endmodule`;

const read = (source) => parseCircuit(source, { file: 'top.v', lib: [{ source: CELLS }] });

/** As Yosys writes it: a cell drives one name of a net, and the others are assigned from that. */
const FLATTENED = String.raw`module top(input ck, a, b, output trap, busy, tx);
  wire \cpu.alu.a , \cpu.regs.q , \cpu.trap , \uart.load , \uart.tx , _0_, _1_, _2_;
  AND _10_(.A(a), .B(b), .Y(_0_));
  INV _11_(.A(_0_), .Y(_1_));
  AND _12_(.A(_0_), .B(\cpu.regs.q ), .Y(_2_));
  DFF _13_(.CK(ck), .D(_1_), .Q(\cpu.regs.q ));
  DFF _14_(.CK(ck), .D(_2_), .Q(\cpu.trap ));
  DFF _15_(.CK(ck), .D(a), .Q(busy));
  INV _16_(.A(busy), .Y(tx));
  assign \cpu.alu.a = \cpu.regs.q , trap = \cpu.trap , \uart.load = busy, \uart.tx = tx;
endmodule`;

const EXPECTED = {
  '_13_/Q /R': ['cpu.regs.q', 'cpu/regs'],
  '_14_/Q /R': ['cpu.trap', 'cpu'],
  '_14_/CK /R': ['ck', 'cpu'],
  '_15_/Q /R': ['busy', ''],
  '_16_/Y /R': ['uart.tx', 'uart'],
  '_11_/Y /R': ['_1_', 'cpu/regs'],
  '_10_/Y /R': ['_0_', 'cpu'],
};

describe('a flattened netlist has the net and the module of each fault', async () => {
  const circuit = read(FLATTENED);
  const result = await generateTests(circuit, { model: 'transition', jobs: 1 });
  const byFault = (rows) =>
    Object.fromEntries(rows.map(({ fault, net, module }) => [fault, [net, module]]));

  it('in JSON', async () => {
    const { faults } = JSON.parse(await formatReport(circuit, result));
    expect(byFault(faults)).toMatchObject(EXPECTED);
  });

  it('in CSV', async () => {
    const text = await formatReport(circuit, result, { format: 'csv' });
    const [header, ...rows] = text
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const named = rows.map((row) => Object.fromEntries(header.map((key, at) => [key, row[at]])));
    expect(byFault(named)).toMatchObject(EXPECTED);
  });

  it('in the page', () => {
    const { names, nets, module } = gatherPageData(result, assemblyOf(circuit), {});
    const paths = module.codes.map((code) => module.labels[code].slice(0, -1));
    const rows = names.map((fault, at) => ({ fault, net: nets[at], module: paths[at] }));
    expect(byFault(rows)).toMatchObject(EXPECTED);
  });
});

it('keeps in sight a register whose faults are collapsed into those of another module', async () => {
  const circuit = read(String.raw`module top(input ck, a, output y); wire \regs.q ;
    DFF _2_(.CK(ck), .D(a), .Q(\regs.q )); INV _3_(.A(\regs.q ), .Y(y)); endmodule`);
  const result = await generateTests(circuit);
  const { faults } = JSON.parse(await formatReport(circuit, result));
  expect(faults.find(({ fault }) => fault === '_3_/Y /0').equivalents).toEqual([
    { fault: '_2_/Q /1', net: 'regs.q', module: 'regs' },
  ]);
  const page = gatherPageData(result, assemblyOf(circuit), {});
  expect(page.equivalents).toContain('_2_/Q /1 (regs.q)');
  expect(groupFaults(page, page.module, modulesAround)).toContainEqual(
    expect.objectContaining({ label: 'regs', faults: 2 }),
  );
});

it('leaves a numbered cell in the module that the netlist has it in', async () => {
  const circuit = read(`module part(input a, output y); INV _1_(.A(a), .Y(y)); endmodule
    module top(input a, output y); INV _1_(.A(a), .Y(_0_)); part p(_0_, y); endmodule`);
  const result = await generateTests(circuit, {
    faults: ['_1_/Y /0', 'p/_1_/Y /0'],
    collapse: 'none',
  });
  const { faults } = JSON.parse(await formatReport(circuit, result));
  expect(faults.map(({ module }) => module)).toEqual(['', 'p']);
});

it.each([
  ['g/B /1', /^Give a model of the black box 'near' with --lib, or bypass it in test mode.$/],
  ['i/A /1', /^Give a model of the black box 'far' with/],
  ['h/B /1', /^Mend the scan rule violations/],
])('names the black box behind the X that hides %s, and no other', async (fault, remedy) => {
  const circuit = read(`module top(input a, b, c, d, output y, z, w); wire open;
    RAM near(.A(a), .Q(q)); AND g(.A(q), .B(b), .Y(y));
    INV i(.A(c), .Y(n)); RAM far(.A(n), .Q(z));
    AND h(.A(open), .B(d), .Y(w)); endmodule`);
  const result = await generateTests(circuit, { faults: [fault] });
  const { losses } = gatherPageData(result, assemblyOf(circuit), {});
  expect(losses.map((loss) => loss.remedy)).toEqual([expect.stringMatching(remedy)]);
});
