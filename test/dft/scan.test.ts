import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  parseCircuit,
  parsePatterns,
} from '../../src/index.js';
import { circuitsWithPatterns, simulate } from '../../src/testing/index.js';
import { chip, fixture, icarus, LIBRARIES, verilog } from '../helpers/cells.js';
import { SMALL } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { FALLING, INVERTING } from '../helpers/designs.js';
import { hasTool } from '../helpers/outside.js';
import { circuitOf } from '../helpers/random-cells.js';

const DESIGNS = [
  ...LIBRARIES.map((lib) => [`chip on ${lib}`, () => insertScan(chip({ lib }), { chains: 3 })]),
  ['an inverting chain', () => verilog(INVERTING)],
  ['a falling clock', () => insertScan(verilog(FALLING))],
  [
    'plain gates',
    () => parseCircuit(formatCircuit(insertScan(parseCircuit(readFileSync(ALU))), { format: 'v' })),
  ],
  [
    'no flip-flops',
    () => parseCircuit('INPUT(a)\nINPUT(b"\')\nOUTPUT(a)\nOUTPUT(_po)\n_po = OR(a, b"\')'),
  ],
];

it('leaves the function as it was while scan_enable is 0', () => {
  const property = fc.property(circuitsWithPatterns(SMALL), ({ circuit, patterns }) => {
    fc.pre(circuit.flipFlops.length > 0);
    const scanned = insertScan(circuit);
    const [inputs, outputs] = [circuit.inputs.length, circuit.outputs.length];
    for (const bits of patterns) {
      const response = simulate(scanned, `${bits.slice(0, inputs)}01${bits.slice(inputs)}`);
      expect(response.slice(0, outputs) + response.slice(outputs + 1)).toBe(
        simulate(circuit, bits),
      );
    }
  });
  fc.assert(property);
});

it("uses the library's scan cell, and adds no second chain", () => {
  const scanned = insertScan(chip());
  expect(formatCircuit(scanned, { format: 'v' }).match(/^ {2}(SHIFT|STORE) /gm)).toEqual(
    Array(4).fill('  SHIFT '),
  );
  expect(() => insertScan(scanned)).toThrow(/already/);
});

it('traces a chain with its order, its inversions and its enable', () => {
  const info = workspace({ 'm.v': INVERTING }).json('info', 'm.v', '--lib', fixture('cells.v'));
  expect(info.scanEnables).toEqual({ normal: 0 });
  expect(info.scanChains).toEqual([
    { input: 'si', output: 'so', inverted: false, cells: ['f1', 'f2', 'f3'] },
  ]);
});

it('traces the chains of several blocks that have an enable each', () => {
  const blocks = [17, 20, 18].map((length, block) => {
    const net = (at) =>
      at === 0 ? `si${block}` : at === length ? `so${block}` : `q${block}_${at}`;
    const cells = Array.from({ length }, (_, at) => {
      const name = `${block}_${at}`;
      return `NAND2 g${name}(.A(a), .B(${net(at + 1)}), .Y(n${name}));
        MUX m${name}(.A(n${name}), .B(${net(at)}), .S(e${block}), .Y(d${name}));
        STORE f${name}(.D(d${name}), .CK(ck), .RN(1'b1), .Q(${net(at + 1)}));`;
    });
    return cells.join('\n');
  });
  const design = `module m(input ck, a, e0, e1, e2, si0, si1, si2, output so0, so1, so2);
    ${blocks.join('\n')}
  endmodule`;
  const info = workspace({ 'm.v': design }).json('info', 'm.v', '--lib', fixture('cells.v'));
  expect(info.scanEnables).toEqual({ e0: 1, e1: 1, e2: 1 });
  expect(info.scanChains.map(({ cells }) => cells.length)).toEqual([17, 20, 18]);
});

it('takes a flip-flop that a scan design leaves out for a source of X', () => {
  const circuit = verilog(
    INVERTING.replace(
      'NAND2 g(.A(a), .B(q2), .Y(y))',
      "HALF h(.A(a), .B(q2), .S(s)); STORE g(.D(s), .CK(ck), .RN(1'b1), .Q(y))",
    ),
  );
  expect(circuit.warnings[0]).toMatch(/1 flip-flop in no scan chain: 'g'/);
});

it('refuses STIL before the work if there are no chains', () => {
  const { status, stderr } = workspace().run(
    'atpg',
    fixture('chip.v'),
    '--lib',
    fixture('cells.lib'),
    '-o',
    'a.stil',
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining('dft scan')]);
});

