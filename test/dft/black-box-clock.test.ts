import { describe, expect, it } from 'vitest';
import { formatCircuit, insertScan } from '../../src/index.js';
import { top } from '../protocol/designs.js';
import { design, KIT } from '../protocol/kit.js';

const BOX = '(* blackbox *) module RAM(input CK, D, output Q); endmodule\n';
const MACRO = `library (macros) { cell (MACRO) {
  pin (CK) { direction : input; } pin (D) { direction : input; } pin (Q) { direction : output; } } }`;
const lib = [
  { file: 'kit.v', source: KIT },
  { file: 'macros.lib', source: MACRO },
];
const ram = (clock, cell = 'RAM') => `${cell} m(.CK(${clock}), .D(r), .Q(q));`;

function scanned(body, fix) {
  const source = top('clk, a, we -> y', `FF f(.D(a), .CK(clk), .Q(r)); ${body}`);
  return insertScan(design(BOX + source, { top: 'top', lib }), { fix });
}
const written = (circuit) => formatCircuit(circuit, { format: 'v' });
const READ = 'AND o(.A(q), .B(r), .Y(y));';

describe('--fix', () => {
  it.each([
    ['directly', ram('clk')],
    ['of a library', ram('clk', 'MACRO')],
    ['through a buffer', `BUF b(.A(clk), .Y(ck)); ${ram('ck')}`],
    ['through a clock gate', `ICG g(.CK(clk), .E(we), .Q(ck)); ${ram('ck')}`],
    ['through logic', `NAND g(.A(clk), .B(we), .Y(n)); XOR x(.A(n), .B(a), .Y(ck)); ${ram('ck')}`],
  ])('adds no test clock for a clock that also goes to a RAM %s', (_, body) => {
    expect(scanned(body + READ, true).inputs.join()).toBe('clk,a,we,test_mode,scan_enable,scan_in');
  });

  it('still replaces a clock that is also data', () => {
    const circuit = scanned(`${ram('clk')} XOR o(.A(clk), .B(r), .Y(y));`, true);
    expect(circuit.inputs).toContain('test_clock');
  });

  it('leaves a RAM on the buffers of a tree that it bypasses', () => {
    const tree = `BUF root(.A(r), .Y(t)); BUF b1(.A(t), .Y(t1)); BUF b2(.A(t), .Y(t2));
      FF g(.D(a), .CK(t1), .Q(s)); FF h(.D(s), .CK(t2), .Q(u)); FF i(.D(u), .CK(t2), .Q(v));
      FF j(.D(v), .CK(t1), .Q(w)); FF k(.D(w), .CK(t1), .Q(y));`;
    expect(written(scanned(tree + ram('t1'), true))).toContain('RAM m (.CK(t1)');
  });
});
