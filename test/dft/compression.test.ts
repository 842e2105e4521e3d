import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatPatterns, generateTests, insertScan } from '../../src/index.js';
import { circuitsWithPatterns, simulate } from '../../src/testing/index.js';
import { chip } from '../helpers/cells.js';
import { bench, SMALL } from '../helpers/circuits.js';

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
