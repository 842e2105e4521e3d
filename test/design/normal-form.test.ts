// A cell is what it does. However it is spelled, it must give the result of its plainest twin.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { factored } from '../../src/design/factoring.js';
import { and, constant, not, or, pin, substitute, termsOf, xor } from '../../src/design/logic.js';
import { formatCircuit, generateTests, insertScan, parseCircuit } from '../../src/index.js';
import { tablesOf } from '../helpers/circuits.js';

const gate = (name, inputs, logic) => `cell (${name}) { pin (${inputs}) { direction : input; }
  pin (Y) { direction : output; function : "${logic}"; } }`;
const flipFlop = (name, inputs, next, { clock = 'CK', shown = 'V', more = '' } = {}) =>
  `cell (${name}) { ff (V, VN) { clocked_on : "${clock}"; next_state : "${next}"; ${more} }
  pin (CK, ${inputs}) { direction : input; } pin (Q) { direction : output; function : "${shown}"; } }`;
const liberty = (...cells) => [{ file: 'l.lib', source: `library (l) { ${cells.join('\n')} }` }];
const models = (source) => [{ file: 'l.v', source }];
const read = (source, lib) => parseCircuit(source, { file: 'top.v', lib });

async function verdictsOf(circuit) {
  const { faults } = await generateTests(circuit, { collapse: 'none' });
  return Object.fromEntries(faults.map(({ fault, status }) => [fault, status]));
}

it('factors logic into the same function', () => {
  const { logic } = fc.letrec((tie) => ({
    logic: fc.oneof(
      { maxDepth: 4 },
      fc.nat(4).map(pin),
      tie('logic').map(not),
      ...[and, or, xor].map((join) => fc.array(tie('logic'), { maxLength: 3 }).map(join)),
    ),
  }));
  const tableOf = (one) =>
    Array.from({ length: 32 }, (_, row) => substitute(one, (at) => constant((row >> at) & 1)));
  fc.assert(fc.property(logic, (one) => void expect(tableOf(factored(one))).toEqual(tableOf(one))));
  const [a, b, c, d] = [0, 1, 2, 3].map(pin);
  expect(termsOf(factored(or([and([a, c]), and([a, d]), and([b, c]), and([b, d])])))).toBe(4);
});

const MULTIPLEXERS = [
  '(!SE D) + (SE SI) + (D SI)',
  '(!SE !D) + (SE !SI) + (!D !SI)',
  '(!SE D) + (SE !SI) + (D !SI)',
  '(SE + D) (!SE + SI) (D + SI)',
  'D ^ (SE (D ^ SI))',
  '(!SE D SI) + (!SE D !SI) + (SE D SI) + (SE !D SI)',
];

describe('a scan chain', () => {
  const PLAIN = '(!SE D) + (SE SI)';
  const GATES = [gate('INV', 'A', '!A'), gate('NAND', 'A, B', '!(A B)'), flipFlop('FF', 'D', 'D')];
  const UNSCANNED = `module top(input ck, a, b, output y); wire n, d;
    FF f0(.CK(ck), .D(a), .Q(n)); NAND g(.A(n), .B(b), .Y(d)); FF f1(.CK(ck), .D(d), .Q(y)); endmodule`;
  // Only the chain test detects a fault on the one clock.
  const expectChain = async (circuit) =>
    expect(await verdictsOf(circuit)).toMatchObject({ 'ck /0': 'detected', 'ck /1': 'detected' });

  it.each([
    ...MULTIPLEXERS.map((next) => ['SCAN', flipFlop('SCAN', 'D, SE, SI', next)]),
    ...MULTIPLEXERS.toSpliced(2, 1).map((logic) => ['MUX', gate('MUX', 'D, SE, SI', logic)]),
    ['SCAN', flipFlop('SCAN', 'D, SE, SI', PLAIN, { clock: 'CK SE + CK !SE', shown: 'V + V D' })],
    ['SCAN', flipFlop('SCAN', 'D, SE, SI, R', `!R (${PLAIN})`, { more: 'clear : "R";' })],
  ])('is made of the cell %s, and found again: %s', async (name, cell) => {
    const lib = liberty(...GATES, cell);
    const text = formatCircuit(insertScan(read(UNSCANNED, lib)), { format: 'v' });
    expect(text.match(new RegExp(`^ *${name} `, 'gm'))).toHaveLength(2);
    await expectChain(read(text, lib));
  });

  it.each([[".SE(1'b0), .SI(1'b0),"], ['.SE(low), .SI(a),'], [".SE(1'b1), .SI(d),"], ['']])(
    'takes in a scan cell that the design has placed with the pins %s',
    async (pins) => {
      const tie = 'cell (TIE) { pin (Y) { direction : output; function : "0"; } }';
      const lib = liberty(...GATES, tie, flipFlop('SCAN', 'D, SE, SI', MULTIPLEXERS[1]));
      const source = `module top(input ck, a, output y); wire low, d; TIE t(.Y(low));
        NAND g(.A(a), .B(y), .Y(d)); SCAN f(.CK(ck), .D(d), ${pins} .Q(y)); endmodule`;
      await expectChain(read(formatCircuit(insertScan(read(source, lib)), { format: 'v' }), lib));
    },
  );

  it('passes a buffer with a redundant term', async () => {
    const lib = liberty(flipFlop('SCAN', 'D, SE, SI', PLAIN), gate('BUF', 'A, B', 'A B + A !B'));
    const source = `module top(input ck, se, si, a, output y); wire c, q, r;
      BUF u(.A(ck), .B(a), .Y(c)); SCAN f0(.CK(c), .D(a), .SE(se), .SI(si), .Q(q));
      BUF v(.A(q), .B(a), .Y(r)); SCAN f1(.CK(c), .D(a), .SE(se), .SI(r), .Q(y)); endmodule`;
    await expectChain(read(source, lib));
  });

  it('passes an AOI that is written as a sum of products', () => {
    const aoi = gate('AOI', 'A, B, C, D', '(!A !C) + (!A !D) + (!B !C) + (!B !D)');
    const source = `module top(input ck, se, si, a, output y); wire n, d, q, e;
      INV u(.A(se), .Y(n)); AOI m(.A(se), .B(si), .C(n), .D(a), .Y(d)); FF f(.CK(ck), .D(d), .Q(q));
      AOI k(.A(se), .B(q), .C(n), .D(a), .Y(e)); FF g(.CK(ck), .D(e), .Q(y)); endmodule`;
    expect(() => insertScan(read(source, liberty(...GATES, aoi)))).toThrow(/already/);
  });

  it('is made of the smallest of the models, and not of one that they wrap', () => {
    const ports = 'input CK, D, SE, SI';
    const lib = models(`
      module FF(input CK, D, output reg Q); always @(posedge CK) Q <= D; endmodule
      module NAND(input A, B, output Y); nand (Y, A, B); endmodule
      module WIDE(${ports}, R, output reg Q);
        always @(posedge CK or posedge R) if (R) Q <= 0; else Q <= SE ? SI : D; endmodule
      module SCAN(${ports}, output reg Q); always @(posedge CK) Q <= SE ? SI : D; endmodule
      module SCAN_1(${ports}, output Q); SCAN base(CK, D, SE, SI, Q); endmodule`);
    const text = formatCircuit(insertScan(read(UNSCANNED, lib)), { format: 'v' });
    expect(text.match(/^ *(SCAN|WIDE)\w*/gm).map((name) => name.trim())).toEqual([
      'SCAN_1',
      'SCAN_1',
    ]);
  });
});

