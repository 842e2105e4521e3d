import { describe, expect, it } from 'vitest';
import { parseCircuit } from '../../src/index.js';
import { matching } from '../../src/support/names.js';
import { grade, vcd } from './kit.js';

const FLOP = 'module dut(input clk, d, output reg q); always @(posedge clk) q <= d; endmodule';
const BENCH = 'INPUT(d)\nOUTPUT(q)\nq = DFF(d)';
const AFTER_EDGE = ['0 0 x', '1 1 0', '0 1 0', '1 0 1', '0 0 1', '1 0 0'];

describe('clocks', () => {
  it('come before the data of their instant, unless only the other order fits', async () => {
    const after = await grade(FLOP, vcd('clk d q', AFTER_EDGE));
    expect(after.times).toMatchObject({ 'd /1': 20, 'd /0': 40 });
    const before = await grade(FLOP, vcd('clk d q', ['0 0 x', '1 1 1', '0 1 1', '1 0 0']));
    expect(before.times).toMatchObject({ 'd /0': 20, 'd /1': 40 });
    expect([after, before].map(({ summary }) => summary.wrongResponses)).toEqual([0, 0]);
  });

  it('race with the other bits of their bus, if neither order fits', async () => {
    const shared = FLOP.replace('clk, d,', '[1:0] in,')
      .replace('clk', 'in[1]')
      .replace('<= d', '<= in[0]');
    const rows = ['00 x', '11 1', '01 1', '10 1', '00 1', '10 0'];
    const { summary, times, warnings } = await grade(shared, vcd('in:2 q', rows));
    expect([summary.wrongResponses, times]).toEqual([0, { 'in[0] /1': 60, 'q /1': 60 }]);
    expect(warnings).toEqual([expect.stringContaining("a clock in 'in' changes together")]);
  });

  it('are found in the dump for a netlist that has none', async () => {
    const times = { 'd /1': 20, 'q /1': 20, 'd /0': 40, 'q /0': 40 };
    expect((await grade(BENCH, vcd('clk d q', AFTER_EDGE))).times).toEqual(times);
    const odd = vcd('phi d q', AFTER_EDGE);
    await expect(grade(BENCH, odd)).rejects.toThrow(/Name the clock with --clock/);
    expect((await grade(BENCH, odd, { clock: 'phi' })).times).toEqual(times);
  });

  it.each([
    ['z', /'clk' is never driven/],
    ['0', /'clk' never toggles/],
  ])('must move: %s', (level, message) =>
    expect(grade(FLOP, vcd('clk d q', [`${level} 0 x`, `${level} 1 x`]))).rejects.toThrow(message),
  );

  it('leave X behind if they are stuck, which detects nothing for sure', async () => {
    const { classes } = await grade(FLOP, vcd('clk d q', AFTER_EDGE));
    expect(classes).toMatchObject({ 'clk /0': 'possibly-detected', 'clk /1': 'possibly-detected' });
  });

  it('have no transition faults that count', async () => {
    const { times } = await grade(FLOP, vcd('clk d q', AFTER_EDGE), { model: 'transition' });
    expect(Object.keys(times).sort()).toEqual(['d /F', 'd /R', 'q /F', 'q /R']);
  });
});

it("neither blames nor credits the RTL's initial values", async () => {
  const toggle = 'INPUT(t)\nOUTPUT(q)\nq = DFF(n)\nn = XOR(q, t)';
  const run = vcd('clk t q', ['0 1 0', '1 1 1', '0 1 1', '1 1 0']);
  const { summary, warnings } = await grade(toggle, run);
  expect(summary).toMatchObject({ detected: 0, wrongResponses: 0 });
  expect(warnings).toEqual([expect.stringContaining('still X in the netlist')]);
  expect((await grade(toggle, run, { resetState: '0' })).times).toMatchObject({ 't /0': 20 });
});

