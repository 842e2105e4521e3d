// Verilator has no x or z, and stops at any warning.
import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import {
  formatCircuit,
  formatPatterns,
  generateTests,
  insertScan,
  parseCircuit,
  planSelfTest,
} from '../../src/index.js';
import { icarus } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';

const NANDS = `module top(input a, b, c, d, output y, z);
  assign y = ~(a & b); assign z = ~(c & d & a);
endmodule`;
const REGISTERS = `module top(input clk, rn, a, b, output y);
  reg r, s;
  always @(posedge clk or negedge rn) if (!rn) r <= 0; else r <= a & b;
  always @(posedge clk) s <= r ^ a;
  assign y = s | b;
endmodule`;
const TWO_WAY = `module top(input clk, a, talk, inout p, q, output y);
  reg r;
  always @(posedge clk) r <= p & q;
  bufif1 (p, r, talk); bufif0 (q, a, talk);
  assign y = r ^ a;
endmodule`;

const read = (source) => parseCircuit(source, { file: 'top.v' });
const scanned = (source) => formatCircuit(insertScan(read(source)), { format: 'v' });
const withFault = (source) =>
  source.replace(/ & |(?<=^ *)and\b/m, (and) => (and === 'and' ? 'or' : ' | '));

/** What each simulator prints, and whether it exits well. */
function simulate(folder, ...files) {
  const options = { cwd: folder, encoding: 'utf8' };
  const quickly = ['-MAKEFLAGS', 'OPT_FAST=-O0 OPT_GLOBAL=-O0'];
  const flags = ['--binary', '--timing', '--prefix', 'Vbench', ...quickly];
  const built = spawnSync('verilator', [...flags, ...files], options);
  expect(built.stderr).not.toMatch(/%Warning|%Error/);
  expect(built.status).toBe(0);
  return [spawnSync('obj_dir/Vbench', options), icarus(folder, ...files)].map(
    ({ status, stdout }) => [/PASS|FAIL/.exec(stdout)?.[0], status === 0],
  );
}

const PASSES = Array(2).fill(['PASS', true]);
const FAILS = Array(2).fill(['FAIL', false]);

describe.skipIf(!isFull || !hasTool('verilator') || !hasTool('iverilog'))(
  'in Verilator as in Icarus',
  { timeout: 120_000 },
  () => {
    it.each([
      ['combinational', () => NANDS, {}, 'x'],
      ['scan', () => scanned(REGISTERS), {}, 'x'],
      ['delay', () => scanned(REGISTERS), { model: 'transition' }, 'x'],
      ['no-scan', () => REGISTERS, { scan: 'none' }, undefined],
      ['two-way', () => scanned(TWO_WAY), {}, 'x'],
    ])('a %s testbench passes only the good design', async (_, source, protocol, fill) => {
      const circuit = read(source());
      const { patterns } = await generateTests(circuit, { ...protocol, fill });
      const { folder } = workspace({
        'bench.v': formatPatterns(circuit, patterns, { format: 'v', ...protocol }),
        'good.v': source(),
        'faulty.v': withFault(source()),
      });
      expect(simulate(folder, 'good.v', 'bench.v')).toEqual(PASSES);
      expect(simulate(folder, 'bench.v', 'faulty.v')).toEqual(FAILS);
    });

    it('a self-test passes only the good logic', async () => {
      const plan = await planSelfTest(read(REGISTERS), { length: 50 });
      const source = [...plan.verilog()].join('\n');
      const { folder } = workspace({ 'good.v': source, 'faulty.v': withFault(source) });
      expect(simulate(folder, 'good.v')).toEqual(PASSES);
      expect(simulate(folder, 'faulty.v')).toEqual(FAILS);
    });
  },
);
