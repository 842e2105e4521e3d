// Random designs of cells, with all the ways of clocking that real chips have.
import { parseCircuit } from '../../src/index.js';
import type { Random } from '../../src/support/random.js';

const gate = (inputs, logic) => ({ inputs, logic });
const flipFlop = (inputs, edge, ...forcing) => ({ inputs, edge, forcing });
const THREE_STATE = 'A while E';
const [CLEAR, PRESET] = [
  { pin: 'RN', value: "1'b0" },
  { pin: 'SN', value: "1'b1" },
];

export const CELLS = {
  BUF: gate('A', 'A'),
  INV: gate('A', '~A'),
  AND: gate('A B', 'A & B'),
  OR: gate('A B', 'A | B'),
  NAND: gate('A B', '~(A & B)'),
  NOR: gate('A B', '~(A | B)'),
  XOR: gate('A B', 'A ^ B'),
  MUX: gate('A B S', 'S ? B : A'),
  TRI: gate('A E', THREE_STATE),
  FF: flipFlop('D CK', 'posedge'),
  FALL: flipFlop('D CK', 'negedge'),
  RFF: flipFlop('D CK RN', 'posedge', CLEAR),
  RFALL: flipFlop('D CK RN', 'negedge', CLEAR),
  PFF: flipFlop('D CK SN', 'posedge', PRESET),
  RPFF: flipFlop('D CK RN SN', 'posedge', CLEAR, PRESET),
  LATCH: { inputs: 'D CK', open: 'CK' },
  LOW: { inputs: 'D CK', open: '!CK' },
  ICG: { inputs: 'D CK', open: '!CK', logic: 'CK & q' },
};

const GATES = ['INV', 'AND', 'OR', 'NAND', 'NOR', 'XOR', 'MUX'];

/** The library, with the statements that `bodyOf` gives each cell. Every output is `Y`. */
export const libraryOf = (bodyOf, parameters = '') =>
  Object.entries(CELLS)
    .map(([name, cell]) => {
      const ports = `input ${cell.inputs.replaceAll(' ', ', ')}, output Y`;
      return `module ${name} ${parameters}(${ports}); ${bodyOf(cell)} endmodule`;
    })
    .join('\n');

export const driverOf = (logic, delay = '') =>
  logic === THREE_STATE ? `bufif1 ${delay} (Y, A, E);` : `assign ${delay} Y = ${logic};`;

export const LIBRARY = libraryOf(({ logic = 'q', edge, forcing, open }) => {
  const output = driverOf(logic);
  if (open) return `reg q; always @* if (${open}) q <= D; ${output}`;
  if (!edge) return output;
  const events = forcing.map(({ pin }) => ` or negedge ${pin}`).join('');
  const tests = forcing.map(({ pin, value }) => `if (!${pin}) q <= ${value}; else `).join('');
  return `reg q; always @(${edge} CK${events}) ${tests}q <= D; ${output}`;
});

/** What can change a net, as bits: an input, and each way of clocking. */
const [INPUT, RISING, FALLING, DIVIDED, LATCHED, OTHER, ANY] = [1, 2, 4, 8, 16, 32, 63];

/** By way of clocking: what it can take its data from without a race. */
const SAFE_SOURCES = {
  [RISING]: ANY,
  [FALLING]: ANY & ~LATCHED,
  [DIVIDED]: INPUT | FALLING | DIVIDED,
  [LATCHED]: INPUT | RISING,
  [OTHER]: ANY,
};

export const CLOCKS = ['clk', 'other'];
export const INPUTS = [...CLOCKS, 'rn', 'talk', 'a', 'b', 'c'];

/**
 * Returns `{ cells, outputs, hasPad }`. The chip drives the two-way pin `pad` while `talk` is 1. In a
 * tidy design `rn` resets every flip-flop, and nothing races while one input changes at a time. In
 * any other, some clocks, resets and data come from anywhere.
 */
