import { gunzipSync } from 'node:zlib';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { generateTests, gradeTests, parseCircuit, readCircuit } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { icarus, verilog } from '../helpers/cells.js';
import { alu } from '../helpers/circuits.js';
import { workspace } from '../helpers/command.js';
import { isThorough, runs } from '../helpers/effort.js';
import { dataPath, hasData, hasTool } from '../helpers/outside.js';
import {
  addConditions,
  MODELS,
  randomDesign,
  responseAt,
  sdfOf,
  simulate,
  verilogOf,
} from './annotated-designs.js';

const model = 'gate-delay';

it.each(['plain', 'conditional'])(
  'gives thresholds that hold in a simulation of %s arcs',
  async (kind) => {
    const seen = { thresholds: 0, exact: 0 };
    // With this seed, a masked input of a cell changes at the same moment as one that gets through.
    const COINCIDENCE = 957;
    for (const seed of [COINCIDENCE, ...Array(isThorough ? 3000 : runs(150)).keys()]) {
      const random = new Random(seed);
      const design = randomDesign(random);
      if (kind === 'conditional') addConditions(design, random);
      const circuit = parseCircuit(verilogOf(design), { file: 'top.v', lib: [{ source: MODELS }] });
      const bits = () => [0, 1, 2, 3, 4].map((at) => (at === 3 ? 0 : random.below(2))).join('');
      const options = { model, launch: 'enhanced', delays: sdfOf(design) };
      const patterns =
        seed % 2
          ? Array.from({ length: 4 }, () => ({ first: bits(), stimulus: bits() }))
          : (await generateTests(circuit, options)).patterns;
      const { faults, summary } = await gradeTests(circuit, patterns, options);
      const { observeAt } = summary.timing;
      const respond = ({ first, stimulus }, time, slow) =>
        responseAt(simulate(design, first, stimulus, slow), time);
      for (const pair of patterns) expect(respond(pair, observeAt)).toBe(respond(pair, Infinity));
      for (const { fault, threshold, slack, pattern } of faults) {
        if (threshold === undefined) continue;
        const [, site, direction] = /^(?:.*->)?(\S+?)(?:_PO)? \/([RF])$/.exec(fault);
        const shows = (size) =>
          respond(patterns[pattern - 1], observeAt, (pin, to) =>
            pin === site && to === Number(direction === 'R') ? size : 0,
          ) !== respond(patterns[pattern - 1], Infinity);
        const missed = [0.5, 1, 1.5, 2.5, 4, 6.5, 9.5, 100].filter((by) => !shows(threshold + by));
        expect(missed, `seed ${seed}, ${fault}`).toEqual([]);
        expect(threshold).toBeGreaterThanOrEqual(slack);
        seen.thresholds++;
        seen.exact += Number(threshold === 0 || !shows(threshold - 0.5));
      }
    }
    expect(seen.exact / seen.thresholds).toBeGreaterThan(0.75);
  },
);

it.skipIf(!hasTool('iverilog'))('gives thresholds at which Icarus starts to fail', async () => {
  const cell = (type, logic) =>
    `module ${type}(input A, B, output Y); assign Y = ${logic};
       specify (A => Y) = (0, 0); (B => Y) = (0, 0); endspecify endmodule`;
  const cells = `${cell('NAND2', '~(A & B)')} ${cell('XOR2', 'A ^ B')}`;
  const top = (link) => `module top(input a, b, c, output y); wire n, m; ${link}
    NAND2 g(.A(a), .B(b), .Y(n)); XOR2 x(.A(c), .B(m), .Y(y)); endmodule`;
  const delays = `(DELAYFILE (TIMESCALE 1ns)
    (CELL (CELLTYPE "NAND2") (INSTANCE g) (DELAY (ABSOLUTE (IOPATH A Y (3) (5)) (IOPATH B Y (8) (2)))))
    (CELL (CELLTYPE "XOR2") (INSTANCE x) (DELAY (ABSOLUTE (IOPATH A Y (4) (9)) (IOPATH B Y (7) (1))))))`;
  const circuit = parseCircuit(top('assign m = n;'), { file: 't.v', lib: [{ source: cells }] });
  const options = { model, delays, observeAt: 30, faults: ['g/Y /R'] };
  for (const [first, stimulus] of [
    ['110', '010'],
    ['111', '101'],
    ['110', '100'],
  ]) {
    const { faults } = await gradeTests(circuit, [{ first, stimulus }], options);
    const isCaught = (size) => {
      const { folder } = workspace({
        'd.sdf': delays,
        'all.v': `\`timescale 1ns/1ps\n${cells} ${top(`buf #(${size}, 0) (m, n);`)}
          module bench; reg [2:0] v; reg seen; top t(v[2], v[1], v[0], y);
          initial begin $sdf_annotate("d.sdf", t); v = 'b${first}; #100 v = 'b${stimulus};
            #30 seen = y; #100 $display(seen != y); end endmodule`,
      });
      return icarus(folder, '-gspecify', 'all.v').stdout.trim();
    };
    expect([-0.1, 0.1].map((by) => isCaught(faults[0].threshold + by))).toEqual(['0', '1']);
  }
});

