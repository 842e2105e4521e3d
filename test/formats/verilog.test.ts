import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import {
  generateTests,
  gradeTests,
  listFaults,
  parseCircuit,
  readCircuit,
} from '../../src/index.js';
import { simulate } from '../../src/testing/index.js';
import { fillsOf } from '../helpers/circuits.js';
import { workspace } from '../helpers/command.js';

const read = (source, options) => parseCircuit(source, { file: 'top.v', ...options });
const columnOf = (circuit, column = 0) =>
  fillsOf('x'.repeat(circuit.inputs.length))
    .map((stimulus) => simulate(circuit, stimulus)[column])
    .join('');

it.each([
  ['a & b | c', '01010111'],
  ['a | b & c', '00011111'],
  ['a ^ b & c', '00011110'],
  ['a ~^ b', '11000011'],
  ['a ? b : c', '01010011'],
  ['!a && (b || c)', '01110000'],
  ['^{a, b, c}', '01101001'],
  ['~&{a, {2{b}}}', '11111100'],
  ["{a, b, c} == 3'd5", '00000100'],
  ["{a, b} != 2'h2", '11110011'],
  ["8'hd2 >> {a, b, c}", '01001011'],
  // The constant makes the comparison 32 bits wide, where ~a is never 1.
  ['~a == 1', '00000000'],
])('reads %s', (expression, table) => {
  const circuit = read(`module m(input a, b, c, output y); assign y = ${expression}; endmodule`);
  expect(columnOf(circuit)).toBe(table);
});

it('keeps the order of bits through buses, selects, concatenations and ports', () => {
  const circuit = read(`
    module swap #(parameter W = 2) (input [0:W-1] i, output [W*2-1:W] o);
      assign {o[2], o[3]} = i;
    endmodule
    module top(a, y); input [4:1] a; output [5:0] y;
      swap s (.o(y[5 -: 2]), .i(a[3 +: 2]));
      assign y[3:0] = {1'b1, a[2:1]};
    endmodule`);
  expect(circuit.inputs).toEqual(['a[4]', 'a[3]', 'a[2]', 'a[1]']);
  expect(simulate(circuit, '1001')).toBe('010101');
});

it('sees through directives, attributes, delays, specify blocks and escaped names', () => {
  const circuit = read(`\`timescale 1ns/1ps
    \`define OUT \\y.1 
    (* top = 1, src = "a*)b" *) module m(\\a[0] , \`OUT );
      input \\a[0] ; output \`OUT ; supply1 high; // buf (x, y);
      \`ifdef NOPE buf \`elsif OUT nand \`else or \`endif (strong0, weak1) #(1, 2) g (\`OUT , \\a[0] , high);
      specify (\\a[0] => \`OUT ) = 1; endspecify
    endmodule`);
  expect([circuit.inputs, circuit.outputs, columnOf(circuit)]).toEqual([['a[0]'], ['y.1'], '10']);
});

describe('flip-flops', () => {
  const top = 'module top(input ck, a, output y); dff f (ck, y, n); nand (n, a, y); endmodule';

  it.each([
    ['an always block', 'reg Q; always @(posedge CK) Q <= D;'],
    [
      'switches',
      'trireg m, s; not (n, CK); nmos (m, D, n); not (k, m); nmos (s, k, CK); not (Q, s);',
    ],
  ])('may be %s', async (_, body) => {
    const circuit = read(`module dff(CK, Q, D); input CK, D; output Q; ${body} endmodule ${top}`);
    expect(circuit.flipFlops).toEqual(['y']);
    const patterns = [
      { stimulus: '011', response: '10' },
      { stimulus: '010', response: '01' },
    ];
    expect((await gradeTests(circuit, patterns)).wrongResponses).toEqual([]);
    // With its clock stuck, the flip-flop keeps what was loaded.
    expect((await generateTests(circuit)).summary).toMatchObject({ untestable: 0, aborted: 0 });
  });

  it('may have a reset and an enable, as Yosys writes them', async () => {
    const circuit = read(`module m(input ck, rn, e, d, output reg q);
      always @(posedge ck, negedge rn) if (!rn) q <= 1'h0; else if (e) q <= d; endmodule`);
    const patterns = [
      { stimulus: '01010', response: '00' },
      { stimulus: '01110', response: '01' },
      { stimulus: '00111', response: '00' },
    ];
    expect((await gradeTests(circuit, patterns)).wrongResponses).toEqual([]);
  });
});

it('reads several files, gzip and includes, and finds the top', async () => {
  const { path, run } = workspace({
    'top.v.gz': gzipSync(
      '`include "w.vh"\nmodule top(input [`W:0] a, output y); sub s(a[0], y); endmodule',
    ),
    'w.vh': '`define W 0',
    'sub.v': 'module sub(input i, output o); not (n, i); not (o, n); endmodule',
    'p.test': '1 1',
  });
  const circuit = await readCircuit([path('sub.v'), path('top.v.gz')]);
  expect(listFaults(circuit, { collapse: 'none' })).toContain('s/n /0');
  expect(run('grade', 'top.v.gz', 'sub.v', 'p.test').status).toBe(0);
  expect(run('convert', 'top.v.gz', 'sub.v', '-o', 'sub.v').stderr).toContain('would overwrite');
});

it.each([
  ['assign y = a + b;', /top.v:2: the operator '\+' is RTL.*yosys -p 'synth.*' top.v$/],
  ['always @* case (a) 0: y = b; endcase', /top.v:2: this always block is RTL/],
  ['NAND2X1 g (.A(a), .Y(y));', /top.v:2: nothing defines 'NAND2X1'.*--lib/],
  ['buf (y, a); buf g2 (y, b);', /'y' has several drivers.*'g2' on line 2/],
  ['buf (a, b); buf (y, a);', /'a' is an input, but is also driven/],
  ['wire [1:0] w; assign y = w[2];', /top.v:2: 'w\[2\]' is outside 'w\[1:0\]'/],
  ['reg p, q; always @(posedge a) begin p = b; q <= p; end', /this always block is RTL/],
  ['assign y = {a, b} >> a;', /'>>' is RTL/],
  ['buf (strong0, highz1) (y, a);', /open drain/],
  ['bufif1 (p, a, b), (q, b, a); assign y = p, y = q;', /'y' has several drivers/],
  ['tran (a, y);', /top.v:2: 'tran' cannot be modelled/],
  ['m again (a, b, y);', /contains itself|could be the top/],
  [`assign y = ${'('.repeat(5000)}a;`, /400 levels of nesting/],
  ['buf (y, a)', /top.v:3: expected ';', but found 'endmodule'/],
])('refuses mistake %#', (body, message) => {
  expect(() => read(`module m(input a, b, output y);\n${body}\nendmodule`)).toThrow(message);
});

it('asks for the top where two modules could be', () => {
  const source = ['p', 'q']
    .map((name) => `module ${name}(input a, output y); not (y, a); endmodule`)
    .join('\n');
  expect(() => read(source)).toThrow(/'p', 'q' could be the top module. Choose with --top/);
  expect(read(source, { top: 'q' }).name).toBe('q');
});
