import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { EquivalenceChecker } from '../../src/dft/equivalence.js';
import {
  buildCircuit,
  findTest,
  formatCircuit,
  listFaults,
  trimRedundancy,
} from '../../src/index.js';
import { designOf } from '../../src/workflows/circuit.js';
import { builtinBackend } from '../../src/sat/builtin/cdcl.js';
import { Deadline } from '../../src/support/deadline.js';
import { allTests, checkTransform, simulate } from '../../src/testing/index.js';
import { LIBRARIES, verilog } from '../helpers/cells.js';
import { alu, bench, fillsOf, SMALL } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';
import { top } from '../protocol/designs.js';
import { design } from '../protocol/kit.js';

it('keeps the function, and leaves only constants and unread inputs untestable', () =>
  checkTransform(
    async (original) => {
      const { circuit } = await trimRedundancy(original);
      const read = new Set([...circuit.outputs, ...circuit.gates.flatMap(({ inputs }) => inputs)]);
      const constants = circuit.gates.filter(({ kind }) => kind === 'ZERO' || kind === 'ONE');
      const matters = (net) => read.has(net) && !constants.some(({ name }) => name === net);
      const redundant = listFaults(circuit, { collapse: 'none' }).filter(
        (fault) => matters(fault.split(/->| /)[0]) && allTests(circuit, fault).length === 0,
      );
      expect(redundant).toEqual([]);
      return circuit;
    },
    { ...SMALL, maxGates: 30, numRuns: runs(500) },
  ));

it('removes only one of two faults that are each redundant alone', async () => {
  const twins = bench('INPUT(a); INPUT(b); OUTPUT(y); p = AND(a, b); q = AND(a, b); y = OR(p, q)');
  const { circuit, removed } = await trimRedundancy(twins);
  expect(removed).toHaveLength(1);
  expect(circuit.gates.map(({ kind }) => kind)).toEqual(['AND', 'BUF']);
});

it('would notice a changed function', async () => {
  const compare = (gates) =>
    new EquivalenceChecker({
      backend: builtinBackend,
      conflicts: 1000,
      deadline: new Deadline(),
    }).compare(designOf(alu()), designOf(buildCircuit({ ...alu(), gates })));
  const withKind = (name, kind) =>
    alu().gates.map((gate) => (gate.name === name ? { ...gate, kind } : gate));
  expect(await compare(withKind('carry2', 'XOR'))).toBe('equivalent');
  expect(await compare(withKind('carry2', 'AND'))).toBe('different');
});

