import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { projectPath, workspace } from '../helpers/command.js';
import { some } from '../helpers/effort.js';
import { dataPath, hasData, hasTool } from '../helpers/outside.js';

const [INTERLOCK, DRIVE] = ['interlock', 'drive'].map((name) =>
  projectPath(`examples/interlock/${name}.v`),
);
const CELLS = projectPath('test/fixtures/cells.v');
const ALARM = ['--alarm', 'mismatch', '--latency', '1'];
const MISSION = [INTERLOCK, '--reset', 'rst=1', '--assume', DRIVE, ...ALARM];

/** By fault. */
function classesOf({ json, read }, ...args) {
  json('safety', ...args, '--collapse', 'none', '--report', 'classes.json');
  const { faults } = JSON.parse(read('classes.json'));
  return Object.fromEntries(faults.map(({ fault, safety }) => [fault, safety]));
}

const having = (classes, safety) => Object.keys(classes).filter((name) => classes[name] === safety);

describe.skipIf(!hasData())('the sample missions', () => {
  const input = (name) => dataPath('inputs', 'safety', name);
  const classes = (name, ...args) =>
    classesOf(workspace(), input(name), '--reset-state', '0', ...args);

  it.each(['bench', 'v'])(
    'finds a flag safe only under the assumptions of a .%s monitor',
    (kind) => {
      const monitor = input(`arbiter.assume.${kind}`);
      expect(classes('arbiter.bench', '--assume', monitor)['lost /0']).toBe('safe');
      expect(classes('arbiter.bench')['lost /0']).toBe('dangerous');
    },
  );

  it('covers the faults of a lockstep pair only if the alarm may be late', () => {
    const [prompt, late] = ['0', '1'].map((latency) =>
      classes('lockstep.bench', '--alarm', 'alarm', '--latency', latency),
    );
    const stems = having(prompt, 'dangerous').filter((name) => !name.includes('->'));
    expect(stems).toHaveLength(24);
    expect(stems.filter((name) => late[name] === 'covered')).toHaveLength(16);
  });

  it('finds the one upset that a miswired voter lets through', () => {
    const upsets = classes('triple.bench', '--model', 'upset');
    expect([having(upsets, 'dangerous'), having(upsets, 'safe').length]).toEqual([
      ['high_a /U'],
      5,
    ]);
  });
});

it('gives the metrics by module, in every kind of report', () => {
  const { json, read } = workspace();
  const summary = json('safety', ...MISSION, '--report', 'a.csv', '--report', 'a.html');
  expect(summary).toMatchObject({ faults: 86, safe: 42, covered: 28, dangerous: 16, undecided: 0 });
  expect(summary.diagnosticCoverage).toBeCloseTo((100 * 28) / 44);
  expect(summary.singlePointFaultMetric).toBeCloseTo((100 * 70) / 86);
  expect(summary.modules.map(({ module, dangerous }) => [module, dangerous])).toEqual([
    ['', 16],
    ['a', 0],
    ['b', 0],
  ]);
  expect(read('a.csv')).toMatch(/^fault,safety,module,[^]*\na\/low \/0,covered,a,/);
  expect(read('a.html')).toContain(
    '<td>63.63%</td><td>covered / (covered + dangerous + undecided)',
  );
});

it('counts undecided faults against the design, and takes them up again from the report', () => {
  const { run, json } = workspace();
  const flags = ['--time-limit', '0', '--min-coverage', '1', '--report', 'a.csv', '--json'];
  const { status, stdout } = run('safety', ...MISSION, ...flags);
  const none = { undecided: 86, diagnosticCoverage: 0, singlePointFaultMetric: 0 };
  expect([status, JSON.parse(stdout)]).toMatchObject([1, none]);
  expect(json('safety', ...MISSION, '--faults', 'a.csv')).toMatchObject({
    faults: 86,
    undecided: 0,
  });
});

it('lets a flip-flop that no reset reaches hold any value', () => {
  const space = workspace({ 'a.bench': 'INPUT(a)\nOUTPUT(y)\nq = DFF(q)\ny = AND(a, q)\n' });
  expect(classesOf(space, 'a.bench')).toMatchObject({ 'a /0': 'dangerous', 'q /1': 'dangerous' });
  expect(classesOf(space, 'a.bench', '--reset-state', '0')['a /0']).toBe('safe');
});

it('calls a fault that depends on a black box neither safe nor dangerous', () => {
  const space = workspace({
    'a.v': `module box(input ck, d, output q); endmodule
      module top(input ck, a, b, c, output y, z);
        and (d, a, b); or (idle, c, ~c); and (y, q, c); and (z, a, idle);
        box ram(.ck(ck), .d(d), .q(q));
      endmodule`,
  });
  expect(classesOf(space, 'a.v')).toMatchObject({
    ...{ 'd /0': 'undecided', 'ck /0': 'undecided', 'y /0': 'undecided' },
    ...{ 'a /0': 'dangerous', 'y /1': 'dangerous', 'idle /1': 'safe' },
  });
});

it('merges shards into the whole result, and refuses those of another mission', () => {
  const { run, json } = workspace();
  for (const nth of [1, 2])
    json('safety', ...MISSION, '--shard', `${nth}/2`, '--report', `${nth}.json`);
  expect(json('merge', INTERLOCK, '2.json', '1.json')).toEqual(json('safety', ...MISSION));
  json('safety', ...MISSION.slice(0, -2), '--shard', '2/2', '--report', '2.json');
  expect(run('merge', INTERLOCK, '1.json', '2.json').stderr).toContain('the latency');
});

