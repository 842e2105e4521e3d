import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  inspectCircuit,
  parseCircuit,
  parsePatterns,
} from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { SCANNED, top, UNSCANNED } from './designs.js';
import { design, KIT } from './kit.js';

const MISLEADING = [
  'se',
  'scan_en',
  'test_mode',
  'tm',
  'clk',
  'clock',
  'test_clock',
  'shift',
  'a_clk',
];

/** Gives every net and port another name, some of them those that designers give to test pins. */
function renamed(source, random) {
  const nets = source
    .match(/\b(?:input|output|inout|wire)\b[^;)]*/g)
    .join()
    .match(/\w+/g);
  const spare = [...MISLEADING];
  const names = new Map();
  for (const net of new Set(nets.filter((word) => !/^(input|output|inout|wire)$/.test(word))))
    names.set(
      net,
      (random.below(2) && spare.splice(random.below(MISLEADING.length), 1)[0]) || `n_${names.size}`,
    );
  return source.replace(/(?<![.\w])\w+\b(?! ?\()/g, (word) => names.get(word) ?? word);
}

describe('renaming nets and ports', () => {
  const plainKit = [{ file: 'kit.v', source: KIT.replace(/module SR?FF[^]*?endmodule/g, '') }];
  const cases = [
    ...Object.entries(SCANNED).map(([name, source]) => [name, () => source]),
    ...Object.entries(UNSCANNED).flatMap(([name, source]) => [
      [name, () => source],
      [
        `${name}, with multiplexers and a test mode`,
        () =>
          formatCircuit(insertScan(design(source, { lib: plainKit }), { fix: true }), {
            format: 'v',
          }),
      ],
    ]),
  ].map((one, seed) => [...one, seed]);

  it.each(cases)('changes no verdict for %s', async (_, sourceOf, seed) => {
    const resultOf = async (source) => {
      const circuit = design(source);
      const { faults, patterns } = await generateTests(circuit, { collapse: 'none' });
      const chains = inspectCircuit(circuit).scanChains.map(({ cells }) => cells);
      return { chains, patterns, verdicts: faults.map(({ status, reason }) => [status, reason]) };
    };
    const source = sourceOf();
    expect(await resultOf(renamed(source, new Random(seed + 1)))).toEqual(await resultOf(source));
  });
});

it('takes a register with an enable for no scan chain', () => {
  const source = `module top(input clk, shift, d, output reg q); reg p;
    always @(posedge clk) if (shift) begin p <= d; q <= p; end endmodule`;
  expect(insertScan(parseCircuit(source)).inputs).toContain('scan_enable');
});

it('holds no input that the chains do not need, and grades STIL that shifts with it at 0', async () => {
  // `pass` makes links of the flip-flops outside the chain, which are more.
  const others = [1, 2, 3].map(
    (n) => `AND g${n}(.A(pass), .B(a), .Y(d${n})); FF p${n}(.D(d${n}), .CK(clk), .Q(q${n}));`,
  );
  const cells = ['si', 's1', 's2'].map(
    (link, n) =>
      `SFF f${n}(.D(q${n + 1}), .CK(clk), .SI(${link}), .SE(se), .Q(${n < 2 ? `s${n + 1}` : 'so'}));`,
  );
  const circuit = design(top('clk, pass, se, si, a -> so', [...others, ...cells].join('\n')));
  expect(inspectCircuit(circuit).scanEnables).toEqual({ se: 1 });
  const { patterns } = await generateTests(circuit);
  const stil = formatPatterns(circuit, patterns, { format: 'stil' });
  expect(stil).toContain('V { "_pi" = 00100;');
  const { summary } = await gradeTests(circuit, parsePatterns(circuit, stil));
  expect(summary).toMatchObject({ patterns: patterns.length, wrongResponses: 0 });
});

describe('a constraint', () => {
  const stilOf = async (circuit) =>
    formatPatterns(circuit, (await generateTests(circuit)).patterns, { format: 'stil' });

  it('holds a scan input and a scan enable in captures only', async () => {
    const circuit = design(SCANNED['a reset'], { constrain: { se: 0, si: 0 } });
    expect(inspectCircuit(circuit).scanChains).toMatchObject([
      { input: 'si', cells: ['f1', 'f2'] },
    ]);
    const stil = await stilOf(circuit);
    expect(stil).toMatch(/"si" = 0?1/);
    for (const [, inputs] of stil.matchAll(/capture" \{ "_pi" = (\w+)/g))
      expect(inputs.slice(2, 4)).toBe('00');
  });

  it('holds the enable of a clock gate in captures only', () => {
    const source = top(
      'clk, force_on, se, si, a -> so',
      `
  OR g(.A(a), .B(force_on), .Y(on));
  ICG cg(.CK(clk), .E(on), .Q(gated));
  SFF f1(.D(a), .CK(gated), .SI(si), .SE(se), .Q(q)), f2(.D(a), .CK(gated), .SI(q), .SE(se), .Q(so));`,
    );
    const { scanEnables } = inspectCircuit(design(source, { constrain: { se: 0, force_on: 0 } }));
    expect(scanEnables).toEqual({ se: 1, force_on: 1 });
  });

  // With `mode` at 1, the second cell is cut off from the first, and from the scan output.
  const withMode = top(
    'clk, se, si, mode, a -> so',
    `
  MUX m1(.A(q1), .B(q2), .S(mode), .Y(link)), m2(.A(q2), .B(a), .S(mode), .Y(so));
  NAND g(.A(q1), .B(a), .Y(d));
  SFF f1(.D(a), .CK(clk), .SI(si), .SE(se), .Q(q1)), f2(.D(d), .CK(clk), .SI(link), .SE(se), .Q(q2));`,
  );

  it.each([
    [withMode, { mode: 1 }, 'mode=1'],
    [withMode, { mode: 1, se: 0 }, 'mode=1'],
  ])(
    'is not overridden on any other input, though the chains then cannot shift',
    async (source, constrain, held) => {
      const circuit = design(source, { constrain });
      expect(circuit.warnings.join()).toContain(`cannot shift with '${held}'`);
      await expect(stilOf(circuit)).rejects.toThrow(`cannot shift with '${held}'`);
    },
  );
});
