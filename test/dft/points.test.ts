import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';
import { findHeadFanoutBlocks } from '../../src/analysis/head-fanout.js';
import { EquivalenceChecker } from '../../src/dft/equivalence.js';
import { inFunctionalMode } from '../../src/dft/points/functional.js';
import {
  buildCircuit,
  formatCircuit,
  formatPatterns,
  generateTests,
  insertScan,
  insertTestPoints,
  parseCircuit,
} from '../../src/index.js';
import { assemblyOf, designOf } from '../../src/workflows/circuit.js';
import { builtinBackend } from '../../src/sat/builtin/cdcl.js';
import { Deadline } from '../../src/support/deadline.js';
import { circuitsWithPatterns, simulate } from '../../src/testing/index.js';
import { chip, fixture, icarus, verilog } from '../helpers/cells.js';
import { alu, bench, SMALL } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { runs } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';

const inputsOf = (points) => points.flatMap(({ input }) => input ?? []);

/** `y` is 1 for one vector in 2^24, so random patterns see nothing of the inputs. */
function wideAnd() {
  const inputs = Array.from({ length: 24 }, (_, at) => `a${at}`);
  const parts = [0, 1, 2].map((at) => `p${at} = AND(${inputs.slice(8 * at, 8 * at + 8)})`);
  const ports = inputs.map((name) => `INPUT(${name})`);
  return [...ports, 'OUTPUT(y)', ...parts, 'y = AND(p0, p1, p2)'].join('\n');
}

it('leaves the function as it was while the new inputs are 0', async () => {
  const kinds = new Set();
  const goals = fc.constantFrom({ points: 3 }, { cut: 4 });
  const property = fc.asyncProperty(circuitsWithPatterns(SMALL), goals, async (given, goal) => {
    const { inputs, outputs } = given.circuit;
    const result = await insertTestPoints(given.circuit, { ...goal, randomPatterns: 8 }).catch(
      (error) => (fc.pre(!error.message.includes('no cuts')), Promise.reject(error)),
    );
    const { circuit, points } = result;
    for (const { kind } of points) kinds.add(kind);
    const rest = '0'.repeat(inputsOf(points).length);
    for (const stimulus of given.patterns.slice(0, 16)) {
      const response = simulate(
        circuit,
        stimulus.slice(0, inputs.length) + rest + stimulus.slice(inputs.length),
      );
      expect(response.slice(0, outputs.length) + response.slice(circuit.outputs.length)).toBe(
        simulate(given.circuit, stimulus),
      );
    }
  });
  await fc.assert(property, { numRuns: Math.max(20, runs(50)) });
  expect([...kinds].sort()).toEqual(['cut', 'force-0', 'force-1', 'observe']);
});

it('would notice a point that acts in functional mode', async () => {
  const original = bench('INPUT(a); OUTPUT(y); y = NOT(a)');
  const compare = (kind) =>
    new EquivalenceChecker({
      backend: builtinBackend,
      conflicts: 99,
      deadline: new Deadline(),
    }).compare(
      inFunctionalMode(designOf(original)),
      inFunctionalMode(designOf(bench(`INPUT(a); INPUT(t); OUTPUT(y); y = ${kind}(a, t)`)), [
        { input: 't' },
      ]),
    );
  expect([await compare('NOR'), await compare('NAND')]).toEqual(['equivalent', 'different']);
});

it('reports the coverage that the written netlist gets', () => {
  const { json } = workspace({ 'wide.bench': wideAnd() });
  const { points, before, after } = json('dft', 'points', 'wide.bench', '-o', 'easy.bench');
  expect(points.length).toBeLessThanOrEqual(6);
  expect(before.testCoverage).toBeLessThan(20);
  expect(after.testCoverage).toBe(100);
  const { faults, detected } = after;
  expect(json('atpg', 'easy.bench', '--engine', 'random')).toMatchObject({ faults, detected });
});

it('makes a redundant fault testable, and then stops', async () => {
  const { points, before, after } = await insertTestPoints(alu());
  expect([points.length, before.untestable, after.untestable]).toEqual([1, 1, 0]);
});