export function randomDesign(random: Random, { isTidy }) {
  const pick = (items) => items[random.below(items.length)];
  const isWild = (odds) => !isTidy && random.below(odds) === 0;
  const cells = [];
  const add = (type, inputs, output = `n${cells.length}`) => {
    cells.push({ type, name: `u${cells.length}`, inputs, output });
    return output;
  };
  const ways = [RISING, RISING, FALLING, DIVIDED, LATCHED, OTHER];
  const stored = Array.from({ length: 3 + random.below(4) }, (_, at) => ({
    net: `q${at}`,
    from: at === 0 ? RISING : pick(ways),
  }));
  const nets = [...['a', 'b', 'c'].map((net) => ({ net, from: INPUT })), ...stored];
  const choose = (allowed = ANY) => pick(nets.filter(({ from }) => !(from & ~allowed)));
  const derive = (count, build) => {
    const inputs = Array.from({ length: count }, () => choose());
    const net = build(inputs.map((input) => input.net));
    nets.push({ net, from: inputs.reduce((all, { from }) => all | from, INPUT) });
  };

  const hasPad = random.below(3) === 0;
  if (hasPad) derive(1, ([data]) => add('TRI', [data, 'talk'], 'pad'));
  for (let count = 3 + random.below(5); count > 0; count--) {
    const type = pick(GATES);
    derive(CELLS[type].inputs.split(' ').length, (inputs) => add(type, inputs));
    if (random.below(8) > 0) continue;
    derive(3, ([first, second, select]) => {
      const bus = add('TRI', [first, select]);
      return add('TRI', [second, isWild(2) ? choose().net : add('INV', [select])], bus);
    });
  }

  let half;
  function clockOf(way) {
    if (isWild(10)) return choose().net;
    if (isWild(10)) return add(pick(['AND', 'OR', 'XOR']), [pick(CLOCKS), choose().net]);
    if (isWild(20)) return add('MUX', [...CLOCKS, choose().net]);
    if (way === DIVIDED) return (half ??= add('RFF', [add('INV', ['half']), 'clk', 'rn'], 'half'));
    const root = way === OTHER ? 'other' : 'clk';
    if (way === RISING && random.below(3) === 0) return add('ICG', [choose().net, root]);
    return random.below(2) ? add('BUF', [root]) : root;
  }
  for (const { net, from: way } of stored) {
    const pins = [choose(isWild(4) ? ANY : SAFE_SOURCES[way]).net, clockOf(way)];
    const reset = () => (isWild(5) ? choose().net : 'rn');
    if (way === LATCHED) add(isWild(3) ? 'LATCH' : 'LOW', pins, net);
    else if (isWild(4)) add(way === FALLING ? 'FALL' : 'FF', pins, net);
    else if (way === FALLING) add('RFALL', [...pins, reset()], net);
    else if (isWild(8)) add('RPFF', [...pins, reset(), choose().net], net);
    else add(pick(['RFF', 'PFF']), [...pins, reset()], net);
  }
  const seen = [...stored, nets.at(-1), ...nets.filter(({ net }) => net === 'pad')];
  const outputs = seen.map(({ net }, at) => add('BUF', [net], `y${at}`));
  return { cells, outputs, hasPad };
}

/** Each pin's stuck-at faults. The output of a three-state driver has no one meaning when stuck. */
export const pinFaultsOf = ({ cells }) =>
  cells.flatMap(({ type, name }) =>
    [...CELLS[type].inputs.split(' '), ...(type === 'TRI' ? [] : ['Y'])].flatMap((pin) => [
      `${name}/${pin} /0`,
      `${name}/${pin} /1`,
    ]),
  );

/** The design in Verilog, with one of those faults built in if it is given. */
export function verilogOf({ cells, outputs, hasPad }, { name = 'top', fault, parameters } = {}) {
  const [site, value] = fault?.split(' /') ?? [];
  const wires = new Set(cells.map(({ output }) => output).filter((net) => /^[nqh]/.test(net)));
  const instances = cells.map(({ type, name, inputs, output }) => {
    const pins = CELLS[type].inputs
      .split(' ')
      .map((pin, at) => `.${pin}(${site === `${name}/${pin}` ? `1'b${value}` : inputs[at]})`);
    if (site === `${name}/Y`) return `assign ${output} = 1'b${value};`;
    return `${type} ${parameters?.() ?? ''} ${name}(${pins}, .Y(${output}));`;
  });
  const ports = `input ${INPUTS}, output ${outputs}${hasPad ? ', inout pad' : ''}`;
  return [`module ${name}(${ports});`, `wire ${[...wires]};`, ...instances, 'endmodule'].join('\n');
}

export const circuitOf = (source) =>
  parseCircuit(source, { file: 'top.v', lib: [{ file: 'cells.v', source: LIBRARY }] });
