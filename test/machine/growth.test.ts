// Latches in a row once made the machine grow with the square of their number.
import { expect, it } from 'vitest';
import { generateTests, insertScan, parseCircuit } from '../../src/index.js';
import { shiftFaultsOf } from '../../src/models/faults/shifting.js';
import { findFailures } from '../../src/protocol/shifting/failures.js';
import { FaultNames } from '../../src/models/faults/stuck-at.js';
import { Deadline } from '../../src/support/deadline.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { top } from '../protocol/designs.js';
import { design, reread } from '../protocol/kit.js';

/** Stage n reads `q<n>` and drives the next. */
function rowOf(length, stage) {
  const stages = Array.from({ length }, (_, n) => stage(n, `q${n}`, `q${n + 1}`));
  const ends = `FF first(.CK(clk), .D(d), .Q(q0)), other(.CK(clk), .D(e), .Q(enable)),
    last(.CK(clk), .D(q${length}), .Q(y));`;
  return reread(insertScan(design(top('clk, d, e -> y', ends + stages.join('\n'))), { fix: true }));
}

it.each([
  ['latches', (n, from, to) => `LATCH l${n}(.G(enable), .D(${from}), .Q(${to}));`],
  [
    'latches that gate clocks',
    (n, from, to) => `LOW l${n}(.GN(clk), .D(${from}), .Q(e${n}));
      AND a${n}(.A(e${n}), .B(clk), .Y(c${n})); FF f${n}(.CK(c${n}), .D(d), .Q(${to}));`,
  ],
])('grows in proportion to a row of %s', (_, stage) => {
  const [small, large] = [15, 60].map((length) => {
    const { scanChip } = shiftFaultsOf(assemblyOf(rowOf(length, stage)));
    return scanChip.leanPlayer.machine.graph.gateCount;
  });
  expect(large / small).toBeLessThan(4.5);
});

it('shows by excerpts of the chain test that a clock gate ignores the scan enable', async () => {
  const circuit = rowOf(
    20,
    (n, from, to) => `ICG g${n}(.CK(clk), .E(${from}), .Q(c${n}));
      XOR x${n}(.A(${from}), .B(d), .Y(x${n}_out)); FF f${n}(.CK(c${n}), .D(x${n}_out), .Q(${to}));`,
  );
  const { patterns, faults } = await generateTests(circuit, { collapse: 'none', jobs: 1 });
  const { scanChip, disturbance } = shiftFaultsOf(assemblyOf(circuit));
  const names = new FaultNames(scanChip.chip.design);
  const suspects = faults
    .filter(({ fault }) => /^scan_or\w*\/B \/0/.test(fault))
    .map(({ fault }) => ({ fault: names.parse(fault) }));
  const test = { ...scanChip.playable(patterns), patterns: 0 };
  const failures = await findFailures(test, suspects, scanChip, disturbance(), new Deadline(), 0);
  expect([...failures.values()]).toEqual(new Array(20).fill(0));
});

it('shows after a reset that no load gets into the chain', async () => {
  const library = `module SFF(input CK, RN, D, SI, SE, output reg Q);
    always @(posedge CK or negedge RN) if (!RN) Q <= 0; else Q <= SE ? SI : D; endmodule`;
  const circuit = parseCircuit(
    `module top(input clk, rn, se, si, output so); wire q;
      SFF f0(.CK(clk), .RN(rn), .D(q), .SI(si), .SE(se), .Q(q)),
        f1(.CK(clk), .RN(rn), .D(so), .SI(q), .SE(se), .Q(so)); endmodule`,
    { file: 'top.v', lib: [{ file: 'cells.v', source: library }] },
  );
  const { patterns } = await generateTests(circuit);
  const resetting = patterns.find(({ stimulus }) => stimulus[1] === '0');
  const ones = patterns.find(({ stimulus, response }) => stimulus[1] === '1' && /1/.test(response));
  const { scanChip, disturbance } = shiftFaultsOf(assemblyOf(circuit));
  const suspects = [{ fault: new FaultNames(scanChip.chip.design).parse('se /0') }];
  const labelsIn = async (some) => {
    // On a long test, the budget ends the play from the start before any reset comes.
    const test = { ...scanChip.playable(some), whole: undefined };
    const failures = await findFailures(test, suspects, scanChip, disturbance(), new Deadline());
    return [...failures.values()];
  };
  expect(await labelsIn([ones, resetting, ones])).toEqual([3]);
  expect(await labelsIn([ones, ones, resetting])).toEqual([]);
});
