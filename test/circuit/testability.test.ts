import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { lineCount, pinLine } from '../../encodings/graph.js';
import { injection } from '../../encodings/target.js';
import {
  detectionProbability,
  measureProbabilities,
} from '../../src/analysis/detection-probability.js';
import { findHeadFanoutBlocks } from '../../src/analysis/head-fanout.js';
import { FaultNames, listAllFaults } from '../../src/models/faults/stuck-at.js';
import { gradeTests } from '../../src/index.js';
import { designOf } from '../../src/workflows/circuit.js';
import { circuits } from '../../src/testing/index.js';
import { bench, fillsOf, SMALL } from '../helpers/circuits.js';
import { workspace } from '../helpers/command.js';

const ports = (kind, names) =>
  names
    .split(' ')
    .map((name) => `${kind}(${name});`)
    .join('');

function testabilityOf(statements) {
  const { json } = workspace({ 'c.bench': statements.replaceAll(';', '\n') });
  return json('info', 'c.bench', '--testability').testability;
}

test('SCOAP on c17 gives the figures of Dhare and Mehta', () => {
  const { nets } = testabilityOf(
    `${ports('INPUT', '1 2 3 6 7')}${ports('OUTPUT', '22 23')} 10 = NAND(1, 3); 11 = NAND(3, 6);
    16 = NAND(2, 11); 19 = NAND(11, 7); 22 = NAND(10, 16); 23 = NAND(16, 19)`,
  );
  const measured = nets
    .flatMap((net) => [net, ...net.branches])
    .map(({ name, cc0, cc1, co }) => [name, `${cc0} ${cc1} ${co}`]);
  // The paper numbers the branches 8, 9, 14, 15, 20 and 21.
  const published = {
    ...{ 1: '1 1 5', 2: '1 1 6', 3: '1 1 5', '3->10': '1 1 5', '3->11': '1 1 7', 6: '1 1 7' },
    ...{ 7: '1 1 6', 10: '3 2 3', 11: '3 2 5', '11->16': '3 2 5', '11->19': '3 2 5' },
    ...{ 16: '4 2 3', '16->22': '4 2 3', '16->23': '4 2 3', 19: '4 2 3', 22: '5 4 0', 23: '5 5 0' },
  };
  expect(Object.fromEntries(measured)).toEqual(published);
});

test('the hardest nets are those least likely to be tested, but not those that never can be', () => {
  const { nets, hardest } = testabilityOf(
    `${ports('INPUT', 'a b c d e unread')}${ports('OUTPUT', 'y z')} y = AND(a, b, c, d); z = NOT(e)`,
  );
  expect(hardest.slice(-2)).toEqual(['e', 'z']);
  expect(hardest).not.toContain('unread');
  expect(nets.find(({ name }) => name === 'unread')).toMatchObject({ co: null, detect0: 0 });
  expect(nets.find(({ name }) => name === 'y')).toMatchObject({
    detect0: 1 / 16,
    detect1: 15 / 16,
  });
});

describe('detection probability', () => {
  test('is the share of all vectors that detect a fault, where nothing fans out', async () => {
    const circuit = bench(
      `${ports('INPUT', 'a b c d e f')}OUTPUT(y); one = vdd; p = NAND(a, b, one); q = NOR(c, d);
      r = XNOR(p, q); s = NOT(e); t = OR(s, r); y = AND(t, f)`,
    );
    const design = designOf(circuit);
    const counts = new Map();
    for (const vector of fillsOf('xxxxxx')) {
      for (const { fault, status } of (await gradeTests(circuit, [vector], { collapse: 'none' }))
        .faults) {
        counts.set(fault, (counts.get(fault) ?? 0) + Number(status === 'detected'));
      }
    }
    const chances = measureProbabilities(design.graph);
    const names = new FaultNames(design);
    for (const fault of listAllFaults(design)) {
      const exact = counts.get(names.nameOf(fault)) / 64;
      expect(detectionProbability(design.graph, chances, fault)).toBeCloseTo(exact, 12);
    }
  });

  test('keeps a chance too small to subtract from 1', () => {
    const names = Array.from({ length: 80 }, (_, at) => `i${at}`);
    const { graph, gateOfNet, netlist } = designOf(
      bench(`${ports('INPUT', names.join(' '))}OUTPUT(y); y = NAND(${names})`),
    );
    const fault = injection(gateOfNet[netlist.netsByName.get('y')], 1);
    expect(detectionProbability(graph, measureProbabilities(graph), fault)).toBe(2 ** -80);
  });
});

