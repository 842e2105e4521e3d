// Two inputs race only if both of them move.
import { expect, it } from 'vitest';
import { stateAfter } from '../../src/machine/grade.js';
import { Player } from '../../src/machine/player.js';
import { NO_PINS, pinValue } from '../../src/machine/waveform.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { circuitOf } from '../helpers/random-cells.js';

const COUNTER = `module top(input clk, rn, output y);
  INV i(.A(q), .Y(d));
  RFF f(.CK(clk), .RN(rn), .D(d), .Y(q)), g(.CK(clk), .RN(rn), .D(q), .Y(y));
endmodule`;
const [CLOCK, RESET] = [0, 1];

it.each([
  ['neither', []],
  ['the clock', [CLOCK]],
  ['both', [CLOCK, RESET]],
])('counts after a reset with %s of a clock and a reset declared', (_, declared) => {
  const { design } = assemblyOf(circuitOf(COUNTER)).asChip();
  const player = new Player(design, new Map(declared.map((input) => [input, +(input === RESET)])));
  const steps = ['01', '00', '01', '11', '01', '11', '01'].map((levels) => ({
    changes: Array.from(levels, (level, input) => pinValue(input, Number(level))),
    compares: NO_PINS,
  }));
  expect([...stateAfter(player, steps).subarray(0, 2)]).toEqual([0, 1]);
});
