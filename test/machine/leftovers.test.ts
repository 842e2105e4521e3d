// A shift may give a value to a bit outside the chains, so a proof that takes it for X does not count.
import { expect, it } from 'vitest';
import { checkCertificates, generateTests, proveUntestable } from '../../src/index.js';
import { circuitOf } from '../helpers/random-cells.js';

/** `u` is in no chain, but takes a 1 while `f` and `g` shift. Nothing drives `open`. */
const DESIGN = `module top(input clk, a, b, se, si, output so, y, z);
  MUX m0(.A(a), .B(si), .S(se), .Y(d0)), m1(.A(b), .B(q0), .S(se), .Y(d1));
  FF f(.CK(clk), .D(d0), .Y(q0)), g(.CK(clk), .D(d1), .Y(so)), u(.CK(q0), .D(se), .Y(left));
  AND shown(.A(a), .B(left), .Y(t)), hidden(.A(b), .B(open), .Y(v));
  OR both(.A(t), .B(v), .Y(y));
  BUF out(.A(t), .Y(z));
endmodule`;
const options = { collapse: 'none', jobs: 1 };

it('detects a fault that the shifts show, and keeps the proof for one behind a true X', async () => {
  const { faults } = await generateTests(circuitOf(DESIGN), options);
  const byName = Object.fromEntries(faults.map((one) => [one.fault, one]));
  expect(byName['shown/A /1']).toMatchObject({ status: 'detected' });
  expect(byName['shown/A /0']).toMatchObject({ status: 'detected' });
  expect(byName['hidden/A /0']).toMatchObject({ status: 'untestable', reason: 'unknown' });
});

it('certifies only the faults behind the true X', async () => {
  const circuit = circuitOf(DESIGN);
  const { verified, rejected } = await checkCertificates(
    circuit,
    (await proveUntestable(circuit, options)).files,
  );
  expect(rejected).toEqual([]);
  expect(verified).toContain('hidden/A /0');
  expect(verified.filter((fault) => fault.startsWith('shown/A'))).toEqual([]);
});
