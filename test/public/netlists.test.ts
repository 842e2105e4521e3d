import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { formatPatterns, gradeTests, parsePatterns, readCircuit } from '../../src/index.js';
import { icarus } from '../helpers/cells.js';
import { projectPath, workspace } from '../helpers/command.js';
import { isThorough } from '../helpers/effort.js';
import { dataPath, expectedRows, hasData, hasOsuCells, hasTool, OSU } from '../helpers/outside.js';

const circuitPath = (path) => dataPath('circuits', path);
const tool = (program, cwd, ...args) => spawnSync(program, args, { cwd, encoding: 'utf8' });

describe.skipIf(!hasData())('public netlists', () => {
  it.each(['c432', 'c6288'])('%s.v has the counts of its .bench twin', (name) => {
    const { faults, detected, untestable } = expectedRows('stuck-at.tsv').find(({ circuit }) =>
      circuit.endsWith(`/${name}.bench`),
    );
    expect(workspace().json('atpg', circuitPath(`verilog/${name}.v`))).toMatchObject({
      faults,
      detected,
      untestable,
    });
  });

  it.each([
    ['s27', 3, 0],
    ['s298', 14, 4],
    ['s5378', 179, 40],
  ])('%s.v needs no options', (name, flipFlops, redundant) => {
    const { json } = workspace();
    expect(json('info', circuitPath(`verilog/${name}.v`))).toMatchObject({ flipFlops });
    expect(json('atpg', circuitPath(`verilog/${name}.v`))).toMatchObject({
      aborted: 0,
      untestable: redundant,
    });
  });

  const files = hasData()
    ? ['blif', 'epfl'].flatMap((folder) =>
        readdirSync(circuitPath(folder)).map((file) => `${folder}/${file}`),
      )
    : [];
  it.skipIf(!hasTool('berkeley-abc')).each(files.filter((file) => file.includes('.')))(
    '%s converts to equivalent files',
    (file) => {
      const { run, folder } = workspace();
      for (const to of ['a.bench', 'a.blif']) {
        const { status, stderr } = run('convert', circuitPath(file), '-o', to);
        expect(status).toBe(0);
        const byOrder = stderr.includes('renamed') ? '-n' : '';
        expect(
          tool('berkeley-abc', folder, '-c', `cec ${byOrder} ${circuitPath(file)} ${to}`).stdout,
        ).toContain('Networks are equivalent');
      }
    },
  );

  // These files expect 0 at the scan output in every capture, whatever the last cell holds.
  it.skipIf(!hasTool('iverilog')).each(['s27', 's5378'])(
    "FAN_ATPG's STIL for %s is wrong just where Icarus says",
    async (name) => {
      const [netlist, lib] = [`verilog/${name}_nangate.v`, 'cells/NangateOpenCellLibrary.v'].map(
        circuitPath,
      );
      const circuit = await readCircuit(netlist, { lib: [lib] });
      const patterns = parsePatterns(
        circuit,
        readFileSync(circuitPath(`patterns/${name}_nangate.stil`)),
      );
      const { folder, write } = workspace();
      const simulate = (tests) => {
        write('bench.v', formatPatterns(circuit, tests, { format: 'v' }));
        return icarus(folder, '-DTETRAMAX', '-s', `${name}_testbench`, 'bench.v', netlist, lib)
          .stdout;
      };
      const { wrongResponses } = await gradeTests(circuit, patterns);
      const seen = [
        ...simulate(patterns).matchAll(/Mismatch in pattern (\d+) at test_so: expected 0/g),
      ];
      expect(seen.map(([, pattern]) => Number(pattern))).toEqual(
        wrongResponses.slice(0, 10).map(({ pattern }) => pattern),
      );

      const column = circuit.outputs.indexOf('test_so');
      const mended = patterns.map((one) => ({
        ...one,
        response: [...one.response].with(column, 'x').join(''),
      }));
      expect((await gradeTests(circuit, mended)).wrongResponses).toEqual([]);
      expect(simulate(mended)).toContain(`PASS: ${patterns.length} patterns`);
    },
  );
});

const hasFlow = hasTool('yosys') && hasTool('iverilog') && hasData() && hasOsuCells();

/** Icarus drives no delayed signals from timing checks, so IHP's models need theirs wired through. */
const withoutTiming = (models) =>
  models
    .replace(/specify.*?endspecify/gs, '')
    .replace(/wire delayed_.*/g, '')
    .replaceAll('delayed_', '');

