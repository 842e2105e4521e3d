// Each cell of a library, as we read it, is stepped beside its Verilog model in Icarus.
import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { constant, STATE, substitute } from '../../src/design/logic.js';
import { yosysCell } from '../../src/design/yosys-cells.js';
import { parseCircuit } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { icarus } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';
import { isFull } from '../helpers/effort.js';
import { dataPath, hasData, hasTool } from '../helpers/outside.js';

const X = 2;
const STEPS = 400;
const named = ({ pins }, direction) =>
  pins.flatMap((pin) => (pin.direction === direction ? pin.name : [])).sort();

/** Every vector for logic. A cell that stores gets a random walk, on which one input changes at a time. */
function stimuliOf(cell) {
  const width = named(cell, 'input').length;
  const random = new Random(width);
  if (!cell.storage && width <= 9) return [...Array(2 ** width).keys()];
  let vector = 0;
  return Array.from({ length: STEPS }, () => (vector ^= 1 << random.below(width)));
}

/** For each vector, the outputs as 0, 1, x or z. The first input is the lowest bit. */
function step(cell, vectors) {
  const { pins, storage } = cell;
  const inputs = named(cell, 'input');
  let [state, previous, isContested] = [X, undefined, false];
  const valueOf = (logic, vector) =>
    substitute(logic, (pin) =>
      constant(pin === STATE ? state : (vector >> inputs.indexOf(pins[pin].name)) & 1),
    ).value;
  return vectors.map((vector) => {
    const now = (logic) => valueOf(logic, vector);
    if (storage?.kind === 'latch' && now(storage.enable) !== 0) state = now(storage.data);
    if (storage?.kind === 'flip-flop') {
      const before = (logic) => (previous === undefined ? X : valueOf(logic, previous));
      const [clear, preset] = [now(storage.clear), now(storage.preset)];
      // Models differ in what set and reset do together, and after it. No test relies on that.
      isContested = isContested ? clear || preset : clear && preset;
      if (isContested) state = X;
      else if (clear || preset) state = preset;
      else if (before(storage.clock) === 0 && now(storage.clock)) state = before(storage.next);
    }
    previous = vector;
    return named(cell, 'output').map((name) => {
      const { logic = constant(X), released = constant(0) } = pins.find((pin) => pin.name === name);
      return now(released) === 1 ? 'z' : '01x'[now(released) === 0 ? now(logic) : X];
    });
  });
}

/** The same from Icarus, by cell. */
function simulated(cells, models, ...flags) {
  const benches = cells.map((cell, id) => {
    const [inputs, outputs] = [named(cell, 'input'), named(cell, 'output')];
    const connections = [
      ...inputs.map((pin, at) => `.${pin}(v[${at}])`),
      ...outputs.map((pin, at) => `.${pin}(y[${at}])`),
    ];
    return `module bench${id}; reg [31:0] v; wire [0:${outputs.length - 1}] y;
      \\${cell.name} u(${connections});
      task apply(input [31:0] next); begin v = next; #100 $display("${id} %b", y); end endtask
      initial begin #100 ${stimuliOf(cell)
        .map((vector) => `apply(${vector});`)
        .join('')} end endmodule`;
  });
  const { folder } = workspace({
    'models.v': models,
    'bench.v': ['`timescale 1ns/1ps', ...benches].join('\n'),
  });
  const tops = cells.map((_, id) => `-sbench${id}`);
  const rows = cells.map(() => []);
  for (const line of icarus(folder, ...flags, ...tops, 'models.v', 'bench.v').stdout.split('\n'))
    rows[line.split(' ')[0]]?.push([...line.split(' ')[1]]);
  return rows;
}

/** Logic must agree in every bit. A stored bit may be unknown for a while, but not all the time. */
function expectLike(cell, theirs, source) {
  const ours = step(cell, stimuliOf(cell)).flat();
  const all = theirs.flat();
  const isDoubt = (at) => cell.storage && [ours[at], all[at]].includes('x');
  const wrong = ours.findIndex((bit, at) => bit !== all[at] && !isDoubt(at));
  expect.soft(wrong, `${cell.name} from ${source}`).toBe(-1);
  const known = ours.filter((_, at) => !isDoubt(at)).length;
  expect.soft(known, `${cell.name} from ${source}`).toBeGreaterThan(ours.length / 10);
}

const cellsOf = (source, file) =>
  new Map(
    assemblyOf(parseCircuit('INPUT(a)\nOUTPUT(a)', { lib: [{ source, file }] }))
      .libraryCells()
      .map((cell) => [cell.name, cell]),
  );

describe.skipIf(!hasData() || !hasTool('iverilog'))('every logic cell', () => {
  it.runIf(isFull).each(['sky130', 'ihp', 'gf180'])('of %s is read as Icarus runs it', (name) => {
    const [liberty, models] = ['lib', 'v'].map((extension) =>
      gunzipSync(readFileSync(dataPath('chips', 'cells', `${name}.${extension}.gz`))).toString(),
    );
    const fromLiberty = cellsOf(liberty, 'cells.lib');
    const listed = [...liberty.matchAll(/^\s*cell\s*\(\s*"?(\w+)/gm)].map(([, cell]) => cell);
    expect([...fromLiberty.keys()]).toEqual(listed);
    const cells = [...fromLiberty.values()].filter((cell) => named(cell, 'output').length > 0);
    // Each model is read as a design would use it, with no macro given.
    const top = `module top(input a, output y); assign y = a; ${cells.map((cell, at) => `${cell.name} u${at}();`).join('\n')} endmodule`;
    const { instances } = assemblyOf(
      parseCircuit(top, { lib: [{ source: models, file: 'cells.v' }] }),
    ).cellNetlist();
    const fromModels = new Map(instances.map(({ cell }) => [cell.name, cell]));
    simulated(cells, models, '-DFUNCTIONAL', '-DUNIT_DELAY=#1').forEach((rows, at) => {
      expectLike(cells[at], rows, 'Liberty');
      const model = fromModels.get(cells[at].name);
      expect.soft(model, cells[at].name).toBeDefined();
      if (model) expectLike(model, rows, 'its model');
    });
  });
});

const SIMCELLS = '/usr/share/yosys/simcells.v';

it.skipIf(!isFull || !hasTool('iverilog') || !hasTool('yosys') || !existsSync(SIMCELLS))(
  "reads every one-bit cell of Yosys as Icarus runs Yosys's model of it",
  () => {
    const models = readFileSync(SIMCELLS, 'utf8');
    const cells = [...models.matchAll(/^module \\(\S+)/gm)]
      .map(([, name]) => ({ ...yosysCell(name), name }))
      // The model of the flip-flop without a clock is only for formal tools.
      .filter(({ name }) => name !== '$_FF_');
    expect(cells.filter(({ pins }) => !pins)).toEqual([]);
    // These load their AD input only at the edge of L, where we follow it while L is on, as a chip does.
    const stepped = cells.filter(({ name }) => !name.startsWith('$_ALDFF'));
    simulated(stepped, models).forEach((rows, at) => expectLike(stepped[at], rows, 'Yosys'));
  },
);
