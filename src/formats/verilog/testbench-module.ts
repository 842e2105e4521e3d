// What every testbench has: a module, and the design in it.
import { isPowerName, supplyLevel } from '../../design/supplies.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { identifier } from './names.js';
import { range } from './testbench-fields.js';
import { portIdentifiers } from './writer.js';

export type BenchPins = Pick<Tester, 'cellNetlist' | 'inputs' | 'outputs' | 'twoWay'>;

/** Bits are numbered from the left, two-way pins loop through a vector, and a delay may be 0. */
const WAIVED = ['LITENDIAN', 'UNOPTFLAT', 'ZERODLY'];

export function* opening({ cellNetlist }: BenchPins): Generator<string> {
  yield* WAIVED.map((rule) => `// verilator lint_off ${rule}`);
  // A netlist has no timescale, and may be read before this file.
  yield* [
    '`ifdef VERILATOR',
    '`verilator_config',
    'lint_off -rule TIMESCALEMOD',
    '`verilog',
    '`endif',
  ];
  yield* ['`timescale 1ns / 1ps', `module ${identifier(`${cellNetlist.name}_testbench`)};`];
}

export const CLOSING = ['endmodule', ...WAIVED.map((rule) => `// verilator lint_on ${rule}`)];

/** The vectors `inputs`, `outputs` and `driving`, some more `variables`, and the design between them. */
export function* declarations(
  { cellNetlist, inputs, outputs, twoWay }: BenchPins,
  variables: readonly string[],
): Generator<string> {
  const nets = new Map<number, Bit>([
    ...inputs.map((wire, at) => [wire, { net: 'driven', at }] as const),
    ...outputs.map((wire, at) => [wire, { net: 'outputs', at }] as const),
  ]);
  const spare = cellNetlist.ports.flatMap(({ wires }) => wires).filter((wire) => !nets.has(wire));
  spare.forEach((wire, at) => {
    const name = cellNetlist.names[wire];
    const level =
      cellNetlist.supplies?.get(wire) ?? (isPowerName(name) ? supplyLevel(name) : undefined);
    nets.set(
      wire,
      level === undefined ? { net: 'unused', at } : { net: level ? 'power' : 'ground' },
    );
  });
  yield* [
    `  reg ${range(inputs.length)} inputs;`,
    `  wire ${range(inputs.length)} driven = inputs;`,
    `  wire ${range(outputs.length)} outputs;`,
    ...(spare.length > 0
      ? [`  wire ${range(spare.length)} unused;`, '  supply1 power;', '  supply0 ground;']
      : []),
    ...(twoWay.size > 0
      ? [`  reg ${range(twoWay.size)} driving = 0; // the two-way pins that the tester drives`]
      : []),
    ...[...twoWay].map(
      ([input, output], at) =>
        `  assign outputs[${output}] = driving[${at}] ? driven[${input}] : 1'bz;`,
    ),
    ...variables,
    '',
    `  ${identifier(cellNetlist.name)} dut (`,
  ];
  const names = portIdentifiers(cellNetlist.ports);
  for (const [at, { wires }] of cellNetlist.ports.entries()) {
    const bits = concatenation(wires.map((wire) => nets.get(wire) as Bit));
    yield `    .${names[at]}(${bits})${at + 1 < names.length ? ',' : ''}`;
  }
  yield* ['  );', ''];
}

/** A bit of one of the testbench's vectors, or a whole scalar. */
interface Bit {
  readonly net: string;
  readonly at?: number;
}

/** Neighbouring bits make one part-select, which Icarus simulates several times faster. */
function concatenation(bits: readonly Bit[]): string {
  const runs: (Bit & { last?: number })[] = [];
  for (const bit of bits) {
    const run = runs.at(-1);
    if (run?.net === bit.net && bit.at !== undefined && run.last === bit.at - 1) run.last = bit.at;
    else runs.push({ ...bit, last: bit.at });
  }
  const parts = runs.map(({ net, at, last }) =>
    at === undefined ? net : `${net}[${at}${last === at ? '' : `:${last}`}]`,
  );
  return parts.length > 1 ? `{${parts.join(', ')}}` : parts[0];
}
