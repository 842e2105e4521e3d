import { describe, expect, test } from 'vitest';
import {
  auditResults,
  checkCertificates,
  formatReport,
  generateTests,
  parseCircuit,
  parseFaultList,
  parsePatterns,
} from '../../src/index.js';
import { detects } from '../../src/testing/index.js';
import { projectPath, workspace } from '../helpers/command.js';
import { dataPath, hasData } from '../helpers/outside.js';

/** `z` is `p OR q`, so `both` is redundant. */
const SPARE = `module spare(input p, q, output z);
  and g_both(both, p, q);
  or g_any(any, p, q, both);
  not g_flip(none, any), g_back(z, none);
endmodule`;
const spare = parseCircuit(SPARE);
const read = (text, options = {}) => parseFaultList(spare, text, { file: 'f', ...options });
const brief = (rows) => rows.map(({ fault, code, verdict }) => `${fault} ${code} ${verdict}`);

describe('a list is read as its tool writes it', () => {
  const expected = (redundant, open) => [
    `both /0 ${redundant} untestable`,
    `p->both /0 ${redundant} untestable`,
    'z /1 DS detected',
    `any /0 ${open} open`,
  ];

  test.each([
    [
      'TetraMAX',
      'sa0 UR g_both/OUT\nsa0 -- g_both/IN0 (and)\nsa1 DS z\nsa0 NO g_flip/IN',
      'UR',
      'NO',
    ],
    [
      'Tessent',
      '\n type code pin_pathname\n ---- ------ -----\n 0 RE /g_both/OUT\n 0 EQ /g_both/IN0\n 1 DS /z\n 0 UO.AAB /g_flip/IN',
      'RE',
      'UO.AAB',
    ],
    [
      'MTFI',
      `FaultInformation {
        version : 1;
        FaultType (Stuck) {
          FaultList {
            FaultCollapsing : FALSE;
            Format : Identifier, Class, Location;
            Instance ("") {
              0, RE, "/g_both/OUT";
              0, EQ, "/g_both/IN0";
              1, DS, "/z";
              0, UC, "/g_flip/IN";
            }
          }
        }
      }`,
      'RE',
      'UC',
    ],
  ])('%s', (_, text, redundant, open) => {
    expect(brief(read(text))).toEqual(expected(redundant, open));
    const fromWindows = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(brief(read(fromWindows))).toEqual(expected(redundant, open));
  });

  test('UO is a proof for TetraMAX, and none for Tessent', () => {
    const verdicts = ['sa0 UO p', '0 UO /p'].map((row) => read(row)[0].verdict);
    expect(verdicts).toEqual(['untestable', 'open']);
  });

  test.each(['str DS p\nstf DS q', '0 DS /p\n1 DS /q'])('transition faults: %j', (text) => {
    expect(read(text, { model: 'transition' }).map(({ fault }) => fault)).toEqual(['p /R', 'q /F']);
  });

  test('a pin that the netlist lacks is named, and stays undecided', async () => {
    const warnings = [];
    const claims = read('sa0 UR g_both/OUT\nsa0 UR ram/A3', { onWarning: (w) => warnings.push(w) });
    expect(warnings).toEqual([expect.stringMatching(/^f:2: .*'ram\/A3'/)]);
    const { summary } = await auditResults(spare, { claims });
    expect(summary).toMatchObject({ claims: 2, confirmed: 1, undecided: 1 });
  });

  test.each([
    ['sa0 -- p', 'f:1: -- means the class of the row above'],
    ['sa0 DS p\nsa0 QQ q', "f:2: 'QQ' is no fault class of TetraMAX"],
    ['0 DS /p\nsa0 DS q', 'f:2: cannot read'],
    ['str DS p', 'f:1: these are transition faults. Give --model transition'],
    ['sa0 DS u1/A', 'Is the list for another netlist?'],
  ])('%j is refused', (text, message) => {
    expect(() => read(text)).toThrow(message);
  });
});

test('a list or a pattern file in the wrong place is named for what it is', () => {
  const isList = /fault list of TetraMAX's or Tessent's.*--untestable/;
  expect(() => parsePatterns(spare, ' sa0   UR   g_both/OUT')).toThrow(isList);
  expect(() => parseCircuit('// Faults\n  0  RE  /g_both/OUT')).toThrow(isList);
  expect(() => read('STIL 1.0;\nSignals {}')).toThrow(/this is a STIL file.*faultproof grade/);
  expect(() => parsePatterns(spare, '1 XX 0')).not.toThrow(isList);
});

test('an audit confirms by certificate, refutes by test, and resolves what was left open', async () => {
  const claims = read(`sa0 UR g_both/OUT
    sa1 -- g_both/OUT
    sa0 NO g_both/IN1
    sa1 -- p
    sa1 DS z
    sa1 DS g_both/IN0`);
  const { summary, disagreements, files } = await auditResults(spare, { claims });
  expect(summary.classes).toMatchObject([
    { code: 'UR', faults: 2, confirmed: 1, refuted: 1, undecided: 0 },
    { code: 'NO', faults: 2, tested: 1, proved: 1, undecided: 0 },
    { code: 'DS', faults: 2, confirmed: 1, undecided: 1, outOfReach: 1 },
  ]);
  expect(disagreements.map(({ fault }) => fault)).toEqual(['both /1']);
  expect(detects(spare, disagreements[0].stimulus, 'both /1')).toBe(true);
  const { verified } = await checkCertificates(spare, files);
  expect(verified.toSorted()).toEqual(['both /0', 'p->both /1', 'q->both /0']);
});

