import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { projectPath, workspace } from '../helpers/command.js';
import { isFull, isThorough } from '../helpers/effort.js';
import { dataPath, hasData, hasTool } from '../helpers/outside.js';

const inProject = (program, ...args) =>
  spawnSync(dataPath(program), args.map(String), { cwd: projectPath(''), encoding: 'utf8' });

describe.runIf(isFull && hasData())('real chips', () => {
  it.runIf(hasTool('iverilog')).each([
    [1, isThorough ? 60 : 12],
    [2047, 1],
    [1012, 1, '--mode', 'partial'],
  ])('satisfy the referee on random designs from seed %i', { timeout: 900_000 }, (...args) => {
    const { stdout, stderr } = inProject('judge/cells', ...args);
    expect(stdout, stderr).toMatch(/^0 of \d+ designs failed; [1-9]\d* detected/);
  });

  it.runIf(hasTool('iverilog')).each(['sky130/caravel_clocking', 'sky130/tt_um_factory_test'])(
    'reach 95%% and pass in Icarus after dft scan --fix: %s',
    (name) => {
      const { stdout } = inProject('chips/try', '--fix', dataPath(`chips/${name}.v.gz`));
      expect(stdout).toMatch(/ 1?\d aborted .* passes\n.*"atLeast95": 1/);
    },
  );

  it.runIf(hasTool('iverilog'))(
    'show in Icarus just the faults that the grade of a dump names',
    () => {
      const netlist = dataPath('chips/sky130/tt_um_factory_test.v.gz');
      const { stdout } = inProject('chips/replay', '--inject', 10, netlist);
      expect(stdout).toMatch(/"disagreeing": 0, "injected": [1-9]\d*, "missed": 0/);
    },
  );

  describe('b15', () => {
    const file = (name) => dataPath('chips/b15', name);
    const flags = () => ['--lib', file('cells.v'), '--constrain', 'test_se=0'];

    it("beats TetraMAX's coverage in fewer patterns", () => {
      const { json, read } = workspace();
      const summary = json('atpg', file('b15_2ig.v.gz'), ...flags(), '--report', 'r.json');
      const aborted = JSON.parse(read('r.json')).faults.filter(
        ({ status }) => status === 'aborted',
      );
      expect(aborted).toEqual([]);
      expect(summary.pins.faults).toBe(64062);
      expect(summary.pins.testCoverage).toBeGreaterThan(98.93);
      expect(summary.patterns).toBeLessThanOrEqual(610);
    });

    it("grades TetraMAX's patterns within half a point of its own count", () => {
      const files = ['b15_2ig.v.gz', 'b15_2ig.sa_nf.stil.gz'].map(file);
      const { pins, wrongResponses } = workspace().json('grade', ...files, ...flags());
      expect(wrongResponses).toBe(0);
      expect(Math.abs(pins.detected - 62673) / pins.faults).toBeLessThan(0.005);
    });
  });
});
