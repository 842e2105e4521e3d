import fc from 'fast-check';
import { expect, it } from 'vitest';
import { targetAt } from '../../encodings/target.js';
import { X } from '../../src/circuit/vector.js';
import { listAllFaults, lowerFaults } from '../../src/models/faults/stuck-at.js';
import { gradeTests, listFaults } from '../../src/index.js';
import { designOf } from '../../src/workflows/circuit.js';
import { FaultSimulator } from '../../src/simulation/fault-simulator.js';
import { hasLane, LANES } from '../../src/simulation/lanes.js';
import { detects, respond } from '../../src/simulation/plain.js';
import { indices } from '../../src/support/arrays.js';
import { Random } from '../../src/support/random.js';
import * as kit from '../../src/testing/index.js';
import { SMALL } from '../helpers/circuits.js';

it.each([false, true])('equals the plain simulator in every lane (three-valued: %s)', (hasX) => {
  const shape = { ...SMALL, maxInputs: 8, maxGates: 30 };
  const laneCounts = fc.constantFrom(1, 5, 33, LANES);
  fc.assert(
    fc.property(kit.circuits(shape), fc.nat(), laneCounts, (circuit, seed, laneCount) => {
      const design = designOf(circuit);
      const { graph } = design;
      const random = new Random(seed);
      const bit = () => (hasX && random.below(4) === 0 ? X : random.below(2));
      const vector = () => Uint8Array.from({ length: graph.sourceCount }, bit);
      const vectors = Array.from({ length: laneCount }, vector);
      const targets = lowerFaults(graph, listAllFaults(design));
      const all = indices(targets.injections.length);
      const simulator = new FaultSimulator(graph, targets, hasX);
      simulator.load([vector()]);
      simulator.detect(all); // Nothing of an earlier block may linger.
      simulator.load(vectors);
      const hits = simulator.detect(all);

      vectors.forEach((stimulus, lane) => {
        expect(simulator.response(lane)).toEqual(respond(graph, stimulus));
        expect(hits.targets.filter((_, hit) => hasLane(hits.lanes, hit, lane))).toEqual(
          all.filter((target) => detects(graph, stimulus, targetAt(targets, target))),
        );
      });
    }),
  );
});

it('names the first pattern to detect each fault, as the reference simulator does', async () => {
  await fc.assert(
    fc.asyncProperty(kit.circuitsWithPatterns(SMALL), async ({ circuit, patterns }) => {
      const rows = patterns.map((stimulus) => ({
        stimulus,
        response: kit.simulate(circuit, stimulus),
      }));
      const { faults, summary } = await gradeTests(circuit, rows, { collapse: 'none' });
      expect(summary.wrongResponses).toBe(0);
      expect(faults.map(({ pattern }) => pattern ?? 0)).toEqual(
        listFaults(circuit, { collapse: 'none' }).map(
          (fault) => 1 + patterns.findIndex((stimulus) => kit.detects(circuit, stimulus, fault)),
        ),
      );
    }),
  );
});
