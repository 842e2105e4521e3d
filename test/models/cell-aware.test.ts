import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  checkCertificates,
  diagnose,
  explainFault,
  generateTests,
  gradeTests,
  listFaults,
  parseCircuit,
  parseFault,
  parseFaultList,
  proveUntestable,
} from '../../src/index.js';
import { encodeMiter } from '../../src/api/encodings.js';
import { Random } from '../../src/support/random.js';
import { circuits } from '../../src/testing/index.js';
import { icarus } from '../helpers/cells.js';
import { alu, fillsOf, SMALL } from '../helpers/circuits.js';
import { projectPath, workspace } from '../helpers/command.js';
import { runs } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';
import {
  launchings,
  legalPairs,
  logicOf,
  memoised,
  netValues,
  pairsWithin,
  responseOf,
  TINY,
  vectorsOf,
  wrongVerdicts,
} from './exhaustive.js';

const model = 'cell-aware';

/** A name's cell, and each of its tests as two lists of pins with their values. */
function read(fault) {
  const [cell, ...words] = fault.split(' ').slice(0, -1);
  const pairs = (side) => (side ? side.split(',').map((pair) => pair.split('=')) : []);
  return { cell, tests: words.map((word) => word.split(':').map(pairs)) };
}

/** What the output gives, if `valueOf` has the pins' values and `good` is right. */
const faultyValue = (tests, output, good, valueOf) =>
  good ^
  tests.some(
    ([inputs, outputs]) =>
      inputs.every(([pin, value]) => RegExp(value.replace('x', '.')).test(valueOf(pin))) &&
      outputs.some(([pin, value]) => pin === output && +value !== good),
  );

function isTest(circuit, fault, stimulus, first?) {
  const { cell, tests } = read(fault);
  const { inputs } = circuit.gates.find(({ name }) => name === cell);
  const before = first === undefined ? undefined : netValues(circuit, first);
  const faulty = netValues(circuit, stimulus, (net, good, bits) => {
    const valueOf = (pin) => `${before?.get(inputs[pin.slice(2)]) ?? ''}${bits[pin.slice(2)]}`;
    return net === cell ? faultyValue(tests, 'Y', good, valueOf) : good;
  });
  return responseOf(circuit, faulty) !== responseOf(circuit, netValues(circuit, stimulus));
}

function randomDefect(random, cell, inputs, outputs) {
  const some = (pins) => pins.filter(() => random.below(3) > 0);
  const spell = (pins) => pins.map((pin) => `${pin}=${random.below(2)}`).join();
  const tests = Array.from({ length: 1 + random.below(3) }, () => {
    const wrong = some(outputs);
    return `${spell(some(inputs))}:${spell(wrong.length > 0 ? wrong : outputs)}`;
  });
  return `${cell} ${tests.join(' ')} /d`;
}

it('gives the verdicts of exhaustive simulation', async () => {
  const shapes = circuits({ ...SMALL, maxInputs: 3, maxGates: 8 });
  await fc.assert(
    fc.asyncProperty(shapes, fc.nat(), async (circuit, seed) => {
      const random = new Random(seed);
      const gates = logicOf(circuit).filter(({ inputs }) => inputs.length > 0);
      const listed = listFaults(circuit, { model });
      expect(listed.length).toBe(gates.reduce((sum, { inputs }) => sum + 2 ** inputs.length, 0));
      const pinsOf = (inputs) => inputs.map((_, at) => `in${at}`);
      const own = gates.map(({ name, inputs }) =>
        randomDefect(random, name, pinsOf(inputs), ['Y']),
      );
      const faults = [...listed, ...own];
      if (faults.length === 0) return;
      const engine = seed % 3 ? 'sat' : 'podem';
      const tests = await generateTests(circuit, { model, engine, faults });
      const judge = (fault, vector) => isTest(circuit, fault, vector);
      expect(wrongVerdicts(tests, vectorsOf(circuit), (one) => [one.stimulus], judge)).toEqual([]);
      const { summary } = await gradeTests(circuit, tests.patterns, { model, faults });
      expect(summary.detected).toBe(tests.summary.detected);
    }),
    { numRuns: runs(50) },
  );
});

it('does so for pairs of vectors', async () => {
  await fc.assert(
    fc.asyncProperty(circuits({ ...TINY, maxGates: 5 }), launchings, async (circuit, launching) => {
      const options = { model: 'cell-aware-delay', ...launching, ignoreOutputs: false };
      const faults = listFaults(circuit, options).slice(-24);
      if (faults.length === 0) return;
      const tests = await generateTests(circuit, { ...options, faults });
      const pairs = legalPairs(circuit, launching);
      const judge = (fault, { first, stimulus }) => isTest(circuit, fault, stimulus, first);
      expect(wrongVerdicts(tests, pairs, (one) => pairsWithin(pairs, one), judge)).toEqual([]);
    }),
    { numRuns: runs(20) },
  );
});

