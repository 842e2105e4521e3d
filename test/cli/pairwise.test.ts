import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { generateTests, gradeTests, parsePatterns, readCircuit } from '../../src/index.js';
import { workspace } from '../helpers/command.js';
import { some } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';
import { planPairwise } from './pairwise-plan.js';

// One design in every format: a scan flip-flop that toggles, with a redundant gate at its output.
const VERILOG = `module c (ck, se, si, a, y, q);
  input ck, se, si, a; output y, q; reg q; wire both;
  always @(posedge ck) q <= se ? si : a & ~q;
  and (both, a, q); or (y, a, both);
endmodule`;
const cell = (type, ports) => ({
  type,
  connections: Object.fromEntries(Object.entries(ports).map(([pin, bit]) => [pin, [bit]])),
});
const ports = ['ck', 'se', 'si', 'a', 'y', 'q'].map((name, at) => [
  name,
  { direction: at < 4 ? 'input' : 'output', bits: [at + 2] },
]);
const cells = {
  toggle: cell('$_ANDNOT_', { A: 5, B: 7, Y: 8 }),
  select: cell('$_MUX_', { A: 8, B: 4, S: 3, Y: 9 }),
  store: cell('$_DFF_P_', { C: 2, D: 9, Q: 7 }),
  both: cell('$_AND_', { A: 5, B: 7, Y: 10 }),
  either: cell('$_OR_', { A: 5, B: 10, Y: 6 }),
};
const lines = (text) => `${text.replaceAll(/;\s*/g, '\n')}\n`;
const CIRCUITS = {
  'c.v': VERILOG,
  'c.v.gz': gzipSync(VERILOG),
  'c.json': JSON.stringify({ modules: { c: { ports: Object.fromEntries(ports), cells } } }),
  'c.blif': lines(`.model c; .inputs ck se si a; .outputs y q; .latch d q re ck 3;
    .names se si a q d; 11-- 1; 0-10 1; .names a q both; 11 1; .names a both y; 00 0; .end`),
  'c.bench': lines(`INPUT(a); OUTPUT(y); OUTPUT(q); q = DFF(d); n = NOT(q); d = AND(a, n);
    both = AND(a, q); y = OR(a, both)`),
  'c.aag': lines('aag 5 1 1 2 3; 2; 4 6; 11; 4; 6 2 5; 8 2 4; 10 3 9; i0 a; l0 q; o0 y; o1 z'),
};

const SCANS = {
  full: {},
  none: { scan: 'none' },
  partial: { scan: ['q'] },
  reset: { scan: 'none', resetState: '0' },
};
const MODELS = {
  'stuck-at': {},
  transition: { model: 'transition' },
  'transition on shift': { model: 'transition', launch: 'los' },
  'path-delay': { model: 'path-delay' },
  'gate-delay': { model: 'gate-delay' },
  bridging: { model: 'bridging' },
};
const DIMENSIONS = {
  engine: [
    'sat',
    'miter',
    'd',
    'podem',
    'fan',
    'atom',
    'dytest',
    'critical-path',
    'exhaustive',
    'random',
    'genetic',
    'hitec',
  ],
  model: Object.keys(MODELS),
  format: Object.keys(CIRCUITS),
  writer: ['test', 'stil', 'v', 'json', 'csv', 'html'],
  scan: Object.keys(SCANS),
  solver: ['builtin', 'minisat', 'cadical'],
};

const isSequence = ({ scan }) => scan !== 'full';
const isForTester = ({ writer }) => writer === 'stil' || writer === 'v';
const makesSequences = ({ engine }) => engine === 'genetic' || engine === 'hitec';

/** Every combination that does not work, and the reason that it is given. */
const REFUSALS = [
  [(row) => makesSequences(row) && !isSequence(row), /needs atpg with --scan none/],
  [(row) => isSequence(row) && row.engine !== 'sat' && !makesSequences(row), /no sequences/],
  [(row) => isSequence(row) && row.model !== 'stuck-at', /--model \S+ needs full scan/],
  [(row) => isSequence(row) && row.solver !== 'builtin', /--solver \S+ needs full scan/],
  [(row) => isForTester(row) && row.scan === 'reset', /cannot set a reset state/],
  [(row) => isForTester(row) && /bench|aag/.test(row.format), /no scan chain|no clock/],
];
const reasonsFor = (row) => REFUSALS.filter(([applies]) => applies(row)).map(([, why]) => why);

function attempt(row) {
  const space = workspace({ [row.format]: CIRCUITS[row.format], 'scanned.txt': 'q\n' });
  const options = { ...MODELS[row.model], ...SCANS[row.scan] };
  const flags = Object.entries(options).flatMap(([name, value]) => [
    name === 'resetState' ? '--reset-state' : `--${name}`,
    Array.isArray(value) ? 'scanned.txt' : value,
  ]);
  const written = `out.${row.writer}`;
  const isReport = ['json', 'csv', 'html'].includes(row.writer);
  const outcome = space.run(
    ...['atpg', row.format, '--engine', row.engine, '--solver', row.solver, ...flags, '--json'],
    ...['-o', 'plain.test', isReport ? '--report' : '-o', written],
  );
  return { ...space, ...outcome, options, written };
}

const rows = planPairwise(DIMENSIONS, (row) => reasonsFor(row).length > 0);
const TITLE = '$engine, $model, $format, $writer, $scan scan, $solver';

const refused = rows.filter((row) => reasonsFor(row).length > 0);
const working = rows.filter((row) => reasonsFor(row).length === 0);

test.for(some(refused, 3))(`refuses ${TITLE}`, (row) => {
  const { status, stdout, stderr, path } = attempt(row);
  expect([status, stdout, existsSync(path('plain.test'))]).toEqual([2, '', false]);
  expect(stderr).toMatch(
    new RegExp(
      reasonsFor(row)
        .map(({ source }) => source)
        .join('|'),
    ),
  );
});

test.for(some(working, 3))(`works with ${TITLE}`, async (row, { skip }) => {
  if (row.solver === 'cadical' && !hasTool('cadical')) skip('needs cadical');
  const { status, stdout, stderr, path, read, options, written } = attempt(row);
  expect(status, stderr).toBe(0);
  const { faults, detected, untestable } = JSON.parse(stdout);

  const circuit = await readCircuit(path(row.format));
  const expected = (await generateTests(circuit, options)).summary;
  expect(expected.detected).toBeGreaterThan(0);
  expect([faults, detected]).toEqual([expected.faults, expected.detected]);
  expect(untestable).toBeLessThanOrEqual(expected.untestable);
  const patterns = parsePatterns(
    circuit,
    read(row.writer === 'stil' ? written : 'plain.test'),
    options,
  );
  const { summary } = await gradeTests(circuit, patterns, options);
  expect(summary).toMatchObject({ detected, wrongResponses: 0 });
  const marks = {
    v: /endmodule/,
    json: /"status":"detected"/,
    csv: /,detected,/,
    html: /<\/html>/,
  };
  expect(read(written)).toMatch(marks[row.writer] ?? /faultproof/);
});
