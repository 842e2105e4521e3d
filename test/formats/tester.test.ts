import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  insertScan,
  inspectCircuit,
  parseCircuit,
  parsePatterns,
} from '../../src/index.js';
import { forSequences } from '../../src/workflows/circuit.js';
import { patternWriter } from '../../src/workflows/patterns.js';
import { Random } from '../../src/support/random.js';
import { simulate } from '../../src/testing/index.js';
import { chip, fixture, icarus, verilog } from '../helpers/cells.js';
import { bench } from '../helpers/circuits.js';
import { projectPath, workspace } from '../helpers/command.js';
import { FALLING, INVERTING } from '../helpers/designs.js';
import { isThorough } from '../helpers/effort.js';
import { hasOsuCells, hasTool, OSU } from '../helpers/outside.js';

const text = (circuit, format, protocol, patterns) =>
  [...patternWriter(circuit, format, protocol)(patterns)].join('\n');

function runTestbench(circuit, protocol, patterns, ...args) {
  const { folder } = workspace({
    'design.v': formatCircuit(circuit, { format: 'v' }).replace(/\(\* blackbox.*/s, ''),
    'bench.v': text(circuit, 'v', protocol, patterns),
  });
  return icarus(folder, ...args, 'bench.v', 'design.v', fixture('cells.v'));
}

const flipLast = (bits) => bits.replace(/[01](?=x*$)/, (bit) => String(1 - bit));

describe.each(['loc', 'los'])('delay tests launched by %s', (launch) => {
  const options = { model: 'transition', launch, inputDelay: 1 };
  const scannedChip = (restrictions) =>
    verilog(formatCircuit(insertScan(chip(), { chains: 3 }), { format: 'v' }), restrictions);

  describe.each([
    ['gated clocks and sources of X', scannedChip],
    [
      'a held enable and a mask',
      () => scannedChip({ constrain: { scan_enable: 0 }, mask: ['y[3]'] }),
    ],
    ['an inverting chain', () => verilog(INVERTING)],
    ['a falling clock', () => insertScan(verilog(FALLING))],
    ['no flip-flops', () => bench('INPUT(a); INPUT(b); OUTPUT(y); n = NOT(a); y = NOR(n, b)')],
  ])('with %s', (_, make) => {
    it.each(['random', 'x'])('read back from STIL, filled with %s', async (fill) => {
      const circuit = make();
      const { patterns } = await generateTests(circuit, { ...options, fill });
      const stil = formatPatterns(circuit, patterns, { format: 'stil', ...options });
      // A pulse that may be either is left out, and the reader then knows what the cell keeps.
      const known = ({ first, stimulus }) => {
        const inputs = circuit.inputs.length;
        const state = stimulus.slice(inputs);
        const kept = first?.includes('-') ? state.replaceAll('x', '.') : state;
        return expect.stringMatching(`^${stimulus.slice(0, inputs)}${kept}$`);
      };
      expect(parsePatterns(circuit, stil, options)).toEqual(
        patterns.map((one) => ({ ...one, stimulus: known(one) })),
      );
    });

    it.skipIf(!hasTool('iverilog'))('pass their testbench', async () => {
      const circuit = make();
      const { patterns } = await generateTests(circuit, options);
      const { stdout } = runTestbench(circuit, { ...options, atSpeed: 20 }, patterns);
      expect(stdout).toContain(`PASS: ${patterns.length} patterns`);
    });
  });

  it.skipIf(!hasTool('yosys') || !hasTool('iverilog') || !hasOsuCells())(
    'pass on a mapped design, and catch a delay that stuck-at tests miss',
    async () => {
      const { folder, read, write } = workspace();
      const script = `synth -flatten -top timer; dfflibmap -liberty ${OSU}.lib; abc -liberty ${OSU}.lib; opt_clean -purge; write_verilog -noattr mapped.v`;
      spawnSync('yosys', ['-q', '-p', script, projectPath('examples/timer/timer.v')], {
        cwd: folder,
      });
      const lib = [{ file: 'osu.lib', source: readFileSync(`${OSU}.lib`) }];
      const circuit = insertScan(parseCircuit(read('mapped.v'), { file: 'mapped.v', lib }), {
        chains: 2,
      });
      const design = formatCircuit(circuit, { format: 'v' });
      const { patterns, faults } = await generateTests(circuit, options);
      write('delay.v', formatPatterns(circuit, patterns, { format: 'v', ...options }));
      write(
        'stuck.v',
        formatPatterns(circuit, (await generateTests(circuit)).patterns, { format: 'v' }),
      );
      const run = (bench, source, ...flags) => {
        write('design.v', source);
        const models = ['-gspecify', '-T', 'typ', `${OSU}.v`];
        return icarus(folder, ...flags, '-s', 'timer_testbench', ...models, bench, 'design.v');
      };
      expect(run('delay.v', design).stdout).toContain(`PASS: ${patterns.length} patterns`);

      /** The cell's output takes 12 ns for the one edge: too slow for the capture, but not for a shift. */
      function slowed({ fault }) {
        const [, cell, edge] = /^(.*)\/Y \/(.)$/.exec(fault);
        const instance = new RegExp(`^(.* ${cell} ?\\(.*\\.Y\\()([^)]*)(.*)$`, 'm');
        const buffer = `buf #(${edge === 'R' ? '12, 0' : '0, 12'}) ($2, early);`;
        expect(design).toMatch(instance);
        return `\`timescale 1ns / 1ps\n${design.replace(instance, `wire early; $1early$3 ${buffer}`)}`;
      }
      const detected = faults.filter(
        ({ fault, status }) => status === 'detected' && /^\w+\/Y/.test(fault),
      );
      const tried = isThorough ? detected : new Random(1).shuffled(detected).slice(0, 6);
      expect(tried.length).toBeGreaterThan(5);
      expect(run('delay.v', slowed(tried[0]), '+first=9999', '+last=9999')).toMatchObject({
        status: 1,
        stdout: expect.stringContaining('No pattern is in that range'),
      });
      for (const fault of tried) {
        const alone = [`+first=${fault.pattern}`, `+last=${fault.pattern}`];
        expect(run('delay.v', slowed(fault), ...alone), fault.fault).toMatchObject({
          status: 1,
          stdout: expect.stringContaining(`Mismatch in pattern ${fault.pattern}`),
        });
      }
      expect(run('stuck.v', slowed(tried[0])).status).toBe(0);
      expect(run('delay.v', slowed(tried[0]), '-Ptimer_testbench.AT_SPEED=20').status).toBe(0);
    },
  );
});

describe('a delay test', () => {
  const circuit = verilog(INVERTING);
  const model = 'transition';

  it('has its launch and its capture the given time apart in STIL', () => {
    const stil = formatPatterns(circuit, [], { format: 'stil', model, atSpeed: 2.5 });
    const [, launch, capture] = [...stil.matchAll(/'([\d.]+)ns' U;/g)].map(([, time]) =>
      Number(time),
    );
    expect(100 - launch + capture).toBe(2.5);
  });

  it('is refused where no tester can apply it', async () => {
    const { patterns } = await generateTests(circuit, { model, launch: 'los' });
    const write = (launch, rows) => () =>
      formatPatterns(circuit, rows, { format: 'v', model, launch });
    const [one] = patterns;
    expect(write('enhanced', [])).toThrow(/cells that hold two bits/);
    expect(write('los', [{ ...one, first: `01${one.first.slice(2)}` }])).toThrow(
      /does not hold 'normal' at 0/,
    );
    expect(write('los', [{ ...one, stimulus: flipLast(one.stimulus) }])).toThrow(
      /a shift does not bring/,
    );
    expect(write('loc', [{ ...one, first: undefined }])).toThrow(/no first vector/);
    expect(() => formatPatterns(circuit, patterns, { format: 'v' })).toThrow(/is a delay test/);
  });

  it('is not mistaken for a stuck-at test in STIL, nor the other way round', async () => {
    const stilFor = async (options) =>
      formatPatterns(circuit, (await generateTests(circuit, options)).patterns, {
        format: 'stil',
        ...options,
      });
    const [delay, stuckAt] = [await stilFor({ model }), await stilFor({})];
    expect(() => parsePatterns(circuit, delay)).toThrow(/for delay tests, give --model/);
    expect(() => parsePatterns(circuit, stuckAt, { model })).toThrow(/it is no delay test/);
    const slow = delay.replace(/Call "allclock_launch".*/, '$& V { "ck" = 0; }');
    expect(() => parsePatterns(circuit, slow, { model })).toThrow(/one cycle right after it/);
  });
});

describe('sequences', () => {
  const logic = `NAND2 g(.A(a), .B(q2), .Y(n)), h(.A(q1), .B(b), .Y(m)); HALF s(.A(q2), .B(q3), .S(y));`;
  const ports = 'module m(input ck, ck2, se, si, a, b, output y, q3);';
  const cell = (name, data, before, state) =>
    `MUX ${name}m(.A(${data}), .B(${before}), .S(se), .Y(${name}d));
     STORE ${name}(.D(${name}d), .CK(ck), .RN(1'b1), .Q(${state}));`;
  const chain = cell('f1', 'n', 'si', 'q1') + cell('f3', 'y', 'q1', 'q3');
  const design = (unscanned) =>
    forSequences(
      verilog(
        `${ports} ${logic} ${unscanned} STORE f2(.D(d), .CK(c), .RN(1'b1), .Q(q2)); ${chain} endmodule`,
      ),
      { scan: ['f1', 'f3'] },
    );
  const PLAIN = 'assign d = m, c = ck;';

  /** Random rows, with the responses of three-valued simulation from an unknown state. */
  function sequence(circuit, scanned) {
    const { inputs, outputs, flipFlops } = circuit;
    const random = new Random(7);
    const isScanned = (_, at) => scanned.includes(flipFlops[at]);
    let state = flipFlops.map(() => 'x');
    return Array.from({ length: 40 }, () => {
      const clocks = inputs.map((name) => (name.startsWith('ck') ? 0 : random.below(2))).join('');
      state = state.map((bit, at) => (isScanned(bit, at) ? random.below(2) : bit));
      const count = inspectCircuit(circuit).clocks.length;
      // Without scan, even an only clock may stay off, so its pulse is written.
      const pulses =
        count > 1 || scanned.length === 0 ? 'P'.repeat(count) + clocks.slice(count) : clocks;
      const stimulus = pulses + state.filter(isScanned).join('');
      const response = simulate(circuit, clocks + state.join(''));
      state = [...response.slice(outputs.length)];
      return {
        stimulus,
        response: response.slice(0, outputs.length) + state.filter(isScanned).join(''),
      };
    });
  }

  describe.each([
    ['no scan', PLAIN, []],
    ['a clock of their own', 'assign d = m, c = ck2;', ['f1', 'f3']],
    [
      'a multiplexer that holds',
      'assign c = ck; MUX k(.A(m), .B(q2), .S(se), .Y(d));',
      ['f1', 'f3'],
    ],
    [
      'a gated clock',
      'assign d = m; INV i(.A(se), .Y(e)); GATE k(.CK(ck), .E(e), .G(c));',
      ['f1', 'f3'],
    ],
  ])('with %s', (_, unscanned, instances) => {
    const circuit = design(unscanned);
    const scanned = circuit.flipFlops.filter((_, at) => instances.includes(['f2', 'f1', 'f3'][at]));
    const rows = sequence(circuit, scanned);

    it('reads back its own STIL', () => {
      const read = parsePatterns(circuit, text(circuit, 'stil', { scan: scanned }, rows), {
        scan: scanned,
      });
      expect(read).toEqual(rows);
    });

    it.skipIf(!hasTool('iverilog'))('passes its testbench, which fails on one wrong bit', () => {
      expect(rows.at(-1).response).not.toContain('x');
      expect(runTestbench(circuit, { scan: scanned }, rows).stdout).toContain('PASS: 40 patterns');
      const wrong = rows.with(-1, { ...rows.at(-1), response: flipLast(rows.at(-1).response) });
      expect(runTestbench(circuit, { scan: scanned }, wrong)).toMatchObject({
        status: 1,
        stdout: expect.stringContaining('Mismatch in pattern 40'),
      });
    });
  });

  it('refuses what the design cannot do', () => {
    const circuit = design(PLAIN);
    const [, ...chained] = circuit.flipFlops;
    const writer = (scanned) => () => patternWriter(circuit, 'v', { scan: scanned });
    expect(writer(chained)).toThrow(/shifting would change 1 unscanned flip-flop/);
    expect(writer(chained.slice(1))).toThrow(/cannot reach the 1 flip-flop/);
    expect(writer(['nobody'])).toThrow(/no flip-flop 'nobody'/);
  });

  it('refuses STIL whose shifts clock the unscanned flip-flops', () => {
    const circuit = design('assign d = m, c = ck2;');
    const scanned = circuit.flipFlops.slice(1);
    const stil = text(circuit, 'stil', { scan: scanned }, sequence(circuit, scanned));
    expect(() =>
      parsePatterns(circuit, stil.replace('"ck" = P;', '$& "ck2" = P;'), { scan: scanned }),
    ).toThrow(/'ck2' clocks unscanned flip-flops/);
  });
});
