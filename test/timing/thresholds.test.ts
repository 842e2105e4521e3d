import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isPlain } from '../../src/circuit/compile.js';
import { FaultNames, listAllFaults, lowerFault } from '../../src/models/faults/stuck-at.js';
import { designOf } from '../../src/workflows/circuit.js';
import { detects, respond, simulate } from '../../src/simulation/plain.js';
import { Random } from '../../src/support/random.js';
import { circuits } from '../../src/testing/index.js';
import { parseDelays } from '../../src/models/gate-delay/delay-file.js';
import { spreader } from '../../src/timing/pairs.js';
import { StaticTiming } from '../../src/timing/static-timing.js';
import { Thresholds } from '../../src/timing/thresholds.js';
import { ColumnMap } from '../../src/protocol/pattern/columns.js';
import { chip } from '../helpers/cells.js';
import { bench, SMALL } from '../helpers/circuits.js';
import { isFull, isThorough } from '../helpers/effort.js';
import { randomDelays, simulateTiming } from '../helpers/timing.js';

describe("Mao and Ciletti's examples", () => {
  /** A slow fall is the injection of 1, and a slow rise that of 0. */
  function grade(netlist, delays, fault, first, second, observationTime) {
    const design = designOf(bench(netlist));
    const text = `faultproof delays 1;${delays}`.replaceAll(';', '\n');
    const timing = new StaticTiming(design.graph, parseDelays(design, text));
    const faults = Int32Array.of(new FaultNames(design).parse(fault));
    const book = new Thresholds(timing, faults, observationTime);
    book.add({ first: spreader(design)(first), second: spreader(design)(second) });
    return [book.thresholds[0], book.possiblyAbove[0], book.possiblyBelow[0]];
  }

  it('surely detects a fault at an output that ends as it began', () => {
    const netlist = 'INPUT(a); OUTPUT(d); b = BUF(a); c = NOT(a); d = AND(b, c)';
    expect(grade(netlist, 'gate b 2 2', 'b /1', '1', '0', 4)[0]).toBe(1);
  });

  it('takes the threshold from the path that dominates', () => {
    const netlist = 'INPUT(a); INPUT(b); OUTPUT(d); c = OR(a, b); d = AND(c, b)';
    expect(grade(netlist, 'gate c 7 7', 'b /0', '10', '01', 9)[0]).toBe(1);
  });

  it('gives a range of sizes for a hazard', () => {
    const netlist = `INPUT(a); INPUT(b); INPUT(c); INPUT(d); OUTPUT(h)
      e = NAND(b, c); f = AND(d, c); g = AND(a, e); h = OR(f, g)`;
    const delays = 'default 2 2; gate e 4 4; gate g 4 4';
    expect(grade(netlist, delays, 'c /1', '1110', '1101', 11)).toEqual([Infinity, 1, 7]);
  });
});

/** Holds each pair's results against the timing simulator, and counts what it has seen. */
function checkPairs(design, seed, pairs, seen) {
  const { graph } = design;
  const random = new Random(seed);
  const delayOf = randomDelays(graph, random, 4);
  const delays = Float64Array.from(
    { length: 2 * (graph.gateCount + graph.fanins.length) },
    (_, at) => delayOf(at >> 1, at & 1),
  );
  const timing = new StaticTiming(graph, delays);
  const time = timing.longest + random.below(3);
  const faults = listAllFaults(design);
  const vector = () => Uint8Array.from({ length: graph.sourceCount }, () => random.below(2));
  const spread = (bits) => spreader(design)(new ColumnMap(design).stimulus(bits));
  const all = new Thresholds(timing, faults, time);
  const least = all.thresholds.slice();

  for (let pair = 0; pair < pairs; pair++) {
    const [first, second] = [vector(), vector()];
    const book = new Thresholds(timing, faults, time);
    for (const each of [book, all]) each.add({ first: spread(first), second: spread(second) });
    const [before, good] = [simulate(graph, first), respond(graph, second)];
    faults.forEach((fault, index) => {
      const isCaught = (size) => {
        const slowed = (line, value) =>
          delayOf(line, value) + (2 * line + 1 - value === fault ? size : 0);
        const unknowns = random.word();
        return simulateTiming(graph, first, second, slowed, (gate) => (unknowns >> gate) & 1)
          .responseAt(time)
          .some((bit, column) => bit === 1 - good[column]);
      };
      const target = lowerFault(graph, fault);
      const isLaunched = before[target.conditions[0] >> 1] === (fault & 1);
      const threshold = book.thresholds[index];
      least[index] = Math.min(least[index], threshold);
      expect(threshold < Infinity).toBe(isLaunched && detects(graph, second, target));
      if (threshold < Infinity) {
        expect(threshold).toBeGreaterThanOrEqual(book.slacks[index]);
        expect(
          [0.25, 1 + random.below(9), 1000].map((more) => isCaught(threshold + more)),
        ).not.toContain(false);
        seen.thresholds++;
        if (!isCaught(threshold)) seen.exact++;
      } else if (
        isLaunched &&
        isPlain(design) &&
        simulate(graph, second)[target.conditions[0] >> 1] === 1 - (fault & 1)
      ) {
        for (let size = 0.5; size < time; size += 2) {
          if (!isCaught(size)) continue;
          expect(size).toBeGreaterThan(book.possiblyAbove[index]);
          expect(size).toBeLessThan(book.possiblyBelow[index]);
          seen.hazards++;
        }
      }
    });
  }
  expect(all.thresholds).toEqual(least);
}

it('gives thresholds and ranges that hold in a timing simulation', () => {
  const seen = { thresholds: 0, exact: 0, hazards: 0 };
  const property = fc.property(circuits(SMALL), fc.nat(), (circuit, seed) =>
    checkPairs(designOf(circuit), seed, 4, seen),
  );
  fc.assert(property, { numRuns: isThorough ? 1000 : isFull ? 60 : 20 });
  expect(seen.hazards).toBeGreaterThan(0);
  // Sound is not enough: the next smaller size should mostly escape.
  expect(seen.exact / seen.thresholds).toBeGreaterThan(0.8);
}, 600_000);

it('holds for cells, held inputs and sources of X', () => {
  const seen = { thresholds: 0, exact: 0, hazards: 0 };
  for (let seed = 0; seed < 3; seed++) checkPairs(designOf(chip()), seed, 5, seen);
  expect(seen.thresholds).toBeGreaterThan(50);
});
