import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  InputError,
  insertScan,
  parseCircuit,
  parsePatterns,
} from '../../src/index.js';
import { chip, fixture } from '../helpers/cells.js';
import { alu } from '../helpers/circuits.js';

const text = (name) => readFileSync(fixture(name), 'utf8');
const scanned = insertScan(chip());
const asLibrary = (file) => (source) =>
  insertScan(parseCircuit(text('chip.v'), { file: 'chip.v', lib: [{ file, source }] }));
const asCircuit = (file) => (source) =>
  formatCircuit(parseCircuit(source, { file, lib: [{ source: text('cells.lib') }] }), {
    format: 'v',
  });
const port = (direction, bits) => ({ direction, bits });
const json = {
  ports: { a: port('input', [2, 3]), y: port('output', [4]) },
  cells: { g: { type: 'NAND2', connections: { A: [2], B: ['1'], Y: [4] } } },
};

const READERS = [
  ['Verilog', text('chip.v'), asCircuit('c.v')],
  ['Verilog expressions', formatCircuit(insertScan(alu()), { format: 'v' }), asCircuit('c.v')],
  ['Verilog models', text('cells.v'), asLibrary('cells.v')],
  ['Liberty', text('cells.lib'), asLibrary('cells.lib')],
  ['BLIF', formatCircuit(alu(), { format: 'blif' }), asCircuit('c.blif')],
  ['AIGER', 'aag 4 2 1 1 1\n2\n4\n6 9 1\n7\n8 5 2\ni0 a\no0 y\n', asCircuit('c.aag')],
  ['Yosys JSON', JSON.stringify({ modules: { top: json } }, null, 1), asCircuit('c.json')],
  [
    'STIL',
    formatPatterns(scanned, (await generateTests(scanned)).patterns.slice(0, 2), {
      format: 'stil',
    }),
    (source) => parsePatterns(scanned, source),
  ],
];

it.each(READERS)('damaged %s gives a result or an input error', (_, sample, read) => {
  const words = sample.match(/\w+|\s+|./g);
  const place = fc.nat(words.length - 1).map((at) => (at * 7919) % words.length);
  const edit = fc.tuple(place, fc.nat(3), fc.option(place, { freq: 2 }));
  let refused = 0;
  const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) => {
    const damaged = [...words];
    for (const [at, removed, copied] of edits) damaged.splice(at, removed, words[copied] ?? '');
    try {
      read(damaged.join(''));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused++;
    }
  });
  fc.assert(property, { numRuns: 300 });
  expect(refused).toBeGreaterThan(30);
});