it.each([1, 3, 6, 50])('cuts until k is %i at most, with each XOR taken as a cut', async (cut) => {
  const { circuit, points, after } = await insertTestPoints(alu(), { cut, randomPatterns: 8 });
  const isNew = (net) => inputsOf(points).includes(net);
  const observers = new Set(points.map(({ output }) => output));
  // The observing buffer takes the XOR's place as the reader of the net.
  const gates = circuit.gates.map((gate) =>
    gate.inputs.some(isNew) ? { ...gate, kind: 'BUF', inputs: gate.inputs.filter(isNew) } : gate,
  );
  expect(gates.filter(({ name }) => observers.has(name))).toHaveLength(points.length);
  const { k } = findHeadFanoutBlocks(designOf(buildCircuit({ ...circuit, gates })).graph);
  expect(Math.max(k, after.k)).toBeLessThanOrEqual(cut);
  expect(points.length === 0).toBe(cut === 50);
});

it('blocks unknowns with library cells, and leaves clocks, resets and chains alone', async () => {
  const original = insertScan(chip(), { chains: 2 });
  const { circuit, points, before, after } = await insertTestPoints(original);
  expect(points.length).toBeGreaterThan(0);
  expect(after.faultCoverage).toBeGreaterThan(before.faultCoverage);
  const reread = verilog(formatCircuit(circuit, { format: 'v' }));
  expect(reread.flipFlops).toEqual(original.flipFlops);
  expect(assemblyOf(reread).scan()).toEqual(assemblyOf(original).scan());
  const origins = (one) =>
    assemblyOf(one)
      .cellNetlist()
      .instances.filter(({ cell }) => cell.origin === 'built-in' && cell.name !== 'BUF').length;
  expect(origins(circuit)).toBe(origins(original));
});

it.skipIf(!hasTool('iverilog'))('gives a cut design whose scan test passes in Icarus', async () => {
  const lib = [{ file: 'cells.lib', source: readFileSync(fixture('cells.lib')) }];
  const scanned = insertScan(parseCircuit(readFileSync(ALU), { file: ALU, lib }));
  const { circuit, points } = await insertTestPoints(scanned, { cut: 6 });
  expect(points.length).toBeGreaterThan(0);
  const { patterns } = await generateTests(circuit);
  const { folder } = workspace({
    'alu.v': formatCircuit(circuit, { format: 'v' }),
    'bench.v': formatPatterns(circuit, patterns, { format: 'v' }),
  });
  const run = icarus(folder, '-s', 'alu_testbench', 'bench.v', 'alu.v', fixture('cells.v'));
  expect(run.stdout).toContain('PASS');
});

it('refuses what it cannot do, and keeps to a time limit', async () => {
  await expect(insertTestPoints(chip(), { cut: 1 })).rejects.toThrow(/Ask for \d+ or more/);
  await expect(insertTestPoints(alu(), { points: 0.5 })).rejects.toThrow('a whole number');
  await expect(insertTestPoints(alu(), { signal: AbortSignal.abort() })).rejects.toThrow('abort');
  const late = await insertTestPoints(alu(), { timeLimit: 0 });
  expect(late).toMatchObject({ points: [], stoppedBy: 'time-limit' });
  const { status, stderr } = workspace().run('dft', 'points', ALU, '--cut', '4', '--points', '2');
  expect([status, stderr]).toEqual([2, expect.stringContaining('Leave it or --points out')]);
});

describe('at a time limit', () => {
  it('measures the points that it has as it would without one', async () => {
    const options = { randomPatterns: 32 };
    const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
    const onProgress = ({ points }) => points > 0 && clock.mockReturnValue(2000);
    const late = await insertTestPoints(alu(), { ...options, timeLimit: 1, onProgress }).finally(
      () => clock.mockRestore(),
    );
    expect(late).toMatchObject({ stoppedBy: 'time-limit', after: { untestable: 1 } });
    const whole = await insertTestPoints(alu(), { ...options, points: late.points.length });
    expect([late.points, late.after]).toEqual([whole.points, whole.after]);
  });

  it('gives no figure that it had no time to prove', () => {
    const { stdout } = workspace().run('dft', 'points', ALU, '--time-limit', '0');
    expect(stdout).toMatch(/Untestable +unknown +unknown\nMissed +unknown/);
    expect(stdout).toMatch(/Test coverage +unknown/);
  });
});
