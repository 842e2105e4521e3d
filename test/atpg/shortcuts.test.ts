import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { designOf } from '../../src/workflows/circuit.js';
import { SharedSolver } from '../../src/atpg/engines/shared-solver.js';
import { LastPassEstimate } from '../../src/atpg/flow/last-pass.js';
import { findHits, joinHits, prune } from '../../src/atpg/flow/pruning.js';
import { reduceGraph } from '../../src/circuit/reduced-graph.js';
import { listFaults } from '../../src/index.js';
import { FaultNames, listAllFaults, lowerFaults } from '../../src/models/faults/stuck-at.js';
import { FaultSimulator } from '../../src/simulation/fault-simulator.js';
import { Grader } from '../../src/simulation/grade.js';
import { indices } from '../../src/support/arrays.js';
import { Deadline } from '../../src/support/deadline.js';
import { Random } from '../../src/support/random.js';
import { allTests, circuits, multiplier } from '../../src/testing/index.js';
import { SMALL } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';

/** Calls `check` with each fault's necessary literals assumed, unless that alone refutes it. */
function forEachAssumedFault(check) {
  fc.assert(
    fc.property(circuits({ ...SMALL, maxGates: 25 }), (circuit) => {
      const design = designOf(circuit);
      const [names, faults] = [new FaultNames(design), listFaults(circuit)];
      const numbers = Int32Array.from(faults, (fault) => names.parse(fault));
      const shared = new SharedSolver(design.graph, lowerFaults(design.graph, numbers));
      faults.forEach((fault, target) => {
        shared.startCube();
        if (shared.assumeNecessary(target))
          check(shared, target, faults.length, () => allTests(circuit, fault));
        else expect(allTests(circuit, fault)).toEqual([]);
      });
    }),
    { numRuns: runs(150) },
  );
}

it("decides each fault by the kernel's miter as an exhaustive search does", () => {
  const outcomes = new Set();
  forEachAssumedFault((shared, target, _, testsOf) => {
    const outcome =
      shared.collectCone(target) > 0 ? shared.solveMiter(target, true, 1000) : 'unsatisfiable';
    expect(outcome).toBe(testsOf().length > 0 ? 'satisfiable' : 'unsatisfiable');
    outcomes.add(outcome);
  });
  expect([...outcomes].sort()).toEqual(['satisfiable', 'unsatisfiable']);
});

it('skips exactly the targets that a search for a path rules out', () => {
  let skipped = 0;
  forEachAssumedFault((shared, _target, count) => {
    const all = indices(count);
    const plausible = all.filter((target) => shared.isPlausible(target));
    shared.offer(all);
    expect(all.filter((at) => shared.nextPlausible(at, count) === at)).toEqual(plausible);
    skipped += count - plausible.length;
  });
  expect(skipped).toBeGreaterThan(0);
});

it('detects the same faults with the same vectors once buffers and inverters are left out', () => {
  let leftOut = 0;
  fc.assert(
    fc.property(
      circuits({ ...SMALL, maxGates: 30, kinds: ['NOT', 'BUF', 'NAND', 'XOR'] }),
      fc.nat(),
      fc.boolean(),
      (circuit, seed, isFew) => {
        const design = designOf(circuit);
        const random = new Random(seed);
        const faults = listAllFaults(design).filter(() => !isFew || random.below(4) === 0);
        const whole = { graph: design.graph, targets: lowerFaults(design.graph, faults) };
        const reduced = reduceGraph(whole.graph, whole.targets);
        const vectors = Array.from({ length: 64 }, () =>
          new Uint8Array(whole.graph.sourceCount).map(() => random.below(5) % 3),
        );
        const [expected, found] = [whole, reduced].map(({ graph, targets }) => {
          const simulator = new FaultSimulator(graph, targets, true);
          simulator.load(vectors);
          const hits = simulator.detect(indices(faults.length));
          return [
            hits.targets,
            hits.lanes.slice(0, 4 * hits.targets.length),
            simulator.responses(64),
          ];
        });
        expect(found).toEqual(expected);
        leftOut += whole.graph.gateCount - reduced.graph.gateCount;
      },
    ),
    { numRuns: runs(300) },
  );
  expect(leftOut).toBeGreaterThan(300);
});

it.each([100, 700])('prunes %i patterns, and loses no fault', (length) => {
  const design = designOf(multiplier(8));
  const { graph } = design;
  const simulator = new FaultSimulator(graph, lowerFaults(graph, listAllFaults(design)), false);
  const random = new Random(1);
  const patterns = Array.from({ length }, () =>
    new Uint8Array(graph.sourceCount).map(() => random.below(2)),
  );
  const whole = new Grader(simulator).addAll(patterns);
  const all = indices(simulator.targets.injections.length);
  const hitsOf = (targets, seconds) =>
    findHits(simulator, patterns, targets, new Deadline(undefined, seconds));
  const halves = [0, 1].map((half) => hitsOf(all.filter((target) => target % 2 === half)));
  for (const hits of [hitsOf(all), joinHits(...halves)]) {
    const pruned = prune(patterns, hits);
    const regraded = new Grader(simulator).addAll(pruned.patterns);
    expect(regraded.remaining).toEqual(whole.remaining);
    expect(regraded.firstDetection).toEqual(pruned.firstDetection);
    expect(regraded.useful).not.toContain(false);
    expect(pruned.patterns.length).toBeLessThan(whole.useful.filter(Boolean).length);
  }
  expect(prune(patterns, hitsOf(all, -1))).toEqual({ patterns });
});

it('rehearses the last pass only once a time limit draws near', async () => {
  const design = designOf(multiplier(4));
  const { graph } = design;
  const simulator = new FaultSimulator(graph, lowerFaults(graph, listAllFaults(design)), false);
  const patterns = [new Uint8Array(graph.sourceCount)];
  const deadline = new Deadline(undefined, 1e6);
  const estimate = new LastPassEstimate(simulator, deadline, 0);
  await estimate.rehearse(patterns);
  expect(estimate.milliseconds).toBe(0);
  vi.spyOn(deadline, 'shareSpent', 'get').mockReturnValue(0.5);
  await estimate.rehearse(patterns);
  expect(estimate.milliseconds).toBeGreaterThan(0);
});