it.each([
  ['00', '10', 1.9],
  ['01', '11', 1],
])('credits the arc that %s to %s uses', async (first, stimulus, threshold) => {
  const source = 'module top(input a, b, output y); XOR2 g(.A(a), .B(b), .Y(y)); endmodule';
  const circuit = parseCircuit(source, { file: 'top.v', lib: [{ source: MODELS }] });
  const paths =
    "(COND B==1'b0 (IOPATH A Y (0.1))) (COND B==1'b1 (IOPATH A Y (1))) (IOPATH B Y (0.1))";
  const delays = `(DELAYFILE ${entry('XOR2', 'g', paths)})`;
  const options = { model, delays, observeAt: 2, faults: ['a /R'] };
  const { faults } = await gradeTests(circuit, [{ first, stimulus }], options);
  expect(faults).toMatchObject([{ threshold, slack: 1 }]);
});

it.each([
  ['tied', "1'b1"],
  ['kept off by the tests', 'rn'],
])('leaves out the arc of a reset that is %s', async (_, reset) => {
  const cell = `module DFFR(input CK, D, RN, output reg Q);
    always @(posedge CK or negedge RN) if (!RN) Q <= 0; else Q <= D; endmodule`;
  const source = `module top(input ck, rn, a, output y);
    DFFR f(.CK(ck), .D(a), .RN(${reset}), .Q(q)); INV i(.A(q), .Y(y)); endmodule`;
  const circuit = parseCircuit(source, { file: 'top.v', lib: [{ source: MODELS + '\n' + cell }] });
  const delays = `(DELAYFILE ${entry('DFFR', 'f', '(IOPATH CK Q (1)) (IOPATH RN Q () (7))')}
    ${entry('INV', 'i', '(IOPATH A Y (1))')})`;
  const { summary } = await generateTests(circuit, { model, delays });
  expect(summary.timing).toMatchObject({ longestPath: 2, maxThreshold: 2 });
});

it('counts the paths from a scan enable only where it changes', async () => {
  const cell = `module SDFF(input CK, D, SI, SE, output reg Q);
    always @(posedge CK) Q <= SE ? SI : D; endmodule`;
  const source = `module top(input ck, se, si, a, output y);
    SDFF f(.CK(ck), .D(a), .SI(si), .SE(se), .Q(q));
    SDFF g(.CK(ck), .D(a), .SI(q), .SE(se), .Q(y)); endmodule`;
  const lib = [{ source: cell }];
  const delays = `(DELAYFILE ${entry('SDFF', '*', '(IOPATH CK Q (1)) (PORT SE (5)) (PORT SI (9))')})`;
  const longest = async (launch) => {
    const circuit = parseCircuit(source, { file: 'top.v', lib, constrain: { se: 0 } });
    return (await gradeTests(circuit, [], { model, delays, launch })).summary.timing.longestPath;
  };
  expect([await longest('loc'), await longest('los')]).toEqual([1, 10]);
});

const TOP = String.raw`module top(input a, b, ck, output [1:0] y);
  part p(a, b, n); INV \i[0].x (.A(n), .Y(y[0])); INV tree(.A(ck), .Y(nck));
  FALL f(.D(a), .CK(nck), .Q(y[1]));
endmodule
module part(input a, b, output n); NAND2 g(.A(a), .B(b), .Y(n)); endmodule`;

const entry = (type, instance, delays, kind = 'ABSOLUTE') =>
  `(CELL (CELLTYPE "${type}") (INSTANCE ${instance}) (DELAY (${kind} ${delays})))`;
