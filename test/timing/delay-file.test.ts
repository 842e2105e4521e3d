import { expect, it } from 'vitest';
import { LineNames } from '../../src/models/faults/line-names.js';
import { designOf } from '../../src/workflows/circuit.js';
import { parseDelays } from '../../src/models/gate-delay/delay-file.js';
import { edge } from '../../src/timing/delays.js';
import { chip } from '../helpers/cells.js';
import { bench } from '../helpers/circuits.js';

const plain = () =>
  bench('INPUT(a); OUTPUT(y); q = DFF(y); n = NOT(a); m = NOT(q); y = AND(a, n, m)');

/** Returns a function from a line's name to its rise and fall delay. */
function read(statements, circuit = plain(), onWarning = undefined) {
  const design = designOf(circuit);
  const delays = parseDelays(design, statements.replaceAll(';', '\r\n'), 'd.txt', onWarning);
  return (name) =>
    [1, 0].map((value) => delays[edge(new LineNames(design).find(name), value)]).join();
}

it('gives gates a unit delay, and inputs, flip-flops and wires none', () => {
  expect(['y', 'a', 'q', 'a->y'].map(read('faultproof delays 1'))).toEqual([
    '1,1',
    '0,0',
    '0,0',
    '0,0',
  ]);
});

it('lets the more particular statement win, and adds wires', () => {
  const delayOf = read(`# made up;FaultProof Delays 1;wire n 0.5 0.25;GATE n 7 8 # slow;type not 4 5
    default 2 3;type DFF 1 2;wire a->y 6 0`);
  expect(['n', 'm', 'y', 'q', 'a', 'a->y'].map(delayOf)).toEqual([
    '7.5,8.25',
    '4,5',
    '2,3',
    '1,2',
    '0,0',
    '6,0',
  ]);
});

it('knows cells by type and by pin, and warns of a type that is not there', () => {
  const warnings = [];
  const statements =
    'faultproof delays 1;type NAND2 2 3;type STORE 4 5;gate u1/Y 6 7;type NAND9 1 1';
  const delayOf = read(statements, chip(), (warning) => warnings.push(warning));
  expect(['u2/Y', 'left/r0/Q', 'u1/Y'].map(delayOf)).toEqual(['2,3', '4,5', '6,7']);
  expect(warnings).toEqual(["d.txt: the circuit has no gate of the type 'NAND9'."]);
});

it.each([
  ['', /^d.txt: this is no delay file/],
  ['y 1 1', /^d.txt:1: this is no delay file/],
  ['faultproof delays 2', /needs a newer faultproof/],
  ['faultproof delays 1;gates y 1 1', /^d.txt:2: .*'gate'/],
  ['faultproof delays 1;gate y 1', /Write 'gate NAME RISE FALL'/],
  ['faultproof delays 1;default 1 -1', /'-1' is no delay/],
  ['faultproof delays 1;default 1ns 1ns', /'1ns' is no delay/],
  ['faultproof delays 1;gate z 1 1', /no net, branch or pin 'z'/],
  ['faultproof delays 1;gate a->y 1 1', /is a branch/],
  ['faultproof delays 1;type not 1 1;type NOT 2 2', /^d.txt:3: line 2 gives these/],
])('refuses %j', (text, message) => expect(() => read(text)).toThrow(message));

it("does not give the delay of a net's only branch to the gate before it", () => {
  expect(() => read('faultproof delays 1;gate n->y 2 2')).toThrow(/d.txt:2: 'n->y' is a branch/);
});
