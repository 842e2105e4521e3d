import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { buildCircuit, formatCircuit, InputError, parseCircuit } from '../../src/index.js';
import { circuits } from '../../src/testing/index.js';
import { bench, SMALL } from '../helpers/circuits.js';

const PLAIN = 'INPUT(a)\nINPUT(bé)\nOUTPUT(y)\ny = NAND(a, bé)\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('the .bench reader', () => {
  it.each([
    ['CRLF', Buffer.from(PLAIN.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(PLAIN.replaceAll('\n', '\r'))],
    ['a byte-order mark', Buffer.from(`\ufeff${PLAIN}`)],
    ['UTF-16LE', utf16(`\ufeff${PLAIN}`)],
    ['UTF-16BE', utf16(`\ufeff${PLAIN}`).swap16()],
    ['a comment in Latin-1', Buffer.concat([Buffer.from('# © é\n', 'latin1'), Buffer.from(PLAIN)])],
    ['any case, spacing and order', 'y=nAnd ( a ,bé ) # (x)\n\toutput( y )\nInput(a)\ninput(bé);'],
  ])('takes %s', (_, source) => {
    expect(formatCircuit(parseCircuit(source))).toBe(`# circuit\n${PLAIN}`);
  });

  it('refuses UTF-16 without a byte-order mark', () => {
    expect(() => parseCircuit(utf16(PLAIN))).toThrow('save it as UTF-8');
  });

  it('takes every spelling of a constant, and lookup tables', () => {
    const { gates } = bench('OUTPUT(t); h = vdd; l = GND(); m = VSS; t = LUT 0xE8 ( h, l, m )');
    expect(gates.map(({ kind }) => kind)).toEqual(['ONE', 'ZERO', 'ZERO', 'LUT']);
    expect(gates[3].table).toBe(0xe8n);
  });

  it('reads back what it writes', () => {
    fc.assert(
      fc.property(circuits(SMALL), (circuit) => {
        const { inputs, outputs, gates } = circuit;
        expect(parseCircuit(formatCircuit(circuit))).toMatchObject({ inputs, outputs, gates });
      }),
    );
  });

  it.each([
    [
      'INPUT(a); OUTPUT(p); p = OR(a, r); q = NOT(p); r = NOT(q)',
      /line 3.*'p' -> 'q' -> 'r' -> 'p'/,
    ],
    ['INPUT(a); OUTPUT(a); a = NOT(a)', /line 3: net 'a' has two drivers, on lines 1 and 3/],
    [
      'INPUT(reset); OUTPUT(y); y = NOT(rest)',
      /line 3: nothing drives 'rest'. Did you mean 'reset'/,
    ],
    ['INPUT(a); OUTPUT(y)', /line 2: nothing drives 'y'/],
    ['INPUT(a); OUTPUT(y); y = XNRO(a, a)', /line 3: unknown gate 'XNRO'. Did you mean 'XNOR'/],
    ['INPUT(a); OUTPUT(y); y = NOT(a, a)', /line 3.*takes one input, but has 2/],
    ['INPUT(a); OUTPUT(y); y = AND()', /line 3.*has no inputs/],
    ['INPUT(a); OUTPUT(y); y = AND(a,)', /line 3: cannot read the inputs/],
    ['INPUT(a); OUTPUT(y); y = AND(a a)', /line 3: cannot read the inputs/],
    ['INPUT(a); OUTPUT(y); y = AND(a, a', /line 3: cannot read/],
    ['INPUT(a); OUTPUT(y); y = LUT 0x16 (a, a)', /line 3.*more than the 4 bits/],
    ['INPTU(a)', /line 1.*Did you mean 'INPUT'/],
    ['<html lang="en">', /HTML page/],
    ['# nothing', /no circuit here/],
    ['INPUT(a)', /no outputs/],
  ])('refuses %s', (statements, message) => {
    expect(() => bench(statements)).toThrow(InputError);
    expect(() => bench(statements)).toThrow(message);
  });

  it('says so when a .bench file holds another format', () => {
    expect(() => parseCircuit('module top(a)', { file: 'a.bench' })).toThrow(/not the .bench/);
  });

  it('refuses binary and compressed files', () => {
    expect(() => parseCircuit(Uint8Array.of(0x7f, 0x45, 0, 1))).toThrow(/binary/);
    expect(() => parseCircuit(Uint8Array.of(0x1f, 0x8b, 8))).toThrow(/compressed/);
  });

  it('only warns of an undriven net that no output depends on', () => {
    expect(bench('INPUT(a); OUTPUT(a); idle = NOT(ghost)').warnings).toEqual([
      expect.stringMatching(/nothing drives.*'ghost'/),
      expect.stringMatching(/nothing reads.*'idle'/),
    ]);
  });
});

it('builds no circuit that could not be written', () => {
  const build = (gate) => () =>
    buildCircuit({ inputs: ['a'], outputs: [gate.name], gates: [gate] });
  expect(build({ name: 'y z', kind: 'NOT', inputs: ['a'] })).toThrow(/cannot name a net/);
  expect(build({ name: 'y', kind: 'not', inputs: ['a'] })).toThrow(/Did you mean 'NOT'/);
});
