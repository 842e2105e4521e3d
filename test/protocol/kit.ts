// A small library whose simulation models can hold a stuck pin, a random power-up state and skew.
import { spawnSync } from 'node:child_process';
import { formatCircuit, formatPatterns, generateTests, parseCircuit } from '../../src/index.js';
import { icarus } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';

const gate = (inputs, logic) => ({ inputs, output: 'Y', body: `assign Y = ${logic};` });
const store = (inputs, always, shown = 'q') => ({
  inputs,
  output: 'Q',
  body: `reg q; always @${always} assign Q = ${shown};`,
});
const cleared = (next) => `(posedge CK or negedge RN) if (!RN) q <= 1'b0; else q <= ${next};`;

const CELLS = {
  BUF: gate('A', 'A'),
  /** The root of a clock tree. Its delay is random. */
  TREE: gate('A', 'A'),
  INV: gate('A', '~A'),
  AND: gate('A B', 'A & B'),
  OR: gate('A B', 'A | B'),
  NAND: gate('A B', '~(A & B)'),
  NOR: gate('A B', '~(A | B)'),
  XOR: gate('A B', 'A ^ B'),
  MUX: gate('A B S', 'S ? B : A'),
  TRI: { inputs: 'A E', output: 'Y', body: 'bufif1 (Y, A, E);' },
  FF: store('D CK', '(posedge CK) q <= D;'),
  FALL: store('D CK', '(negedge CK) q <= D;'),
  RFF: store('D CK RN', cleared('D')),
  SFF: store('D CK SI SE', '(posedge CK) q <= SE ? SI : D;'),
  SRFF: store('D CK RN SI SE', cleared('SE ? SI : D')),
  LATCH: store('D G', '* if (G) q <= D;'),
  LOW: store('D GN', '* if (!GN) q <= D;'),
  MASTER: store('D C SI A', '* if (C) q <= D; else if (A) q <= SI;'),
  RMASTER: store('D C SI A RN', "* if (!RN) q <= 1'b0; else if (C) q <= D; else if (A) q <= SI;"),
  ICG: store('CK E', '* if (!CK) q <= E;', 'CK & q'),
};

const moduleOf = (name, { inputs, output }, body) =>
  `module ${name}(input ${inputs.replaceAll(' ', ', ')}, output ${output});\n  ${body}\nendmodule`;

export const KIT = Object.entries(CELLS)
  .map(([name, cell]) => moduleOf(name, cell, cell.body))
  .join('\n');

/** In nanoseconds. A flip-flop is far quicker than the skew, so that an unsafe crossing fails. */
const [CLOCK_TO_OUTPUT, POWER_UP] = [0.1, 20];

/** A faulty design may oscillate, and time must still pass. A good one that does never ends. */
const LAGS = {
  TREE: 'rig.skew * ({$random(rig.seed)} % 9) / 8',
  INV: '$test$plusargs("fault") ? 0.5 : 0',
};

/** Each pin `P` passes through `P_`, which the register `P_stuck` can hold at 0 or 1. */
function injectable(name, cell) {
  const pins = [...cell.inputs.split(' '), cell.output];
  const through = (pin, from) => `${pin}_stuck === 1'bx ? ${from} : ${pin}_stuck`;
  const body = cell.body
    .replace(new RegExp(`\\b(${pins.join('|')})\\b`, 'g'), '$1_')
    .replace('assign Y_', name in LAGS ? 'assign #(lag) Y_' : '$&')
    .replace('assign Q_', name === 'ICG' ? '$&' : `assign #${CLOCK_TO_OUTPUT} Q_`);
  const isFree = /MASTER/.test(name)
    ? 'C_ !== 1 && A_ !== 1'
    : ({ LATCH: 'G_ !== 1', LOW: 'GN_ !== 0', ICG: 'CK_ !== 0' }[name] ?? 1);
  const start = `initial #${POWER_UP} if (${isFree}) q = ${/RN/.test(cell.inputs) ? 'RN_ & ' : ''}$random(rig.seed);`;
  return moduleOf(
    name,
    cell,
    [
      `reg ${pins.map((pin) => `${pin}_stuck`).join(', ')}; wire ${cell.output}_; real lag = 0;`,
      ...pins.slice(0, -1).map((pin) => `wire ${pin}_ = ${through(pin, pin)};`),
      body,
      `assign ${cell.output} = ${through(cell.output, `${cell.output}_`)};`,
      cell.output === 'Q' ? start : '',
      name in LAGS ? `initial #1 lag = ${LAGS[name]};` : '',
    ].join('\n  '),
  );
}

export const design = (source, options = {}) =>
  parseCircuit(source, { file: 'top.v', lib: [{ file: 'kit.v', source: KIT }], ...options });

/** The circuit as the next command would read it from a file. */
export const reread = (circuit, options) =>
  design(formatCircuit(circuit, { format: 'v' }), options);

/** The statement that injects a stuck-at fault on a pin of a cell, a net or a port. */
function injection(fault, circuit) {
  const [line, value] = fault.split(' /');
  if (line.includes('/')) return `top_testbench.dut.${line.replace('/', '.')}_stuck = ${value};`;
  const [net, branch] = line.split('->');
  return branch
    ? `force top_testbench.outputs[${circuit.outputs.indexOf(net)}] = ${value};`
    : `force top_testbench.dut.${net} = ${value};`;
}

/**
 * Generates tests and compiles their testbench. `fails` runs it with one fault or none, and its
 * seed picks the power-up state and each clock tree's delay, of up to `skew` nanoseconds.
 */
export async function onTester(circuit, { skew = 8, ...options } = {}) {
  const set = await generateTests(circuit, { collapse: 'none', ...options });
  const { model, launch, holdInputs, inputDelay, scan } = options;
  const detected = set.faults.flatMap(({ fault, status }) => (status === 'detected' ? fault : []));
  const injected = launch ? [] : detected;
  const { folder } = workspace({
    'bench.v': formatPatterns(circuit, set.patterns, {
      format: 'v',
      model,
      launch,
      holdInputs,
      inputDelay,
      scan,
    }),
    'top.v': formatCircuit(circuit, { format: 'v' }),
    'rig.v': [
      '`timescale 1ns / 1ps',
      ...Object.entries(CELLS).map(([name, cell]) => injectable(name, cell)),
      `module rig; integer seed, fault; real skew = ${skew};`,
      '  initial begin',
      '    if (!$value$plusargs("seed=%d", seed)) seed = 0;',
      '    seed = 1640531527 * (seed + 1);',
      '    if ($value$plusargs("fault=%d", fault)) case (fault)',
      ...injected.map((fault, at) => `      ${at}: ${injection(fault, circuit)}`),
      '      default: ;\n    endcase\n  end\nendmodule',
    ].join('\n'),
  });
  icarus(folder, '-s', 'rig', '-s', 'top_testbench', 'rig.v', 'bench.v', 'top.v');
  function fails(seed, fault) {
    const flags = [`+seed=${seed}`, ...(fault ? [`+fault=${injected.indexOf(fault)}`] : [])];
    const options = { cwd: folder, encoding: 'utf8', timeout: 20_000 };
    const { stdout } = spawnSync('vvp', ['-n', 'sim', ...flags], options);
    if (!/PASS|FAIL/.test(stdout)) throw new Error(`the simulation did not end with ${fault}`);
    return stdout.includes('FAIL');
  }
  return { set, detected, fails };
}
