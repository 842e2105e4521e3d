import { describe, expect, it } from 'vitest';
import { formatCircuit, generateTests, insertScan, inspectCircuit } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { workspace } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';
import { design, onTester, reread } from '../protocol/kit.js';

const BOX = '(* blackbox *) module RAM(input CK, WE, input [1:0] D, output [1:0] Q); endmodule\n';
const boxed = (body, ports = 'input clk, a, b, output y, z') =>
  design(`${BOX} module top(${ports}); ${body} endmodule`, { top: 'top' });
const BODY = `FF f(.D(a), .CK(clk), .Q(r)); NAND g(.A(r), .B(b), .Y(we)); XOR h(.A(r), .B(a), .Y(d));
  RAM ram(.CK(clk), .WE(we), .D({d, r}), .Q({q, z})); NOR o(.A(q), .B(b), .Y(y));`;
const leftOf = async (circuit) =>
  (await generateTests(circuit, { collapse: 'none' })).faults
    .filter(({ status, fault }) => status !== 'detected' && /^[gho]\//.test(fault))
    .map(({ fault }) => fault);

describe('--fix on a black box', () => {
  it('makes the logic on both sides testable', async () => {
    expect(await leftOf(insertScan(boxed(BODY)))).toContain('g/Y /0');
    expect(await leftOf(reread(insertScan(boxed(BODY), { fix: true }), { top: 'top' }))).toEqual(
      [],
    );
  });

  it.each([
    ['beside flip-flops', BODY],
    ['with no flip-flop', BODY.replace('FF f(.D(a), .CK(clk), .Q(r))', 'INV f(.A(a), .Y(r))')],
  ])('holds the test mode, and a named pin with it, %s', (_, body) => {
    const scanned = insertScan(boxed(body), { fix: true, hold: { 'ram/WE': 0 } });
    expect(inspectCircuit(scanned).held).toEqual([
      { input: 'test_mode', value: 1, cause: 'test mode' },
    ]);
    const text = formatCircuit(scanned, { format: 'v' });
    const [, gated] = /RAM ram .*\.WE\((\w+)\)/.exec(text);
    expect(text).toMatch(
      new RegExp(`AND \\w+ \\(.A\\(we\\), .B\\(test_not_out\\), .Y\\(${gated}\\)`),
    );
  });

  it.each([
    [{ fix: true, hold: { 'ram/WEE': 0 } }, /Did you mean 'ram\/WE'/],
    [{ fix: true, hold: { WE: 'off' } }, /Give 0 or 1/],
    [{ hold: { WE: 0 } }, /Add --fix/],
  ])('refuses %o', (options, message) =>
    expect(() => insertScan(boxed(BODY), options)).toThrow(message),
  );

  it('lowers the cost that info gives', () => {
    const [before] = inspectCircuit(boxed(BODY)).blackBoxes;
    const [after] = inspectCircuit(insertScan(boxed(BODY), { fix: true })).blackBoxes;
    expect(before).toMatchObject({ cell: 'RAM', instances: ['ram'] });
    expect(before.percent).toBeGreaterThan(3 * after.percent);
    const { stdout } = workspace({
      'm.v': `${BOX} module m(input a, b, output y); RAM ram(.WE(a & b), .Q({q, y})); endmodule`,
    }).run('info', 'm.v');
    expect(stdout).toMatch(/'ram' \(RAM\): at least 83.3% of the faults/);
  });
});

/** Gates, flip-flops and two boxes, each of which reads any earlier net. */
function randomBody(seed) {
  const random = new Random(seed);
  const nets = ['a', 'b', 'r0', 'r1'];
  const any = () => nets[random.below(nets.length)];
  const lines = Array.from({ length: 8 }, (_, at) => {
    const kind = ['NAND', 'NOR', 'XOR'][random.below(3)];
    const line =
      at % 4 === 2
        ? `RAM m${at}(.CK(clk), .WE(${any()}), .D({${any()}, ${any()}}), .Q({n${at}, o${at}}));`
        : `${kind} g${at}(.A(${any()}), .B(${any()}), .Y(n${at}));`;
    nets.push(`n${at}`);
    return line;
  });
  return `${lines.join('\n')} FF f0(.D(n5), .CK(clk), .Q(r0)); FF f1(.D(n7), .CK(${seed % 2 ? 'clk' : 'r0'}), .Q(r1));
    XOR p(.A(o2), .B(n6), .Y(y)); BUF q(.A(o6), .Y(z));`;
}

it.skipIf(!hasTool('iverilog')).each(process.env.FAULTPROOF_FULL ? [1, 2, 3, 4, 5, 6] : [1])(
  'every fault that is credited through a bypass fails in Icarus, in design %i',
  async (seed) => {
    const scanned = insertScan(boxed(randomBody(seed)), { fix: true, hold: { WE: 0 } });
    const { detected, fails } = await onTester(reread(scanned, { top: 'top' }));
    expect(fails(seed)).toBe(false);
    expect(detected.filter((fault) => fault.startsWith('test_box')).length).toBeGreaterThan(8);
    expect(detected.filter((fault) => !fails(seed, fault))).toEqual([]);
  },
  120_000,
);