describe('the head fan-out bound', () => {
  const boundOf = (text) => findHeadFanoutBlocks(designOf(bench(text)).graph).k;
  const xor = (y, a, b) =>
    `${y}n = NAND(${a}, ${b}); ${y}l = NAND(${a}, ${y}n); ${y}r = NAND(${b}, ${y}n);
    ${y} = NAND(${y}l, ${y}r);`;

  test("is the paper's for a ripple-carry adder, a parity tree and a decoder", () => {
    const stage = (i) =>
      `INPUT(a${i}); INPUT(b${i}); OUTPUT(s${i}); ${xor(`h${i}`, `a${i}`, `b${i}`)}
      ${xor(`s${i}`, `h${i}`, `c${i}`)} c${i + 1} = NAND(h${i}n, s${i}n);`;
    expect(boundOf(`INPUT(c0); OUTPUT(c5); ${[0, 1, 2, 3, 4].map(stage).join('')}`)).toBe(3);
    const tree = xor('p', 'a', 'b') + xor('q', 'c', 'd') + xor('y', 'p', 'q');
    expect(boundOf(`${ports('INPUT', 'a b c d')}OUTPUT(y); ${tree}`)).toBe(2);
    const rows = fillsOf('xxx').map(
      (bits) => `OUTPUT(y${bits}); y${bits} = AND(a${bits[0]}, b${bits[1]}, c${bits[2]});`,
    );
    const inverters = 'a0 = NOT(a1); b0 = NOT(b1); c0 = NOT(c1);';
    expect(boundOf(ports('INPUT', 'a1 b1 c1') + inverters + rows.join(''))).toBe(3);
  });

  test('is 0 without fan-out, and falls when reconvergent lines are cut', () => {
    expect(boundOf(`${ports('INPUT', 'a b c')}OUTPUT(y); p = OR(a, b); y = AND(p, c)`)).toBe(0);
    const { graph } = designOf(
      bench(`${ports('INPUT', 'a b')}OUTPUT(y); p = OR(a, b); q = NAND(a, b); y = AND(p, q)`),
    );
    const cuts = new Uint8Array(lineCount(graph));
    expect(findHeadFanoutBlocks(graph, cuts).k).toBe(2);
    cuts.fill(1, pinLine(graph, 0), pinLine(graph, 4));
    expect(findHeadFanoutBlocks(graph, cuts).k).toBe(1);
  });

  test('comes with blocks that meet the definition', () => {
    fc.assert(
      fc.property(circuits({ ...SMALL, maxInputs: 12, maxGates: 14 }), (circuit) => {
        const { graph } = designOf(circuit);
        const { k, isHead, blockOfGate, blockOfFanout, loads } = findHeadFanoutBlocks(graph);
        const counted = loads.map(() => 0);
        const trees = Array.from(loads, (_, block) => block);
        const treeOf = (block) => (trees[block] === block ? block : treeOf(trees[block]));
        const join = (from, to) => {
          if (from === to) return;
          expect(treeOf(from)).not.toBe(treeOf(to));
          trees[treeOf(from)] = treeOf(to);
          counted[to]++;
        };
        isHead.forEach((head, gate) => {
          counted[blockOfFanout[gate]] += head;
          join(blockOfGate[gate], blockOfFanout[gate]);
        });
        graph.fanins.forEach((driver, pin) =>
          join(blockOfFanout[driver], blockOfGate[graph.pinOwners[pin]]),
        );
        expect(loads).toEqual(counted);
        expect(k).toBe(Math.max(...counted));
        expect(k).toBeLessThanOrEqual(isHead.reduce((sum, head) => sum + head, 0));
      }),
    );
  });
});