const nand = (delays, kind) => entry('NAND2', 'p.g', delays, kind);
const wires = (delays) => entry('top', '', delays);

/** The longest paths on which the output of the NAND rises and falls, and the warnings. */
async function annotated(body, options = {}, source = TOP) {
  const warnings = [];
  const { faults } = await gradeTests(verilog(source), [], {
    model,
    delays: { source: `// made up\n(DELAYFILE ${body})`, file: 'd.sdf' },
    observeAt: 1000,
    faults: ['p/g/Y /R', 'p/g/Y /F'],
    onWarning: (warning) => warnings.push(warning),
    ...options,
  });
  return { paths: faults.map(({ slack }) => 1000 - slack), warnings };
}

describe('reads', () => {
  it.each([
    ['one value', nand('(IOPATH A Y (2))'), [2, 2]],
    ['rise and fall', nand('(IOPATH A Y (2) (3)) (IOPATH B Y (4) (1))'), [4, 3]],
    ['any case', nand('(iopath A Y (2) (3))').replace('DELAY', 'Delay'), [2, 3]],
    ['empty values', nand('(IOPATH A Y () (3))'), [0, 3]],
    ['the max of a triple', nand('(IOPATH A Y (1:2:3) ( 4 : : 6 ))'), [3, 6]],
    ['the typ', nand('(IOPATH A Y (1:2:3) (4::6))'), [2, 6], { corner: 'typ' }],
    ['the min', nand('(IOPATH A Y (1:2:3) (4::6))'), [1, 4], { corner: 'min' }],
    ['changes from Z', nand('(IOPATH A Y () () (9) (2) (9) (3))'), [2, 3]],
    ['pulse limits and RETAIN', nand('(IOPATH A Y (RETAIN (9)) ((2) (1) (1)) (3))'), [2, 3]],
    ['a timescale', `(TIMESCALE 100 ps) ${nand('(IOPATH A Y (5) (2e1))')}`, [0.5, 2]],
    ['a divider', `(DIVIDER /) ${entry('NAND2', 'p/g', '(IOPATH A Y (2))')}`, [2, 2]],
    ['an INSTANCE for each level', entry('NAND2', 'p) (INSTANCE g', '(IOPATH A Y (2))'), [2, 2]],
    ['escapes', entry('INV', String.raw`i\[0\]\.x`, '(IOPATH A Y (2) (3))'), [3, 2]],
    ['edges', nand('(IOPATH (negedge A) Y (2) (9)) (IOPATH (posedge A) Y (9) (3))'), [2, 3]],
    [
      'a condition on an unknown signal as one that may hold',
      nand(`(COND "n" (B==1'b1)&&!(C) (IOPATH A Y (5) (1))) (CONDELSE (IOPATH A Y (2) (3)))`),
      [5, 3],
    ],
    [
      'arithmetic as that too',
      nand('(IOPATH A Y (2)) (COND {B,B}+1>2 (IOPATH A Y (5) (1)))'),
      [5, 2],
    ],
    [
      'no condition that blocks the change',
      nand('(COND B (IOPATH A Y (2))) (COND ~B (IOPATH A Y (9)))'),
      [2, 2],
    ],
    [
      'no CONDELSE where a COND holds',
      nand('(COND B?1:0 (IOPATH A Y (2))) (CONDELSE (IOPATH A Y (9)))'),
      [2, 2],
    ],
    [
      'two spellings of a condition as one',
      nand("(COND B (IOPATH A Y (9))) (COND (B != 1'b0) (IOPATH A Y (2)))"),
      [2, 2],
    ],
    ['a later entry over an earlier', nand('(IOPATH A Y (5)) (IOPATH A Y (1) ())'), [1, 5]],
    [
      'the worst of a wire from two drivers',
      wires('(INTERCONNECT a p.g.A (5) (1)) (INTERCONNECT b p.g.A (2) (3))'),
      [3, 5],
    ],
    [
      'a later CELL over an earlier',
      nand('(IOPATH A Y (5))') + nand('(IOPATH A Y (1) ())'),
      [1, 5],
    ],
    ['increments', nand('(IOPATH A Y (5))') + nand('(IOPATH A Y (1) (-2))', 'INCREMENT'), [6, 3]],
    ['a wildcard', entry('INV', '*', '(IOPATH A Y (2) (3))'), [3, 2]],
    ['DEVICE', nand('(DEVICE (2) (3))'), [2, 3]],
    ['PORT', nand('(PORT B (2) (3))'), [3, 2]],
    ['a wire into a cell', wires('(INTERCONNECT a p.g.A (2) (3))'), [3, 2]],
    ['a wire inside a module', entry('part', 'p', '(INTERCONNECT a g.A (2) (3))'), [3, 2]],
    ['wires to a bus of ports', wires('(INTERCONNECT f.Q y[1:0] (2) (3))'), [3, 2]],
  ])('%s', async (_, body, paths, options) => {
    expect((await annotated(body, options)).paths).toEqual(paths);
  });
});

