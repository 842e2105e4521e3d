import { describe, expect, it } from 'vitest';
import { auditResults, parseCircuit } from '../../src/index.js';
import { workspace } from '../helpers/command.js';
import { top } from '../protocol/designs.js';
import { design } from '../protocol/kit.js';

const audit = (circuit, fault, options) => auditResults(circuit, { claims: [fault] }, options);

describe('with the scan input and the scan enable held in captures', () => {
  const source = top(
    'clk, se, si, a, b -> so, y',
    `
  AND g(.A(y), .B(b), .Y(d1)), h(.A(q1), .B(so), .Y(d2));
  SFF f0(.D(a), .CK(clk), .SI(si), .SE(se), .Q(y)), f1(.D(d1), .CK(clk), .SI(y), .SE(se), .Q(q1)),
    f2(.D(d2), .CK(clk), .SI(q1), .SE(se), .Q(so));`,
  );
  const circuit = design(source, { constrain: { se: 0, si: 0 } });

  it('refutes a claim by a pattern that is shifted in', async () => {
    const { summary, disagreements } = await audit(circuit, 'h/A /0');
    expect(summary).toMatchObject({ refuted: 1, disagreements: 1 });
    expect(disagreements).toMatchObject([{ stimulus: expect.stringMatching(/^.00...11$/) }]);
  });

  it.each(['se /0', 'si /0'])('refutes %s by the chain test', async (fault) => {
    const { summary, disagreements } = await audit(circuit, fault);
    expect(summary).toMatchObject({ refuted: 1, disagreements: 1 });
    expect(disagreements).toMatchObject([{ fault, byChainTest: true }]);
  });
});

it('refutes a claim by a reset with no clock pulse', async () => {
  // While rn is low, f0 is 0, so a pulse would clear f1 whatever its own reset does.
  const source = top(
    'clk, rn, se, si, a -> so',
    `
  AND g(.A(q), .B(a), .Y(d));
  SRFF f0(.D(a), .CK(clk), .RN(rn), .SI(si), .SE(se), .Q(q)), f1(.D(d), .CK(clk), .RN(rn), .SI(q), .SE(se), .Q(r)),
    f2(.D(r), .CK(clk), .RN(rn), .SI(r), .SE(se), .Q(so));`,
  );
  const { summary, disagreements } = await audit(design(source), 'f1/RN /1');
  expect(summary.refuted).toBe(1);
  expect(disagreements[0].stimulus).toMatch(/^-0/);
});

describe('with no chain', () => {
  // Nothing ever sets q, but p can be set and read through the pins.
  const source = `module top(input clk, a, output y, z);
  reg q, p; wire d; xor g(d, q, a); assign y = q; assign z = p;
  always @(posedge clk) begin q <= d; p <= a; end
endmodule`;

  it.each([
    ['d /0', 'none', { confirmed: 1 }],
    ['d /0', 'full', { refuted: 1 }],
    ['d /0', undefined, { undecided: 1, dependOnScan: 1, disagreements: 0 }],
    ['z /0', 'none', { refuted: 1, disagreements: 1 }],
    ['z /0', undefined, { refuted: 1, disagreements: 1 }],
  ])('decides %s with the scan %s', async (fault, scan, expected) => {
    const { summary, disagreements } = await audit(parseCircuit(source), fault, { scan });
    expect(summary).toMatchObject(expected);
    expect(disagreements).toHaveLength(summary.refuted);
  });

  it('takes --scan, and keeps certificates that check', () => {
    const { run, json } = workspace({ 'top.v': source, 'claims.faults': 'd /0\n' });
    const command = ['crosscheck', 'top.v', '--untestable', 'claims.faults'];
    expect(run(...command)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('--scan none or --scan full'),
    });
    expect(run(...command, '--scan', 'full').status).toBe(1);
    expect(json(...command, '--scan', 'none', '-o', 'proofs').confirmed).toBe(1);
    expect(json('check', 'top.v', 'proofs').verified).toBe(1);
  });
});
