// What depends on the time at which a signal arrives is never guessed.
import { describe, expect, it } from 'vitest';
import { formatPatterns, generateTests, gradeTests, parsePatterns } from '../../src/index.js';
import { hasTool } from '../helpers/outside.js';
import { top } from './designs.js';
import { design, onTester } from './kit.js';

const scanned = (tree) =>
  design(
    top(
      'clk, a, b, se, si -> so',
      `
  ${tree ? 'TREE t1(.A(clk), .Y(c1)), t2(.A(c1), .Y(c));' : ''}
  XOR x0(.A(a), .B(so), .Y(d0)), x1(.A(b), .B(q), .Y(d1));
  SFF f0(.D(d0), .CK(${tree ? 'c' : 'clk'}), .SI(si), .SE(se), .Q(q));
  SFF f1(.D(d1), .CK(${tree ? 'c' : 'clk'}), .SI(q), .SE(se), .Q(so));`,
    ),
  );

const model = 'transition';
const changesInputs = ({ patterns }) =>
  patterns.some(({ first, stimulus }) => first.slice(1, 5) !== stimulus.slice(1, 5));

describe('the inputs of a delay test', () => {
  it('change where no cell delays the clock, and are held behind a clock tree', async () => {
    expect(changesInputs(await generateTests(scanned(false), { model }))).toBe(true);
    const held = await generateTests(scanned(true), { model });
    expect(held.summary.holdInputs).toBe(true);
    expect(changesInputs(held)).toBe(false);
  });

  it('change when the user says, and only then can a tester be given them', async () => {
    const circuit = scanned(true);
    const set = await generateTests(circuit, { model, inputDelay: 2.5 });
    expect(changesInputs(set)).toBe(true);
    const write = (options) => formatPatterns(circuit, set.patterns, { model, ...options });
    expect(write({ format: 'v', inputDelay: 2.5 })).toContain('INPUT_DELAY = 2.5;');
    expect(() => write({ format: 'v' })).toThrow(/changes an input.*--input-delay/);
    expect(() => write({ format: 'v', inputDelay: 6 })).toThrow(/--at-speed 12/);
    const read = parsePatterns(circuit, write({ format: 'stil', inputDelay: 2.5 }), { model });
    const { summary } = await gradeTests(circuit, read, { model });
    expect(summary).toMatchObject({ detected: set.summary.detected, wrongResponses: 0 });
  });

  it('take their time from an SDF file: the tree, its wires and a flip-flop', async () => {
    const cell = (type, name, from, to, time) =>
      `(CELL (CELLTYPE "${type}") (INSTANCE ${name}) (DELAY (ABSOLUTE (IOPATH ${from} ${to} (${time})))))`;
    const delays = `(DELAYFILE (DIVIDER /) (TIMESCALE 1ns)
      (CELL (CELLTYPE "top") (INSTANCE) (DELAY (ABSOLUTE (INTERCONNECT t2/Y f1/CK (0.125)))))
      ${cell('TREE', 't1', 'A', 'Y', '0.1:0.2:1')} ${cell('TREE', 't2', 'A', 'Y', 0.5)}
      ${cell('SFF', 'f1', '(posedge CK)', 'Q', 0.25)} ${cell('XOR', 'x0', 'A', 'Y', 3)})`;
    for (const timed of ['transition', 'gate-delay']) {
      const { summary } = await generateTests(scanned(true), { model: timed, delays });
      expect(summary).toMatchObject({ inputDelay: 1.875, holdInputs: false });
    }
  });

  it('need that time for a launch on shift', () => {
    const options = { format: 'stil', model, launch: 'los' };
    expect(() => formatPatterns(scanned(true), [], options)).toThrow(/scan enable.*--input-delay/);
  });

  it.runIf(hasTool('iverilog')).each([{}, { inputDelay: 4.5 }, { inputDelay: 4.5, launch: 'los' }])(
    'pass on a good part with a slow tree: %o',
    async (options) => {
      const { fails } = await onTester(scanned(true), {
        model,
        launch: 'loc',
        skew: 2,
        ...options,
      });
      expect([0, 1, 2, 3].filter((seed) => fails(seed))).toEqual([]);
    },
  );
});

it('captures nothing with a clock that can glitch as the scan enable changes', async () => {
  const circuit = design(
    top(
      'clk, sclk, a, se, si -> so',
      `
  INV i0(.A(clk), .Y(cn)), i1(.A(sclk), .Y(sn)), i2(.A(se), .Y(sen)), i3(.A(m), .Y(ck));
  NAND n0(.A(cn), .B(sen), .Y(t0)), n1(.A(sn), .B(se), .Y(t1)), n2(.A(t0), .B(t1), .Y(m));
  SFF f(.D(a), .CK(ck), .SI(si), .SE(se), .Q(q)), g(.D(a), .CK(ck), .SI(q), .SE(se), .Q(so));`,
    ),
  );
  expect(circuit.warnings.join()).toMatch(/can glitch: 'f', 'g'\. That is 'ck', when 'se' changes/);
  const { faults } = await generateTests(circuit, { faults: ['a /0'] });
  expect(faults[0].status).not.toBe('detected');
});

describe('a bridge', () => {
  const circuit = design(
    top(
      'clk, a, b, se, si -> so, y',
      `
  AND g(.A(a), .B(b), .Y(late)), h(.A(a), .B(b), .Y(early));
  MUX m(.A(late), .B(si), .S(se), .Y(d));
  BUF t(.A(clk), .Y(c)), o(.A(a), .Y(y));
  FALL f0(.D(d), .CK(clk), .Q(q0));
  SFF f1(.D(early), .CK(c), .SI(q0), .SE(se), .Q(so));`,
    ),
  );

  it.each([
    ['clk late /DOM0', 'aborted', 'race'],
    ['c early /DOM', 'aborted', 'race'],
    ['b c /DOM', 'aborted', 'race'],
    ['so late /DOM', 'aborted', 'race'],
    ['q0 early /DOM', 'detected', undefined],
    ['clk y /DOM', 'detected', undefined],
  ])('%s is %s', async (fault, status, reason) => {
    const { faults } = await generateTests(circuit, { model: 'bridging', faults: [fault] });
    expect([faults[0].status, faults[0].reason]).toEqual([status, reason]);
  });
});