it('counts every delay that it does not use', async () => {
  const { warnings } = await annotated(
    [
      nand('(IOPATH A Y (1)) (IOPATH B Y (-1)) (IOPATH C Y (1))'),
      entry('INV', 'gone', '(IOPATH A Y (1))'),
      entry('BUF', String.raw`i\[0\]\.x`, '(IOPATH A Y (1))'),
      entry('INV', 'tree', '(IOPATH A Y (1))'),
      entry('FALL', 'f', '(IOPATH (negedge CK) Q (1)) (IOPATH CK QN (1))'),
      '(CELL (CELLTYPE "FALL") (INSTANCE f) (TIMINGCHECK (SETUP D (negedge CK) (1))))',
    ].join('\n'),
  );
  expect(warnings).toEqual([
    expect.stringMatching(/^d.sdf:2: 3 of 8 delays not used: .* no such .* 'p\/g\/C to Y'/),
    expect.stringMatching(/^d.sdf:4: 1 of 8 delays not used: .* another type/),
    expect.stringMatching(/^d.sdf:5: 1 of 8 delays not used: .* clocks.* 'tree\/A to Y'/),
    expect.stringMatching(/1 cell has no delay.*'i\[0\].x'/),
    expect.stringContaining('1 SETUP'),
    expect.stringContaining('negative'),
  ]);
});

it.each([
  [nand('(IOPTH A Y (1))'), /^d.sdf:2: 'IOPTH' is not read. Did you mean 'IOPATH'/],
  [nand('(IOPATH A Y (1:2))'), /^d.sdf:2: '1:2' is no delay/],
  [nand('(IOPATH A Y (1 2))'), /^d.sdf:2: '1 2' is no delay/],
  [nand('(IOPATH A Y (1,5))'), /^d.sdf:2: '1,5' is no delay/],
  [nand('(IOPATH A Y)'), /^d.sdf:2: expected a delay/],
  [nand('(COND A (PORT A (1)))'), /^d.sdf:2: expected an IOPATH/],
  ['(TIMESCALE 1 hour)', /^d.sdf:2: '1 hour' is no TIMESCALE/],
  ['(CELL (DELAY', /^d.sdf:2: the file ends/],
  [entry('INV', 'u9', '(IOPATH A Y (1))'), /^d.sdf: 1 of 1 delay not used.* for this netlist/],
])('refuses %s', (body, message) => expect(annotated(body)).rejects.toThrow(message));

it('refuses SDF for a circuit of plain gates', () =>
  expect(gradeTests(alu(), [], { model, delays: '(DELAYFILE)' })).rejects.toThrow(/has none/));

it.skipIf(!hasData())("uses or counts each of the delays in b15's SDF", async () => {
  const path = (file) => dataPath('chips', 'b15', file);
  const delays = gunzipSync(readFileSync(path('b15_2ig.sdf.gz'))).toString();
  const circuit = await readCircuit(path('b15_2ig.v.gz'), { lib: [path('cells.v')] });
  const warnings = [];
  await gradeTests(circuit, [], { model, delays, onWarning: (text) => warnings.push(text) });
  const total = delays.match(/\((IOPATH|INTERCONNECT)/g).length.toLocaleString('en');
  // Of its 417 flip-flops, 387 leave QN open, and each has an arc to it from the clock and the reset.
  expect(warnings).toEqual([
    expect.stringContaining(`429 of ${total} delays not used: they are on clocks`),
    expect.stringMatching(`774 of ${total} delays not used: .* leaves that pin open`),
    expect.stringContaining('2,502 SETUP'),
  ]);
});
