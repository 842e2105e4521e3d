import { expect, it, vi } from 'vitest';
import { generateTests, parseCircuit } from '../../src/index.js';

const circuit = parseCircuit(
  `module top(input clk, a, b, spare, output y, z);
    reg q; wire ab, one = 1'b1;
    and (ab, a, b); or (y, a, ab); xor (z, q, one);
    always @(posedge clk) q <= b;
  endmodule`,
  { file: 'top.v' },
);
const options = { scan: 'none', collapse: 'none' };
const inClasses = ({ faults }, classes) => faults.filter((fault) => classes.test(fault.class));

it('keeps the classes unused and tied with no time at all', async () => {
  const evident = inClasses(await generateTests(circuit, options), /unused|tied/);
  expect(new Set(evident.map((fault) => fault.class)).size).toBe(2);
  const stopped = await generateTests(circuit, { ...options, timeLimit: 0 });
  expect(inClasses(stopped, /unused|tied/)).toEqual(evident);
});

it('keeps the reasons of the proofs that were found in time', async () => {
  const redundant = inClasses(await generateTests(circuit, options), /undetectable/);
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  const onProgress = ({ untestable }) => untestable > 0 && clock.mockReturnValue(2000);
  const stopped = await generateTests(circuit, { ...options, timeLimit: 1, onProgress }).finally(
    () => clock.mockRestore(),
  );
  expect(stopped.summary.stoppedBy).toBe('time-limit');
  expect(inClasses(stopped, /undetectable/)).toEqual(redundant);
});
