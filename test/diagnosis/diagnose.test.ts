import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ColumnMap } from '../../src/protocol/pattern/columns.js';
import { parseVector } from '../../src/circuit/vector.js';
import { FaultNames } from '../../src/models/faults/stuck-at.js';
import { diagnose, formatPatterns, generateTests, listFaults } from '../../src/index.js';
import { designOf, modelOf } from '../../src/workflows/circuit.js';
import { resolveOptions } from '../../src/workflows/resolve.js';
import { respond } from '../../src/simulation/plain.js';
import { Random } from '../../src/support/random.js';
import { circuitsWithPatterns, simulate } from '../../src/testing/index.js';
import { chip, verilog } from '../helpers/cells.js';
import { alu, bench, SMALL } from '../helpers/circuits.js';
import { ALU, workspace } from '../helpers/command.js';
import { runs } from '../helpers/effort.js';
import { referenceOn } from '../helpers/reference.js';

const allFaults = (circuit) => listFaults(circuit, { collapse: 'none' });
const responsesOf = (circuit, stimuli, fault?) =>
  stimuli.map((stimulus) => simulate(circuit, stimulus, fault));
const failingBits = (good, faulty) =>
  [...faulty.join('')].flatMap((bit, at) => (bit !== good.join('')[at] ? [at] : []));
const APART = 'INPUT(a); INPUT(b); OUTPUT(y); OUTPUT(z); y = NOT(a); z = NOT(b)';

it('scores and groups every fault as the reference simulator does', () =>
  fc.assert(
    fc.asyncProperty(circuitsWithPatterns(SMALL), fc.nat(), async ({ circuit, patterns }, pick) => {
      const stimuli = patterns.slice(0, 12);
      const [faults, good] = [allFaults(circuit), responsesOf(circuit, stimuli)];
      const observed = responsesOf(circuit, stimuli, faults[pick % faults.length]);
      const failing = failingBits(good, observed);
      const expected = new Map();
      for (const fault of faults) {
        const own = failingBits(good, responsesOf(circuit, stimuli, fault));
        const explained = own.filter((bit) => failing.includes(bit)).length;
        const unexplained = failing.length - explained;
        const fit = { explained, unexplained, contradicted: own.length - explained };
        const alike = expected.get(own.join())?.faults ?? [];
        if (explained > 0) expected.set(own.join(), { ...fit, faults: [...alike, fault] });
      }
      const found = await diagnose(circuit, stimuli, observed, { candidates: Infinity });
      expect(found.verdict).toBe(failing.length > 0 ? 'exact' : 'passes');
      expect(found.candidates).toHaveLength(expected.size);
      expect(found.candidates).toEqual(
        expect.arrayContaining([...expected.values()].map((one) => expect.objectContaining(one))),
      );
      expect(found.candidates[0]?.faults).toEqual(expected.get(failing.join())?.faults);
    }),
    { numRuns: runs(40) },
  ));

it('finds the fault on library cells, whatever the unknowns turn out to be', async () => {
  const circuit = chip({ mask: ['y[3]'] });
  const design = designOf(circuit);
  const [columns, names, random] = [new ColumnMap(design), new FaultNames(design), new Random(1)];
  const { patterns, faults } = await generateTests(circuit, { collapse: 'none', fill: 'x' });
  const model = modelOf(circuit, resolveOptions('diagnose', {}));
  const detected = faults.filter(
    ({ fault, status }) => status === 'detected' && !model.disturbsShifts?.(model.parse(fault)),
  );
  expect(detected.length).toBeGreaterThan(50);
  for (const { fault } of detected) {
    const observed = patterns.map(({ stimulus }) => {
      const bits = parseVector(columns.freeBits(stimulus, ''));
      const response = columns.response(respond(design.graph, bits, names.parse(fault)));
      return response.replace(/x/g, () => String(random.below(2)));
    });
    const { verdict, candidates } = await diagnose(circuit, patterns, observed);
    expect([verdict, candidates[0].faults]).toEqual(['exact', expect.arrayContaining([fault])]);
  }
});

