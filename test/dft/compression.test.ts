import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  parseCircuit,
  parsePatterns,
  proveUntestable,
} from '../../src/index.js';
import { circuitsWithPatterns, simulate } from '../../src/testing/index.js';
import { chip, icarus } from '../helpers/cells.js';
import { bench, SMALL } from '../helpers/circuits.js';
import { workspace } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';

/** A ring of cells, of which each captures a function of others that are far apart. */
function ring(size) {
  const q = (at) => `q${at % size}`;
  const cells = Array.from(
    { length: size },
    (_, at) =>
      `${q(at)} = DFF(d${at}); d${at} = XOR(${q(at + 1)}, p${at}); p${at} = AND(a, ${q(at + 3)}, ${q(at + 6)}, ${q(at + 9)})`,
  );
  return bench(['INPUT(a)', 'OUTPUT(q0)', ...cells].join(';'));
}

it('leaves the function as it was while scan_enable is 0, in either mode', () => {
  const property = fc.property(circuitsWithPatterns(SMALL), ({ circuit, patterns }) => {
    fc.pre(circuit.flipFlops.length > 1);
    const scanned = insertScan(circuit, { compress: 2 });
    const [inputs, outputs] = [circuit.inputs.length, circuit.outputs.length];
    for (const [at, bits] of patterns.entries()) {
      const response = simulate(
        scanned,
        `${bits.slice(0, inputs)}01${at % 2}${bits.slice(inputs)}`,
      );
      expect(response.slice(0, outputs) + response.slice(outputs + 1)).toBe(
        simulate(circuit, bits),
      );
    }
  });
  fc.assert(property);
});

it('shifts sums of the scan inputs in, and shows the parity of the chains', () => {
  const scanned = insertScan(ring(12), { chains: 2, compress: 3 });
  expect(scanned.inputs).toEqual(['a', 'scan_enable', 'scan_in_1', 'scan_in_2', 'scan_bypass']);
  const state = '110001000000';
  const [outputs, next] = [(bits) => bits.slice(1, 3), (bits) => bits.slice(3)];
  const compressed = simulate(scanned, `01100${state}`);
  expect([outputs(compressed), next(compressed)]).toEqual(['00', '110010100010']);
  const plain = simulate(scanned, `01101${state}`);
  expect([outputs(plain), next(plain)]).toEqual(['10', '111000000000']);
});

it('refuses more internal chains than flip-flops, and LSSD', () => {
  expect(() => insertScan(ring(12), { chains: 2, compress: 7 })).toThrow(/Ask for 1 to 6/);
  expect(() => insertScan(ring(12), { compress: 0 })).toThrow(/Ask for 1 to 12/);
  expect(() => insertScan(ring(12), { compress: 2, style: 'lssd' })).toThrow(/mux-D/);
});

it('counts the cycles that the STIL has, and the bits at its pins', async () => {
  const scanned = insertScan(chip(), { chains: 2 });
  const { summary, patterns } = await generateTests(scanned);
  const stil = formatPatterns(scanned, patterns, { format: 'stil' });
  const [loads, captures] = ['load_unload', 'multiclock_capture'].map(
    (name) => stil.split(`Call "${name}"`).length - 1,
  );
  expect(summary.testerCycles).toBe(1 + loads * (1 + 2) + captures);
  const pins = scanned.inputs.length + scanned.outputs.length;
  expect(summary.testerBits).toBe(loads * 2 * 4 + captures * pins);
  expect((await generateTests(chip())).summary.testerCycles).toBeUndefined();
});

