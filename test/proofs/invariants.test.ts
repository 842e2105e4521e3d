import fc from 'fast-check';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { gateOf } from '../../encodings/formula.js';
import { StoredMiter } from '../../encodings/stored-miter.js';
import { designOf } from '../../src/workflows/circuit.js';
import { Images } from '../../src/atpg/invariants/images.js';
import { Induction } from '../../src/atpg/invariants/induction.js';
import { scheduleOf } from '../../src/atpg/invariants/schedule.js';
import { checkCertificates, generateTests, proveUntestable } from '../../src/index.js';
import { Prover } from '../../src/proofs/prover.js';
import { WindowProver } from '../../src/proofs/window-prover.js';
import { FaultSimulator } from '../../src/simulation/fault-simulator.js';
import { NO_TARGETS } from '../../encodings/target.js';
import { circuits } from '../../src/testing/index.js';
import { isFull, runs } from '../helpers/effort.js';
import { squareRoot } from '../helpers/square-root.js';

const OVERFLOW = { faults: ['overflow /0'] };

afterEach(() => vi.restoreAllMocks());

function holdsUnder(invariant, valueOf) {
  const values = [false, true];
  for (const { gate, low, high } of invariant) values.push(values[valueOf(gate) ? high : low]);
  return values.at(-1);
}

it('suggests at each gate exactly the values that the frontier can take', () => {
  let restricted = 0;
  const shape = { maxInputs: 6, maxGates: 60, maxFlipFlops: 0, maxFanin: 4 };
  fc.assert(
    fc.property(circuits(shape), (circuit) => {
      const { graph } = designOf(circuit);
      const miter = new StoredMiter(graph);
      const literal = Math.max(...graph.sinks.map((sink) => miter.encoder.good.literalOf(sink)));
      if (literal < 2) return;
      const schedule = scheduleOf(miter, gateOf(literal >> 1));
      const simulator = new FaultSimulator(graph, NO_TARGETS, false);
      const bitsOf = (number, length) => Uint8Array.from({ length }, (_, at) => (number >> at) & 1);
      const lanes = [...Array(2 ** graph.sourceCount).keys()];
      simulator.load(lanes.map((lane) => bitsOf(lane, graph.sourceCount)));

      const images = new Images(miter, schedule);
      const frontier = new Set();
      for (const [place, gate] of schedule.order.entries()) {
        images.advance();
        frontier.add(gate);
        for (const read of schedule.frees[place]) frontier.delete(read);
        if (frontier.size > 8) continue;
        const [gates, invariant] = [[...frontier], images.invariant()];
        const taken = lanes.map((lane) => gates.map((one) => simulator.value(one, lane)).join(''));
        const allowed = [...Array(2 ** gates.length).keys()]
          .map((number) => bitsOf(number, gates.length))
          .filter((bits) => holdsUnder(invariant, (one) => bits[gates.indexOf(one)]));
        expect(new Set(allowed.map((bits) => bits.join('')))).toEqual(new Set(taken));
        restricted += Number(invariant.length > 0);
      }
    }),
    { numRuns: runs(400) },
  );
  expect(restricted).toBeGreaterThan(runs(400));
});

it('proves no fault from an invariant that is false', async () => {
  const circuit = squareRoot(22);
  const options = { ...OVERFLOW, conflicts: 5000, jobs: 1 };
  expect((await generateTests(circuit, options)).summary).toMatchObject({ untestable: 1 });
  const { invariant } = Images.prototype;
  // Also claims that the gate of the top node is 0.
  vi.spyOn(Images.prototype, 'invariant').mockImplementation(function () {
    const nodes = invariant.call(this);
    return nodes.length > 0 ? nodes.with(-1, { ...nodes.at(-1), high: 0 }) : nodes;
  });
  expect((await generateTests(circuit, options)).summary).toMatchObject({ aborted: 1 });
});

it.runIf(isFull)('proves and certifies what clauses over the gates alone cannot', async () => {
  const circuit = squareRoot(40);
  let stages = [];
  const onStatistics = (rows) => (stages = rows);
  const { summary } = await generateTests(circuit, { ...OVERFLOW, jobs: 1, onStatistics });
  expect(summary).toMatchObject({ untestable: 1, aborted: 0 });
  expect(stages.find(({ proofs }) => proofs > 0).stage).toBe('invariants');
  const { files } = await proveUntestable(circuit, OVERFLOW);
  expect(await checkCertificates(circuit, files)).toMatchObject({ verified: OVERFLOW.faults });
});

describe('a certificate with invariants', () => {
  const circuit = squareRoot(10);
  let files, last;
  beforeAll(async () => {
    // A root this small would be refuted by an earlier rung.
    vi.spyOn(WindowProver.prototype, 'refute').mockReturnValue(undefined);
    vi.spyOn(Prover.prototype, 'refute').mockImplementation(function (target) {
      return new Induction(this.graph, this.settings).refute(target, 10);
    });
    ({ files } = await proveUntestable(circuit, OVERFLOW));
    last = JSON.parse(files.get('manifest.json')).invariants.at(-1);
  });

  async function objection(file, edit) {
    const edited = new Map(files).set(file, edit(files.get(file)));
    expect(edited.get(file)).not.toBe(files.get(file));
    return (await checkCertificates(circuit, edited)).rejected[0]?.reason;
  }

  it('is verified, and lists them', async () => {
    expect(await checkCertificates(circuit, files)).toMatchObject({ verified: OVERFLOW.faults });
    const { version, invariants } = JSON.parse(files.get('manifest.json'));
    expect([version, invariants.length > 2]).toEqual([5, true]);
  });

  it('is rejected if any invariant before it has no proof', async () => {
    expect(await objection('invariant-1.lrat', () => '')).toMatch(/invariant-1.lrat.*ends before/);
    expect(await objection('invariant-1.cnf', () => undefined)).toMatch(/is missing/);
  });

  it('is rejected if an invariant claims more than was proved', async () => {
    const strengthen = (text) => text.replace(/(.*^c node \d+ \d+) \d+/ms, '$1 0');
    expect(await objection(`${last}.cnf`, strengthen)).toMatch(/is not in the circuit/);
  });

  it('is rejected if it assumes nothing, another invariant, or a file outside', async () => {
    const assume = (name) =>
      objection('0001-overflow-sa0.cnf', (text) => text.replace(/assumes .*/, name));
    expect(await assume('nothing')).toMatch(/not in this fault's miter/);
    expect(await assume('assumes invariant-1')).toMatch(/not in this fault's miter/);
    expect(await assume('assumes ../invariant-1')).toMatch(/not in its folder/);
    expect(await assume('assumes 0001-overflow-sa0')).toMatch(/assumes what it proves/);
  });

  it('is rejected if its argument or its diagram is circular', async () => {
    const prepend = (text) => `c assumes ${last}\n${text}`;
    expect(await objection('invariant-1.cnf', prepend)).toMatch(/assumes what it proves/);
    const loop = (text) => text.replace(/^c node 2 \d+/m, 'c node 2 2');
    expect(await objection(`${last}.cnf`, loop)).toMatch(/node 2 .* garbled/);
  });
});
