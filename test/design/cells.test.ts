import { describe, expect, it } from 'vitest';
import {
  explainFault,
  findTest,
  formatCircuit,
  generateTests,
  gradeTests,
  listFaults,
} from '../../src/index.js';
import { chip, fixture, LIBRARIES, verilog } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';

const reasonsOf = async (circuit) => {
  const { faults } = await generateTests(circuit, { collapse: 'none' });
  return Object.fromEntries(faults.map(({ fault, status, reason }) => [fault, reason ?? status]));
};

it('makes the same of Liberty and of Verilog models', async () => {
  const [first, second] = LIBRARIES.map((lib) => chip({ lib }));
  expect(await reasonsOf(second)).toEqual(await reasonsOf(first));
  expect((await gradeTests(second, (await generateTests(first)).patterns)).wrongResponses).toEqual(
    [],
  );
});

it('puts faults on pins, and takes any name of a line', async () => {
  const circuit = verilog(
    'module m(input a, b, output y, z); AOI21 u(.A(a), .B(b), .C(n), .Y(y)); INV i(.A(a), .Y(n)), j(.A(y), .Y(z), .VSS(b)); endmodule',
  );
  const lines = listFaults(circuit, { collapse: 'none' }).filter((name) => name.endsWith('/0'));
  expect(lines.map((name) => name.slice(0, -3)).sort()).toEqual([
    'a',
    'b',
    'i/A',
    'i/Y',
    'j/A',
    'j/Y',
    'u/A',
    'u/Y',
    'y->y_PO',
  ]);
  for (const name of ['n /1', 'u/C /1'])
    expect((await explainFault(circuit, name)).fault).toBe('i/Y /1');
  await expect(findTest(circuit, 'u/D /1')).rejects.toThrow(/no net or pin 'u\/D'/);
});

it('tells what keeps a test from a fault', async () => {
  expect(await reasonsOf(chip({ constrain: { 'a[2]': 0 }, mask: ['y[2]'] }))).toMatchObject({
    'clk /0': 'detected',
    'left/r0/CK /1': 'detected',
    'left/r0/RN /0': 'detected',
    'left/r0/RN /1': 'detected',
    'run /0': 'detected',
    'run /1': 'detected',
    'u2/Y /0': 'constraint',
    'u1/B /0': 'unknown',
    'ram/A[0] /1': 'unknown',
    'hold/Q /0': 'constraint',
    't1/A /0': 'detected',
    't1/E /0': 'unknown',
  });
  expect(await explainFault(chip({ constrain: { reset: 0 } }), 'left/r0/RN /1')).toMatchObject({
    reason: 'constraint',
    needs: ['reset=1'],
  });
  expect((await explainFault(chip(), 'ram/A[0] /1')).needs).toEqual(['to observe ram/A[0]']);
});

it('shows in info what it recognised', () => {
  expect(workspace().json('info', fixture('chip.v'), '--lib', fixture('cells.lib'))).toMatchObject({
    flipFlops: 4,
    gateKinds: { STORE: 4, TRI: 2 },
    clocks: [{ input: 'clk', rest: 0, flipFlops: 4 }],
    clockGates: ['gate'],
    held: [{ input: 'reset', value: 0, cause: 'reset' }],
    unknowns: { 'black box': ['ram'], latch: ['hold'] },
    scanChains: [],
  });
});

describe('a flip-flop is a source of X', () => {
  const top = (body) =>
    `module m(input ck, a, t, output y); STORE f(.D(a), .CK(ck), .RN(1'b1), .Q(q)); ${body} endmodule`;

  it.each([
    ["STORE g(.D(a), .CK(q), .RN(1'b1), .Q(y));", /whose clock no input controls: 'g'/],
    ['STORE g(.D(a), .CK(ck), .RN(q), .Q(y));', /set or reset no input controls.*'g'/],
  ])('with %s', (body, warning) => {
    const { flipFlops, warnings } = verilog(top(body));
    expect(flipFlops).toEqual(['f']);
    expect(warnings[0]).toMatch(warning);
  });

  it('but not if an input can be held to give it a clock', () => {
    const source = top(
      "MUX x(.A(q), .B(ck), .S(t), .Y(c)); STORE g(.D(a), .CK(c), .RN(1'b1), .Q(y));",
    );
    expect(verilog(source).flipFlops).toEqual(['f', 'g']);
    expect(verilog(source, { constrain: { t: 0 } }).flipFlops).toEqual(['f']);
  });
});

it('never captures a clock as data', async () => {
  const circuit = verilog(
    "module m(input ck, output y); STORE f(.D(ck), .CK(ck), .RN(1'b1), .Q(y)); endmodule",
  );
  expect((await generateTests(circuit)).patterns.map(({ response }) => response[1])).toEqual([
    'x',
    'x',
  ]);
});

it('writes Verilog that reads back the same, and refuses formats that have no X', async () => {
  const copy = verilog(formatCircuit(chip(), { format: 'v' }));
  expect((await generateTests(copy)).summary).toEqual((await generateTests(chip())).summary);
  expect(() => formatCircuit(chip(), { format: 'blif' })).toThrow(/sources of X/);
});

it.each([
  ['BOTH w(.CK(a));', {}, /cells.lib:\d+: the cell 'BOTH' has the attribute 'clocked_on_also'/],
  ['INV i(.A(a), .Z(y));', {}, /'i' connects 'Z', but 'INV' has only/],
  ['INV i(.A(a), .Y(y));', { constrain: { b: 0 } }, /no input 'b'/],
  ['INV i(.A(a), .Y(y));', { constrain: { a: 2 } }, /cannot hold 'a' at '2'/],
])('refuses %s %j', (body, options, message) => {
  expect(() => verilog(`module m(input a, output y); ${body} endmodule`, options)).toThrow(message);
});
