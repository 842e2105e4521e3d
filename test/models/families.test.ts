import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Kind, lineCount } from '../../encodings/graph.js';
import { targetAt } from '../../encodings/target.js';
import { coneGraph } from '../../src/circuit/cone-graph.js';
import { DerivedGraph } from '../../src/circuit/derived-graph.js';
import { parseVector } from '../../src/circuit/vector.js';
import {
  checkCertificates,
  explainFault,
  formatCircuit,
  generateTests,
  parseCircuit,
  proveUntestable,
} from '../../src/index.js';
import { refuteFamilies } from '../../src/models/families.js';
import { lowerFaults } from '../../src/models/faults/stuck-at.js';
import { casesOf } from '../../src/models/model.js';
import { detects } from '../../src/simulation/plain.js';
import { indices } from '../../src/support/arrays.js';
import { circuits } from '../../src/testing/index.js';
import { modelOf } from '../../src/workflows/circuit.js';
import { startWork } from '../../src/workflows/resolve.js';
import { fillsOf } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';
import { launchings, TINY } from './exhaustive.js';

function hasTest({ graph, targets }, target) {
  const vectors = fillsOf('x'.repeat(graph.sourceCount)).map(parseVector);
  return vectors.some((vector) => detects(graph, vector, targetAt(targets, target)));
}

const { Source, Zero, One, Unknown, Buffer, Not, And, Nand, Or, Nor, Xor, Xnor } = Kind;

/** Graphs with many constants and unknowns. A gate reads earlier ones, counted from the latest. */
const graphs = fc
  .array(
    fc.tuple(
      fc.constantFrom(Buffer, Not, And, Nand, Or, Nor, Xor, Xnor),
      fc.array(fc.nat(9), { minLength: 2, maxLength: 3 }),
      fc.nat(3),
    ),
    { minLength: 3, maxLength: 10 },
  )
  .map((rows) => {
    const derived = new DerivedGraph();
    const { add } = derived;
    const gates = [Unknown, Source, Zero, Source, One, Source].map((kind) => add(kind, []));
    const sinks = rows.flatMap(([kind, back, seen], at) => {
      const reads = back.slice(0, kind <= Not ? 1 : kind >= Xor ? 2 : 3);
      const inputs = reads.map((far) => gates.at(-1 - (far % gates.length)));
      gates.push(add(kind, inputs));
      return seen === 0 || at === rows.length - 1 ? [add(Buffer, [gates.at(-1)])] : [];
    });
    return derived.build(sinks).graph;
  });

const allFaultsOf = (graph) => lowerFaults(graph, indices(2 * lineCount(graph)));

it('refutes no fault that some vector detects, and nearly all the others', () => {
  let [refutedInAll, untestable] = [0, 0];
  fc.assert(
    fc.property(graphs, (graph) => {
      const lowering = { graph, targets: allFaultsOf(graph), frames: [] };
      refuteFamilies(lowering).forEach((isRefuted, target) => {
        const isTestable = hasTest(lowering, target);
        if (isRefuted) expect(isTestable).toBe(false);
        refutedInAll += isRefuted;
        untestable += Number(!isTestable);
      });
    }),
    { numRuns: runs(1000) },
  );
  expect(refutedInAll).toBeGreaterThan(0.8 * untestable);
});

it('leaves a fault as testable in its cone as in the whole graph', () => {
  fc.assert(
    fc.property(graphs, fc.nat(), (graph, pick) => {
      const faults = Int32Array.of(pick, pick >> 8).map((at) => at % (2 * lineCount(graph)));
      const targets = lowerFaults(graph, faults);
      for (const at of [0, 1])
        expect(hasTest(coneGraph(graph, targets), at)).toBe(hasTest({ graph, targets }, at));
    }),
    { numRuns: runs(1000) },
  );
});

it('gives each fault the first reason without which some vector detects it', async () => {
  const models = fc.oneof(
    fc.constantFrom({ model: 'stuck-at' }, { model: 'stuck-at' }, { model: 'bridging' }),
    launchings.map((launching) => ({ model: 'transition', ...launching })),
  );
  const shape = { ...TINY, maxInputs: 3, maxFlipFlops: 1 };
  await fc.assert(
    fc.asyncProperty(circuits(shape), models, fc.nat(1), async (free, options, value) => {
      fc.pre(free.inputs.length > 1);
      const constrain = { [free.inputs[0]]: value };
      const circuit = parseCircuit(formatCircuit(free, { format: 'bench' }), { constrain });
      const model = modelOf(circuit, startWork('generate', options).settings);
      const { faults } = await generateTests(circuit, options);
      for (const { fault, reason } of faults.filter(({ status }) => status === 'untestable')) {
        const first = [model, ...model.relaxedModels].find((one) => {
          const lowering = one.lower(Int32Array.of(model.parse(fault)));
          return casesOf(lowering, 0).some((target) => hasTest(lowering, target));
        });
        expect([fault, reason]).toEqual([fault, first ? first.cause : 'redundant']);
      }
    }),
    { numRuns: runs(150) },
  );
});

it('settles what cannot change between the frames with no search, and still proves and explains it', async () => {
  const circuit = parseCircuit(
    'INPUT(a)\nINPUT(b)\nINPUT(mode)\nOUTPUT(y)\nq = DFF(d)\nd = NOT(q)\nboth = AND(a, b)\nshut = AND(q, mode)\ny = OR(both, shut, q)',
    { constrain: { mode: 0 } },
  );
  const options = { model: 'transition', holdInputs: true };
  let stages;
  const onStatistics = (rows) => (stages = rows.filter(({ proofs }) => proofs > 0));
  const { summary } = await generateTests(circuit, { ...options, onStatistics });
  // Both edges of a, b, both, mode, shut, and the branch of q into shut.
  expect(summary.untestable).toBe(12);
  expect(stages).toMatchObject([{ stage: 'families', proofs: 12 }]);

  const { files } = await proveUntestable(circuit, options);
  const { verified, rejected } = await checkCertificates(circuit, files);
  expect([verified.length, rejected]).toEqual([12, []]);
  expect(await explainFault(circuit, 'both /R', options)).toMatchObject({ reason: 'launch' });
});
