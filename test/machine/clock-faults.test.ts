// A fault on a clock has a test, with or without scan, and no certificate may say otherwise.
import { expect, it } from 'vitest';
import { checkCertificates, generateTests, proveUntestable } from '../../src/index.js';
import { hasTool } from '../helpers/outside.js';
import { top } from '../protocol/designs.js';
import { design, onTester } from '../protocol/kit.js';

const TWO_CELLS = top(
  'clk, a, b, se, si -> so',
  `
  AND g(.A(a), .B(b), .Y(t)); OR o(.A(a), .B(t), .Y(v));
  SFF f0(.CK(clk), .D(v), .SI(si), .SE(se), .Q(q0)), f1(.CK(clk), .D(q0), .SI(q0), .SE(se), .Q(so));`,
);
const RESET_FLOPS = `module top(input clk, rn, a, b, output y, z);
  RFF f(.CK(clk), .RN(rn), .D(a), .Q(y)), g(.CK(clk), .RN(rn), .D(b), .Q(z));
endmodule`;

it.each([1, 2, 3, 4])('rejects empty clauses for clock faults in version %i', async (version) => {
  const circuit = design(TWO_CELLS);
  const { files } = await proveUntestable(circuit, { collapse: 'none' });
  const faults = ['clk /0', 'clk /1', 'f0/CK /0', 'f1/CK /1'];
  const certificates = faults.map((fault, at) => ({ fault, name: `x${at}` }));
  const manifest = { ...JSON.parse(files.get('manifest.json')), version, certificates };
  const forged = new Map([['manifest.json', JSON.stringify(manifest)]]);
  for (const { fault, name } of certificates) {
    forged.set(`${name}.cnf`, `c fault ${fault}\np cnf 0 1\n0\n`);
    forged.set(`${name}.lrat`, '2 0 1 0\n');
  }
  const { verified, rejected } = await checkCertificates(circuit, forged);
  expect([verified, rejected.map(({ fault }) => fault)]).toEqual([[], faults]);
});

const CLOCK_FAULTS = ['clk', 'f/CK', 'g/CK'].flatMap((pin) => [`${pin} /0`, `${pin} /1`]);

it('detects clock faults without scan, from the state that a reset leaves', async () => {
  const options = { scan: 'none', faults: CLOCK_FAULTS, collapse: 'none' };
  const { summary } = await generateTests(design(RESET_FLOPS), options);
  expect(summary).toMatchObject({ faults: 6, detected: 6 });
});

it.runIf(hasTool('iverilog'))('shows those faults in Icarus', async () => {
  const { fails } = await onTester(design(RESET_FLOPS), { scan: 'none' });
  expect([fails(0), CLOCK_FAULTS.filter((fault) => !fails(1, fault))]).toEqual([false, []]);
});