const LIBRARY = `module ADD(input A, B, I, output S, C); assign S = A ^ B ^ I, C = A & B | I & (A | B); endmodule
module NAND(input A, B, output Y); assign Y = ~(A & B); endmodule
module PASS(input A, output Y); assign Y = A; endmodule
module SFF(input CK, D, SI, SE, output reg Q); always @(posedge CK) Q <= SE ? SI : D; endmodule`;
const withCells = (source) =>
  parseCircuit(source, { file: 'top.v', lib: [{ file: 'cells.v', source: LIBRARY }] });

it.each([
  ['cancel', 's ^ k', (s, k) => s ^ k],
  ['show only together', 's & k', (s, k) => s & k],
  ['meet another input', 'c ? s : s | k', (s, k, c) => (c ? s : s | k)],
])('decides and certifies two wrong outputs that %s', async (_, logic, outputOf) => {
  const circuit = withCells(`module top(input a, b, c, output y); wire s, k;
    ADD u(.A(a), .B(b), .I(c), .S(s), .C(k)); assign y = ${logic}; endmodule`);
  const random = new Random(1);
  const faults = Array.from({ length: 60 }, () => randomDefect(random, 'u', [...'ABI'], [...'SC']));
  const judge = memoised((fault, vector) => {
    const ones = vector.replaceAll('0', '').length;
    const valueOf = (pin) => vector['ABI'.indexOf(pin)];
    const [s, k] = [ones & 1, ones >> 1];
    const wrong = (pin, good) => faultyValue(read(fault).tests, pin, good, valueOf);
    return outputOf(s, k, +vector[2]) !== outputOf(wrong('S', s), wrong('C', k), +vector[2]);
  });
  const tests = await generateTests(circuit, { model, faults });
  expect(wrongVerdicts(tests, fillsOf('xxx'), (one) => [one.stimulus], judge)).toEqual([]);
  const { files } = await proveUntestable(circuit, { model, faults });
  const { verified, rejected } = await checkCertificates(circuit, files);
  expect([verified.length, rejected]).toEqual([tests.summary.untestable, []]);
  expect(verified.length).toBeGreaterThan(0);
  for (const { fault, status } of tests.faults.slice(0, 20))
    expect((await explainFault(circuit, fault, { model })).status).toBe(status);
});

it('diagnoses a defect that no stuck-at fault explains', async () => {
  const circuit = alu();
  const { name } = circuit.gates.find(({ kind }) => kind === 'XOR');
  const defect = `${name} in0=0,in1=1:Y=0 in0=1,in1=1:Y=1 /two_rows`;
  const { patterns } = await generateTests(circuit, { model });
  const observed = patterns.map(({ stimulus }) => {
    const spoil = (net, good, bits) => (net === name ? good ^ bits[1] : good);
    return responseOf(circuit, netValues(circuit, stimulus, spoil));
  });
  const faults = [...listFaults(circuit, { model }), defect];
  const { verdict, candidates } = await diagnose(circuit, patterns, observed, { model, faults });
  expect([verdict, candidates[0].faults]).toEqual(['exact', [defect]]);
});

const CHAIN = `module top(input clk, a, b, se, si, output so, y); wire ck, t, q0, q1, n, v;
  PASS tree(.A(clk), .Y(ck)); NAND g(.A(a), .B(q0), .Y(t)); NAND link(.A(q0), .B(se), .Y(n));
  ADD u(.A(t), .B(b), .I(q1), .S(v), .C(y)); PASS out(.A(q1), .Y(so));
  SFF f0(.CK(ck), .D(v), .SI(si), .SE(se), .Q(q0)), f1(.CK(ck), .D(t), .SI(n), .SE(se), .Q(q1));
endmodule`;

it('does not take the capture graph at its word for clocks, shifts and flip-flops', async () => {
  const expected = {
    'tree A=1:Y=0': 'detected',
    'link A=1,B=1:Y=1': 'detected',
    'link A=0,B=0:Y=0': 'untestable',
    'link A=1,B=1:Y=1 A=0,B=0:Y=0': 'shift',
    'f0 D=1,SI=0,SE=0:Q=0': 'opaque',
    'g A=1,B=1:Y=0 A=01,B=11:Y=1': 'delay',
  };
  const { faults } = await generateTests(withCells(CHAIN), {
    model,
    faults: Object.keys(expected),
  });
  expect(faults.map(({ status, reason }) => (status === 'aborted' ? reason : status))).toEqual(
    Object.values(expected),
  );
});

