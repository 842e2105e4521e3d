import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { designOf } from '../../src/workflows/circuit.js';
import { AnyPath } from '../../src/atpg/engines/any-path.js';
import { SharedSolver } from '../../src/atpg/engines/shared-solver.js';
import { LastPassEstimate } from '../../src/atpg/flow/last-pass.js';
import { prune } from '../../src/atpg/flow/pruning.js';
import { listFaults } from '../../src/index.js';
import { FaultNames, listAllFaults, lowerFaults } from '../../src/models/faults/stuck-at.js';
import { CdclSolver } from '../../src/sat/builtin/cdcl.js';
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
      const targets = lowerFaults(design.graph, numbers);
      const shared = new SharedSolver(design.graph, targets, new CdclSolver());
      const { solver, pathRung, miters } = shared;
      faults.forEach((fault, target) => {
        shared.startCube();
        const site = pathRung.siteOf(target);
        if (!miters.cone.live[site] || !solver.assume(pathRung.necessaryLiterals(target))) return;
        check(shared, site, faults.length, () => allTests(circuit, fault));
      });
    }),
    { numRuns: runs(150) },
  );
}

it('finds some path for each fault that has a test', () => {
  const outcomes = new Set();
  forEachAssumedFault(({ solver, good, miters: { cone }, pathRung }, site, _, testsOf) => {
    const anyPath = new AnyPath(solver, good.graph, cone, pathRung.paths);
    solver.openScope();
    const outcome = anyPath.solve(cone.collect(site), Infinity);
    if (outcome === 'unsatisfiable') expect(testsOf()).toEqual([]);
    else expect(anyPath.sideInputs(site)).not.toContain(undefined);
    solver.closeScope();
    outcomes.add(outcome);
  });
  expect([...outcomes].sort()).toEqual(['satisfiable', 'unsatisfiable']);
});

it('skips only targets that a search for a path rules out too', () => {
  let skipped = 0;
  forEachAssumedFault(({ pathRung }, _site, count) => {
    const all = indices(count);
    const plausible = all.filter((target) => pathRung.isPlausible(target));
    const kept = all.filter((at) => pathRung.skipBlocked(all, at, count) === at);
    expect([...kept]).toEqual(expect.arrayContaining([...plausible]));
    skipped += count - kept.length;
  });
  expect(skipped).toBeGreaterThan(0);
});

it.each([100, 700])('prunes %i patterns, and loses no fault', (length) => {
  const design = designOf(multiplier(8));
  const { graph } = design;
  const simulator = new FaultSimulator(graph, lowerFaults(graph, listAllFaults(design)), false);
  const random = new Random(1);
  const patterns = Array.from({ length }, () =>
    new Uint8Array(graph.sourceCount).map(() => random.below(2)),
  );
  const reversed = new Grader(simulator).addAll(patterns.toReversed());
  const pruned = prune(simulator, patterns, new Deadline());
  expect(new Grader(simulator).addAll(pruned).remaining).toEqual(reversed.remaining);
  expect(pruned.length).toBeLessThanOrEqual(reversed.useful.filter(Boolean).length);
  expect(prune(simulator, patterns, new Deadline(undefined, -1))).toEqual(patterns);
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
