import { expect, it } from 'vitest';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { resolveOptions } from '../../src/workflows/resolve.js';
import { chooseSequenceAdapters, compareSequences } from '../../src/crosscheck/sequential.js';
import { crosscheck } from '../../src/index.js';
import { ScanPlan } from '../../src/protocol/pattern/scan-plan.js';
import { Deadline } from '../../src/support/deadline.js';
import { bench } from '../helpers/circuits.js';
import { anyStart, machines } from './reference.js';

it('finds SAT and HITEC at one on random machines', async () => {
  for (const { circuit, random } of machines(25, 8)) {
    const { summary } = await crosscheck(circuit, anyStart(circuit, random));
    expect(summary, String(circuit)).toMatchObject({ disagreements: 0, undecided: 0 });
    expect(summary.engines.map(({ engine }) => engine)).toEqual(['sat', 'hitec']);
  }
});

it.each([
  [
    { proof: { argument: 'exhaustion' } },
    { claim: 'untestable', response: '1', faultyResponse: '0' },
  ],
  [
    { test: [Uint8Array.of(1), Uint8Array.of(1)] },
    { claim: '1,1', response: 'x', faultyResponse: 'x' },
  ],
])('blames an engine that answers %j', async (finding, evidence) => {
  const plan = new ScanPlan(assemblyOf(bench('INPUT(a); OUTPUT(y); p = DFF(a); y = DFF(p)')), {
    scan: 'none',
  });
  const adapters = [
    ...chooseSequenceAdapters(['sat']),
    { name: 'liar', open: () => () => finding },
  ];
  const panel = { adapters, settings: resolveOptions('generate', {}), deadline: new Deadline() };
  const { summary, disagreements } = await compareSequences(plan, ['a /0'], panel);
  expect(summary.engines.map(({ wrong }) => wrong)).toEqual([0, 1]);
  expect(disagreements).toMatchObject([{ engine: 'liar', fault: 'a /0', ...evidence }]);
});