describe('observation', () => {
  const WIRES = `module dut(input [1:0] a, input go, output [1:0] y, output ok);
    buf(y[0], a[0]); buf(y[1], a[1]); buf(ok, go); endmodule`;
  const RUN = vcd('a:2 go y:2 ok step:2', ['00 0 00 0 0', '01 1 01 1 1', '11 0 11 0 10']);
  const seen = async (options, circuit = WIRES) =>
    Object.keys((await grade(circuit, RUN, options)).times)
      .filter((fault) => /^(y|ok)/.test(fault))
      .sort()
      .join();

  it.each([
    [{ observe: ['y while ok'] }, 'y[0] /0,y[1] /1'],
    [{ observe: ['y[1:1] while not go and a', 'o* while step=0'] }, 'ok /1,y[1] /0'],
    [{ observe: ["y[0] while dut.step == 2'b10 or ok"] }, 'y[0] /0'],
    [{ observeFrom: '0.025us' }, 'ok /1,y[0] /0,y[1] /0'],
  ])('%j', async (options, faults) => expect(await seen(options)).toBe(faults));

  it('leaves out what is masked', async () =>
    expect(await seen({}, parseCircuit(WIRES, { mask: ['y*'] }))).toBe('ok /0,ok /1'));

  it.each([
    [{ observe: ['yy'] }, /no output 'yy'/],
    [{ observe: ['y while'] }, /cannot read the condition/],
    [{ observe: ['y while gone'] }, /no signal 'gone'/],
    [{ observe: ['y while go=2'] }, /too narrow/],
    [{ observeFrom: 'soon' }, /not a time/],
  ])('refuses %j', (options, message) => expect(seen(options)).rejects.toThrow(message));

  it('takes a missing input from a constraint, and holds the dump to it', async () => {
    const held = parseCircuit(WIRES, { constrain: { 'a[0:1]': '10' } });
    const { summary } = await grade(held, vcd('go y:2 ok', ['0 01 0']));
    expect(summary).toMatchObject({ detected: 6, wrongResponses: 0 });
    await expect(grade(held, RUN)).rejects.toThrow(/'a\[0\]' is held at 1, but is 0 at 0 ns/);
  });

  it('counts each fault for the first dump that shows it', async () => {
    const dumps = ['00 0 00 0', '00 0 00 0', '01 0 01 0'].map((row) => vcd('a:2 go y:2 ok', [row]));
    const { summary } = await grade(WIRES, dumps);
    expect(summary.dumps.map(({ added }) => added)).toEqual([6, 0, 2]);
  });
});

it.each([
  ['d', [0, 1, 2]],
  ['d[0:1]', [2, 1]],
  ['d[3:1]', []],
  ['d*', [0, 1, 2, 3]],
  ['?[0]', [2, 4]],
  ['*_en', [3]],
])('the name %s', (name, places) =>
  expect(matching(name, ['d[2]', 'd[1]', 'd[0]', 'dbg_en', 'e[0]'])).toEqual(places),
);

describe('a black box', () => {
  // If the box were a buffer, no fault of `n` would ever show at `same`.
  const BOXED = `(* blackbox *) module box(input i, output o); endmodule
    module dut(input a, output y, same); wire n, r;
    not(n, a); box ram(.i(n), .o(r)); not(y, r); xnor(same, n, r); endmodule`;
  const ROWS = ['0 0 1 1', '1 1 1 0'];

  it.each(['r', 'ram.o'])('answers as the dump does at %s', async (name) => {
    const { summary, classes } = await grade(BOXED, vcd(`a y same ${name}`, ROWS));
    expect(summary.wrongResponses).toBe(0);
    expect(classes).toMatchObject({
      ...{ 'ram/o /0': 'detected-by-simulation', 'y /1': 'detected-by-simulation' },
      ...{ 'n /0': 'possibly-detected', 'ram/i /1': 'possibly-detected' },
    });
  });

  it('shows faults at its inputs if those are observed', async () => {
    const { times } = await grade(BOXED, vcd('a y same r', ROWS), { observe: ['ram/i'] });
    expect(times).toMatchObject({ 'n /0': 10, 'ram/i /1': 20 });
  });

  it('is X if the dump lacks it', async () => {
    const { times, warnings } = await grade(BOXED, vcd('a y same', ['0 0 1', '1 1 1']));
    expect(times).toEqual({});
    expect(warnings[0]).toContain("stay X: 'ram/o'");
  });
});

it('drives a two-way pin only while the chip does not', async () => {
  const pad = `module dut(input en, d, inout p, output y); bufif1(p, d, en); buf(y, p); endmodule`;
  const { summary, times, classes } = await grade(pad, vcd('en d p y', ['1 1 1 1', '0 1 0 0']));
  expect(summary.wrongResponses).toBe(0);
  expect(times).toMatchObject({ 'd /0': 10, 'y /1': 20 });
  expect(classes).toMatchObject({ 'en /0': 'possibly-detected', 'en /1': 'possibly-detected' });
});
