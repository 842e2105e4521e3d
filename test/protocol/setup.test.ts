import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  inspectCircuit,
  parsePatterns,
} from '../../src/index.js';
import { PARTIAL, SCANNED, UNSCANNED } from './designs.js';
import { design, reread } from './kit.js';

async function run(circuit, options) {
  const set = await generateTests(circuit, { collapse: 'none', ...options });
  return { ...set, of: (name) => set.faults.find(({ fault }) => fault === name) };
}

const column = (circuit, input) => (vector) => vector[circuit.inputs.indexOf(input)];
const chainLengths = (circuit) =>
  inspectCircuit(circuit).scanChains.map(({ cells }) => cells.length);

describe('clocks', () => {
  const pulsesOf = async (circuit) => {
    const { patterns } = await run(circuit);
    const [core, bus] = ['core', 'bus'].map((clock) => column(circuit, clock));
    return patterns.map(({ stimulus }) => core(stimulus) + bus(stimulus));
  };

  it('pulse together if they exchange no data', async () => {
    expect(await pulsesOf(insertScan(design(UNSCANNED['two clocks'])))).toContain('PP');
  });

  it('pulse apart if they do, and the crossing is still tested', async () => {
    const circuit = design(SCANNED['a chain for each clock']);
    expect(await pulsesOf(circuit)).not.toContain('PP');
    const { of } = await run(circuit);
    expect([of('f2/D /0').status, of('f2/D /1').status]).toEqual(['detected', 'detected']);
  });

  it('are told apart when the scan enable selects one', () => {
    const circuit = design(SCANNED['a shift clock'], { constrain: { se: 0 } });
    const stil = formatPatterns(circuit, [], { format: 'stil' });
    expect(stil).toMatch(/Shift \{.*"slow" = P/);
    expect(stil).not.toMatch(/Shift \{.*"clk" = P/);
    expect(inspectCircuit(circuit).clocks).toMatchObject([{ input: 'clk' }]);
  });

  it('obey a constraint, which is refused if a chain needs the clock', async () => {
    const held = design(UNSCANNED['two clocks'], { constrain: { bus: 0 } });
    const { patterns } = await run(held);
    expect(new Set(patterns.map(({ stimulus }) => column(held, 'bus')(stimulus)))).toEqual(
      new Set('0'),
    );
    const chained = design(SCANNED['a crossing without a latch'], { constrain: { bus: 0 } });
    expect(() => formatPatterns(chained, [], { format: 'v' })).toThrow(/holds the clock 'bus'/);
  });

  it('need not launch a transition that starts at an input', async () => {
    const circuit = design(SCANNED['a reset'], { constrain: { se: 0 } });
    const options = { model: 'transition' };
    // f1 takes the input at a launch, so that it cannot stay at 1 while the input rises.
    const pair = { first: '-100010', stimulus: 'P100110', response: '010' };
    const { faults } = await gradeTests(circuit, [pair], options);
    expect(faults).toContainEqual(expect.objectContaining({ fault: 'g/B /R', status: 'detected' }));
    await expect(gradeTests(circuit, [{ ...pair, first: 'P100010' }], options)).rejects.toThrow(
      /launch on capture makes it 0/,
    );
    const stil = formatPatterns(circuit, [pair], { format: 'stil', ...options });
    expect(parsePatterns(circuit, stil, options)).toMatchObject([pair]);
  });
});

describe('shifting', () => {
  it('is traced through a lock-up latch', () => {
    expect(chainLengths(design(SCANNED['a lock-up latch']))).toEqual([3]);
  });

  it('is traced where most flip-flops cannot be scanned', () => {
    const inputs = [...Array(9).keys()].map((n) => `a${n}`);
    const others = inputs.flatMap((a) =>
      ['u', 'v'].map((f) => `FF ${f}${a}(.D(${a}), .CK(y), .Q());`),
    );
    const source = `module top(input clk, ${inputs}, output y); FF f(.D(a0), .CK(clk), .Q(y)); ${others.join(' ')} endmodule`;
    expect(chainLengths(insertScan(design(source)))).toEqual([1]);
  });

  it('detects the faults of clock and scan-in pins, in a grade too', async () => {
    const circuit = design(SCANNED['a reset'], { constrain: { se: 0 } });
    const { patterns, of } = await run(circuit);
    const graded = await gradeTests(circuit, patterns, { collapse: 'none' });
    const classes = new Map(graded.faults.map((row) => [row.fault, row.class]));
    for (const fault of ['f1/CK /0', 'f2/CK /1', 'f2/SI /0', 'f2/SI /1', 'si /1']) {
      expect(of(fault).class).toBe('detected-by-implication');
      expect(classes.get(fault)).toBe('detected-by-implication');
    }
  });

  it('is played for a fault that disturbs an unscanned flip-flop', async () => {
    const { of } = await run(design(PARTIAL), { scan: ['f'] });
    expect(of('g/Y /1').status).toBe('detected');
  });
});

describe('a reset', () => {
  const circuit = design(UNSCANNED['a reset behind a stopped clock']);

  it('is pulsed, so that its pin gets a test', async () => {
    expect((await run(circuit)).of('f/RN /1').status).toBe('detected');
  });

  it('starts a sequence', async () => {
    const { of, patterns } = await run(circuit, { scan: 'none' });
    expect(of('f/RN /1').status).toBe('detected');
    expect(patterns.map(({ stimulus }) => column(circuit, 'rn')(stimulus))).toContain('0');
  });
});

it('tests the logic before a latch that a constraint holds open', async () => {
  const circuit = design(UNSCANNED['a latch'], { constrain: { pass: 1 } });
  expect(circuit.warnings).toEqual([]);
  const { of } = await run(circuit);
  expect([of('a /0').status, of('g/Y /1').status]).toEqual(['detected', 'detected']);
});

it('drives a two-way pin only while the design does not', async () => {
  const circuit = design(UNSCANNED['a two-way pin']);
  const [talk, io] = ['talk', 'io'].map((input) => column(circuit, input));
  const source = UNSCANNED['a two-way pin'].replace('.A(y)', '.A(a)');
  const { patterns, of } = await run(design(source));
  const driven = patterns.filter(({ stimulus }) => io(stimulus) !== 'x');
  expect(new Set(driven.map(({ stimulus }) => talk(stimulus)))).toEqual(new Set('0'));
  expect(of('g/A /1').status).toBe('detected');
});

describe('the scan rule checks', () => {
  it.each([
    ['a ripple counter', 'clock', ['f1', 'f2'], /flip-flops 'f0', 'f1'/],
    ['a reset synchroniser', 'reset', ['f'], /flip-flop 'sync'/],
    ['both edges', 'opposite-edge', ['f2'], /leading edge/],
    ['latches that share their data', 'latch', ['l1', 'l2'], /clock 'clk'/],
    ['an oscillator', 'loop', ['g', 'i', 'j'], /cut at/],
  ])('name the cause in %s, and their remedy works', (name, rule, cells, cause) => {
    const circuit = design(UNSCANNED[name]);
    const violation = inspectCircuit(circuit).violations.find((one) => one.rule === rule);
    expect(violation).toMatchObject({ cells, cause: expect.stringMatching(cause) });
    expect(violation.cost.percent).toBeGreaterThan(0);
    expect(violation.remedy).toContain('dft scan --fix');
    expect(circuit.warnings.join()).toContain(violation.remedy);

    const fixed = reread(insertScan(circuit, { fix: true }));
    expect(inspectCircuit(fixed).violations ?? []).toEqual([]);
    expect(chainLengths(fixed)).toEqual([UNSCANNED[name].match(/\.CK\(\w+\)(?!, \.E)/g).length]);
  });

  it('name the loop that a held input breaks', () => {
    const circuit = design(UNSCANNED['an oscillator'].replace('g(.A(y)', 'g(.A(a)'));
    expect(circuit.warnings.join()).toMatch(
      /holds 1 input: 'a=0'.*loop through 3 cells: 'g', 'i', 'j'/,
    );
  });

  it('do not take the gate of an oscillator for a clock gate', () => {
    const source = UNSCANNED['an oscillator']
      .replace('g(.A(y)', 'g(.A(a)')
      .replace('.CK(clk)', '.CK(r1)');
    expect(inspectCircuit(design(source)).clocks).toEqual([]);
  });

  it('ask for an open reset pin to be tied', () => {
    const circuit = design(UNSCANNED['a reset synchroniser'].replace('.RN(released)', '.RN()'));
    expect(circuit.warnings.join()).toMatch(/not connected.*tie it to its off-state/);
  });
});

describe('dft scan', () => {
  const text = (name, options) =>
    formatCircuit(insertScan(design(UNSCANNED[name]), options), { format: 'v' });

  it('puts a lock-up latch between two clocks', () => {
    expect(text('two clocks').match(/^ {2}LOW scan_lockup /gm)).toHaveLength(1);
  });

  it('puts the trailing edge first', () => {
    const [{ cells }] = inspectCircuit(insertScan(design(UNSCANNED['both edges']))).scanChains;
    expect(cells).toEqual(['f2', 'f1', 'f3']);
  });

  it('adds no test mode to a design that needs none', () => {
    expect(text('two clocks', { fix: true })).toBe(text('two clocks'));
  });

  it('finds the test mode again under any name', () => {
    const renamed = design(text('a ripple counter', { fix: true }).replaceAll('test_mode', 'p7'));
    expect(chainLengths(renamed)).toEqual([3]);
  });

  it('leaves a ripple counter only the faults of the test mode itself', async () => {
    const { faults } = await run(
      reread(insertScan(design(UNSCANNED['a ripple counter']), { fix: true })),
    );
    const missed = faults.filter(
      ({ status, reason }) => status !== 'detected' && reason !== 'redundant',
    );
    expect(missed.map(({ fault }) => fault)).toEqual(['test_mode /1']);
  });

  it('keeps a clock tree balanced, and moves its data load before the bypass', () => {
    const fixed = text('a clock that a leaf of its tree makes data', { fix: true });
    expect(fixed.match(/MUX test_mux/g)).toHaveLength(1);
    expect(fixed.match(/(left|right) \(\.A\(test_mux_out\)/g)).toHaveLength(2);
    expect(fixed).toContain('AND g (.A(c),');
  });

  it('puts the latest clock of a tree first', () => {
    const source = UNSCANNED['two clocks'].replace('t2(.A(bus)', 't2(.A(c1)');
    expect(inspectCircuit(insertScan(design(source))).scanChains[0].cells).toEqual(['f2', 'f1']);
  });

  it('uses a scan cell that inverts', async () => {
    const cell = (name, inputs, next) =>
      `module ${name}(input CK, ${inputs}, output reg QN); always @(posedge CK) QN <= ~(${next}); endmodule\n`;
    const lib = [
      { file: 'n.v', source: cell('N', 'D', 'D') + cell('SN', 'D, SI, SE', 'SE ? SI : D') },
    ];
    const source = 'module top(input clk, a, output y); N f(.CK(clk), .D(a), .QN(y)); endmodule';
    const scanned = insertScan(design(source, { lib }));
    expect(formatCircuit(scanned, { format: 'v' }).match(/^ {2}[A-Z]+ /gm)).toEqual(['  SN ']);
    expect((await run(scanned)).summary.untestable).toBe(0);
  });
});

it('leaves the faults of an antenna diode out of the test coverage', async () => {
  const source = `library (d) {
    cell (INV) { pin (A) { direction : input; } pin (Y) { direction : output; function : "!A"; } }
    cell (DIODE) { pg_pin (VSS) { pg_type : primary_ground; } pin (A) { direction : input; } } }`;
  const top = 'module top(input a, output y); INV g(.A(a), .Y(y)); DIODE d(.A(a)); endmodule';
  const { of, summary } = await run(design(top, { lib: [{ file: 'd.lib', source }] }));
  expect(of('d/A /0').class).toBe('undetectable-unused');
  expect(summary.testCoverage).toBe(100);
});
