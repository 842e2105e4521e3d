import { expect, it } from 'vitest';
import { SimulationBasedGenerator } from '../../src/atpg/random/simulation-based.js';
import { Prober } from '../../src/atpg/random/probing.js';
import { FaultStatusTable } from '../../src/atpg/flow/fault-status.js';
import { MethodChooser } from '../../src/atpg/flow/methods.js';
import { listAllFaults, lowerFaults } from '../../src/models/faults/stuck-at.js';
import { designOf } from '../../src/workflows/circuit.js';
import { FaultSimulator } from '../../src/simulation/fault-simulator.js';
import { Grader } from '../../src/simulation/grade.js';
import { indices } from '../../src/support/arrays.js';
import { Deadline } from '../../src/support/deadline.js';
import { Random } from '../../src/support/random.js';
import { multiplier } from '../../src/testing/index.js';

const METHODS = ['mutation', 'probing', 'climbing'];

const round = (method, work, struggle, decided) => ({
  ...{ method, work, struggle },
  ...{ detected: new Int32Array(decided), untestable: [] },
});

it('stays out while the solver does well', () => {
  const methods = new MethodChooser();
  methods.note(round('engine', 1e8, 1e7, 1));
  expect(methods.next).toBe('engine');
});

it('steps in when the solver struggles, for as long as it is the faster', () => {
  const methods = new MethodChooser();
  methods.note(round('engine', 1e7, 1e7, 1));
  methods.note(round('climbing', 1e6, 0, 1));
  methods.note(round('probing', 1e6, 0, 10));
  methods.note(round('mutation', 1e6, 0, 100));
  expect(methods.next).toBe('mutation');
  for (const method of METHODS) methods.note(round(method, 1e9, 0, 0));
  expect(methods.next).toBe('engine');
});

it('gives a method another turn after bad luck, while another still does well', () => {
  const methods = new MethodChooser();
  methods.note(round('engine', 1e7, 1e7, 0));
  const turns = Array.from({ length: 50 }, () => {
    const method = methods.next;
    methods.note(round(method, 1e6, 0, method === 'mutation' ? 10 : 0));
    return method;
  });
  const turnsOf = (method) => turns.filter((one) => one === method).length;
  expect([turnsOf('mutation') > 40, turnsOf('probing') > 1]).toEqual([true, true]);
});

it('gives up on simulation that finds nothing, even if the solver finds nothing either', () => {
  const methods = new MethodChooser();
  methods.note(round('engine', 1e10, 1e10, 0));
  for (const method of METHODS) methods.note(round(method, 1e8, 0, 0));
  expect(methods.next).toBe('engine');
});

it.each(METHODS)('keeps a pattern for all that %s claims', async (method) => {
  const design = designOf(multiplier(8));
  const targets = lowerFaults(design.graph, listAllFaults(design));
  const simulator = new FaultSimulator(design.graph, targets, false);
  const all = indices(targets.injections.length);
  const generator = new SimulationBasedGenerator(
    simulator,
    new Deadline(),
    new Uint8Array(all.length),
  );
  const table = new FaultStatusTable(all);
  table.patterns.push(new Uint8Array(design.graph.sourceCount));
  const { patterns, detected } = await generator.search(method, table, 1e5, new Random(1));
  expect(detected.length).toBeGreaterThan(0.95 * all.length);
  const claimed = new Set(detected);
  const { remaining } = new Grader(simulator).addAll(patterns);
  expect(remaining).toEqual(all.filter((target) => !claimed.has(target)));
});

it('lets only patterns that detect a probe through the sieve', () => {
  const design = designOf(multiplier(8));
  const targets = lowerFaults(design.graph, listAllFaults(design));
  const simulator = new FaultSimulator(design.graph, targets, false);
  const parent = new Uint8Array(design.graph.sourceCount).fill(1);
  const { counts } = new Grader(simulator).addAll([parent]);
  const probe = counts.lastIndexOf(1);
  const passed = new Prober(simulator, Int32Array.of(probe)).sift([parent], new Random(1));
  expect([passed.length > 0, passed.length < 128]).toEqual([true, true]);
  for (const pattern of passed)
    expect(new Grader(simulator).addAll([pattern]).counts[probe]).toBe(1);
});
