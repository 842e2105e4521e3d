import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { checkCertificates, classifyFaults, formatCircuit, parseCircuit } from '../../src/index.js';
import { machinesWithMonitor } from '../../src/testing/index.js';
import { workspace } from '../helpers/command.js';
import { isThorough, runs } from '../helpers/effort.js';
import { dataPath, hasData } from '../helpers/outside.js';
import { classOf } from './reference.js';

const RUNS = isThorough ? 1000 : runs(100);
const KINDS = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'NOT', 'BUF'];

const missions = (resetStates) =>
  fc
    .record({
      machine: machinesWithMonitor({ maxInputs: 3, maxGates: 14, kinds: KINDS }),
      assumes: fc.nat(3),
      choice: fc.nat(),
      place: fc.constantFrom('none', 'output', 'output', 'net'),
      latency: fc.nat(3),
      model: fc.constantFrom('stuck-at', 'upset'),
      resetState: fc.constantFrom(...resetStates),
    })
    .map(({ machine: { circuit, monitor }, assumes, choice, place, ...others }) => {
      const nets = {
        none: [],
        output: circuit.outputs,
        net: circuit.gates.map(({ name }) => name),
      };
      const alarm = nets[place][choice % nets[place].length];
      return { circuit, monitor: assumes > 0 ? monitor : undefined, alarm, ...others };
    })
    .filter(
      ({ circuit, alarm }) =>
        circuit.flipFlops.length > 0 && circuit.outputs.some((name) => name !== alarm),
    );

/** Each stem fault or upset with its class, all of which have been certified or shown. */
async function classify({ circuit, monitor, alarm, latency, model, resetState }) {
  const assume = monitor ? [{ source: formatCircuit(monitor), file: 'monitor.bench' }] : [];
  const design = parseCircuit(formatCircuit(circuit), { assume });
  const options = { alarms: alarm ? [alarm] : [], latency, model, resetState, collapse: 'none' };
  const results = await classifyFaults(design, { ...options, certify: true }).catch((error) => {
    fc.pre(!/end every run|no pattern keeps/.test(error.message));
    throw error;
  });
  const { verified, rejected } = await checkCertificates(design, results.files);
  expect([verified.length, rejected]).toEqual([results.summary.safe + results.summary.covered, []]);
  return results.faults.filter(({ fault }) => !fault.includes('->'));
}

it(
  'gives the classes of a search of every state, also from any first state',
  { timeout: 1e6 },
  () =>
    fc.assert(
      fc.asyncProperty(missions(['0', 'x']), async (mission) => {
        for (const { fault, safety } of await classify(mission))
          expect(safety, fault).toBe(classOf(mission, fault));
      }),
      { numRuns: RUNS },
    ),
);

it.skipIf(!hasData())('gives the classes of the independent judge', { timeout: 1e6 }, () => {
  const { path, write } = workspace();
  return fc.assert(
    fc.asyncProperty(missions(['0']), async (mission) => {
      const { circuit, monitor, alarm, latency, model } = mission;
      const ours = (await classify(mission)).map(({ fault, safety }) => `${fault} ${safety}`);
      write('design.bench', formatCircuit(circuit));
      if (monitor) write('monitor.bench', formatCircuit(monitor));
      const theirs = execFileSync(dataPath('judge', 'safety'), [
        ...[path('design.bench'), '--model', model, '--latency', String(latency)],
        ...(monitor ? ['--assume', path('monitor.bench')] : []),
        ...(alarm ? ['--alarm', alarm] : []),
      ]);
      expect(ours.sort()).toEqual(String(theirs).trim().split('\n').sort());
    }),
    { numRuns: RUNS },
  );
});