const CELLS = {
  osu018: () => ({
    liberty: `${OSU}.lib`,
    vendor: `${OSU}.v`,
    models: readFileSync(`${OSU}.v`, 'utf8'),
  }),
  sg13g2() {
    const vendor = circuitPath('cells/sg13g2_stdcell.v');
    return {
      liberty: circuitPath('cells/sg13g2_stdcell_typ_1p20V_25C.lib'),
      vendor,
      models: withoutTiming(readFileSync(vendor, 'utf8')),
    };
  },
};

/** Cuts a pin of an instance off its net, and ties the side that it drove. Other lines are forced. */
function withFault(netlist, fault) {
  const [, line, value] = /^(.*) \/([01])$/.exec(fault);
  const [, instance, pin] = /^(.*)\/(\w+)$/.exec(line) ?? [];
  const rows = netlist.split('\n');
  const at = rows.findIndex(
    (row) => row.split(/\s+/)[2]?.replace('\\', '') === instance && row.includes(`.${pin}(`),
  );
  const connection = new RegExp(`\\.${pin}\\(([^)]*)\\)`);
  const isOutput = /^(Y[CS]?|X|Q(_N)?|L_(HI|LO))$/.test(pin);
  if (at < 0) {
    const net = line.split('->')[0];
    const spelt = netlist.includes(`\\${net} `) ? `\\${net} ` : net;
    return netlist.replace('endmodule', `initial force ${spelt} = ${value};\nendmodule`);
  }
  rows[at] = isOutput
    ? `${rows[at].replace(connection, `.${pin}()`)} assign ${connection.exec(rows[at])[1]} = 1'b${value};`
    : rows[at].replace(connection, `.${pin}(1'b${value})`);
  return rows.join('\n');
}

describe.skipIf(!hasFlow).each(Object.keys(CELLS))('mapped to %s', (cells) => {
  const designs = [['timer', 1e9, 50]];
  // All of b14's patterns take Icarus many minutes, so that is only on request.
  if (isThorough) designs.push(['b14', 1e9, 50]);
  else if (cells === 'sg13g2') designs.push(['b14', 10, 8]);

  it.each(designs)(
    '%s passes in Icarus, and fails with a detected fault',
    (top, last, injections) => {
      const { liberty, vendor, models } = CELLS[cells]();
      const { folder, run, json, read, write } = workspace({ 'models.v': models });
      if (top === 'b14') run('convert', circuitPath('itc99/b14.bench'), '-o', 'rtl.v');
      else write('rtl.v', readFileSync(projectPath('examples/timer/timer.v')));
      const script = `synth -top ${top}; dfflibmap -liberty ${liberty}; abc -liberty ${liberty}; opt_clean -purge; write_verilog mapped.v; write_json mapped.json; write_blif -cname mapped.blif`;
      expect(tool('yosys', folder, '-q', '-p', script, 'rtl.v').status).toBe(0);
      const counts = (file, lib) =>
        ['faults', 'detected', 'aborted'].map((key) => json('atpg', file, '--lib', lib)[key]);
      if (top === 'timer')
        expect(counts('mapped.json', vendor)).toEqual(counts('mapped.v', liberty));

      expect(
        run('dft', 'scan', 'mapped.v', '--lib', liberty, '--chains', '4', '-o', 'scanned.v').status,
      ).toBe(0);
      const summary = json(
        'atpg',
        'scanned.v',
        '--lib',
        liberty,
        '-o',
        'bench.v',
        '-o',
        'p.stil',
        '--report',
        'r.json',
      );
      expect(summary.aborted).toBe(0);
      expect(json('grade', 'scanned.v', 'p.stil', '--lib', vendor)).toMatchObject({
        detected: summary.detected,
        wrongResponses: 0,
      });
      const simulate = (design, ...args) =>
        icarus(folder, '-s', `${top}_testbench`, 'bench.v', design, 'models.v', ...args);
      expect(simulate('scanned.v', `+last=${last}`)).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('PASS'),
      });

      const detected = JSON.parse(read('r.json')).faults.filter(({ pattern }) => pattern);
      for (let i = 0; i < injections; i++) {
        const { fault, pattern } = detected[Math.floor(((i + 0.5) * detected.length) / injections)];
        write('faulty.v', withFault(read('scanned.v'), fault));
        expect(
          simulate('faulty.v', `+first=${pattern}`, `+last=${pattern}`).stdout,
          fault,
        ).toContain('Mismatch');
      }
    },
  );
});