it.each([
  ['ck /0', 'fgh'],
  ['tree/Y /1', 'gh'],
  ['f/CK /1', 'f'],
  ['h/CK /0', 'h'],
])('finds %s, with which flip-flops keep what was loaded', async (fault, frozen) => {
  const circuit = verilog(`module m(input ck, a, b, c, output y);
    INV o(.A(a), .Y(y)), root(.A(ck), .Y(n)), tree(.A(n), .Y(leaf));
    STORE f(.D(a), .CK(ck), .RN(1'b1), .Q());
    STORE g(.D(b), .CK(leaf), .RN(1'b1), .Q()), h(.D(c), .CK(leaf), .RN(1'b1), .Q());
  endmodule`);
  const stimuli = [...Array(64).keys()].map((bits) => bits.toString(2).padStart(7, '0'));
  const observed = stimuli.map((stimulus) => {
    const [data, loaded] = [stimulus.slice(1, 4), stimulus.slice(4)];
    const stored = [...'fgh'].map((cell, at) => (frozen.includes(cell) ? loaded : data)[at]);
    return 1 - data[0] + stored.join('');
  });
  const { verdict, candidates } = await diagnose(circuit, stimuli, observed);
  expect([verdict, candidates[0].faults]).toEqual(['exact', expect.arrayContaining([fault])]);
  const sites = { fgh: /^ck /, gh: /^(root|tree)\//, f: /^f\/CK/, h: /^h\/CK/ };
  expect(candidates[0].faults.filter((one) => !sites[frozen].test(one))).toEqual([]);
});

it('finds a fault that stops a clock in captures alone, behind a scan chain', async () => {
  const circuit = verilog(`module m(input ck, se, si, on, a, output so);
    INV i(.A(se), .Y(sn)), j(.A(on), .Y(off)); NAND2 either(.A(sn), .B(off), .Y(e));
    GATE gate(.CK(ck), .E(e), .G(gated)); MUX pick(.A(a), .B(si), .S(se), .Y(d));
    STORE f(.D(d), .CK(gated), .RN(1'b1), .Q(so));
  endmodule`);
  const stimuli = ['000110', '000101', '000010', '000001'];
  const observed = stimuli.map((stimulus) => stimulus[5].repeat(2));
  const { verdict, candidates } = await diagnose(circuit, stimuli, observed);
  expect([verdict, candidates[0].faults]).toEqual(['exact', expect.arrayContaining(['on /0'])]);
});

it('says that no single fault fits two, and ranks both first', async () => {
  const found = await diagnose(bench(APART), ['00', '01', '10', '11'], ['00', '00', '00', '00']);
  expect(found).toMatchObject({ verdict: 'inexact', failingPatterns: 3, failingBits: 4 });
  expect(found.candidates.map(({ faults, match }) => [faults, match])).toEqual([
    [['a /1', 'y /0'], 50],
    [['b /1', 'z /0'], 50],
  ]);
});

it('holds a bit that was not measured against no fault', async () => {
  const found = await diagnose(bench(APART), ['00', '01'], ['01', 'x0']);
  expect(found.candidates[0]).toMatchObject({ faults: ['a /1', 'y /0'], match: 100 });
});

it('reads a part from files, and refuses rows that do not go with the patterns', async () => {
  const circuit = alu();
  const { patterns } = await generateTests(circuit);
  const part = patterns.map(({ stimulus }) => ({
    stimulus,
    response: simulate(circuit, stimulus, 'carry2->ripple2 /1'),
  }));
  const { run, json } = workspace({
    'a.test': formatPatterns(circuit, patterns),
    'part.test': formatPatterns(circuit, part),
    'short.test': formatPatterns(circuit, part.slice(1)),
    'other.test': formatPatterns(circuit, part.toReversed()),
    'bare.test': formatPatterns(
      circuit,
      part.map(({ stimulus }) => stimulus),
    ),
  });
  const { candidates } = json('diagnose', ALU, 'a.test', 'part.test', '--candidates', '2');
  expect(candidates).toHaveLength(2);
  expect(candidates[0].faults).toContain('carry2->ripple2 /1');
  for (const [file, cause] of [
    ['short.test', 'a row for each pattern'],
    ['other.test', 'row 1 has another stimulus'],
    ['bare.test', 'row 1 has no response'],
  ]) {
    const { status, stderr } = run('diagnose', ALU, 'a.test', file);
    expect([status, stderr]).toEqual([2, expect.stringMatching(`${file}: .*${cause}`)]);
  }
  const swapped = run('diagnose', ALU, 'part.test', 'a.test');
  expect([swapped.status, swapped.stderr]).toEqual([1, expect.stringContaining('circuit gives')]);
  expect(swapped.stderr).toContain('swapped');
  expect(swapped.stdout).not.toContain('passes');
});

it('does not pass a part of which nothing was measured', async () => {
  await expect(diagnose(bench(APART), ['00', '11'], ['xx', 'xx'])).rejects.toThrow('no bit was');
  await expect(diagnose(bench(APART), ['00'], undefined)).rejects.toThrow('as an array');
});

it('writes a dictionary from which each faulty response can be rebuilt', () => {
  const circuit = alu();
  const random = new Random(2);
  const stimuli = Array.from({ length: 140 }, () =>
    random.below(2048).toString(2).padStart(11, '0'),
  );
  const { json, read } = workspace({ 'a.test': formatPatterns(circuit, stimuli) });
  const summary = json('dictionary', ALU, 'a.test', '-o', 'd.json');
  const { faults } = JSON.parse(read('d.json'));
  expect(faults.map(({ fault }) => fault)).toEqual(listFaults(circuit));
  const reference = referenceOn(
    circuit,
    stimuli.map((stimulus) => ({ stimulus })),
  );
  const good = reference.rows();
  const classes = new Map();
  for (const entry of faults) {
    const rows = good.map((response) => [...response]);
    for (const [pattern, column, bit] of entry.failures) rows[pattern - 1][column - 1] = bit;
    const rebuilt = rows.map((row) => row.join(''));
    expect(rebuilt).toEqual(reference.rows(entry.fault));
    if (!classes.has(rebuilt.join())) classes.set(rebuilt.join(), classes.size + 1);
    expect(entry.class).toBe(classes.get(rebuilt.join()));
  }
  expect(summary.classes).toBe(classes.size);
});

it("keeps names as text in a dictionary's CSV, and counts masked columns", () => {
  const { run, read } = workspace({
    'c.bench': 'INPUT(-a)\nOUTPUT(y)\nOUTPUT(+z)\ny = NOT(-a)\n+z = BUFF(-a)',
    'a.test': '1: 1',
    faults: '-a /0\n-a /1',
  });
  run('dictionary', 'c.bench', 'a.test', '--mask', 'y', '--faults', 'faults', '-o', 'd.csv');
  expect(read('d.csv')).toBe(
    "fault,class,pattern,column,name,value\n'-a /0,1,1,2,'+z,0\n'-a /1,2,,,,\n",
  );
});
