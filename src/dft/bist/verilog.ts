import type { Design } from '../../circuit/compile.js';
import { identifier } from '../../formats/verilog/names.js';
import { verilogLines } from '../../formats/verilog/writer.js';
import { BUFFER, CONSTANT_CELLS } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import { cellNetlistOf } from '../../design/from-netlist.js';
import type { Port, Wire } from '../../design/module.js';
import type { CellNetlist } from '../../design/cell-netlist.js';
import { formatPolynomial } from './polynomial.js';
import type { Bist, Register } from './registers.js';

type Naming = (suffix: string) => string;

/** The values of a BILBO register's `mode`. */
const MODES = { normal: "2'd0", scan: "2'd1", generate: "2'd2", analyse: "2'd3" };

/** The logic under test, the registers around it, and a testbench that checks the signature. */
export function* bistVerilogLines(design: Design, bist: Bist, golden: number): Generator<string> {
  const named: Naming = (suffix) => identifier(`${design.netlist.name}_${suffix}`);
  yield '// Written by faultproof: a self-test, and a testbench that ends with $fatal if it fails.';
  yield '// verilator lint_off LITENDIAN';
  yield* verilogLines(logicUnderTest(design));
  yield* ['', ...bilboLines(named('bilbo'))];
  yield* ['', ...chainLines(named, bist)];
  yield* ['', ...controllerLines(named, bist, golden)];
  yield* ['', '`ifndef SYNTHESIS', ...testbenchLines(named, bist, golden), '`endif'];
  yield '// verilator lint_on LITENDIAN';
}

/** The registers stand in for the flip-flops, so their outputs and next states become ports. */
function logicUnderTest({ netlist, access, flipFlops }: Design): CellNetlist {
  const whole = cellNetlistOf(netlist);
  const editor = new Editor(whole);
  for (const instance of whole.instances)
    if (!instance.cell.storage) editor.instances.push(instance);
  for (const [net, { value }] of access.ties)
    editor.add(CONSTANT_CELLS[value], '', [[0, net as Wire]]);
  const sources = [...netlist.inputs.filter((net) => !access.ties.has(net)), ...flipFlops];
  const response = [
    ...netlist.outputs.map(({ net }) => net),
    ...flipFlops.map((net) => netlist.driverOf[net]?.inputs[0]),
  ]
    .filter((_, column) => !access.masked.has(column))
    .map((net) => {
      const bit = editor.addWire('response_bit');
      editor.add(BUFFER, '', [bit, net as Wire].entries());
      return bit;
    });
  const bus = (name: string, direction: Port['direction'], wires: readonly number[]): Port => ({
    name,
    direction,
    wires,
    range: [0, wires.length - 1],
  });
  const ports = [bus('stimulus', 'input', sources), bus('response', 'output', response)];
  return { ...editor.result, name: `${netlist.name}_logic`, ports };
}

const literal = (register: Register, state: number): string =>
  `${register.width}'h${register.hex(state)}`;

const bilboLines = (name: string): string[] => [
  '// A BILBO register. Its modes are 0, a plain register; 1, a scan path that shifts towards bit 0;',
  '// 2, an LFSR, which makes patterns; and 3, a MISR, which adds the data into a signature.',
  `module ${name} #(parameter WIDTH = 2, parameter [WIDTH-1:0] TAPS = 0, parameter [WIDTH-1:0] START = 0) (`,
  '  input clock, reset, enable,',
  '  input [1:0] mode,',
  '  input scan_in,',
  '  input [WIDTH-1:0] data,',
  '  output reg [WIDTH-1:0] state',
  ');',
  '  wire [WIDTH-1:0] stepped = (state >> 1) ^ ({WIDTH{state[0]}} & TAPS);',
  '  always @(posedge clock)',
  '    if (reset) state <= START;',
  '    else if (enable) case (mode)',
  `      ${MODES.normal}: state <= data;`,
  `      ${MODES.scan}: state <= {scan_in, state[WIDTH-1:1]};`,
  `      ${MODES.generate}: state <= stepped;`,
  `      ${MODES.analyse}: state <= stepped ^ data;`,
  '    endcase',
  'endmodule',
];