describe('a design with a bypass', () => {
  const source = formatCircuit(insertScan(ring(13), { chains: 2, compress: 3 }), { format: 'v' });
  const circuit = parseCircuit(source, { file: 'ring.v' });
  const detectedIn = ({ faults }) =>
    faults.flatMap(({ fault, status }) => (status === 'detected' ? fault : []));

  it('gets patterns in bypass mode for what compression hides', async () => {
    const both = await generateTests(circuit);
    const { compressed, patterns } = both.summary;
    expect(compressed).toBeGreaterThan(0);
    expect(patterns).toBeGreaterThan(compressed);
    expect(both.patterns.findLastIndex((one) => one.compressed)).toBe(compressed - 1);
    for (const scan_bypass of [0, 1]) {
      const alone = await generateTests(parseCircuit(source, { constrain: { scan_bypass } }));
      expect(alone.summary.compressed).toBeUndefined();
      expect(alone.summary.detected).toBeLessThan(both.summary.detected);
      const ofLogic = detectedIn(alone).filter((fault) => !fault.includes('scan_'));
      expect(detectedIn(both)).toEqual(expect.arrayContaining(ofLogic));
    }
  });

  it('proves nothing untestable that a compressed shift shows', async () => {
    const held = parseCircuit(source, { constrain: { scan_enable: 0 } });
    const [{ summary }, proofs] = [await generateTests(held), await proveUntestable(held)];
    expect(proofs.summary.untestable).toBe(summary.untestable);
  });

  it.each([
    ['test', 'stuck-at'],
    ['stil', 'stuck-at'],
    ['test', 'transition'],
    ['stil', 'transition'],
  ])(
    'has both kinds in one .%s file for %s faults, which grade confirms',
    async (format, model) => {
      const tests = await generateTests(circuit, { model });
      const text = formatPatterns(circuit, tests.patterns, { format, model });
      const grade = await gradeTests(circuit, parsePatterns(circuit, text, { model }), { model });
      const { patterns, compressed } = tests.summary;
      expect(grade.summary).toMatchObject({ patterns, compressed, wrongResponses: 0 });
      expect(detectedIn(grade)).toEqual(detectedIn(tests));
    },
  );

  it('numbers a wrong response through both kinds, and extends both', async () => {
    const { patterns, summary } = await generateTests(circuit);
    const spoil = (one) => ({ ...one, response: one.response.replace(/[01]/, (bit) => 1 - bit) });
    const spoilt = patterns.map((one, at) => (at % summary.compressed === 0 ? spoil(one) : one));
    const { wrongResponses } = await gradeTests(circuit, spoilt.slice(0, summary.compressed + 1));
    expect(wrongResponses.map(({ pattern }) => pattern)).toEqual([1, summary.compressed + 1]);
    const from = [patterns[0], patterns.at(-1)];
    const extended = await generateTests(circuit, { from });
    expect(extended.summary).toMatchObject({ kept: 2, detected: summary.detected });
    expect(extended.patterns).toEqual(expect.arrayContaining(from));
  });

  it.skipIf(!hasTool('iverilog'))(
    'passes in Icarus, and fails with each detected stem fault',
    async () => {
      const tests = await generateTests(circuit, { collapse: 'none' });
      const stems = detectedIn(tests).flatMap((fault) => /^\w+ \/[01]$/.exec(fault) ?? []);
      const forces = stems.map(
        (fault, at) => `${at}: force ${circuit.name}_testbench.dut.${fault.replace(' /', ' = ')};`,
      );
      const { folder } = workspace({
        'ring.v': source,
        'bench.v': formatPatterns(circuit, tests.patterns, { format: 'v' }),
        'faults.v': `module faults; integer at;
        initial if ($value$plusargs("fault=%d", at)) case (at) ${forces.join('\n')} endcase
      endmodule`,
      });
      const { stdout } = icarus(folder, 'bench.v', 'ring.v', 'faults.v');
      expect(stdout).toContain(`PASS: ${tests.patterns.length} patterns`);
      expect(stems.length).toBeGreaterThan(100);
      const passes = (_, at) =>
        spawnSync('vvp', ['-n', 'sim', `+fault=${at}`], { cwd: folder }).status === 0;
      expect(stems.filter(passes)).toEqual([]);
    },
  );
});
