import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseVector } from '../../src/circuit/vector.js';
import { FaultNames, lowerFault } from '../../src/models/faults/stuck-at.js';
import {
  checkCertificates,
  crosscheck,
  drawExplanation,
  explainFault,
  formatCircuit,
  generateTests,
  gradeTests,
  listFaults,
  parseCircuit,
  proveUntestable,
} from '../../src/index.js';
import { designOf } from '../../src/workflows/circuit.js';
import { detects } from '../../src/simulation/plain.js';
import { circuits } from '../../src/testing/index.js';
import { chip } from '../helpers/cells.js';
import { fillsOf, SMALL } from '../helpers/circuits.js';
import { isFull, runs } from '../helpers/effort.js';

/** A circuit, and a copy in which each input is free, held or undriven, and an output may be masked. */
const restricted = fc
  .tuple(
    circuits({ ...SMALL, maxFlipFlops: 0 }),
    fc.array(fc.constantFrom('', '', 'x', 'x', '0', '1'), { minLength: 9, maxLength: 9 }),
    fc.boolean(),
  )
  .map(([circuit, roles, isMasked]) => {
    const text = formatCircuit(circuit, { format: 'v' });
    const free = parseCircuit(text);
    const named = (...wanted) => free.inputs.filter((_, at) => wanted.includes(roles[at]));
    const source = named('x').reduce(
      (rest, name) => rest.replace(`  ${name},\n`, '').replace(`input ${name};`, `wire ${name};`),
      text,
    );
    const constrain = Object.fromEntries(
      named('0', '1').map((name) => [name, roles[free.inputs.indexOf(name)]]),
    );
    return {
      free,
      held: parseCircuit(source, { constrain, mask: free.outputs.slice(0, Number(isMasked)) }),
      constrain,
    };
  })
  // A wire that is no port merges with the output that it is assigned to.
  .filter(({ free, held }) =>
    listFaults(held, { collapse: 'none' }).every((fault) =>
      listFaults(free, { collapse: 'none' }).includes(fault),
    ),
  );

function isTestable(circuit, fault) {
  const design = designOf(circuit);
  const target = lowerFault(design.graph, new FaultNames(design).parse(fault));
  return fillsOf('x'.repeat(design.graph.sourceCount)).some((bits) =>
    detects(design.graph, parseVector(bits), target),
  );
}

it('decides as exhaustive three-valued simulation does, and calls redundant only what is', async () => {
  const seen = new Set();
  const options = fc.constantFrom(
    {},
    { engine: 'miter' },
    { fill: 'x' },
    { compact: 'max' },
    { detects: 2 },
  );
  const property = fc.asyncProperty(
    restricted,
    options,
    async ({ free, held, constrain }, chosen) => {
      const { faults, patterns, summary } = await generateTests(held, {
        ...chosen,
        collapse: 'none',
      });
      for (const { fault, status, reason } of faults) {
        expect(status).toBe(isTestable(held, fault) ? 'detected' : 'untestable');
        if (reason) expect(reason === 'redundant').toBe(!isTestable(free, fault));
        seen.add(reason);
      }
      for (const { stimulus } of patterns) {
        for (const [name, value] of Object.entries(constrain))
          expect(stimulus[held.inputs.indexOf(name)]).toBe(value);
      }
      const grade = await gradeTests(held, patterns, { collapse: 'none' });
      expect(grade.summary).toMatchObject({ detected: summary.detected, wrongResponses: 0 });
    },
  );
  await fc.assert(property, { numRuns: runs(150) });
  expect([...seen].sort()).toEqual(['constraint', 'redundant', 'unknown', undefined]);
});

it('proves, checks and crosschecks under constraints and X', () => {
  const property = fc.asyncProperty(restricted, async ({ free, held }) => {
    const { files, summary } = await proveUntestable(held);
    expect(summary.aborted).toBe(0);
    expect((await checkCertificates(held, files)).verified.length).toBe(summary.untestable);
    const { verified } = await checkCertificates(free, files);
    expect(verified.filter((fault) => isTestable(free, fault))).toEqual([]);
    expect((await crosscheck(held)).summary).toMatchObject({ disagreements: 0, undecided: 0 });
  });
  return fc.assert(property, { numRuns: runs(60) });
});

it.runIf(isFull)(
  'explains and draws every fault of a mapped design as atpg decides it',
  async () => {
    const circuit = chip();
    const { faults } = await generateTests(circuit);
    expect(faults.map(({ fault }) => fault)).toEqual(listFaults(circuit));
    for (const { fault, status, reason } of faults) {
      const explanation = await explainFault(circuit, fault);
      expect(explanation.status).toBe(status);
      if (reason && reason !== 'redundant') expect(explanation.reason).toBe(reason);
      if (status === 'aborted') continue;
      expect(await drawExplanation(explanation)).not.toMatch(/NaN|undefined/);
    }
  },
);
