import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FaultNames, listAllFaults } from '../../../src/models/faults/stuck-at.js';
import { listFaults } from '../../../src/index.js';
import { designOf } from '../../../src/workflows/circuit.js';
import { checkFaultCollapser, circuits } from '../../../src/testing/index.js';
import { bench, SMALL } from '../../helpers/circuits.js';

const linesOf = (circuit, collapse = 'none') =>
  [...new Set(listFaults(circuit, { collapse }).map((fault) => fault.slice(0, -3)))].sort();

it('names stems, branches, repeated pins, outputs and flip-flops', () => {
  const circuit = bench('INPUT(a); OUTPUT(a); OUTPUT(y); q = DFF(a); y = XOR(a, q, a)');
  expect(linesOf(circuit)).toEqual(['a', 'a->a_PO', 'a->q', 'a->y(1)', 'a->y(3)', 'q', 'y']);
});

it('keeps names apart when a net looks like an output branch, or an output is listed twice', () => {
  const circuit = bench('INPUT(a); OUTPUT(a); OUTPUT(a); OUTPUT(a_PO); a_PO = NOT(a)');
  expect(linesOf(circuit)).toEqual(['a', 'a->a_PO', 'a->a_PO_PO(1)', 'a->a_PO_PO(2)', 'a_PO']);
});

it('puts no fault inside a lookup table', () => {
  const circuit = bench('INPUT(a); INPUT(b); INPUT(c); OUTPUT(y); y = LUT 0xca (a, b, c)');
  expect(linesOf(circuit)).toEqual(['a', 'b', 'c', 'y']);
});

it('parses every name back to its fault', () => {
  fc.assert(
    fc.property(circuits(SMALL), (circuit) => {
      const names = new FaultNames(designOf(circuit));
      for (const fault of listAllFaults(designOf(circuit))) {
        expect(names.parse(names.nameOf(fault))).toBe(fault);
      }
    }),
  );
});

it('collapses as the textbook does', () => {
  const circuit = bench('INPUT(a); INPUT(b); INPUT(c); OUTPUT(y); t = AND(a, b); y = NOR(t, c)');
  const list = (collapse) => listFaults(circuit, { collapse }).sort().join();
  expect(list('equivalence')).toBe('a /1,b /1,c /0,t /0,y /0,y /1');
  expect(list('dominance')).toBe('a /1,b /1,c /0,t /0');
  expect(list('checkpoint')).toBe('a /0,a /1,b /0,b /1,c /0,c /1');
});

it('never collapses across a flip-flop', () => {
  expect(listFaults(bench('INPUT(a); OUTPUT(q); q = DFF(a)'))).toHaveLength(4);
});

it('keeps an equivalent of every fault', () =>
  checkFaultCollapser((circuit) => listFaults(circuit), SMALL));

it.each([
  ['cary /0', /no net 'cary'. Did you mean 'carry'/],
  ['carry->z /0', /no branch into 'z'. It feeds 'y'/],
  ['carry /2', /not a stuck-at fault/],
])('explains what is wrong with %s', (name, message) => {
  const names = new FaultNames(designOf(bench('INPUT(carry); OUTPUT(y); y = NOT(carry)')));
  expect(() => names.parse(name)).toThrow(message);
});