it('rejects a certificate whose monitor, alarm, latency, class or fault is swapped', () => {
  const { json, read, write } = workspace({ 'two.txt': 'clash /0\nfirst /0\n' });
  json('safety', ...MISSION, '--faults', 'two.txt', '-o', 'proofs');
  const check = (...flags) => json('check', INTERLOCK, 'proofs', ...flags).verified;
  expect(check()).toBe(2);
  for (const flags of [
    ['--assume', 'up || !up'],
    ['--alarm', 'clash'],
    ['--latency', '0'],
  ])
    expect(check(...flags), flags[0]).toBe(0);
  const manifest = read('proofs/manifest.json');
  for (const [old, other] of [
    ['clash /0', 'clash /1'],
    ['"covered"', '"safe"'],
  ]) {
    write('proofs/manifest.json', manifest.replace(old, other));
    expect(check(), other).toBe(1);
  }
});

it('rejects a proof that was relabelled for a mission in which it does not hold', () => {
  const { json, read, write, path } = workspace({ 'one.txt': 'first /0\n' });
  json('safety', ...MISSION, '--faults', 'one.txt', '-o', 'late');
  const [formula] = readdirSync(path('late'));
  const text = read(`late/${formula}`);
  write(`late/${formula}`, text.replace('fault first /0', 'fault motor /1'));
  write('late/manifest.json', read('late/manifest.json').replace('"first /0"', '"motor /1"'));
  expect(json('check', INTERLOCK, 'late').rejections[0].reason).toMatch(/does not come from/);
});

it('warns of an alarm that the fault-free design raises', () => {
  const { run } = workspace();
  expect(run('safety', ...MISSION).stderr).toBe('');
  expect(run('safety', ...MISSION, '--alarm', 'motor').stderr).toContain('can raise an alarm');
});

it('says which assumption makes a fault safe', () => {
  const { assumptions, safety } = workspace().json(
    'explain',
    INTERLOCK,
    'clash /0',
    ...MISSION.slice(1),
  );
  expect([safety, assumptions]).toEqual(['safe', [expect.stringContaining("'one_way'")]]);
});

it.each([
  [['--alarm', 'mismach'], "Did you mean 'mismatch'"],
  [['--alarm', 'mismatch,unlock,clash'], 'no output that could be wrong'],
  [['--assume', 'up && !up'], 'cannot hold'],
  [['--collapse', 'dominance'], 'may have another class'],
  [['--scan', 'full'], 'Leave --scan out'],
])('refuses %s', (flags, cause) => {
  const { status, stderr } = workspace().run('safety', INTERLOCK, ...flags);
  expect([status, stderr]).toEqual([2, expect.stringContaining(cause)]);
});

describe('a dump', () => {
  const uart = (name) => projectPath(`examples/uart/${name}`);
  const seeded = [uart('uart.v'), '--from', uart('plain.vcd')];

  it('settles what its simulation shows', () => {
    const { json } = workspace();
    const graded = json('grade', uart('uart.v'), uart('plain.vcd'));
    const { dangerous } = json('safety', ...seeded, '--conflicts', '0');
    expect(dangerous).toBeGreaterThanOrEqual(graded.detected);
  });

  it('counts only until it breaks an assumption', () => {
    const { stderr } = workspace().run(
      'safety',
      ...seeded,
      '--assume',
      '!busy',
      '--conflicts',
      '0',
    );
    expect(stderr).toMatch(
      /plain.vcd: at \d+ ns it breaks the assumption '!busy', so only the \d+ cycles/,
    );
  });
});

describe.skipIf(!hasTool('iverilog'))('the testbench of a dangerous fault', () => {
  const OF_CELLS = `module top(input ck, rn, a, b, output y, z);
    STORE first(.D(a), .CK(ck), .RN(rn), .Q(p), .QN(pn));
    GATE gate(.CK(ck), .E(b), .G(gated));
    STORE second(.D(pn), .CK(gated), .RN(1'b1), .Q(q));
    NAND2 both(.A(p), .B(q), .Y(y));
    INV last(.A(q), .Y(z));
  endmodule`;
  const ACCUMULATOR = readFileSync(projectPath('examples/accumulator.bench'), 'utf8');

  it.each([
    ['after a reset', MISSION],
    ['from a reset state', ['a.bench', '--reset-state', '0']],
    ['of an upset', ['a.bench', '--model', 'upset']],
    ['in cells', ['cells.v', '--lib', CELLS]],
    ['of an upset in cells', ['cells.v', '--lib', CELLS, '--model', 'upset', '--reset', 'rn=0']],
  ])('fails with the fault and passes without it, %s', (_, args) => {
    const { json, path } = workspace({ 'a.bench': ACCUMULATOR, 'cells.v': OF_CELLS });
    const { dangerous } = json('safety', ...args, '--waveforms', 'runs');
    const benches = readdirSync(path('runs')).filter((name) => name.endsWith('.v'));
    expect(benches.length).toBe(Math.min(dangerous, 100));
    expect(dangerous).toBeGreaterThan(0);
    for (const bench of some(benches, 3)) {
      const models = args.includes(CELLS) ? [CELLS] : [];
      const built = spawnSync('iverilog', ['-o', path('run'), path(`runs/${bench}`), ...models]);
      expect(built.status, `${bench}: ${built.stderr}`).toBe(0);
      const outcome = (...flags) => String(spawnSync('vvp', [path('run'), ...flags]).stdout);
      expect(outcome(), bench).toContain('PASS');
      expect(outcome('+fault'), bench).toMatch(/FAIL: expected [01], got [01]/);
    }
  });
});
