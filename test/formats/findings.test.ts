// Files that once crashed a reader, gave an error with no place, or took time out of all measure.
import { describe, expect, it } from 'vitest';
import { decodeText, normaliseText } from '../../src/formats/decode.js';
import {
  formatCircuit,
  InputError,
  listFaults,
  parseCircuit,
  parsePatterns,
} from '../../src/index.js';
import { claimName } from '../../src/support/free-name.js';
import { bench } from '../helpers/circuits.js';

const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const module = (body, name = 'top') => `module ${name}(input a, output y);\n${body}\nendmodule\n`;
const yosys = (top) => JSON.stringify({ modules: { top } });
const bus = (more) => ({ ports: { a: { direction: 'output', bits: [2, 3], ...more } } });
const lut = (LUT) => ({ type: '$lut', parameters: { LUT }, connections: { A: [2], Y: [3] } });

it.each([
  ['c.v', module('not (y, a);\nassign y = a;'), /^c\.v:3: .*several drivers/],
  ['c.v', module("assign y = 0'sb1;"), /^c\.v:2: .*has no bits/],
  ['c.v', module(`assign y = a${' == a'.repeat(50_000)};`), /^c\.v:2: .*nesting/],
  ['c.v', module("wire [64'd1 << 60 : 0] w;"), /^c\.v:2: .*too large/],
  ['c.v', module('(* a '.repeat(200_000)), /^c\.v:2: .*attribute has no end/],
  ['c.lib', `library (l) { x () { ${'/* '.repeat(500_000)}`, /^c\.lib:1: .*cut short/],
  ['c.aag', 'aag 3 1 0 1 1\n2\n4\n4 2 6\n', /^c\.aag:4: nothing defines/],
  ['c.aag', 'aag 2 2 0 1 0\n2\n2\n2\n', /^c\.aag:3: .*defined twice/],
  ['c.json', yosys(bus({ offset: 'a' })), /^c\.json: .*damaged/],
  ['c.json', yosys(bus({ bits: { length: 4e9 } })), /^c\.json: .*damaged/],
  ['c.json', yosys({ cells: { t: lut(0.5) } }), /^c\.json: .*damaged/],
])('%s %# is refused with its place', (file, text, message) => {
  expect(() => parseCircuit(text, { file })).toThrow(message);
});

it('names the line of a zero byte', () => {
  expect(() => decodeText(Buffer.from('one\ntwo\0'), 'f')).toThrow(/^f:2: /);
});

describe('the stack holds', () => {
  const read = (source) => () => parseCircuit(module('c0 u (a, y);'), { lib: [{ source }] });

  it('for a long chain of library cells', () => {
    const cells = repeat(5000, (i) => module(`c${i + 1} u (a, y);`, `c${i}`));
    expect(read(cells)).toThrow(/levels of hierarchy/);
  });

  it('for a deep cell of deep expressions', () => {
    const deep = (i) => `wire w${i + 1} = ${'(a ^ a & '.repeat(99)}w${i}${')'.repeat(99)};`;
    const cell = module(`wire w0 = a; ${repeat(99, deep)} assign y = w99;`, 'c0');
    expect(read(cell)).toThrow(InputError);
  });
});

describe('work grows no faster than the file', () => {
  it('for a cell that reads each of its nets twice', () => {
    const doubled = repeat(60, (i) => `and (w${i + 1}, w${i}, w${i});`);
    const source = module(`buf (w0, a); ${doubled} buf (y, w60);`, 'c');
    expect(listFaults(parseCircuit(module('c u (a, y);'), { lib: [{ source }] }))).toContain(
      'u/y /0',
    );
  });

  it('for a reset that shares its parts', () => {
    const reset = `${'('.repeat(60)}a${' ? b : c)'.repeat(60)}`;
    const circuit = parseCircuit(`module m(input a, b, c, k, output reg q); wire r = ${reset};
      always @(posedge k or posedge r) if (r) q <= 0; else q <= a; endmodule`);
    expect(circuit.outputs).toEqual(['q']);
  });

  it('for many nets that want one name', () => {
    const symbols = repeat(20_000, (i) => `i${i} same\n`);
    const { inputs } = parseCircuit(`aig 20000 20000 0 1 0\n2\n${symbols}`);
    expect(inputs.slice(0, 3)).toEqual(['same', 'same_', 'same__']);
    expect(new Set(inputs).size).toBe(20_000);
    expect(inputs.at(-1).length).toBeLessThan(20);
  });

  it('for one output listed many times', () => {
    const circuit = bench(`INPUT(a);${'OUTPUT(a);'.repeat(40_000)}`);
    expect(formatCircuit(circuit, { format: 'v' })).toContain('output a_PO_40000;');
  });

  it('for many carriage returns', () => {
    expect(normaliseText(`${'\r'.repeat(1e6)}a\r\r\n`, '')).toBe(`${'\n'.repeat(1e6)}a\n`);
  });

  it('for STIL comments that never close', () => {
    const stil = `STIL 1.0; Header { ${'/* Ann {* '.repeat(200_000)}`;
    expect(() => parsePatterns(bench('INPUT(a);OUTPUT(a)'), stil)).toThrow(/cut short/);
  });
});

it('claims a free name, as it will be spelt', () => {
  const taken = new Set(['A', 'A_']);
  expect(claimName('a', taken, (name) => name.toUpperCase())).toBe('A__');
  expect([claimName('a', taken), claimName('a', taken)]).toEqual(['a', 'a_']);
});