it('keeps the redundant term of a multiplexer whose select may be X', () => {
  const source = `module top(input a, b, output y); wire open;
    MUX m(.D(a), .SI(b), .SE(open), .Y(y)); endmodule`;
  expect(tablesOf(read(source, liberty(gate('MUX', 'D, SE, SI', MULTIPLEXERS[0]))))).toBe('0xx1');
});

describe('a model with two primitives', () => {
  const cell = (body) =>
    models(`primitive keep(q, d, c, r, s); output q; reg q; input d, c, r, s; table
        0 r ? 0 : ? : 0; 1 r 0 ? : ? : 1; ? f 0 0 : ? : -; * ? 0 0 : ? : -;
        ? ? f 0 : ? : -; ? ? 0 f : ? : -; ? ? ? 1 : ? : 1; ? ? 1 0 : ? : 0; endtable endprimitive
      module BOTH(input d, c, r, s, output q, qn); wire dn = ~d; ${body} endmodule`);
  const TOP = `module top(input d, c, r, s, output y); wire q, qn;
    BOTH f(d, c, r, s, q, qn); and (y, q, qn); endmodule`;

  it.each([
    ["keep (q, d, c, 1'b0, 1'b0); keep (qn, dn, c, 1'b0, 1'b0);"],
    ["keep (q, d, c, r, 1'b0); keep (qn, dn, c, 1'b0, r);"],
    ["keep (q, d, c, r, 1'b0); keep (copy, d, c, r, 1'b0); not (qn, copy);"],
    ['reg q, qn; always @(posedge c) begin q = d; qn = ~d; end'],
  ])('stores one bit: %s', async (body) => {
    const circuit = read(TOP, cell(body));
    expect(circuit.flipFlops).toEqual(['f']);
    expect((await verdictsOf(circuit))['y /0']).toBe('untestable');
  });

  it('stores one bit though the two agree while it is both set and reset', () => {
    const circuit = read(TOP, cell('keep (q, d, c, r, s); keep (qn, dn, c, s, r);'));
    expect(circuit.flipFlops).toEqual(['f']);
  });

  it.each([
    ["keep (q, d, c, r, 1'b0); keep (qn, dn, c, r, 1'b0);"],
    ["keep (q, d, c, 1'b0, 1'b0); keep (qn, dn, ~c, 1'b0, 1'b0);"],
    ["keep (q, d & s, c, 1'b0, 1'b0); keep (qn, d | s, c, 1'b0, 1'b0);"],
  ])('stores two bits that can differ: %s', (body) =>
    expect(read(TOP, cell(body)).flipFlops).toHaveLength(2),
  );
});

describe('a clock gate in one block', () => {
  const gated = (body) =>
    read(
      `module top(input ck, en, a, output reg q); wire gck;
        GATE u(en, ck, gck); always @(posedge gck) q <= a; endmodule`,
      models(`module GATE(input en, ck, output reg gck); reg held; ${body} endmodule`),
    );
  const block = (statements) => gated(`always @(en or ck) begin ${statements} end`);

  it.each([
    ["if (ck === 1'b0) held = en; gck = held & ck;"],
    ['gck = held & ck; if (!ck) held = en;'],
    ['if (!ck) held <= en; gck <= ck ? held : ck;'],
  ])('is read as its twin: %s', async (statements) => {
    const twin = gated('always @* if (!ck) held = en; always @* gck = held & ck;');
    expect(await verdictsOf(block(statements))).toEqual(await verdictsOf(twin));
  });

  it.each([
    ['gck = held & ck; if (ck) held = en;'],
    ['if (ck) held <= en; gck = held & ck;'],
    ['gck = held & ck; held = en;'],
  ])('is refused if it acts on a stale value: %s', (statements) =>
    expect(() => block(statements)).toThrow(/this always block is RTL/),
  );
});