describe.each(DESIGNS)('%s', (_, make) => {
  it.each(['random', 'x'])('reads back its own STIL, filled with %s', async (fill) => {
    const circuit = make();
    const { patterns } = await generateTests(circuit, { fill });
    const read = parsePatterns(circuit, formatPatterns(circuit, patterns, { format: 'stil' }));
    expect(read).toEqual(patterns);
  });

  it.skipIf(!hasTool('iverilog'))(
    'passes its testbench, which fails on one wrong bit',
    async () => {
      const circuit = make();
      const { folder, write } = workspace({
        'design.v': formatCircuit(circuit, { format: 'v' }).replace(/\(\* blackbox.*/s, ''),
      });
      const run = (patterns) => {
        write('bench.v', formatPatterns(circuit, patterns, { format: 'v' }));
        return icarus(folder, 'bench.v', 'design.v', fixture('cells.v'));
      };
      const { patterns } = await generateTests(circuit);
      expect(run(patterns)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining(`PASS: ${patterns.length} patterns`),
      });
      expect(run((await generateTests(circuit, { fill: 'x' })).patterns).status).toBe(0);
      const last = patterns.at(-1);
      const response = last.response.replace(/[01](?=x*$)/, (bit) => String(1 - bit));
      expect(run(patterns.with(-1, { ...last, response }))).toMatchObject({
        status: 1,
        stdout: expect.stringContaining(`Mismatch in pattern ${patterns.length}`),
      });
    },
  );
});

describe("another tool's STIL", () => {
  const stil = (pattern) => `STIL 1.0 { Design 2005; }
    Signals { ck In; normal In; a In; si In { ScanIn 3; } y Out; so Out; }
    SignalGroups { ins = 'ck + normal + a + si'; outs = 'y + so'; data = 'ins - ck'; }
    Timing { WaveformTable t { Period '10ns'; Waveforms {
      ins { 01 { '0ns' ForceDown/ForceUp; } } ck { P { '0ns' D; '2ns' U; '4ns' D; } }
      outs { LHX { '0ns' X; '9ns' L/H/X; } } } } }
    Procedures {
      scan { W t; C { ins = \\r4 0; outs = XX; } V { so = #; } Shift { V { si = #; so = #; ck = P; } } } }
    MacroDefs { clock { V { ck = P; } }
      look { V { ck = 0; data = ###; y = #; so = X; } C { outs = XX; } } }
    Pattern p { Ann {* a note *} W t; ${pattern} }`;
  const read = (pattern) => parsePatterns(verilog(INVERTING), stil(pattern), { file: 'p.stil' });
  const load = 'first: Call scan { si = 100; } Macro look { data = 110; y = L; }';

  it('may compare after the clock, and before the first shift', () => {
    expect(read(`${load} Macro clock; Call scan { so = HLX; }`)).toEqual([
      { stimulus: '0110001', response: '0x0x1' },
    ]);
  });

  it('gets no credit for what it never unloads', async () => {
    const detected = async (pattern) =>
      (await gradeTests(verilog(INVERTING), read(pattern))).summary.detected;
    expect(await detected(load)).toBeLessThan(
      await detected(`${load} Macro clock; Call scan { so = HLH; }`),
    );
  });

  it.each([
    [`${load} Macro clock; Macro clock;`, /p.stil:11: .*one-cycle/],
    [`${load} Call scan { so = LLL; }`, /the design's chain shifts out/],
    ['Call nothing;', /no procedure 'nothing'/],
    ['V { b = 1; }', /'b' is no signal/],
  ])('is refused for %s', (pattern, message) => expect(() => read(pattern)).toThrow(message));
});

it('asks for --fix if a shift clock would reset a flip-flop outside the chains', () => {
  const circuit = circuitOf(`module top(input clk, other, rn, a, b, c, output w, x, y, z);
    LOW l(.D(c), .CK(clk), .Y(on)); AND gate(.A(on), .B(b), .Y(gated));
    RPFF e(.D(a), .CK(clk), .RN(gated), .SN(w), .Y(w));
    RFALL f(.D(y), .CK(gated), .RN(rn), .Y(x)), g(.D(w), .CK(clk), .RN(x), .Y(y));
    FF h(.D(gated), .CK(other), .Y(z));
  endmodule`);
  expect(() => insertScan(circuit)).toThrow(/would not shift.*--fix/);
  expect(insertScan(circuit, { fix: true }).flipFlops).toHaveLength(4);
});
