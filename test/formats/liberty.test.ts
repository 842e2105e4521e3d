// A construct is modelled, or refused by name. None may be skipped if it bears on the logic.
import { describe, expect, it } from 'vitest';
import { parseCircuit } from '../../src/index.js';
import { tablesOf } from '../helpers/circuits.js';

const out = (name, logic, more = '') =>
  `pin (${name}) { direction : output; function : "${logic}"; ${more} }`;
const ins = (names) => `pin (${names}) { direction : input; }`;
const library = (...cells) => ({
  file: 'l.lib',
  source: `library (l) { type (two) { bit_width : 2; bit_from : 1; bit_to : 0; }
    ${cells.map(([name, body]) => `cell (${name}) { ${body} }`).join('\n')} }`,
});
const design = (source, ...lib) => parseCircuit(source, { file: 'top.v', lib });

describe('logic', () => {
  const TOP = 'module top(input p, q, output r, s); DUO u(.P(p), .Q(q), .R(r), .S(s)); endmodule';
  const duo = (body) => ['DUO', `${ins('P, Q')} ${body}`];
  const S = out('S', 'P');

  it.each([
    ['an output', `${out('S', "R' Q")} ${out('R', 'P ^ Q')}`, '0110 0001'],
    [
      'an internal pin',
      `${out('R', '!N')} ${out('S', 'N + P')} pin (N) { direction : internal; function : "P ^ Q"; }`,
      '1001 0111',
    ],
    ['x_function', `${out('R', 'P + Q', 'x_function : "P Q";')} ${S}`, '011x 0011'],
    ['an open drain', `${out('R', '!(P + Q)', 'driver_type : open_drain;')} ${S}`, 'x000 0011'],
    ['an open source', `${out('R', 'P + Q', 'driver_type : open_source;')} ${S}`, 'x111 0011'],
    ['contention', `contention_condition : "P & !Q"; ${out('R', 'Q')} ${S}`, '01x1 00x1'],
    [
      'an inout',
      `pin (R) { direction : inout; function : "P"; three_state : "!Q"; } ${out('S', '!R')}`,
      'x0x1 x1x0',
    ],
  ])('may use %s', (_, body, tables) =>
    expect(tablesOf(design(TOP, library(duo(body))))).toBe(tables),
  );

  it.each([
    ['ccsn_first_stage () { is_needed : true; } ccsn_last_stage () { }', ''],
    ['propagated_noise_high () { } input_cap : 1;', 'pg_cell_table () { } a_vendors_own () { }'],
    ['pg_function : "VDD";', 'pg_pin (INNER) { pg_function : "VDD"; switch_function : "P"; }'],
  ])('is not changed by data on timing, noise and power: %s', (ofPin, ofCell) => {
    const body = `${out('R', 'Q', ofPin)} ${S} ${ofCell}`;
    expect(tablesOf(design(TOP, library(duo(body))))).toBe('0101 0011');
  });

  it.each([
    ['L', 'L', 'x100 x010'],
    ['H', 'H', 'x101 x011'],
    ['L', 'H', 'x100 x011'],
    ['X', 'L', 'x10x x010'],
    ['H', 'X', 'x101 x01x'],
  ])('of a latch that is both cleared and preset may be %s and %s', (first, second, tables) => {
    const body = `${out('R', 'V')} ${out('S', 'VN')} latch (V, VN) { clear : "P"; preset : "Q";
      clear_preset_var1 : ${first}; clear_preset_var2 : ${second}; }`;
    expect(tablesOf(design(TOP, library(duo(body))))).toBe(tables);
  });

  it('may use buses, whole or by the bit', () => {
    const bus = (name, more) => `bus (${name}) { bus_type : two; ${more} }`;
    const body = `${bus('I', 'direction : input;')} ${out('Z', 'I[1] & !I[0]')}
      ${bus('O', 'direction : output; function : "!I";')}`;
    const top = `module top(input [1:0] i, output [1:0] o, output z);
      WIDE u(.I(i), .O(o), .Z(z)); endmodule`;
    expect(tablesOf(design(top, library(['WIDE', body])))).toBe('1100 1010 0010');
  });

  it('is that of the first definition, in one file or in two', () => {
    const [first, second] = ['P Q', 'P + Q'].map((logic) => duo(`${out('R', logic)} ${S}`));
    expect(tablesOf(design(TOP, library(first, second)))).toBe('0001 0011');
    expect(tablesOf(design(TOP, library(second), library(first)))).toBe('0111 0011');
  });

  it.each([
    [`${out('R', 'S')} ${out('S', 'R')}`, /a loop through the pin/],
    [`${out('R', 'P', 'three_sate : "Q";')} ${S}`, /the attribute 'three_sate'/],
    [`${out('R', 'P', 'driver_type : wired;')} ${S}`, /the driver type 'wired'/],
    [`lut (L) { input_pins : "P Q"; } ${out('R', 'P')} ${S}`, /the group 'lut'/],
    [`${out('R', 'P')} ${S} statetabel ("P", "V") { }`, /the group 'statetabel'/],
    [`${out('R', 'P & T')} ${S}`, /the function 'P & T'/],
  ])('is refused, once the cell is used, for %s', (body, message) => {
    const lib = library(duo(body), ['BUF', `${ins('A')} ${out('Y', 'A')}`]);
    expect(() => design(TOP, lib)).toThrow(message);
    expect(() => design(TOP, lib)).toThrow(/^l.lib:2: /);
    const other = 'module top(input p, output r); BUF u(.A(p), .Y(r)); endmodule';
    expect(tablesOf(design(other, lib))).toBe('01');
  });
});

