import { expect, it } from 'vitest';
import { gateOfLine, pinLine, stemLine } from '../../encodings/graph.js';
import { injectedLine, injectedValue } from '../../encodings/target.js';
import { listAllFaults } from '../../src/models/faults/stuck-at.js';
import { ScanPlan } from '../../src/protocol/pattern/scan-plan.js';
import { gradeRun } from '../../src/simulation/cycles/grade-run.js';
import { Effect } from '../../src/simulation/cycles/stretch-grader.js';
import { stretchesOf } from '../../src/simulation/cycles/stretch.js';
import { areOpposite, evaluateGate } from '../../src/simulation/plain.js';
import { parseCircuit } from '../../src/index.js';
import { Deadline } from '../../src/support/deadline.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { machines } from '../sequential/reference.js';

/** Every gate's value in every cycle. A slow line is the AND, or the OR, of its last two values. */
function simulate({ graph, inputs, states, nextStates, initial }, vectors, fault, isDelay) {
  let [state, last] = [initial, 2];
  const through = (line, value) => {
    if (fault === undefined || line !== injectedLine(fault)) return value;
    const [stuck, both] = [injectedValue(fault), [last, (last = value)]];
    return !isDelay || both.includes(stuck) ? stuck : both.includes(2) ? 2 : value;
  };
  return vectors.map((vector) => {
    const values = new Uint8Array(graph.gateCount);
    inputs.forEach((gate, at) => (values[gate] = vector[at]));
    states.forEach((gate, at) => (values[gate] = state[at]));
    for (let gate = 0; gate < graph.gateCount; gate++) {
      const read = [];
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++)
        read.push(through(pinLine(graph, pin), values[graph.fanins[pin]]));
      const value = gate < graph.sourceCount ? values[gate] : evaluateGate(graph.kinds[gate], read);
      values[gate] = through(stemLine(gate), value);
    }
    state = nextStates.map((gate) => values[gate]);
    return values;
  });
}

async function expectReference(circuit, vectorOf, cycles, { isDelay = false, guards, resetState }) {
  const plan = new ScanPlan(assemblyOf(circuit), { scan: 'none', resetState });
  const machine = { ...plan.machine, guards };
  const faults = listAllFaults(plan.design);
  const vectors = Array.from({ length: cycles }, (_, cycle) =>
    Uint8Array.from(machine.inputs, (_, input) => vectorOf(cycle, input)),
  );
  const stretches = () => stretchesOf(vectors, machine.outputs.length);
  const { detectedAt, effects } = await gradeRun({
    machine,
    faults,
    isDelay,
    stretches,
    jobs: 1,
    deadline: new Deadline(),
  });
  const good = simulate(machine, vectors);
  const isGuard = (_, at) => guards?.includes(at);
  const [guarded, seen] = [
    machine.outputs.filter(isGuard),
    machine.outputs.filter((...one) => !isGuard(...one)),
  ];
  faults.forEach((fault, at) => {
    const faulty = simulate(machine, vectors, fault, isDelay);
    const first = (gates, differ) =>
      good.findIndex((values, cycle) =>
        gates.some((gate) => differ(values[gate], faulty[cycle][gate])),
      );
    const [shown, stopped] = [first(seen, areOpposite), first(guarded, (a, b) => a !== b)];
    const expected = stopped >= 0 && stopped < shown ? -1 : shown;
    const where = `${fault} at gate ${gateOfLine(machine.graph, injectedLine(fault))} of\n${circuit}`;
    expect(detectedAt[at], where).toBe(expected);
    if (expected >= 0) return;
    const isPotential = stopped >= 0 || first(seen, (a, b) => a !== 2 && b === 2) >= 0;
    expect(Boolean(effects[at] & Effect.Potential), where).toBe(isPotential);
    if (stopped < 0)
      expect(Boolean(effects[at] & Effect.Stored), where).toBe(
        first(machine.nextStates, areOpposite) >= 0,
      );
  });
  return detectedAt;
}

it.each([
  ['stuck-at faults', {}],
  ['transition faults', { isDelay: true }],
  ['faults that reach a guard', { guards: [0] }],
])('grades %s over several stretches as a plain simulation does', async (_, options) => {
  let late = 0;
  for (const { circuit, random } of machines(21, 31)) {
    // Inputs that seldom change leave faults undetected until later stretches.
    const levels = [];
    const vectorOf = (cycle, input) =>
      (levels[input] =
        cycle > 0 && random.below(50) ? levels[input] : [0, 0, 1, 1, 2][random.below(5)]);
    late += (await expectReference(circuit, vectorOf, 290, options)).filter(
      (cycle) => cycle >= 128,
    ).length;
  }
  expect(late).toBeGreaterThan(0);
});

it('hands the faults of a counter, which never settle, to the groups and back', async () => {
  const bits = Array.from(
    { length: 9 },
    (_, at) =>
      `q${at} = DFF(d${at})\nd${at} = XOR(q${at}, c${at})\nc${at + 1} = AND(q${at}, c${at})`,
  );
  const circuit = parseCircuit(`INPUT(c0)\nOUTPUT(c9)\n${bits.join('\n')}`, { format: 'bench' });
  const detectedAt = await expectReference(
    circuit,
    (cycle) => Number(cycle < 200 || cycle > 500),
    850,
    { resetState: '0' },
  );
  expect(Math.max(...detectedAt)).toBe(812);
  const slow = await expectReference(circuit, (cycle) => Number(cycle > 0), 700, {
    resetState: '0',
    isDelay: true,
  });
  expect(Math.max(...slow)).toBeGreaterThan(500);
});
