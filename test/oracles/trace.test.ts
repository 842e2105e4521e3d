import { expect, test } from 'vitest';
import { designOf } from '../../src/workflows/circuit.js';
import { formatTrace, nameForTrace } from '../../src/oracles/trace.js';
import { indices } from '../../src/support/arrays.js';
import { ALU, workspace } from '../helpers/command.js';
import { bench, BOTH_PATHS, CONSENSUS } from './circuits.js';
import { NO_LIMIT, oracleFor } from './harness.js';

function traceOf(name, circuit, fault) {
  const steps = [];
  oracleFor(name, circuit).solve(fault, { ...NO_LIMIT, trace: (step) => steps.push(step) });
  const design = designOf(circuit);
  const names = nameForTrace(design, design.graph, indices(design.graph.gateCount));
  return `\n${formatTrace(names, steps).join('\n')}\n`;
}

test('podem shows objectives, conflicts and backtracks, and no J-frontier', () => {
  expect(traceOf('podem', CONSENSUS, 'r /0')).toMatchInlineSnapshot(`
    "
    Step  Action       Assignments         D-frontier
    1     implication  r=x/0               -
    2     objective    r=D
    3     decision     a=1
    4     implication                      -
    5     objective    r=D
    6     decision     b=1
    7     implication  r=D, y=1/x          y
    8     objective    y=D
    9     decision     s=0
    10    implication  n=1, p=0, q=1, y=1  -
    11    conflict
    12    backtrack    s=1
    13    implication  n=0, p=1, q=0, y=1  -
    14    conflict
    15    backtrack    b=0
    16    implication  r=0, q=0            -
    17    conflict
    18    backtrack    a=0
    19    implication  p=0, r=0            -
    20    conflict
    "
  `);
});

test('the D-algorithm drives the error out and then justifies', () => {
  expect(traceOf('d', BOTH_PATHS, 's /1')).toMatchInlineSnapshot(`
    "
    Step  Action       Assignments             D-frontier  J-frontier
    1     activation   s=D'
    2     implication  p=0/x, q=0/x, y=0/x     p, q        -
    3     decision     p=D'
    4     implication  a=1                     q, y        -
    5     decision     y=D'
    6     implication  q=D', output y=D', b=1  -           -
    "
  `);
});

test('fan shows its unique sensitization', () => {
  const gates = ['g = OR(a, b)', 'h = AND(g, c)', 'y = NOR(h, d)'];
  expect(traceOf('fan', bench('a b c d', 'y', gates), 'g /0')).toMatchInlineSnapshot(`
    "
    Step  Action         Assignments        D-frontier  J-frontier
    1     activation     g=D
    2     implication    h=x/0              h           g
    3     sensitization  h=D, c=1, d=0
    4     implication    y=D', output y=D'  -           g
    5     objective      g=D
    6     decision       a=1
    7     implication                       -           -
    "
  `);
});

test('a long list of assignments is wrapped, and loses nothing', () => {
  const inputs = Array.from({ length: 30 }, (_, i) => `in${i}`);
  const trace = traceOf('d', bench(inputs.join(' '), 'y', [`y = AND(${inputs})`]), 'y /0');
  for (const input of inputs) expect(trace).toContain(`${input}=1`);
  for (const line of trace.split('\n')) expect(line.length).toBeLessThan(100);
});

test('is printed by explain --trace, for the three classic engines only', () => {
  const { run } = workspace();
  const explain = (engine) => run('explain', ALU, 'carry2 /1', '--engine', engine, '--trace');
  expect(explain('podem').stdout).toMatch(/^Step +Action.*decision.*podem: detected.*is testable/s);
  expect(explain('sat')).toMatchObject({ status: 2, stderr: expect.stringContaining('podem') });
});