describe('storage', () => {
  const flipFlop = (name, next) =>
    `ff (${name}, ${name}N) { next_state : "${next}"; clocked_on : "C"; }`;
  const PLAIN = ['ONE', `${ins('C, D')} ${flipFlop('V', 'D')} ${out('Q', 'V')}`];
  const top = (body) => `module top(input c, d, e, output q, r); ${body} endmodule`;
  const apart = design(
    top('ONE f(.C(c), .D(d), .Q(q)); ONE g(.C(c), .D(e), .Q(r));'),
    library(PLAIN),
  );
  const bundle = (name, more) => `bundle (${name}) { members (${name}0, ${name}1); ${more} }`;
  const TABLE = 'statetable ("IN CLOCK", "V") { table : "L/H R : - : L/H, - ~R : - : N"; }';
  const mapped = (name, data) =>
    `pin (${name}) { direction : output; internal_node : "V"; input_map : "${data} C"; }`;

  it.each([
    [
      'two ff groups',
      `${ins('D0, D1')} ${flipFlop('V', 'D0')} ${flipFlop('W', 'D1')} ${out('Q0', 'V')} ${out('Q1', '!WN')}`,
    ],
    [
      'a bank with bundles',
      `ff_bank (V, VN, 2) { next_state : "D"; clocked_on : "C"; }
       ${bundle('D', 'direction : input;')} ${bundle('Q', 'direction : output; function : "V";')}`,
    ],
    ['input maps', `${ins('D0, D1')} ${TABLE} ${mapped('Q0', 'D0')} ${mapped('Q1', 'D1')}`],
  ])('of two bits may be written as %s', (_, body) => {
    const circuit = design(
      top('TWO u(.C(c), .D0(d), .D1(e), .Q0(q), .Q1(r));'),
      library(['TWO', `${ins('C')} ${body}`]),
    );
    expect(circuit.flipFlops).toHaveLength(2);
    expect(tablesOf(circuit)).toBe(tablesOf(apart));
  });

  it('of a clock gate may be a table with a node and its inverse', () => {
    const [one, two] = [
      ['"ON"', 'L L/H : - : L/H, H - : - : N', 'C ON'],
      ['"ON OFF"', 'L H : - - : H L, L L : - - : L H, H - : - - : N N', "C OFF'"],
    ].map(([nodes, table, logic]) => {
      const internal = nodes
        .match(/\w+/g)
        .map((node) => `pin (${node}) { direction : internal; internal_node : ${node}; }`);
      const gate = `${ins('C, E')} statetable ("C E", ${nodes}) { table : "${table}"; }
        ${internal.join(' ')} pin (G) { direction : output; state_function : "${logic}"; }`;
      return design(
        top('ICG k(.C(c), .E(e), .G(g)); ONE f(.C(g), .D(d), .Q(q)); assign r = e;'),
        library(PLAIN, ['ICG', gate]),
      );
    });
    expect(two.flipFlops).toEqual(['f']);
    expect(tablesOf(two)).toBe(tablesOf(one));
  });
});
