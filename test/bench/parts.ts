// The example players, each with a part that Icarus Verilog simulates.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { loadMicroPython } from '@micropython/micropython-webassembly-pyscript/micropython.mjs';
import { projectPath } from '../helpers/command.js';

const DEFINES = ['-DFUNCTIONAL', '-DUSE_POWER_PINS', '-DUNIT_DELAY=#1'];

function shell({ folder }, program, ...args) {
  const env = { ...process.env, PYTHONDONTWRITEBYTECODE: '1' };
  return spawnSync(program, args, { cwd: folder, encoding: 'utf8', env, timeout: 120_000 });
}

/** The netlist with a net of its last module stuck, given as `net /0`. */
export const withStuckNet = (netlist, fault) =>
  netlist.replace(/endmodule\s*$/, `initial force ${fault.replace(/\/(.)$/, "= 1'b$1")};\n$&`);

/** Plays chip.pins, and writes part.fail. Returns whether the part passes. */
export function playInCocotb(space, top, sources) {
  const python = shell(space, 'cocotb-config', '--python-bin').stdout.trim();
  const player = projectPath('examples/bench/cocotb_player.py');
  const args = ['chip.pins', 'part.fail', top, ...DEFINES, ...sources];
  const { status, stdout, stderr } = shell(space, python, player, ...args);
  if (!stdout.includes('TESTS=1')) throw new Error(stdout + stderr);
  return status === 0;
}

/** The pads join uio_in to uio_out, and a pin that nothing drives reads as 1. */
const padsOf = (top, count, supplies) => `
module board;
  reg [31:0] steps [1:${count}];
  reg [31:0] step;
  wire [7:0] uo_out, uio_out, uio_oe, pads;
  supply1 VPWR;
  supply0 VGND;
  assign pads = uio_oe & uio_out | ~uio_oe & (step[15:8] | ~step[7:0]);
  ${top} chip (${supplies ? '.VPWR(VPWR), .VGND(VGND), ' : ''}.ena(1'b1), .clk(step[28]), .rst_n(step[24]),
    .ui_in(step[23:16]), .uio_in(pads), .uo_out(uo_out), .uio_out(uio_out), .uio_oe(uio_oe));
  integer at;
  initial begin
    $readmemh("steps.hex", steps);
    for (at = 1; at <= ${count}; at = at + 1) begin
      step = steps[at];
      #100 $display("%b%b%s", uo_out, pads, (|(uio_oe & step[7:0])) === 1'b1 ? " fight" : "");
    end
  end
endmodule`;

/**
 * The same on the demo board. What the player drives does not depend on what it reads, so it runs
 * twice: once to learn the stimuli, and once with the part's responses to them.
 */
export async function playOnBoard(space, top, sources, limit = 1e6) {
  async function play(responses, most) {
    const python = await loadMicroPython({ heapsize: 2 ** 26 });
    for (const file of ['demo_board.py', 'pin_table.py'])
      python.FS.writeFile(file, readFileSync(projectPath(`examples/bench/${file}`)));
    python.FS.writeFile('board.py', readFileSync(projectPath('test/bench/board.py')));
    python.FS.writeFile('chip.pins', space.read('chip.pins'));
    python.FS.writeFile('responses', responses.join(' '));
    python.runPython(`
import board
board.responses = [int(word, 2) for word in open("responses").read().split()]
import demo_board
failures = demo_board.play("${top}", "chip.pins", "part.fail", ${most})
steps = "\\n".join(board.steps)`);
    space.write('part.fail', python.FS.readFile('part.fail'));
    return { steps: python.globals.get('steps'), failures: python.globals.get('failures') };
  }
  const { steps } = await play([], 1e6);
  space.write('steps.hex', steps);
  const hasSupplies = space.read(sources[0]).includes('VPWR');
  space.write('board.v', padsOf(top, steps.split('\n').length, hasSupplies));
  const built = shell(space, 'iverilog', '-s', 'board', ...DEFINES, 'board.v', ...sources);
  if (built.status !== 0) throw new Error(built.stderr);
  const { stdout } = shell(space, 'vvp', '-n', 'a.out');
  if (stdout.includes('fight')) throw new Error('the board and the chip drive the same pin');
  const { failures } = await play(stdout.replace(/[xz]/g, '0').trim().split('\n'), limit);
  return failures === 0;
}
