import { describe, expect, it } from 'vitest';
import {
  diagnose,
  formatPatterns,
  formatProtocol,
  generateTests,
  gradeTests,
  inspectCircuit,
  parsePatterns,
  parseTest,
  readCircuit,
} from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { workspace } from '../helpers/command.js';
import { dataPath, hasData, hasTool } from '../helpers/outside.js';
import { design, KIT, onTester } from './kit.js';

/**
 * Four chains of unequal lengths, which `mode` puts between two scan inputs and two scan outputs.
 * Without it they are one chain. Some cells invert, one clock is gated, and one XOR is made of NANDs.
 */
function compressed(seed, { hasUnknown = false } = {}) {
  const random = new Random(seed);
  const lengths = [3, 1 + random.below(3), 2, 1 + random.below(3)];
  const states = lengths.map((length, chain) =>
    Array.from({ length }, (_, at) => `q${chain}${at}`),
  );
  const [cells, nets] = [[], ['a', 'b', ...states.flat()]];
  const add = (type, ...inputs) => {
    const pins = inputs.map((net, at) => `.${'ABS'[at]}(${net})`).join(', ');
    cells.push(`${type} g${cells.length}(${pins}, .Y(n${cells.length}));`);
    return `n${cells.length - 1}`;
  };
  const pick = (items) => items[random.below(items.length)];
  const logic = () => add(pick(['AND', 'OR', 'NAND', 'XOR']), pick(nets), pick(nets));
  for (let count = 0; count < 4; count++) nets.push(logic());
  if (hasUnknown) nets.push('u');
  const feeds = [
    'i0',
    'i1',
    add(pick(['XOR', 'NAND']), 'i0', 'i1'),
    pick(['i0', add('INV', 'i1')]),
  ];
  const ends = states.map((chain) => chain.at(-1));
  cells.push(
    `ICG gate(.CK(clk), .E(${add('OR', 'se', pick(nets.slice(0, 5)))}), .Y(gated));`.replace(
      '.Y',
      '.Q',
    ),
  );
  if (hasUnknown) cells.push('FF lost(.D(a), .CK(clk), .Q(u));');
  states.forEach((chain, nth) => {
    let ahead = add('MUX', ends[nth - 1] ?? 'i0', feeds[nth], 'mode');
    for (const state of chain) {
      const [data, link] = [logic(), random.below(4) ? ahead : add('INV', ahead)];
      const clock = random.below(3) ? 'clk' : 'gated';
      cells.push(`SFF f${state}(.D(${data}), .CK(${clock}), .SI(${link}), .SE(se), .Q(${state}));`);
      ahead = state;
    }
  });
  const both = add('NAND', ends[0], ends[1]);
  const sum = add('NAND', add('NAND', ends[0], both), add('NAND', ends[1], both));
  const outputs = {
    o0: add('MUX', ends[3], add('XOR', sum, ends[2]), 'mode'),
    o1: add('INV', add('XOR', ends[3], pick([ends[0], sum]))),
    y: add('AND', 'a', pick(nets)),
  };
  for (const [port, net] of Object.entries(outputs))
    cells.push(`BUF b${port}(.A(${net}), .Y(${port}));`);
  return `module top(input clk, se, mode, i0, i1, a, b, output o0, o1, y);\n${cells.join('\n')}\nendmodule`;
}

const inMode = (source) => design(source, { constrain: { mode: 1 } });
const statusesOf = ({ faults }) => faults.map(({ status }) => status === 'detected');
const SEEDS = process.env.FAULTPROOF_FULL ? [1, 2, 3, 4, 5, 6, 7, 8] : [1, 2];

