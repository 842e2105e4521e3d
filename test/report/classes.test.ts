import { readFileSync } from 'node:fs';
import { afterEach, describe, expect, it } from 'vitest';
import { driverOfLine } from '../../encodings/graph.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { netName } from '../../src/circuit/compile.js';
import * as library from '../../src/index.js';
import { forEachPin } from '../../src/models/faults/pins.js';
import { StuckAtModel } from '../../src/models/stuck-at.js';
import { alu, bench } from '../helpers/circuits.js';
import { ALU, projectPath, workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';
import { dataPath, hasData } from '../helpers/outside.js';

const { generateTests, gradeTests, parseCircuit, readCircuit } = library;
const classesOf = ({ faults }) => Object.fromEntries(faults.map((one) => [one.fault, one.class]));

describe('test coverage', () => {
  it('counts a fault that a constraint blocks against the patterns', async () => {
    const circuit = parseCircuit('INPUT(a)\nINPUT(b)\nOUTPUT(y)\ny = AND(a, b)', {
      constrain: { a: 0 },
    });
    const { summary } = await generateTests(circuit, { collapse: 'none' });
    expect(summary).toMatchObject({ faults: 6, detected: 2, untestable: 4, aborted: 0 });
    expect(summary.testCoverage).toBeCloseTo(100 / 3);
    expect(summary.atpgEffectiveness).toBe(100);
    expect(summary.classes['atpg-untestable']).toBe(4);
  });

  it('is 0 when nothing is detected, even if every fault is redundant', async () => {
    const { summary } = await generateTests(alu(), { faults: ['flag_steady /0'] });
    expect(summary).toMatchObject({ detected: 0, testCoverage: 0, atpgEffectiveness: 100 });
  });

  it.each([
    { model: 'transition', holdInputs: true },
    { model: 'path-delay' },
    { model: 'gate-delay' },
    { model: 'bridging' },
    { scan: 'none' },
  ])('leaves out only the redundant faults with %j', async (options) => {
    const circuit = bench(
      'INPUT(a); INPUT(b); OUTPUT(y); q = DFF(d); d = AND(q, a); ab = AND(a, b); o = OR(a, ab); y = XOR(o, q)',
    );
    const { summary, faults } = await generateTests(circuit, options);
    const redundant = faults.filter(({ reason }) => reason === 'redundant');
    const expected =
      summary.detected && (100 * summary.detected) / (faults.length - redundant.length);
    expect(summary.testCoverage).toBeCloseTo(expected);
    expect(faults.filter((one) => one.class.startsWith('undetectable'))).toEqual(redundant);
    for (const [name, count] of Object.entries(summary.classes))
      expect(faults.filter((one) => one.class === name)).toHaveLength(count);
  });

  it.each(['dominance', 'checkpoint'])('is the same on the full list with %s', async (collapse) => {
    const circuit = parseCircuit(readFileSync(ALU), { constrain: { a0: 1 } });
    const [plain, other] = await Promise.all(
      ['none', collapse].map((kind) => generateTests(circuit, { collapse: kind })),
    );
    const shards = await Promise.all(
      ['1/2', '2/2'].map((shard) => generateTests(circuit, { collapse, shard })),
    );
    const merged = await library.mergeShards(circuit, shards);
    expect(other.summary.full.testCoverage).toBe(plain.summary.testCoverage);
    expect(merged.summary.full.testCoverage).toBe(plain.summary.testCoverage);
  });
});

it('tells tied and unused logic from other redundancy', async () => {
  const circuit = bench(
    'INPUT(a); INPUT(b); OUTPUT(y); one = vdd; ab = AND(a, b); o = OR(a, ab); y = AND(o, one); idle = NOT(b)',
  );
  expect(classesOf(await generateTests(circuit, { collapse: 'none' }))).toMatchObject({
    'one /1': 'undetectable-tied',
    'one /0': 'detected-by-simulation',
    'idle /0': 'undetectable-unused',
    'ab /0': 'undetectable-redundant',
  });
});

it('calls a fault possibly detected if it only turns a known output into X', async () => {
  const circuit = parseCircuit(
    'module m(e, y); input e; output y; wire u; and (y, e, u); endmodule',
  );
  const made = await generateTests(circuit, { collapse: 'none' });
  expect(made.faults.find(({ fault }) => fault === 'e /1')).toMatchObject({
    ...{ status: 'untestable', reason: 'unknown', class: 'possibly-detected' },
  });
  expect(classesOf(made)['e /0']).toBe('atpg-untestable');
  expect(made.summary.detected).toBe(1);

  const gradedBy = async (pattern) =>
    classesOf(await gradeTests(circuit, [pattern], { collapse: 'none' }))['e /1'];
  expect(await gradedBy('0')).toBe('possibly-detected');
  expect(await gradedBy('1')).toBe('not-detected');
  expect(await gradedBy({ stimulus: '0', response: 'x' })).toBe('not-detected');
});

describe('pins', () => {
  const CELLS = `
    module INV(A, Y); input A; output Y; assign Y = ~A; endmodule
    module AO(A, B, C, Y); input A, B, C; output Y; assign Y = A & B | C; endmodule
    module SFF(D, SI, SE, CK, Q, QN); input D, SI, SE, CK; output Q, QN; reg Q;
      always @(posedge CK) Q <= SE ? SI : D;
      assign QN = ~Q;
    endmodule`;
  const CHIP = `module chip(clk, se, si, a, b, y, z); input clk, se, si, a, b; output y, z;
      INV tree(.A(clk), .Y(nclk)); INV leaf(.A(nclk), .Y(ck));
      AO logic1(.A(a), .B(b), .C(a), .Y(d));
      SFF ff(.D(d), .SI(si), .SE(se), .CK(ck), .Q(y));
      assign z = y;
    endmodule`;
  const chip = () => parseCircuit(CHIP, { lib: [{ source: CELLS, file: 'cells.v' }] });

  it('counts both faults of each connected pin and each port, however the list is collapsed', async () => {
    const [first, ...others] = await Promise.all(
      ['equivalence', 'none', 'dominance', 'checkpoint'].map(
        async (collapse) => (await generateTests(chip(), { collapse })).summary.pins,
      ),
    );
    // 7 ports, and 2 + 2 + 4 + 5 pins. Pin A stuck at 0 is redundant, as both faults of B and b are.
    expect(first.faults).toBe(2 * 20);
    expect(first.classes['undetectable-redundant']).toBe(5);
    expect(first.testCoverage).toBeCloseTo((100 * first.detected) / 35);
    for (const pins of others) expect(pins).toEqual(first);
  });

  it('counts a transition fault on a clock against the coverage, as the full list does', async () => {
    const [circuit, model] = [chip(), 'transition'];
    const made = await generateTests(circuit, { model });
    const onClock = made.faults.filter(({ fault }) => /^(clk|tree\/Y|leaf\/Y) /.test(fault));
    expect(onClock.map(({ reason }) => reason)).toEqual(Array(6).fill('clock'));

    // The port, four pins of inverters and the flip-flop's own.
    const listed = await library.formatReport(circuit, made, { format: 'tetramax' });
    expect(listed.match(/ AN +(clk|tree\/[AY]|leaf\/[AY]|ff\/CK)$/gm)).toHaveLength(2 * 6);
    const { faults, detected, testCoverage, classes } = made.summary.pins;
    expect(faults).toBe(2 * 20);
    expect(classes['atpg-untestable']).toBe(listed.match(/ AN /g).length);
    expect(testCoverage).toBeCloseTo((100 * detected) / (faults - listed.match(/ UR /g).length));

    const graded = await gradeTests(circuit, made.patterns, { model });
    expect(graded.summary.pins).toMatchObject({ faults, detected, testCoverage });
    expect(graded.summary.testCoverage).toBe(made.summary.testCoverage);
  });

  it('are graded as they were generated', async () => {
    const { summary, patterns } = await generateTests(chip());
    const { faults, detected, testCoverage } = summary.pins;
    const graded = await gradeTests(chip(), patterns);
    expect(graded.summary.pins).toMatchObject({ faults, detected, testCoverage });
  });

  it('are not counted for a part of the list, or without cells', async () => {
    expect((await generateTests(chip(), { faults: ['a /0'] })).summary.pins).toBeUndefined();
    expect((await generateTests(alu())).summary.pins).toBeUndefined();
  });

  it('are all found in a design with gated clocks, a latch, a memory and a bus', async () => {
    const [file, lib] = ['chip.v', 'cells.lib'].map((name) => projectPath(`test/fixtures/${name}`));
    const assembly = assemblyOf(await readCircuit(file, { lib: [lib] }));
    const { design } = assembly;
    const { names, instances } = assembly.cellNetlist();
    const found = [];
    forEachPin(assembly, ({ instance, pin, wire, line }) => {
      expect(netName(design, driverOfLine(design.graph, line))).toBe(names[wire]);
      if (instance) found.push(`${instance.name}/${instance.cell.pins[pin].name}`);
    });
    const wired = instances.flatMap(({ name, cell, wires }) =>
      cell.pins.flatMap((pin, at) => (name && wires[at] >= 0 ? `${name}/${pin.name}` : [])),
    );
    // The two outputs on the bus count once.
    expect(found.toSorted()).toEqual(wired.filter((name) => name !== 't2/Y').toSorted());
  });

  it('are printed and reported', () => {
    const { run, read } = workspace({ 'chip.v': CHIP, 'cells.v': CELLS });
    const { stdout } = run('atpg', 'chip.v', '--lib', 'cells.v', '--report', 'r.csv');
    expect(stdout).toMatch(/collapsed +full +pins\nFaults +\d+ +\d+ +40\n/);
    expect(stdout).toMatch(/^ATPG effectiveness +100.00% +100.00% +100.00%$/m);
    expect(read('r.csv')).toContain('b /0,untestable,,redundant,undetectable-redundant,b,');
  });

  it.runIf(isFull && hasData()).each(['stuck-at', 'transition'])(
    'of b15 have as many %s faults as TetraMAX counts stuck-at faults',
    async (model) => {
      const circuit = await readCircuit(dataPath('chips/b15/b15_2ig.v.gz'), {
        lib: [dataPath('chips/b15/cells.v')],
      });
      const { summary } = await generateTests(circuit, { model, timeLimit: 0 });
      expect(summary.pins.faults).toBe(64_062);
    },
  );
});

describe('a fault that the model says shifting detects', () => {
  const [BLOCKED, TESTABLE] = ['a0 /1', 'b0 /1'];
  const original = Object.getOwnPropertyDescriptor(StuckAtModel.prototype, 'detectedByShifting');
  function circuit() {
    StuckAtModel.prototype.detectedByShifting = function (fault) {
      return [BLOCKED, TESTABLE].includes(this.nameOf(fault));
    };
    return parseCircuit(readFileSync(ALU), { constrain: { a0: 1 } });
  }
  afterEach(() => {
    delete StuckAtModel.prototype.detectedByShifting;
    if (original) Object.defineProperty(StuckAtModel.prototype, 'detectedByShifting', original);
  });
  const implied = ({ faults }) => faults.filter((one) => one.class === 'detected-by-implication');
  const expected = [TESTABLE, BLOCKED].map((fault) => ({
    ...{ fault, status: 'detected', class: 'detected-by-implication' },
  }));

  it.each([{}, { detects: 2 }, { diagnostic: true }, { compact: 'max', timeLimit: 0.2 }])(
    'is detected, with no pattern, by atpg %j and by grade',
    async (options) => {
      const made = await generateTests(circuit(), options);
      expect(implied(made)).toEqual(expected);
      const { faults, detected, untestable, aborted } = made.summary;
      expect(made.faults.filter(({ status }) => status === 'detected')).toHaveLength(detected);
      expect(made.faults.filter(({ status }) => status === 'untestable')).toHaveLength(untestable);
      expect(detected + untestable + aborted).toBe(faults);
      expect(implied(await gradeTests(circuit(), made.patterns))).toEqual(expected);
    },
  );

  it('is never a target, and earns an empty grade nothing', async () => {
    expect((await generateTests(circuit(), { faults: [TESTABLE] })).patterns).toEqual([]);
    expect((await gradeTests(circuit(), [])).summary.detected).toBe(0);
  });

  it('is detected by merge, prove and findTest', async () => {
    const shards = await Promise.all(
      ['1/2', '2/2'].map((shard) => generateTests(circuit(), { shard })),
    );
    expect(implied(await library.mergeShards(circuit(), shards))).toEqual(expected);
    const { summary } = await library.proveUntestable(circuit(), { faults: [BLOCKED] });
    expect(summary).toMatchObject({ detected: 1, untestable: 0, aborted: 0 });
    expect((await library.findTest(circuit(), BLOCKED)).status).toBe('detected');
  });
});
