import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeExplanation, explainSequence, gradeTests, parseCircuit } from '../../src/index.js';
import { projectPath, workspace } from '../helpers/command.js';

const PIPE = `INPUT(a)\nINPUT(en)\nINPUT(idle)\nOUTPUT(y)\nOUTPUT(z)
d = AND(a, en)\np = DFF(d)\nq = DFF(p)\ny = NOT(q)\nz = DFF(idle)`;

it('shows only the inputs that matter, and the flip-flops in the order of the effect', async () => {
  const { signals } = await explainSequence(parseCircuit(PIPE), 'en /1');
  expect(signals).toEqual([
    { name: 'a', role: 'input', good: '1xx' },
    { name: 'en', role: 'input', good: '0xx' },
    { name: 'en', role: 'site', good: '0xx', faulty: '111' },
    { name: 'p', role: 'flip-flop', good: 'x0x', faulty: 'x1x' },
    { name: 'q', role: 'flip-flop', good: 'xx0', faulty: 'xx1' },
    { name: 'y', role: 'output', good: 'xx1', faulty: 'xx0' },
  ]);
});

it.each([{ scan: 'none' }, { scan: ['p'] }, { scan: 'none', resetState: '0' }])(
  'draws inputs that are a test by themselves: %o',
  async (options) => {
    const circuit = parseCircuit(PIPE);
    const { signals, patterns } = await explainSequence(circuit, 'q /1', options);
    const columns = [...circuit.inputs, ...(options.scan === 'none' ? [] : options.scan)];
    const rowOf = (column) => signals.find(({ name, role }) => role === 'input' && name === column);
    const drawn = patterns.map((_, at) =>
      columns.map((one) => rowOf(one)?.good[at] ?? 'x').join(''),
    );
    const { summary } = await gradeTests(circuit, drawn, { ...options, faults: ['q /1'] });
    expect(summary.detected).toBe(1);
  },
);

it('leaves out the middle of a long test', async () => {
  const stages = Array.from({ length: 70 }, (_, at) => `s${at + 1} = DFF(s${at})`);
  const circuit = parseCircuit(`INPUT(s0)\nOUTPUT(s70)\n${stages.join('\n')}`);
  const lines = describeExplanation(circuit, await explainSequence(circuit, 's0 /0'));
  expect(lines[0]).toContain('in 71 cycles');
  expect(lines[2]).toMatch(/^Cycle +1 +11 +32 +42 +52 +62$/);
  expect(lines[3]).toMatch(/ ‾\.{14} … \.{40}$/);
});

it('says why a fault has no sequence', async () => {
  const circuit = parseCircuit('INPUT(a)\nOUTPUT(q)\nd = XOR(a, q)\nq = DFF(d)');
  const lines = describeExplanation(circuit, await explainSequence(circuit, 'a /0'));
  expect(lines.join(' ')).toMatch(/^a \/0 is untestable.*need not be redundant/);
});

it('writes both chips to a VCD, and refuses a schematic', () => {
  const { run, read } = workspace({ 'b.v': readFileSync(projectPath('examples/blinker.v')) });
  const explain = (...flags) => run('explain', 'b.v', 'armed /0', '--scan', 'none', ...flags);
  expect(explain('-o', 'a.vcd').stdout).toMatch(/Input +clk +P+\n/);
  const vcd = read('a.vcd');
  const [good, faulty] = [...vcd.matchAll(/ (\S+) light_seen /g)].map(([, code]) =>
    vcd.split('\n').findLast((line) => line.slice(1) === code && line[0] !== '#'),
  );
  expect([good[0], faulty[0]]).toEqual(['1', '0']);
  expect(explain('--svg', 'a.svg')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--svg'),
  });
});
