import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeExplanation } from '../../src/workflows/explain.js';
import {
  buildCircuit,
  explainFault,
  generateTests,
  parseCircuit,
  readCircuit,
} from '../../src/index.js';
import { allTests, circuits, simulate } from '../../src/testing/index.js';
import { ArgumentChecker } from '../helpers/arguments.js';
import { alu, bench, fillsOf, pigeonholes, SMALL } from '../helpers/circuits.js';
import { isFull, runs } from '../helpers/effort.js';
import { dataPath, hasData } from '../helpers/outside.js';

async function* explainAllUntestable(circuit) {
  const { faults } = await generateTests(circuit, { compact: 'none', jobs: 1 });
  for (const { fault, status } of faults) {
    if (status === 'untestable') yield await explainFault(circuit, fault);
  }
}

/** Every step follows, and the text has no value that the steps do not. */
async function expectSound(checker, explanation) {
  const { fault, argument } = explanation;
  expect(await checker.findFlaw(fault, argument), fault).toBeUndefined();
  const lines = describeExplanation(checker.circuit, explanation);
  const derived = argument.steps.flatMap(({ gives }) => (gives ? `${gives.net}=${gives.is}` : []));
  expect(derived).toEqual(expect.arrayContaining(lines.join(' ').match(/\S+=[01]/g) ?? []));
  return lines;
}

const isPlainGate = ({ kind, inputs }) =>
  kind !== 'LUT' && (inputs.length <= 2 || !['XOR', 'XNOR'].includes(kind));

const plainCircuits = circuits({ ...SMALL, maxGates: 24 }).map((circuit) => ({
  ...circuit,
  gates: circuit.gates.map((gate) =>
    isPlainGate(gate) ? gate : { name: gate.name, kind: 'NAND', inputs: gate.inputs },
  ),
}));

describe('an argument', () => {
  it('tells the steps from exciting the fault to a contradiction', async () => {
    const circuit = bench('INPUT(a); INPUT(b); OUTPUT(y); both = AND(a, b); y = OR(a, both)');
    const lines = describeExplanation(circuit, await explainFault(circuit, 'both /0'));
    expect(lines).toMatchInlineSnapshot(`
      [
        "both /0 is untestable: it cannot be excited and observed at once.",
        "",
        "1. Exciting the fault needs both=1.",
        "2. both=1 gives a=1, as both = AND(a, b).",
        "3. a=1 blocks the effect at y.",
        "4. No path to an output is left.",
        "",
        "Remedy: tie both to 0, which changes no output and removes gate both. Or add an observation point on",
        "both.",
      ]
    `);
  });

  it('has only steps that follow, on random circuits', async () => {
    const kinds = new Set();
    await fc.assert(
      fc.asyncProperty(plainCircuits, async (description) => {
        const checker = new ArgumentChecker(buildCircuit(description));
        for await (const explanation of explainAllUntestable(checker.circuit)) {
          await expectSound(checker, explanation);
          for (const { kind } of explanation.argument.steps) kinds.add(kind);
        }
      }),
      { numRuns: runs(100) },
    );
    expect(kinds.size).toBeGreaterThanOrEqual(8);
  });

  it('is rejected by that check if a step is changed or left out', async () => {
    const checker = new ArgumentChecker(alu());
    const { fault, argument } = await explainFault(checker.circuit, 'flag_steady /0');
    for (const [at, step] of argument.steps.entries()) {
      const { gives } = step;
      const wrong = gives && { ...gives, is: gives.is === '1' ? '0' : '1' };
      const changes = [
        [],
        ...(wrong && gives.is !== 'passes' ? [[{ ...step, gives: wrong }]] : []),
      ];
      if (step.given.length > 0) changes.push([{ ...step, given: [] }]);
      for (const change of changes) {
        const steps = argument.steps.toSpliced(at, 1, ...change);
        const flaw = await checker.findFlaw(fault, { steps });
        // The checker itself knows the value that excites the fault.
        const isSpare = change.length > 0 && step.given[0]?.net === 'flag_steady';
        if (!isSpare) expect(flaw, JSON.stringify(change)).toBeDefined();
      }
    }
  });

  it('says when it is too long to tell, and keeps the gates behind a flag', async () => {
    const checker = new ArgumentChecker(parseCircuit(pigeonholes(5)));
    const explanation = await explainFault(checker.circuit, 'y /0');
    const lines = await expectSound(checker, explanation);
    expect(explanation.argument.complete).toBe(false);
    expect(lines.join(' ')).toMatch(/No short argument.*no vector gives y=1/);
    expect(lines.length).toBeLessThan(15);
    const all = describeExplanation(checker.circuit, explanation, true);
    expect(all.filter((line) => / = [A-Z]+\(/.test(line))).toHaveLength(explanation.gates.length);
  });
});

it('offers only remedies that work', async () => {
  const actions = new Set();
  const forced = (description, { name, value }) => ({
    ...description,
    inputs: description.inputs.filter((input) => input !== name),
    gates: [
      ...description.gates.filter((gate) => gate.name !== name),
      { name, kind: value ? 'ONE' : 'ZERO', inputs: [] },
    ],
  });
  await fc.assert(
    fc.asyncProperty(circuits(SMALL), async (description) => {
      const circuit = buildCircuit(description);
      const vectors = fillsOf('x'.repeat(circuit.inputs.length + circuit.flipFlops.length));
      for await (const { fault, remedies } of explainAllUntestable(circuit)) {
        for (const [remedy] of remedies) {
          actions.add(remedy.action);
          if (remedy.action === 'tie') {
            const tied = `${remedy.line} /${remedy.value}`;
            for (const vector of vectors)
              expect(simulate(circuit, vector, tied)).toBe(simulate(circuit, vector));
          } else if (remedy.action === 'observe') {
            const outputs = [...description.outputs, remedy.name];
            expect(allTests({ ...description, outputs }, fault), fault).not.toEqual([]);
          } else if (!fault.includes('->') && !circuit.flipFlops.includes(remedy.name))
            expect(allTests(forced(description, remedy), fault), fault).not.toEqual([]);
        }
      }
    }),
    { numRuns: runs(50) },
  );
  expect([...actions]).toEqual(expect.arrayContaining(['tie', 'observe']));
});

it.runIf(isFull && hasData())(
  'is short and sound for the public circuits',
  { timeout: 900_000 },
  async () => {
    const names = [
      'iscas85/c432',
      'iscas85/c1908',
      'iscas85/c3540',
      'iscas85/c7552',
      'iscas89/s9234',
    ];
    const isShort = [];
    for (const name of names) {
      const checker = new ArgumentChecker(await readCircuit(dataPath('circuits', `${name}.bench`)));
      for await (const explanation of explainAllUntestable(checker.circuit)) {
        const { length } = await expectSound(checker, explanation);
        expect(length, explanation.fault).toBeLessThanOrEqual(40);
        isShort.push(explanation.argument.complete && length <= 15);
      }
    }
    expect(isShort).toHaveLength(733);
    expect(isShort.filter(Boolean).length).toBeGreaterThanOrEqual(0.9 * isShort.length);
  },
);
