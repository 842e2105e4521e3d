import { expect, it } from 'vitest';
import { generateTests, gradeTests, parseCircuit } from '../../src/index.js';
import { bench, fillsOf } from '../helpers/circuits.js';
import { projectPath, workspace } from '../helpers/command.js';
import { anyStart, firstDetection, machine, machines } from './reference.js';

const LOCK = projectPath('examples/lock.bench');
const TOUR = { scan: 'none', engine: 'transitions' } as const;
const isKnown = (bits: string) => !bits.includes('x');
const stimuliOf = ({ patterns }) => patterns.map(({ stimulus }) => stimulus);
const range = (count: number) => Array.from({ length: count }, (_, at) => at);

/** The state table, from the netlist's text alone. */
function plainTable(circuit, options) {
  const { step, initial, width } = machine(circuit, options);
  const vectors = fillsOf('x'.repeat(width));
  const successors = (state) => vectors.map((vector) => step(state, vector).state);
  const reach = (start) => {
    const reached = new Set([start]);
    for (const state of reached) for (const next of successors(state)) reached.add(next);
    return reached;
  };
  const reaches = new Map([...reach(initial)].map((state) => [state, reach(state)]));
  const states = [...reaches.keys()].filter(isKnown).length;

  const most = new Map();
  function mostFrom(start) {
    if (most.has(start)) return most.get(start);
    const loop = [...reaches.get(start)].filter((state) => reaches.get(state).has(start));
    let [within, after] = [0, 0];
    for (const state of loop)
      for (const next of successors(state)) {
        if (loop.includes(next)) within += Number(isKnown(state));
        else after = Math.max(after, Number(isKnown(state)) + mostFrom(next));
      }
    return most.set(start, within + after).get(start);
  }

  function coverageOf(stimuli) {
    const [visited, taken] = [new Set([initial]), new Set<string>()];
    let state = initial;
    for (const stimulus of stimuli) {
      taken.add(`${state} ${stimulus}`);
      visited.add((state = step(state, stimulus).state));
    }
    return {
      states,
      statesVisited: [...visited].filter(isKnown).length,
      transitions: states * vectors.length,
      transitionsTaken: [...taken].filter(isKnown).length,
    };
  }
  return { states, width, coverageOf, most: mostFrom(initial) };
}

it('takes as many transitions as any one sequence can, and warns if those are not all', async () => {
  const outcomes = new Set();
  for (const { circuit, random } of machines(200, 11)) {
    const start = anyStart(circuit, random);
    const table = plainTable(circuit, start);
    const warnings = [];
    const options = { ...TOUR, ...start, onWarning: (text) => warnings.push(text) };
    if (table.states === 0) {
      await expect(generateTests(circuit, options)).rejects.toThrow(/Give its --reset-state/);
      continue;
    }
    const tour = await generateTests(circuit, options);
    const expected = table.coverageOf(stimuliOf(tour));
    expect(tour.summary.stateTable, String(circuit)).toEqual(expected);
    expect(expected.transitionsTaken, String(circuit)).toBe(table.most);
    expect(warnings).toHaveLength(Number(table.most < expected.transitions));
    outcomes.add(warnings.length);
    for (const { fault, pattern } of tour.faults.slice(0, 3))
      expect(pattern).toBe(firstDetection(circuit, start, fault, stimuliOf(tour)));
  }
  expect(outcomes).toEqual(new Set([0, 1]));
});

it('counts what given patterns take, even if they have x', async () => {
  for (const { circuit, random } of machines(100, 12)) {
    const start = anyStart(circuit, random);
    const { states, width, coverageOf } = plainTable(circuit, start);
    if (states === 0) continue;
    const bit = () => '0101010x'[random.below(8)];
    const stimuli = range(12).map(() => range(width).map(bit).join(''));
    const { summary } = await gradeTests(circuit, stimuli, { ...start, stateTable: true });
    expect(summary.stateTable, String(circuit)).toEqual(coverageOf(stimuli));
  }
});

it('writes a tour that grade confirms, and adds nothing to one', () => {
  const { json, run } = workspace();
  const flags = ['--scan', 'none', '--engine', 'transitions'];
  const { stateTable, detected, patterns } = json('atpg', LOCK, ...flags, '-o', 'a.test');
  expect(stateTable).toMatchObject({ states: 19, transitions: 152, transitionsTaken: 152 });
  const grade = ['grade', LOCK, 'a.test', '--scan', 'none', '--state-table'];
  expect(json(...grade)).toMatchObject({ stateTable, detected, wrongResponses: 0 });
  expect(run(...grade).stdout).toMatch(/transitions +152 +152 +100.00%/);
  expect(json('atpg', LOCK, ...flags, '--from', 'a.test')).toMatchObject({ patterns, stateTable });
});

it('leaves out the transitions that break an assumption', async () => {
  const source = 'INPUT(a)\nINPUT(b)\nOUTPUT(p)\nOUTPUT(q)\np = DFF(a)\nq = DFF(b)';
  const circuit = parseCircuit(source, { assume: ['!(a & b)'] });
  const tour = await generateTests(circuit, TOUR);
  expect(tour.summary.stateTable).toMatchObject({ states: 3, transitions: 9, transitionsTaken: 9 });
  expect(stimuliOf(tour)).not.toContain('11');
  const { summary } = await gradeTests(circuit, ['00', '01', '11', '10', '00'], {
    scan: 'none',
    stateTable: true,
  });
  expect(summary.stateTable).toMatchObject({ statesVisited: 2, transitionsTaken: 1 });
});

it('keeps what it has when it is stopped', async () => {
  const circuit = bench('INPUT(a); OUTPUT(q); q = DFF(a)');
  const { summary } = await generateTests(circuit, { ...TOUR, timeLimit: 0 });
  expect(summary).toMatchObject({ stoppedBy: 'time-limit', patterns: 0 });
});

it.each([
  [21, /21 free inputs, and the limit is 20/],
  [16, /more than 2,097,152 transitions/],
])('refuses a register of %i bits', async (width, message) => {
  const bits = range(width).map((at) => `INPUT(d${at}); OUTPUT(q${at}); q${at} = DFF(d${at})`);
  const circuit = bench(bits.join(';'));
  await expect(generateTests(circuit, TOUR)).rejects.toThrow(message);
  await expect(gradeTests(circuit, [], { scan: 'none', stateTable: true })).rejects.toThrow(
    message,
  );
  await expect(gradeTests(circuit, [], { stateTable: true })).rejects.toThrow(/needs --scan none/);
});

it('refuses a machine with too many states', async () => {
  const stages = range(15).map((at) => `q${at + 1} = DFF(q${at})`);
  const circuit = bench(`INPUT(q0); OUTPUT(q15); ${stages.join(';')}`);
  await expect(generateTests(circuit, TOUR)).rejects.toThrow(/more than 20,000 states/);
});
