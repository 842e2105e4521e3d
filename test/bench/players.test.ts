import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { projectPath, workspace } from '../helpers/command.js';
import { dataPath, hasData, hasTool } from '../helpers/outside.js';
import { playInCocotb, playOnBoard, withStuckNet } from './parts.js';

const MIXER = readFileSync(projectPath('test/fixtures/tt_um_mixer.v'), 'utf8');
const PLAYERS = [
  { name: 'cocotb', play: playInCocotb, tools: ['iverilog', 'cocotb-config'] },
  { name: 'the demo board', play: playOnBoard, tools: ['iverilog'] },
];

function mixer(...flags) {
  const space = workspace({ 'chip.v': MIXER });
  space.json('atpg', 'chip.v', '-o', 'chip.pins', ...flags);
  return space;
}

/** A routed design of Tiny Tapeout's, with scan on its own ports. */
function routed(...flags) {
  const unzipped = (file) => gunzipSync(readFileSync(dataPath('chips', file)));
  const space = workspace({
    'plain.v': unzipped('sky130/tt_um_LSNN.v.gz'),
    'cells.v': unzipped('cells/sky130.v.gz'),
  });
  const library = ['--lib', dataPath('chips', 'cells/sky130.lib.gz')];
  const ports = ['scan_enable=uio_in[0]', 'scan_in=ui_in[0]', 'scan_out=uo_out[0]'];
  space.json(
    'dft',
    'scan',
    'plain.v',
    ...library,
    ...ports.flatMap((port) => ['--port', port]),
    ...flags,
    '-o',
    'chip.v',
  );
  space.json('atpg', 'chip.v', ...library, '--constrain', 'ena=1', '-o', 'chip.pins');
  return [space, { cells: ['cells.v'], flags: library }];
}

/**
 * A good part passes, and each stuck net comes first in the diagnosis of the player's log. Where a
 * cell's pin names the fault, the net is paired with that name.
 */
async function expectFound(space, play, top, faults, { cells = [], flags = [] } = {}) {
  const diagnose = () => space.json('diagnose', 'chip.v', 'chip.pins', 'part.fail', ...flags);
  expect(await play(space, top, ['chip.v', ...cells])).toBe(true);
  expect(diagnose().verdict).toBe('passes');
  for (const [net, fault = net] of faults.map((one) => [one].flat())) {
    space.write('part.v', withStuckNet(space.read('chip.v'), net));
    expect(await play(space, top, ['part.v', ...cells]), fault).toBe(false);
    const { verdict, candidates } = diagnose();
    expect([verdict, candidates[0].faults]).toEqual(['exact', expect.arrayContaining([fault])]);
  }
}

for (const { name, play, tools } of PLAYERS) {
  describe.skipIf(!tools.every(hasTool))(`the player for ${name}`, () => {
    test('logs what names a fault in the logic or in the chain', async () => {
      await expectFound(mixer('--constrain', 'ena=1'), play, 'tt_um_mixer', ['carry /1', 'q3 /0']);
    });

    test.skipIf(!hasData())('does so through compression', async () => {
      const [space, options] = routed('--compress', '4', '--port', 'scan_bypass=uio_in[1]');
      // Four chains take a shift of far fewer cycles than there are flip-flops.
      expect(
        space
          .read('chip.pins')
          .split(/^pattern 3$/m)[1]
          .split('pattern')[0]
          .split('\n').length,
      ).toBeLessThan(20);
      await expectFound(space, play, 'tt_um_LSNN', [['_096_ /1', '_242_/Y /1']], options);
    });

    test.skipIf(!hasData())('does so for a routed design that keeps its ports', async () => {
      const [space, options] = routed();
      const faults = [
        ['_096_ /1', '_242_/Y /1'],
        ['clknet_2_0__leaf_clk /1', 'clkbuf_2_0__f_clk/X /1'],
      ];
      await expectFound(space, play, 'tt_um_LSNN', faults, options);
    });
  });
}

test.skipIf(!PLAYERS[0].tools.every(hasTool))(
  'cocotb drives two-way pins, rising ranges and escaped names',
  () => {
    const space = workspace({
      'chip.v': `module chip(input en, a, \\b[0] , input [1:2] up, inout [1:0] pad, output y, \\z.w );
      and (n, a, \\b[0] , up[1]); bufif1 (pad[0], n, en); bufif0 (pad[1], a, up[2]);
      xor (y, pad[0], a); or (\\z.w , pad[1], up[1]);
    endmodule`,
      'top.v': `module top;
      reg en, a, \\b[0] ; reg [1:2] up; reg [1:0] pad_drive; wire [1:0] pad = pad_drive; wire y, \\z.w ;
      chip part (en, a, \\b[0] , up, pad, y, \\z.w );
    endmodule`,
    });
    space.json('atpg', 'chip.v', '-o', 'chip.pins');
    expect(playInCocotb(space, 'top', ['top.v', 'chip.v'])).toBe(true);
    space.write('part.v', withStuckNet(space.read('chip.v'), 'n /1'));
    expect(playInCocotb(space, 'top', ['top.v', 'part.v'])).toBe(false);
    const { candidates } = space.json('diagnose', 'chip.v', 'chip.pins', 'part.fail');
    expect(candidates[0].faults).toContain('n /1');
  },
);

describe.skipIf(!hasTool('iverilog'))('the demo board', () => {
  test('ends a full log so that the rest does not count as passed', async () => {
    const space = mixer('--constrain', 'ena=1');
    space.write('part.v', withStuckNet(MIXER, 'both /1'));
    await playOnBoard(space, 'tt_um_mixer', ['part.v'], 2);
    const { verdict, failingBits, candidates } = space.json(
      'diagnose',
      'chip.v',
      'chip.pins',
      'part.fail',
    );
    expect([verdict, failingBits]).toEqual(['exact', 2]);
    expect(candidates[0].faults).toContain('both /1');
  });

  test('refuses a table that takes ena to 0', async () => {
    await expect(playOnBoard(mixer(), 'tt_um_mixer', ['chip.v'])).rejects.toThrow(
      '--constrain ena=1',
    );
  });
});
