import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { formatCircuit, insertScan, parsePatterns } from '../../src/index.js';
import { patternWriter } from '../../src/library/patterns.js';
import { Random } from '../../src/support/random.js';
import { simulate } from '../../src/testing/index.js';
import { fixture, icarus, verilog } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';

const text = (circuit, format, protocol, patterns) =>
  [...patternWriter(circuit, format, protocol)(patterns)].join('\n');

function runTestbench(circuit, protocol, patterns, ...args) {
  const { folder } = workspace({
    'design.v': formatCircuit(circuit, { format: 'v' }).replace(/\(\* blackbox.*/s, ''),
    'bench.v': text(circuit, 'v', protocol, patterns),
  });
  return icarus(folder, ...args, 'bench.v', 'design.v', fixture('cells.v'));
}

const flipLast = (bits) => bits.replace(/[01](?=x*$)/, (bit) => String(1 - bit));

describe('sequences', () => {
  const logic = `NAND2 g(.A(a), .B(q2), .Y(n)), h(.A(q1), .B(b), .Y(m)); HALF s(.A(q2), .B(q3), .S(y));`;
  const ports = 'module m(input ck, ck2, se, si, a, b, output y, q3);';
  const chain = `SHIFT f1(.D(n), .SI(si), .T(se), .CK(ck), .RN(1'b1), .Q(q1));
    SHIFT f3(.D(y), .SI(q1), .T(se), .CK(ck), .RN(1'b1), .Q(q3));`.replaceAll(
    /SHIFT (\w+)\(\.D\((\w+)\), \.SI\((\w+)\), \.T\(se\)/g,
    'MUX $1m(.A($2), .B($3), .S(se), .Y($1d)); STORE $1(.D($1d)',
  );
  const design = (unscanned) =>
    verilog(
      `${ports} ${logic} ${unscanned} STORE f2(.D(d), .CK(c), .RN(1'b1), .Q(q2)); ${chain} endmodule`,
    );
  const PLAIN = 'assign d = m, c = ck;';

  /** Random rows, with the responses of three-valued simulation from an unknown state. */
  function sequence(circuit, scanned) {
    const { inputs, outputs, flipFlops } = circuit;
    const random = new Random(7);
    const isScanned = (_, at) => scanned.includes(flipFlops[at]);
    let state = flipFlops.map(() => 'x');
    return Array.from({ length: 40 }, () => {
      const clocks = inputs.map((name) => (name.startsWith('ck') ? 0 : random.below(2))).join('');
      state = state.map((bit, at) => (isScanned(bit, at) ? random.below(2) : bit));
      const stimulus = clocks + state.filter(isScanned).join('');
      const response = simulate(circuit, clocks + state.join(''));
      state = [...response.slice(outputs.length)];
      return {
        stimulus,
        response: response.slice(0, outputs.length) + state.filter(isScanned).join(''),
      };
    });
  }

  describe.each([
    ['no scan', PLAIN, []],
    ['a clock of their own', 'assign d = m, c = ck2;', ['f1', 'f3']],
    [
      'a multiplexer that holds',
      'assign c = ck; MUX k(.A(m), .B(q2), .S(se), .Y(d));',
      ['f1', 'f3'],
    ],
    [
      'a gated clock',
      'assign d = m; INV i(.A(se), .Y(e)); GATE k(.CK(ck), .E(e), .G(c));',
      ['f1', 'f3'],
    ],
  ])('with %s', (_, unscanned, instances) => {
    const circuit = design(unscanned);
    const scanned = circuit.flipFlops.filter((_, at) => instances.includes(['f2', 'f1', 'f3'][at]));
    const rows = sequence(circuit, scanned);

    it('reads back its own STIL', () => {
      const read = parsePatterns(circuit, text(circuit, 'stil', { scanned }, rows), { scanned });
      expect(read).toEqual(rows.map((row) => ({ ...row, masked: true })));
    });

    it.skipIf(!hasTool('iverilog'))('passes its testbench, which fails on one wrong bit', () => {
      expect(rows.at(-1).response).not.toContain('x');
      expect(runTestbench(circuit, { scanned }, rows).stdout).toContain('PASS: 40 patterns');
      const wrong = rows.with(-1, { ...rows.at(-1), response: flipLast(rows.at(-1).response) });
      expect(runTestbench(circuit, { scanned }, wrong)).toMatchObject({
        status: 1,
        stdout: expect.stringContaining('Mismatch in pattern 40'),
      });
    });
  });

  it('refuses what the design cannot do', () => {
    const circuit = design(PLAIN);
    const [, ...chained] = circuit.flipFlops;
    const writer = (scanned) => () => patternWriter(circuit, 'v', { scanned });
    expect(writer(chained)).toThrow(/shifting would change 1 unscanned flip-flop/);
    expect(writer(chained.slice(1))).toThrow(/cannot reach the 1 flip-flop/);
    expect(writer(['nobody'])).toThrow(/no flip-flop 'nobody'/);
  });

  it('refuses STIL whose shifts clock the unscanned flip-flops', () => {
    const circuit = design('assign d = m, c = ck2;');
    const scanned = circuit.flipFlops.slice(1);
    const stil = text(circuit, 'stil', { scanned }, sequence(circuit, scanned));
    expect(() =>
      parsePatterns(circuit, stil.replace('"ck" = P;', '$& "ck2" = P;'), { scanned }),
    ).toThrow(/'ck2' clocks unscanned flip-flops/);
  });
});