describe('on cells', () => {
  const trimmed = async (source, options) =>
    formatCircuit((await trimRedundancy(verilog(source, options))).circuit, { format: 'v' });
  const cellsIn = (text) => text.match(/^ {2}[A-Z]\w+ \S+/gm).map((line) => line.trim());

  const PINS = {
    INV: ['A'],
    NAND2: ['A', 'B'],
    AOI21: ['A', 'B', 'C'],
    MUX: ['A', 'B', 'S'],
    HALF: ['A', 'B'],
  };
  const STATE = "STORE f(.D(a), .CK(ck), .RN(1'b1), .Q(q), .QN(qn));";
  const designs = fc
    .array(fc.tuple(fc.constantFrom(...Object.keys(PINS)), fc.nat(), fc.nat(), fc.nat()), {
      minLength: 3,
      maxLength: 12,
      size: 'max',
    })
    .map((cells) => {
      const nets = ['a', 'b', 'q', 'qn'];
      const lines = cells.map(([type, ...picks], at) => {
        const pins = PINS[type].map((pin, place) => `.${pin}(${nets[picks[place] % nets.length]})`);
        for (const pin of type === 'HALF' ? ['S', 'C'] : ['Y']) {
          pins.push(`.${pin}(n${at}${pin})`);
          nets.push(`n${at}${pin}`);
        }
        return `${type} u${at}(${pins.join(', ')});`;
      });
      return `module m(input a, b, ck, output ${nets.slice(-3).join(', ')}); ${STATE} ${lines.join(' ')} endmodule`;
    });

  it('keeps the function, and leaves nothing more to remove', () =>
    fc.assert(
      fc.asyncProperty(designs, fc.constantFrom(...LIBRARIES), async (source, lib) => {
        const [before, after] = [source, await trimmed(source, { lib })].map((text) =>
          verilog(text, { lib }),
        );
        for (const vector of fillsOf('xx0x'))
          expect(simulate(after, vector)).toBe(simulate(before, vector));
        expect((await trimRedundancy(after)).removed).toEqual([]);
      }),
      { numRuns: runs(40) },
    ));

  it('puts a simpler cell in the place of one that loses a pin', async () => {
    const source = `module m(input a, b, ck, output q);
      AOI21 u(.A(a), .B(b), .C(a), .Y(n)); FALL f(.D(n), .CK(ck), .Q(q));
    endmodule`;
    expect(cellsIn(await trimmed(source))).toEqual(['INV u', 'FALL f']);
  });

  it("knows that a flip-flop's two outputs are opposite", async () => {
    const source = `module m(input a, b, ck, output y); ${STATE} AOI21 u(.A(q), .B(qn), .C(b), .Y(y)); endmodule`;
    expect(cellsIn(await trimmed(source))).toEqual(['STORE f', 'INV u']);
  });

  it('calls a fault still untestable only if it has no test in the whole design', async () => {
    const { circuit, untestable } = await trimRedundancy(
      verilog(`module m(input a, b, ck, output q, y, r, s);
        FALL f(.D(a), .CK(ck), .Q(q)), g(.D(one), .CK(ck), .Q(r)), h(.D(one), .CK(ck), .Q(s));
        AOI21 u(.A(a), .B(q), .C(a), .Y(y)); INV i(.A(b), .Y(n)); NAND2 v(.A(b), .B(n), .Y(one));
      endmodule`),
    );
    expect(untestable).toContain('b /0');
    for (const fault of untestable)
      expect(await findTest(circuit, fault), fault).toMatchObject({ status: 'untestable' });
  });

  it('leaves clocks and loops alone, and ignores constraints', async () => {
    const source = `module m(input a, b, ck, hold, output q, r, y);
      AOI21 gate(.A(ck), .B(b), .C(ck), .Y(n)); FALL f(.D(a), .CK(n), .Q(q));
      AOI21 ring(.A(a), .B(r), .C(a), .Y(r));
      NAND2 held(.A(a), .B(hold), .Y(y));
    endmodule`;
    expect(cellsIn(await trimmed(source, { constrain: { hold: 1 } }))).toEqual([
      'AOI21 gate',
      'FALL f',
      'AOI21 ring',
      'NAND2 held',
    ]);
  });
});

describe('where timing can matter', () => {
  const BOX = '(* blackbox *) module RAM(input CK, output Q); endmodule\n';
  const PULSE = 'BUF late(.A(a), .Y(n1)); INV i(.A(n1), .Y(n2)); AND p(.A(a), .B(n2), .Y(pulse));';
  const written = (circuit) => formatCircuit(circuit, { format: 'v' });
  const withPulse = (load) => design(BOX + top('a, b, clk -> y', PULSE + load), { top: 'top' });

  it.each([
    ['a black box', 'RAM m(.CK(pulse), .Q(y));'],
    ['a three-state enable', 'TRI t(.A(b), .E(pulse), .Y(y));'],
    ['a clock', 'FF f(.D(b), .CK(pulse), .Q(y));'],
    ['a reset', 'RFF f(.D(b), .CK(clk), .RN(pulse), .Q(y));'],
    ["a latch's enable", 'LATCH l(.D(b), .G(pulse), .Q(y));'],
    ["a latch's data", 'LATCH l(.D(pulse), .G(b), .Q(y));'],
    ['a loop', 'NOR s(.A(pulse), .B(y), .Y(n)); NOR r(.A(b), .B(n), .Y(y));'],
    [
      'a loop through a three-state driver',
      'OR s(.A(pulse), .B(y), .Y(n)); TRI t(.A(n), .E(b), .Y(y));',
    ],
  ])('keeps a pulse that goes to %s', async (_, load) => {
    const original = withPulse(load);
    const { circuit, removed } = await trimRedundancy(original);
    expect([removed, written(circuit)]).toEqual([[], written(original)]);
  });

  it('removes the same gates from the data of a flip-flop', async () => {
    const { circuit } = await trimRedundancy(withPulse('FF f(.D(pulse), .CK(clk), .Q(y));'));
    expect(written(circuit)).not.toContain('late');
  });

  it.each([
    'module top(input clk, d, output q); FF f(.D(d), .CK(clk), .Q(q)); endmodule',
    'module top(input [1:0] a, output y); and (y, a[0], a[1]); endmodule',
  ])('leaves a design with nothing to trim as it is: %s', async (source) => {
    const { circuit } = await trimRedundancy(design(source));
    expect(written(circuit)).toBe(written(design(source)));
  });
});