it.runIf(hasTool('iverilog'))(
  'fails the testbench once the model of a cell is changed',
  async () => {
    const { folder, run } = workspace();
    const write = (file, text) => writeFileSync(join(folder, file), text);
    write('top.v', CHAIN);
    write('cells.v', LIBRARY);
    run('atpg', 'top.v', '--lib', 'cells.v', '--model', model, '-o', 'tb.v', '--report', 'r.json');
    const { faults } = JSON.parse(readFileSync(join(folder, 'r.json'), 'utf8'));
    const fails = (top, library) => {
      write('changed.v', `${top}\n${library}`);
      return /FAIL/.test(icarus(folder, 'tb.v', 'changed.v').stdout);
    };
    expect(fails(CHAIN, LIBRARY)).toBe(false);
    const detected = faults.filter(({ status }) => status === 'detected');
    expect(detected.length).toBeGreaterThan(20);
    for (const { fault } of detected) {
      const { cell, tests } = read(fault);
      const [[inputs, [[output, value]]]] = tests;
      const [, type] = RegExp(`(\\w+) ${cell}\\(`).exec(CHAIN);
      const when = inputs.map(([pin, bit]) => `${pin} === 1'b${bit}`).join(' && ');
      const [original] = RegExp(`module ${type}\\(.*`).exec(LIBRARY);
      const changed = original
        .replace(type, 'BAD')
        .replace(`${output} = `, `${output} = ${when} ? 1'b${value} : `);
      const top = CHAIN.replace(`${type} ${cell}(`, `BAD ${cell}(`);
      expect([fault, fails(top, `${LIBRARY}\n${changed}`)]).toEqual([fault, true]);
    }
  },
);

const listOf = (text, options = { model }) =>
  parseFaultList(withCells(CHAIN), text, { ...options, file: 'c.udfm' }).map(({ fault }) => fault);
const onNand = (test) => `UDFM {\nCell ("NAND") { Fault ("r 1") {\nTest { ${test} } } } }`;

it('reads both syntaxes of UDFM, for every instance', () => {
  const names = ['g A=0:Y=0 /r_1', 'link A=0:Y=0 /r_1'];
  expect(listOf(onNand('StaticFault { "Y" : 0; } Conditions { "A" : 0; "B" : -; }'))).toEqual(
    names,
  );
  expect(
    listOf('Cell "NAND" { Fault "r 1" { test { StaticFault "Y"=0; Condition "B"=-,"A"=0; } } }'),
  ).toEqual(names);
  const withOldLineEnds = `// Note\n${onNand('StaticFault { Y : 0; } Conditions { A : 0; }')}`;
  expect(listOf(withOldLineEnds.replaceAll('\n', '\r'))).toEqual(names);
  const slow = onNand('DelayFault { "Y" : 1; } Conditions { "A" : 01; "B" : -1; }');
  expect(listOf(slow, { model: 'cell-aware-delay' })[0]).toBe('g A=01,B=x1:Y=1 /r_1');
  const example = readFileSync(projectPath('examples/alu.udfm'));
  const [{ fault }] = parseFaultList(alu(), example, { model });
  expect(parseFault(alu(), fault, { model })).toMatchObject({ defect: 'short_to_supply' });
});

it.each([
  ['StaticFault { "Z" : 0; }', /c.udfm:3: 'NAND' has no output 'Z'. It has 'Y'/],
  ['StaticFault { "Y" : 2; }', /c.udfm:3: expected a faulty value/],
  ['StaticFault { "Y" : 0; } Conditions { "A" : 01; }', /c.udfm:3: 'A' has two values/],
  ['Conditions { "A" : 0; }', /c.udfm:3: a test needs either/],
  ['DelayFault { "Y" : 0; } Conditions { "A" : 01; }', /for --model cell-aware-delay/],
  ['StaticFault { "Y" : 0; {', /c.udfm:3: expected the name of a pin/],
])('refuses the test %s', (test, message) => {
  expect(() => listOf(onNand(test))).toThrow(message);
});

it('gives the miter of a defect every one of its tests', async () => {
  const circuit = withCells(
    `module top(input a, output y); NAND g(.A(a), .B(a), .Y(y)); endmodule`,
  );
  const never = 'g A=0,B=1:Y=0 A=1,B=0:Y=0';
  const isSatisfiable = (fault) => {
    const { clauses, variables } = encodeMiter(circuit, fault, { model });
    return fillsOf('x'.repeat(variables.length)).some((bits) =>
      clauses.every((clause) => clause.some((one) => +bits[Math.abs(one) - 1] === +(one > 0))),
    );
  };
  expect([never, `${never} A=1,B=1:Y=1`].map(isSatisfiable)).toEqual([false, true]);
});
