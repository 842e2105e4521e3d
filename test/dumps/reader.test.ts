import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readCircuit } from '../../src/index.js';
import { projectPath, workspace } from '../helpers/command.js';
import { grade, vcd } from './kit.js';

const AND = 'module dut(input [1:0] a, output y); and(y, a[0], a[1]); endmodule';
const RUN = vcd('a:2 y', ['1 0', '11 1', '10 0']);
const TIMES = {
  'a[1] /1': 10,
  'y /1': 10,
  'a[0] /0': 20,
  'a[1] /0': 20,
  'y /0': 20,
  'a[0] /1': 30,
};
const dumpOf = (declarations, changes) => `${declarations} $enddefinitions $end\n${changes}\n`;
const UART = projectPath('examples/uart/uart.v');
const PLAIN = readFileSync(projectPath('examples/uart/plain.vcd'), 'utf8');

describe('the same run', () => {
  it.each(
    Object.entries({
      plain: RUN,
      'with Windows line ends and a byte-order mark': `\ufeff${RUN.replaceAll('\n', '\r\n')}`,
      'on one line': `${RUN.replaceAll('\n', ' ')}\n`,
      'bit by bit, among other signals': dumpOf(
        `$comment $var $end $scope module dut $end $var wire 1 # a [0] $end $var wire 1 $ \\a[1] $end
         $var real 64 r t $end $var wire 4 b1 other [3:0] $end $var wire 1 #1 y $end $upscope $end`,
        '$dumpvars 1# 0$ 0#1 r1.5 r bx b1 $end #10 1$ 1#1 $comment 0# $end #20 0# 0#1 sidle r #30',
      ),
      'with a rising range': dumpOf(
        '$scope module dut $end $var wire 2 ! a[0:1] $end $var wire 1 " y $end $upscope $end',
        '#0 b10 ! L" #10 b11 ! H" #20 b1 ! L" #30',
      ),
      extended: dumpOf(
        '$scope module tb.dut $end $var port [1:0] <0 a $end $var port 1 <1 y $end $upscope $end',
        '#0 $dumpports pDU 60 06 <0 pL 6 0 <1 $end #10 pUU 00 66 <0 pH 0 6 <1 #20 pUD 06 60 <0 pL 6 0 <1 #30 $vcdclose #30 $end',
      ),
    }),
  )('%s', async (_, source) => {
    const { times, summary, warnings } = await grade(AND, source);
    expect([times, summary.wrongResponses, warnings]).toEqual([TIMES, 0, []]);
  });

  it('in chunks of any size', async () => {
    const circuit = await readCircuit(UART);
    const whole = await grade(circuit, PLAIN);
    expect(whole.summary.detected).toBeGreaterThan(300);
    for (const size of [1, 7]) {
      const chunks = async function* () {
        for (let at = 0; at < PLAIN.length; at += size) yield PLAIN.slice(at, at + size);
      };
      expect(await grade(circuit, chunks())).toEqual(whole);
    }
  });
});

describe('the scope', () => {
  const ports = (a, y, type = 'wire') => `$var ${type} 2 ${a} a [1:0] $end $var wire 1 ${y} y $end`;
  const scope = (name, inside) => `$scope module ${name} $end ${inside} $upscope $end`;
  const changes = '#0 b11 A 1Y b11 B 1Z b11 C 1W #10';
  const found = async (inside, options) =>
    (await grade(AND, dumpOf(scope('tb', inside), changes), options)).summary.dumps[0].scope;

  it('is the instance, and neither the testbench nor a module inside', async () => {
    const instance = scope('u1', ports('B', 'Z') + ' ' + scope('core', ports('C', 'W')));
    expect(await found(`${ports('A', 'Y', 'reg')} ${instance}`)).toBe('tb.u1');
  });

  it('is asked for only if several with different signals fit', async () => {
    const two = (a, y) => `${scope('u1', ports('A', 'Y'))} ${scope('u2', ports(a, y))}`;
    expect(await found(two('A', 'Y'))).toBe('tb.u1');
    await expect(found(two('B', 'Z'))).rejects.toThrow(/'tb.u1', 'tb.u2'. Choose one with --scope/);
    expect(await found(two('B', 'Z'), { scope: 'tb.u2' })).toBe('tb.u2');
    await expect(found(two('B', 'Z'), { scope: 'tb.u3' })).rejects.toThrow(/none of the ports/);
  });
});

describe('a damaged dump', () => {
  it.each([
    ['', /is empty/],
    ['hello', /not a VCD/],
    [RUN.slice(0, 60), /cut short, before \$enddefinitions/],
    [RUN.slice(0, -2), /:\d+: the dump is cut short, after #20/],
    [RUN.slice(0, RUN.indexOf('b10 !') + 3), /cut short, after #20/],
    [RUN.replace('#20', '#5'), /:13: '#5' comes after #10/],
    [RUN.replace('b11', 'b111'), /:11: 'b111' is not a value of width 2/],
    [RUN.replace('b11', 'b12'), /'b12' is not a value/],
    [RUN.replace('#30', '#9007199254740993'), /passes the limit/],
    [RUN.replace('2 ! a', '9999999 ! a'), /passes the limit/],
    [RUN + 'b'.padEnd(9e6, '0'), /passes the limit/],
    [vcd('y', ['0']), /inputs 'a\[1\]', 'a\[0\]' are missing from 'dut'/],
    [vcd('p q', ['0 0']), /no scope has the ports/],
  ])('is refused: %#', (source, message) => expect(grade(AND, source)).rejects.toThrow(message));

  it('counts nothing after a gap, nor inputs that no output has answered', async () => {
    const gap = await grade(AND, RUN.replace('#20', '#15 $dumpoff bx ! $end #20 $dumpon $end'));
    expect(gap.times).not.toHaveProperty(['a[0] /1']);
    expect(gap.warnings).toEqual([expect.stringMatching(/only up to 15 ns/)]);
    const cut = await grade(AND, RUN.slice(0, RUN.lastIndexOf('b0 "')));
    expect(cut.times).not.toHaveProperty(['a[0] /1']);
    expect(cut.warnings).toEqual([expect.stringMatching(/ends at 20 ns.*may be cut short/)]);
  });
});

it('the command unpacks gzip, and says where a dump first disagrees', () => {
  const packed = gzipSync(PLAIN);
  const { run, json } = workspace({
    'run.vcd.gz': packed,
    'cut.vcd.gz': packed.subarray(0, -100),
    'and.v': AND,
    wrong: vcd('a:2 y', ['1 0', '11 0', '10 1']),
  });
  expect(json('grade', UART, 'run.vcd.gz')).toMatchObject({ detected: 306, wrongResponses: 0 });
  expect(run('grade', UART, 'cut.vcd.gz')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('cut short'),
  });
  expect(run('grade', 'and.v', 'wrong')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('2 wrong responses'),
    stderr: expect.stringContaining("before 20 ns (#20), output 'y' is 0 in the dump, but 1 in"),
  });
});