function* chainLines(named: Naming, { lfsr, misr, start, phases, feeds }: Bist): Generator<string> {
  const register = (one: Register, first: number, label: string, rest: string): string[] => [
    `  // ${formatPolynomial(one.polynomial)}`,
    `  ${named('bilbo')} #(${one.width}, ${literal(one, one.taps)}, ${literal(one, first)}) ${label} (clock, reset, enable, ${rest});`,
  ];
  yield* [
    '// The logic between two BILBO registers, which make one chain: scan_in, LFSR, MISR, scan_out.',
    '// The modes are 0, normal; 1, scan; and 2, self-test, in which each clock applies one pattern.',
    `module ${named('bist_chain')} (`,
    '  input clock, reset, enable,',
    '  input [1:0] mode,',
    '  input scan_in,',
    `  input [${lfsr.width - 1}:0] data_in,`,
    '  output scan_out,',
    `  output [${misr.width - 1}:0] data_out`,
    ');',
    `  reg [0:${phases.length - 1}] stimulus;`,
    `  reg [${misr.width - 1}:0] folded;`,
    `  wire [${lfsr.width - 1}:0] state;`,
    `  wire [0:${feeds.length - 1}] response;`,
    '',
    ...register(lfsr, start, 'lfsr', `mode[1] ? ${MODES.generate} : mode, scan_in, data_in, state`),
    '  always @* stimulus = {',
  ];
  for (const [source, mask] of phases.entries())
    yield `    ^(state & ${literal(lfsr, mask)})${source + 1 < phases.length ? ',' : ''}`;
  yield* [
    '  };',
    `  ${named('logic')} under_test (stimulus, response);`,
    '  always @* begin',
    '    folded = 0;',
    ...Array.from(
      feeds,
      (mask, at) =>
        `    folded = folded ^ ({${misr.width}{response[${at}]}} & ${literal(misr, mask)});`,
    ),
    '  end',
    ...register(misr, 0, 'misr', `mode[1] ? ${MODES.analyse} : mode, state[0], folded, data_out`),
    '  assign scan_out = data_out[0];',
    'endmodule',
  ];
}

function controllerLines(named: Naming, { lfsr, misr, length }: Bist, golden: number): string[] {
  const countBits = length.toString(2).length;
  return [
    '// The self-test with no tester. Clock it once in reset, and then until it is done.',
    `module ${named('bist')} (input clock, reset, output done, pass, output [${misr.width - 1}:0] signature);`,
    `  reg [${countBits - 1}:0] applied;`,
    '',
    `  assign done = applied == ${countBits}'d${length};`,
    `  assign pass = done && signature == ${literal(misr, golden)};`,
    '  always @(posedge clock)',
    '    if (reset) applied <= 0;',
    "    else if (!done) applied <= applied + 1'b1;",
    `  ${named('bist_chain')} chain (clock, reset, !done, ${MODES.generate}, 1'b0, ${lfsr.width}'b0, , signature);`,
    'endmodule',
  ];
}

function testbenchLines(
  named: Naming,
  { lfsr, misr, start, length }: Bist,
  golden: number,
): string[] {
  const cells = lfsr.width + misr.width;
  return [
    '// Runs the self-test twice at once: through the scan chain as a tester would, and by itself.',
    `module ${named('bist_testbench')};`,
    '  reg clock = 0, reset = 1;',
    `  reg [1:0] mode = ${MODES.scan};`,
    `  reg [${cells - 1}:0] seed = {${literal(lfsr, start)}, ${literal(misr, 0)}};`,
    `  reg [${misr.width - 1}:0] unloaded;`,
    '  wire scan_out, done, pass;',
    `  wire [${misr.width - 1}:0] signature;`,
    `  ${named('bist_chain')} scanned (clock, 1'b0, 1'b1, mode, seed[0], ${lfsr.width}'b0, scan_out, );`,
    `  ${named('bist')} dut (clock, reset, done, pass, signature);`,
    '  task pulse;',
    '    begin #5 clock = 1; #5 clock = 0; end',
    '  endtask',
    '  initial begin',
    `    repeat (${cells}) begin pulse; seed = seed >> 1; end`,
    `    reset = 0; mode = ${MODES.generate};`,
    `    repeat (${length}) pulse;`,
    `    mode = ${MODES.scan};`,
    `    repeat (${misr.width}) begin unloaded = {scan_out, unloaded[${misr.width - 1}:1]}; pulse; end`,
    `    if (unloaded !== ${literal(misr, golden)}) $fatal(1, "FAIL: signature %h from the chain", unloaded);`,
    '    if (pass !== 1) $fatal(1, "FAIL: signature %h", signature);',
    '    $display("PASS: signature %h", unloaded);',
    '    $finish;',
    '  end',
    'endmodule',
  ];
}
