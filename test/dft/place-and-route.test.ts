import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { formatScanDef, formatSdc, insertScan, parseCircuit } from '../../src/index.js';
import { workspace } from '../helpers/command.js';
import { hasOsuCells, hasTool, OSU } from '../helpers/outside.js';
import { design } from '../protocol/kit.js';

const TWO_CLOCKS = `module top(input clk, other, a, e, output y);
  FF f(.D(a), .CK(clk), .Q(p)), \\u/g[0] (.D(p), .CK(clk), .Q(q)), h(.D(q), .CK(clk), .Q(r));
  FF i(.D(r), .CK(other), .Q(s)), j(.D(s), .CK(other), .Q(t)); XOR x(.A(t), .B(p), .Y(y));
endmodule`;

describe('a ScanDEF', () => {
  it('lets cells float only within a clock, and keeps the one before a lock-up latch', () => {
    expect(
      formatScanDef(insertScan(design(TWO_CLOCKS)))
        .split('\n')
        .slice(4, -3),
    ).toEqual([
      'SCANCHAINS 2 ;',
      '- chain_1_part_1',
      '  + PARTITION domain_1 MAXBITS 2',
      '  + START PIN scan_in',
      '  + FLOATING',
      '    f ( IN SI ) ( OUT Q )',
      '    u\\/g\\[0\\] ( IN SI ) ( OUT Q )',
      '  + STOP h SI ;',
      '- chain_1_part_2',
      '  + PARTITION domain_2 MAXBITS 1',
      '  + START scan_lockup Q',
      '  + FLOATING',
      '    i ( IN SI ) ( OUT Q )',
      '  + STOP j SI ;',
    ]);
  });

  it('is refused without library cells', () => {
    const circuit = parseCircuit('INPUT(a)\nOUTPUT(q)\nd = XOR(a, q)\nq = DFF(d)');
    expect(() => formatScanDef(insertScan(circuit))).toThrow(/--lib/);
  });
});

it('the SDC files hold the scan enable, and part clocks only in a capture', () => {
  const scanned = insertScan(design(TWO_CLOCKS), { ports: { scan_enable: 'e' } });
  const [shift, capture] = [formatSdc(scanned, 'shift'), formatSdc(scanned, 'capture')];
  expect(shift).toContain('set_case_analysis 1 [get_ports {e}]');
  expect(capture).toContain('set_case_analysis 0 [get_ports {e}]');
  expect([shift, capture].map((text) => text.includes('set_clock_groups'))).toEqual([false, true]);
});

it.skipIf(!hasTool('sta') || !hasOsuCells())(
  'OpenSTA times the chain in a shift, and the logic in a capture',
  () => {
    const { run, read, write, folder } = workspace({
      'top.v': `module top(input clk, input [1:0] a, output y);
      DFFPOSX1 f(.D(a[0]), .CLK(clk), .Q(p)), g(.D(d), .CLK(clk), .Q(q));
      XOR2X1 x(.A(p), .B(a[0]), .Y(d)), z(.A(p), .B(q), .Y(y));
    endmodule`,
    });
    const files = '-o s.v --scandef s.def --shift-sdc shift.sdc --capture-sdc capture.sdc';
    run(
      'dft',
      'scan',
      'top.v',
      '--lib',
      `${OSU}.lib`,
      '--port',
      'scan_enable=a[1]',
      ...files.split(' '),
    );
    expect(read('s.def')).toMatch(
      /ORDERED\n +scan_mux \( IN . \).*\n.*\n +f \( IN D \) \( OUT Q \)\n.*STOP scan_mux_2/,
    );
    const pathsIn = (mode) => {
      write(
        'run.tcl',
        `read_liberty ${OSU}.lib; read_verilog s.v; link_design top; read_sdc ${mode}.sdc
      foreach pin {x/Y scan_mux_2/A} { puts [llength [find_timing_paths -path_delay min -through $pin]] }`,
      );
      const { stdout, stderr } = spawnSync('sta', ['-no_splash', '-exit', 'run.tcl'], {
        cwd: folder,
        encoding: 'utf8',
      });
      return (stdout + stderr).trim().split('\n');
    };
    expect([pathsIn('shift'), pathsIn('capture')]).toEqual([
      ['0', '1'],
      ['1', '0'],
    ]);
  },
);

it('a shift is timed both through compression and past it', () => {
  const looped = design(TWO_CLOCKS.replace('.D(a)', '.D(y)'));
  const shift = formatSdc(insertScan(looped, { compress: 2 }), 'shift');
  expect(shift.match(/^set_case_analysis.*/gm)).toEqual([
    'set_case_analysis 1 [get_ports {scan_enable}]',
  ]);
});
