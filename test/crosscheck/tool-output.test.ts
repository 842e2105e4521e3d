import { expect, test } from 'vitest';
import { readToolOutput } from '../../src/crosscheck/tool-output.js';
import { FaultNames, lowerFaults } from '../../src/models/faults/stuck-at.js';
import { designOf, parseCircuit } from '../../src/workflows/circuit.js';

const circuit = parseCircuit('INPUT(*a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(b)\ny = AND(*a, b)');
const { graph } = designOf(circuit);
const names = ['*a /0', 'b->y /1'];
const faults = Int32Array.from(names, (name) => new FaultNames(designOf(circuit)).parse(name));
const read = (text, encoding) =>
  readToolOutput(Buffer.from(text, encoding), {
    circuit,
    graph,
    names,
    targets: lowerFaults(graph, faults),
  });

test.each([
  ['*a /0 1x\nb->y /1 untestable\n'],
  ['# by hand\r\n* a comment\r\n\r\n  b -> y\t/1\tUNTESTABLE \r\n*a/0 1X'],
  ['\ufeff*a /0 1x\nb->y /1 untestable\n', 'utf16le'],
])('reads %j', (text, encoding) => {
  expect(read(text, encoding)).toEqual([
    { verdict: 'detected', cube: Uint8Array.of(1, 2) },
    { verdict: 'untestable' },
  ]);
});

test.each([
  ['', "no answer for 2 faults: '*a /0'"],
  ['*a /0 11', "no answer for 1 fault: 'b->y /1'"],
  ['*a /0 11\nSegmentation fault', "line 2: 'Segmentation fault' is no answer"],
  ['*a /0 110', "line 1: '110' is not 2 bits"],
  ['*a /0 redundant', "'redundant' is not 2 bits"],
  ['*a /0', "'' is not 2 bits"],
  ['*a /0 11\n*a /0 aborted', "line 2: '*a /0' is answered twice"],
  ['y /1 00', "'y /1' was not asked for"],
  ['z /1 00', "line 1: the circuit has no net 'z'"],
  ['ab\0\0', 'binary'],
])('calls %j nonsense', (text, message) => {
  expect(() => read(text)).toThrow(
    expect.objectContaining({ kind: 'nonsense', message: expect.stringContaining(message) }),
  );
});