describe('scan compression', () => {
  it('is traced in the mode that is held, and the plain chain otherwise', () => {
    const found = inspectCircuit(inMode(compressed(1)));
    expect(found.scanCompression).toEqual({ inputs: ['i0', 'i1'], outputs: ['o0', 'o1'] });
    expect(found.scanChains).toHaveLength(4);
    const plain = inspectCircuit(design(compressed(1), { constrain: { mode: 0 } }));
    expect([plain.scanCompression, plain.scanChains.length]).toEqual([undefined, 1]);
  });

  it('is not seen in an output that is no parity', () => {
    const source = compressed(1).replaceAll('XOR', 'OR');
    expect(inspectCircuit(inMode(source)).scanCompression).toBeUndefined();
  });

  it('gives the same patterns from its procedure file, which must fit the chains', async () => {
    const source = compressed(2);
    const text = formatProtocol(inMode(source));
    const declared = (spf) => design(source, { protocol: { file: 'top.spf', source: spf } });
    const [before, after] = await Promise.all(
      [inMode(source), declared(text)].map((one) => generateTests(one)),
    );
    expect(after.patterns).toEqual(before.patterns);
    expect(() => declared(text.replace('ScanLength 3', 'ScanLength 9'))).toThrow(/of 9 cells/);
    expect(() => declared(text.replaceAll('"mode" = 1', '"mode" = 0'))).toThrow(/top.spf/);
  });

  it.each([
    ['stuck-at', 'test'],
    ['stuck-at', 'stil'],
    ['transition', 'test'],
    ['transition', 'stil'],
    ['bridging', 'stil'],
  ])('grades its own %s patterns alike from a .%s file', async (model, format) => {
    const circuit = inMode(compressed(3, { hasUnknown: true }));
    const set = await generateTests(circuit, { model });
    const text = formatPatterns(circuit, set.patterns, { model, format });
    expect(parsePatterns(circuit, text, { model })).toEqual(set.patterns);
    const grade = await gradeTests(circuit, parseTest(circuit, text, { model }), { model });
    expect(grade.wrongResponses).toEqual([]);
    expect(statusesOf(grade)).toEqual(statusesOf(set));
  });

  it('is traced with no mode input where the design has scan cells', () => {
    const source = compressed(1).replace('mode, ', '').replaceAll('(mode)', "(1'b1)");
    expect(inspectCircuit(design(source)).scanChains).toHaveLength(4);
  });

  it('lets diagnose find a fault from the bits at the scan outputs', async () => {
    const source = compressed(1);
    const circuit = inMode(source);
    const { patterns } = await generateTests(circuit);
    const broken = inMode(source.replace(/(SFF fq01\(\.D)\(\w+\)/, "$1(1'b0)"));
    const { wrongResponses } = await gradeTests(broken, patterns);
    const observed = patterns.map(({ response }) => response);
    for (const { pattern, simulated } of wrongResponses) observed[pattern - 1] = simulated;
    const { verdict, candidates } = await diagnose(circuit, patterns, observed);
    expect(verdict).toBe('exact');
    const [, driver] = /SFF fq01\(\.D\(n(\d+)/.exec(source);
    expect(candidates[0].faults).toEqual([`g${driver}/Y /0`]);
  });

  it('refuses the patterns of the other mode', async () => {
    const plain = design(compressed(1), { constrain: { mode: 0 } });
    const text = formatPatterns(plain, (await generateTests(plain)).patterns);
    expect(() => parsePatterns(inMode(compressed(1)), text)).toThrow(/without scan compression/);
  });

  it('counts a fault that only it hides against the test coverage, and certifies every verdict', () => {
    // Both cells take their bits from one pin in one shift, so they never differ.
    const source = `module top(input clk, se, mode, i, a, output o, y);
      MUX m(.A(p), .B(i), .S(mode), .Y(feed));
      SFF fp(.D(a), .CK(clk), .SI(i), .SE(se), .Q(p));
      SFF fq(.D(y), .CK(clk), .SI(feed), .SE(se), .Q(q));
      SFF fr(.D(a), .CK(clk), .SI(q), .SE(se), .Q(r));
      SFF fs(.D(a), .CK(clk), .SI(p), .SE(se), .Q(s));
      XOR differ(.A(p), .B(q), .Y(y));
      XOR sum(.A(r), .B(s), .Y(o));
    endmodule`;
    const { json, run } = workspace({ 'top.v': source, 'kit.v': KIT });
    const given = ['top.v', '--lib', 'kit.v', '--constrain', 'mode=1'];
    const summary = json('atpg', ...given);
    expect(summary.reasons.compression).toBeGreaterThan(0);
    expect(run('explain', ...given, 'y /0').stdout).toMatch(/compression hides it/);
    expect(json('prove', ...given, '-o', 'proofs').untestable).toBe(summary.untestable);
    expect(json('check', ...given, 'proofs')).toMatchObject({ verified: summary.untestable });
  });
});

it.each(SEEDS)(
  'certifies each fault that is untestable through compression %i',
  (seed) => {
    const source = compressed(seed, { hasUnknown: seed % 2 === 0 });
    const { json } = workspace({ 'top.v': source, 'kit.v': KIT });
    const given = ['top.v', '--lib', 'kit.v', '--constrain', 'mode=1'];
    const { untestable } = json('atpg', ...given);
    expect(json('prove', ...given, '-o', 'proofs').untestable).toBe(untestable);
    expect(json('check', ...given, 'proofs')).toMatchObject({ verified: untestable, rejected: 0 });
  },
  60_000,
);

it.skipIf(!hasData() || !process.env.FAULTPROOF_FULL)(
  "traces RI5CY's DFTMAX, declared or not",
  async () => {
    const lib = [dataPath('circuits/cells/NangateOpenCellLibrary.v')];
    const protocol = dataPath('chips/ri5cy/compressed.spf.gz');
    for (const mode of [{ protocol }, { constrain: { test_mode: 1 } }]) {
      const circuit = await readCircuit(dataPath('chips/ri5cy/ri5cy.v.gz'), { lib, ...mode });
      expect(inspectCircuit(circuit).scanChains).toHaveLength(31);
      expect(circuit.scanBits.loaded).toHaveLength(7 * 98);
      expect(circuit.scanBits.unloaded).toHaveLength(7 * 98);
    }
  },
  120_000,
);

describe.skipIf(!hasTool('iverilog'))('a compressed test in Icarus', () => {
  it.each(SEEDS)(
    'passes, and fails with each fault that is credited, for design %i',
    async (seed) => {
      const circuit = inMode(compressed(seed, { hasUnknown: seed % 2 === 0 }));
      const { set, detected, fails } = await onTester(circuit);
      expect(circuit.scanBits).toBeDefined();
      expect(detected.length).toBeGreaterThan(set.faults.length / 2);
      expect(fails(seed)).toBe(false);
      expect(detected.filter((fault, at) => !fails(at, fault))).toEqual([]);
    },
    120_000,
  );

  it('passes with transition patterns', async () => {
    const { fails } = await onTester(inMode(compressed(1)), {
      model: 'transition',
      launch: 'loc',
      inputDelay: 1,
    });
    expect(fails(0)).toBe(false);
  });
});
