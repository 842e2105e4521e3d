// A small file of ours for each parser, and how to read a damaged copy of it.
import { readFileSync } from 'node:fs';
import { resolveOptions } from '../../src/workflows/resolve.js';
import { decodeText } from '../../src/formats/decode.js';
import { parseFaultFile } from '../../src/formats/fault-file.js';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  insertScan,
  listFaults,
  parseCircuit,
  parsePatterns,
} from '../../src/index.js';
import { modelOf } from '../../src/workflows/circuit.js';
import { faultsNamed } from '../../src/atpg/flow/problem.js';
import { chip, fixture, verilog } from './cells.js';
import { alu } from './circuits.js';

const text = (name) => readFileSync(fixture(name), 'utf8');
const [liberty, chipText] = [text('cells.lib'), text('chip.v')];
const scanned = insertScan(chip());

const asLibrary = (source, file) =>
  parseCircuit(chipText, { file: 'chip.v', lib: [{ file, source }] });
const asCircuit = (source, file) => formatCircuit(parseCircuit(source, { file }), { format: 'v' });
const asMapped = (source, file) =>
  formatCircuit(parseCircuit(source, { file, lib: [{ source: liberty }] }), { format: 'v' });

const BENCH = `# gates
INPUT(a)
INPUT(b)
OUTPUT(y)
q = DFF(n)
one = vdd
n = XNOR(a, q, one)
t = LUT 0x6 (n, b)
y = NAND(t, a, a)
`;

const BLIF = `.model top
.inputs a b \\
 clk
.outputs y z
.latch n q re clk 0
.names a b q n
1-0 1
-11 1
.subckt half x=a w[0]=q s=y
.cname u1
.conn n z
.end
.model half
.inputs x w[0]
.outputs s
.names x w[0] s
11 0
`;

const VERILOG = `\`define TOP 3
\`ifdef TOP
\`define BUS [\`TOP:0]
\`else
\`endif
primitive flop (q, d, c); output q; reg q; input d, c;
table 0 r : ? : 0; 1 (01) : ? : 1; ? f : ? : -; * ? : ? : -; endtable
endprimitive
(* blackbox *) module ram (input [1:0] a, output q); endmodule
module leaf #(parameter W = 2) (input [W-1:0] a, output y);
  specify $setuphold (posedge a, y, 0, 0); endspecify
  assign #1 y = ^a;
endmodule
module top (clk, rst, a, b, y, z);
  input clk, rst; input \`BUS a, b; output \`BUS y; output z;
  reg [1:0] r = 2'b01; wire \\n[0] , m, k, s; supply1 high;
  always @(posedge clk or negedge rst) if (!rst) r <= 0; else begin r <= a[1 +: 2]; end
  assign y = a == b ? {2{r}} : ~(a & 4'hA) | {m, k, s, 1'bx};
  assign k = 4'h6 >> {a[0], high};
  leaf u (.a(b[3:2]), .y(\\n[0] ));
  ram v (r, m);
  flop f (s, a[2], clk);
  bufif1 (strong0, strong1) (z, \\n[0] , a[3] && b[0]);
endmodule
`;

const port = (direction, bits) => ({ direction, bits });
const YOSYS = {
  attributes: { top: '1' },
  ports: { a: { ...port('input', [2, 3]), offset: 1 }, y: port('output', [4, 5]) },
  netnames: { n: { hide_name: 0, bits: [6, '0'] } },
  cells: {
    g: { type: '$_NAND_', connections: { A: [2], B: ['1'], Y: [6] } },
    f: { type: '$_DFF_P_', connections: { D: [6], C: [3], Q: [4] } },
    t: { type: '$lut', parameters: { LUT: '0110' }, connections: { A: [2, 6], Y: [5] } },
  },
};

async function patterns(name, circuit, format, options = {}) {
  const tests = (await generateTests(circuit, options)).patterns.slice(0, 3);
  const read = (source, file) => parsePatterns(circuit, source, { file, ...options });
  return { name, file: `c.${format}`, text: formatPatterns(circuit, tests, { format }), read };
}

function faults(name, circuit, options, more = []) {
  const listed = listFaults(circuit, options);
  const some = listed.filter((_, at) => at % Math.ceil(listed.length / 6) === 1);
  const model = modelOf(circuit, resolveOptions('generate', options));
  const read = (source, file) =>
    parseFaultFile(decodeText(source, file), file).map((fault) =>
      model.lower(Int32Array.from(faultsNamed(model, fault.name, { file, line: fault.line }))),
    );
  return { name, file: 'c.faults', text: ['# chosen', ...some, ...more].join('\n'), read };
}

const gates = parseCircuit(BENCH);
const pair = verilog(text('pair.v'));
const forPair = (source, file) => parsePatterns(pair, source, { file });

/** `text` has a character for each byte. */
export const SAMPLES = [
  { name: '.bench', file: 'c.bench', text: BENCH, read: asCircuit },
  { name: 'mapped Verilog', file: 'c.v', text: chipText, read: asMapped },
  { name: 'Verilog', file: 'c.v', text: VERILOG, read: asCircuit },
  { name: 'Verilog models', file: 'cells.v', text: text('cells.v'), read: asLibrary },
  { name: 'Liberty', file: 'cells.lib', text: liberty, read: asLibrary },
  { name: 'BLIF', file: 'c.blif', text: BLIF, read: asCircuit },
  {
    name: 'AIGER',
    file: 'c.aag',
    text: 'aag 4 2 1 1 1\n2\n4\n6 9 1\n7\n8 5 2\ni0 a\no0 y\nc\n',
    read: asCircuit,
  },
  {
    name: 'binary AIGER',
    file: 'c.aig',
    text: 'aig 5 2 1 1 2\n9 1\n10\n\x03\x03\x02\x02i0 a\n',
    read: asCircuit,
  },
  {
    name: 'Yosys JSON',
    file: 'c.json',
    text: JSON.stringify({ modules: { top: YOSYS } }, null, 1),
    read: asCircuit,
  },
  await patterns('patterns', alu(), 'test'),
  await patterns('delay patterns', gates, 'test', { model: 'transition' }),
  await patterns('STIL', scanned, 'stil'),
  { name: "Tessent's patterns", file: 'c.ascii', text: text('pair.ascii'), read: forPair },
  { name: "FAN_ATPG's patterns", file: 'c.pat', text: text('pair.pat'), read: forPair },
  faults('stuck-at faults', scanned, {}),
  faults('custom faults', gates, {}, ['a /0 & a->y(3) /1', 't /table 1x:0 01:1 & q /1']),
  faults('transition faults', gates, { model: 'transition' }),
  faults('paths', gates, { model: 'path-delay' }),
  faults('bridges', gates, { model: 'bridging' }, ['a b']),
];