test.each([
  ['tetramax', 'stuck-at'],
  ['tessent', 'stuck-at'],
  ['tetramax', 'transition'],
  ['tessent', 'transition'],
])('our %s list of %s faults has every pin, and passes its own audit', async (format, model) => {
  const result = await generateTests(spare, { model });
  const claims = read(await formatReport(spare, result, { format }), { model });
  const pinsAndPorts = 3 + 4 + 2 + 2 + 3;
  expect(claims).toHaveLength(2 * pinsAndPorts);
  const { summary } = await auditResults(spare, { claims }, { model });
  expect(summary.claims).toBeGreaterThan(0);
  for (const { faults, confirmed } of summary.classes) expect(confirmed).toBe(faults);
});

test.each(['tetramax', 'tessent'])(
  'our %s list reads back names with a backslash',
  async (format) => {
    const odd =
      parseCircuit(String.raw`module odd(input \a\b , \\c , \d\ , \"e" , \/f , output \y\[0\] );
    nand \u\1 (\n\ , \a\b , \\c ), \\g (\y\[0\] , \n\ , \d\ , \"e" , \/f );
  endmodule`);
    const text = await formatReport(odd, await generateTests(odd), { format });
    const warnings = [];
    const rows = parseFaultList(odd, text, { onWarning: (warning) => warnings.push(warning) });
    const ports = ['a\\b', '\\c', 'd\\', '"e"', '/f', 'y\\[0\\]'];
    const pins = ['OUT', 'IN0', 'IN1'].flatMap((pin) => [`u\\1/${pin}`, `\\g/${pin}`]);
    expect(new Set(rows.map(({ pin }) => pin))).toEqual(
      new Set([...ports, ...pins, '\\g/IN2', '\\g/IN3']),
    );
    expect(warnings).toEqual([]);
  },
);

test.each([
  ['--untestable', '', 'there is no fault here'],
  ['--untestable', '# none\n', 'there is no fault here'],
  [
    '--untestable',
    'FaultInformation {\nFaultType (Stuck) {\nFaultList {\n}\n}\n}',
    'there is no fault here',
  ],
  ['--patterns', '* none\n', 'there is nothing to audit'],
])('an audit of %s %j is refused', (flag, empty, message) => {
  const { status, stderr } = workspace({ 'spare.v': SPARE, empty }).run(
    'crosscheck',
    'spare.v',
    flag,
    'empty',
  );
  expect([status, stderr]).toEqual([2, expect.stringContaining(`empty: ${message}`)]);
});

test('the command writes a list of cell pins, and --faults takes it back', () => {
  const { run, json, read: contents } = workspace();
  const chip = [projectPath('test/fixtures/chip.v'), '--lib', projectPath('test/fixtures/cells.v')];
  const { pins } = json('atpg', ...chip, '--report', 'a.tessent');
  expect(contents('a.tessent')).toMatch(/^ +0 +DS +\/left\/add\/A$/m);
  expect(contents('a.tessent').match(/^ +[01] /gm)).toHaveLength(pins.faults);
  expect(contents('a.tessent').match(/ D[SI] /g)).toHaveLength(pins.detected);
  expect(run('faults', ...chip, '--faults', 'a.tessent').stdout).toContain('u2/B /1');
});

test('a fault that only a constraint blocks is not taken for redundant', () => {
  const { json, run } = workspace({
    'spare.v': SPARE,
    list: 'sa0 UR g_both/OUT\nsa0 UT p\nsa0 AN g_any/IN0',
  });
  const audit = ['crosscheck', 'spare.v', '--untestable', 'list', '--constrain', 'q=1'];
  expect(json(...audit)).toMatchObject({
    confirmed: 3,
    misclassified: [{ fault: 'p /0', reason: 'constraint', code: 'UT' }],
  });
  expect(run(...audit).stdout).toContain("only ATPG-untestable: 'p /0'.");
});

test('nor is one that a constraint blocks only through a flip-flop', () => {
  const { json } = workspace({
    'late.bench': 'INPUT(a)\nINPUT(t)\nOUTPUT(y)\np = DFF(t)\ny = AND(p, a)',
    list: 'sa0 UR y',
  });
  const flags = ['--scan', 'none', '--reset-state', '0', '--constrain', 't=0'];
  expect(json('crosscheck', 'late.bench', '--untestable', 'list', ...flags)).toMatchObject({
    misclassified: [{ fault: 'y /0', code: 'UR' }],
  });
});

test('an audit without patterns says nothing of detection', () => {
  const { run } = workspace({ 'spare.v': SPARE, list: 'sa0 UR g_both/OUT' });
  const { status, stdout } = run('crosscheck', 'spare.v', '--untestable', 'list');
  expect([status, stdout]).toEqual([0, expect.stringMatching(/UR redundant +1 +1 +0 +0/)]);
  expect(stdout).not.toMatch(/detected|Patterns/);
});

test.skipIf(!hasData()).each([
  ['tessent.faults', ['guard.v'], { pin: 'u_both/IN0', fault: 'a->both /1', stimulus: '01' }],
  ['tetramax.faults', ['guard_cells.v', 'cells.v'], { pin: 'u_any/A', stimulus: '10' }],
])('%s has exactly one false claim', (list, [netlist, library], claim) => {
  const at = (name) => dataPath('inputs/fault-lists', name);
  const circuit = [at(netlist), ...(library ? ['--lib', at(library)] : [])];
  const result = workspace().json('crosscheck', ...circuit, '--untestable', at(list));
  expect(result).toMatchObject({ refuted: 1, undecided: 0, evidence: [claim] });
});
