import { spawnSync } from 'node:child_process';
import { readFileSync, truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { parseCircuit } from '../../src/index.js';
import { LIMITS } from '../../src/support/limits.js';
import { grouped } from '../../src/support/wording.js';
import { CLI, projectPath, workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';

const refusal = (limit) =>
  `passes the limit of ${grouped(LIMITS[limit].most)} ${LIMITS[limit].of}.`;
const repeat = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');
const module = (body, name = 'top') => `module ${name}(input a, output y); ${body} endmodule\n`;
const past = (limit) => LIMITS[limit].most + 1;

/** Each level holds two of the one below, so the leaf is there 2 ** levels times. */
const doubling = (levels, leaf, name = 'u') =>
  module(leaf, 'm0') +
  repeat(levels, (i) => module(`m${i} ${name}0 (a, y); m${i} ${name}1 (a, );`, `m${i + 1}`));

const chain = (levels) =>
  module('not (y, a);', 'm0') + repeat(levels, (i) => module(`m${i} u (a, y);`, `m${i + 1}`));

const libraryWithBuses = (last, count) =>
  `library (l) { type (t) { bit_from : 0; bit_to : ${last}; } cell (c) {
     ${repeat(count, (i) => `bus (b${i}) { bus_type : t; direction : input; }`)} } }`;

/** Runs the command with a heap of 128 MB, a cap on all its memory, and ten seconds of processor. */
function capped({ folder }, args, megabytes = 400) {
  const script = `ulimit -d ${1024 * megabytes} && ulimit -t 10 && exec "$@"`;
  const words = ['-c', script, 'sh', process.execPath, '--max-old-space-size=128', CLI, ...args];
  const { status, stderr } = spawnSync('sh', words, { cwd: folder, encoding: 'utf8' });
  return [status, stderr];
}

const refused = (limit, file) => [
  2,
  expect.stringMatching(new RegExp(`^faultproof: ${file}:[^\n]*${refusal(limit)}[^\n]*\n$`)),
];

/** The limit, the file's name, and its text. */
const PAST_THE_LIMIT = [
  ['lines', 'c.bench', () => '\n'.repeat(past('lines'))],
  ['nets', 'c.v', () => doubling(20, 'wire [99:0] w; not (y, a);')],
  ['nets', 'c.aag', () => 'aag 4000000000 1 0 1 3999999999\n'],
  ['instances', 'c.v', () => doubling(60, 'not (y, a);')],
  ['pins', 'c.v', () => doubling(20, `and (y${', a'.repeat(999)});`)],
  ['nameCharacters', 'c.v', () => doubling(18, 'not (y, a);', 'u'.repeat(9999))],
  ['aigerInputs', 'c.aig', () => 'aig 15000000 15000000 0 1 0\n2\n'],
  ['fanIn', 'c.bench', () => `INPUT(a)\ny = AND(a${',a'.repeat(LIMITS.fanIn.most)})`],
  ['lutInputs', 'c.bench', () => `y = LUT 0x1 (a${',a'.repeat(40)})`],
  [
    'tableInputs',
    'c.v',
    () => `primitive p (y${repeat(40, (i) => `, a${i}`)}); endprimitive ${module('p u (y, a);')}`,
  ],
  ['busBits', 'c.v', () => module('wire [2000000000:0] w;')],
  ['busBits', 'c.v', () => module('assign y = {9999{{9999{a}}}};')],
  ['busBits', 'c.v', () => module("assign y = 4000000000'b1;")],
  ['hierarchyDepth', 'c.v', () => chain(past('hierarchyDepth'))],
  ['nesting', 'c.v', () => module(`assign y = ${'~('.repeat(1e5)}a;`)],
  ['expansionDepth', 'c.v', () => '`include "c.v"'],
  [
    'expandedCharacters',
    'c.v',
    () =>
      `\`define M0 wire w;\n${repeat(40, (i) => `\`define M${i + 1} \`M${i} \`M${i}\n`)}${module('`M40')}`,
  ],
  ['writtenTerms', 'c.v', () => module(`assign y = ${'('.repeat(60)}a${' ? a : ~a)'.repeat(60)};`)],
];

describe.skipIf(!isFull || process.platform !== 'linux')('under a memory cap', () => {
  it.each(PAST_THE_LIMIT)('refuses past the limit on %s in %s', (limit, file, text) => {
    const args = ['convert', file, '-o', 'out.v'];
    expect(capped(workspace({ [file]: text() }), args)).toEqual(refused(limit, file));
  });

  it.each([
    ['busBits', 'Signals { w[0..4000000000] In; }'],
    ['busBits', `SignalGroups { g0 = 'a'; ${repeat(60, (i) => `g${i + 1} = 'g${i} + g${i}';`)} }`],
    ['stilCharacters', 'Pattern p { V { a = \\r4000000000 0; } }'],
    ['stilSteps', 'Pattern p { Loop 99999 { Loop 99999 { V { a = 0; } } } }'],
    ['stilCallDepth', 'Procedures { again { Call again; } } Pattern p { Call again; }'],
  ])('refuses past the limit on %s in STIL', (limit, text) => {
    const stil = `STIL 1.0; Signals { a In; y Out; } ${text}`;
    const space = workspace({ 'c.v': module('not (y, a);'), 'c.stil': stil });
    expect(capped(space, ['grade', 'c.v', 'c.stil'])).toEqual(refused(limit, 'c.stil'));
  });

  it('refuses a huge file unread', () => {
    const space = workspace({ 'c.v': '' });
    truncateSync(space.path('c.v'), 2 ** 33);
    expect(capped(space, ['info', 'c.v'])).toEqual(refused('fileBytes', 'c.v'));
  });

  it('stops reading and unpacking at the limit', () => {
    const member = gzipSync(Buffer.alloc(2 ** 22, ' '));
    const space = workspace({ 'c.v.gz': Buffer.concat(Array(1000).fill(member)) });
    expect(capped(space, ['info', 'c.v.gz'], 1000)).toEqual(refused('unpackedBytes', 'c.v.gz'));
    expect(capped(space, ['info', '/dev/zero'], 1000)).toEqual(refused('fileBytes', '/dev/zero'));
  });

  it('believes no header that announces more than the file holds', () => {
    const space = workspace({ 'c.aig': 'aig 15000000 1 0 1 14999999\n2\n' });
    expect(capped(space, ['info', 'c.aig'])).toEqual([2, expect.stringMatching(/:1: .*cut short/)]);
  });
});

describe('a running total', () => {
  function lower(limit, most) {
    const real = LIMITS[limit].most;
    LIMITS[limit].most = most;
    onTestFinished(() => void (LIMITS[limit].most = real));
  }

  it.each([
    ['declarations', repeat(30, (i) => `wire [999:0] w${i};`)],
    ['assignments', `wire [999:0] v, w; ${'assign v = w;'.repeat(30)}`],
    ['operators', `wire [999:0] w = a${' & a'.repeat(30)};`],
    ['replications', 'assign y = {999{a}};'.repeat(30)],
    ['constants', "assign y = 999'b0;".repeat(30)],
    ['lookup tables', "wire [9:0] v; wire [99:0] w = 1'b1 >> v;"],
  ])('counts the bits of %s', (_, body) => {
    lower('impliedBits', 10_000);
    expect(() => parseCircuit(module(body))).toThrow(refusal('impliedBits'));
  });

  it('leaves out the bits that a file spells out', () => {
    lower('impliedBits', 0);
    const gates = repeat(99, (i) => `assign w[${i + 1}] = ~(w[${i}] & a);`);
    const body = `wire [99:0] w; assign w[0] = 1'b1, y = w[99]; ${gates}`;
    expect(parseCircuit(module(body)).inputs).toEqual(['a']);
  });

  it("counts the bits of a library's buses", () => {
    lower('libertyBusBits', 1000);
    const read = (source) => () => parseCircuit(module('c u (a);'), { lib: [{ source }] });
    expect(read(libraryWithBuses(99, 11))).toThrow(refusal('libertyBusBits'));
    expect(read(libraryWithBuses(2e9, 1))).toThrow(refusal('busBits'));
  });

  it('counts nets, and lets the limit itself through', () => {
    const text = 'INPUT(a)\nOUTPUT(y)\nb = NOT(a)\ny = NOT(b)';
    lower('nets', 3);
    expect(parseCircuit(text).gates).toHaveLength(2);
    expect(() => parseCircuit(`${text}\nc = NOT(a)`)).toThrow(refusal('nets'));
  });
});

it('reads a hierarchy and an expression as deep as the limits', () => {
  expect(parseCircuit(chain(LIMITS.hierarchyDepth.most)).gates).toHaveLength(1);
  const depth = LIMITS.nesting.most - 1;
  const nested = module(`assign y = ${'(a ^ a & '.repeat(depth)}a${')'.repeat(depth)};`);
  expect(String(parseCircuit(nested))).toContain('XOR');
});

it('has every limit, and no other, in the manual', () => {
  const page = readFileSync(projectPath('docs/reference.md'), 'utf8');
  const rows = [...page.matchAll(/^\| +([\d,]+) \| (.*?) +\|/gm)].map((row) => row.slice(1));
  expect(rows).toEqual(Object.values(LIMITS).map(({ most, of }) => [grouped(most), of]));
});
