import { isPowerName, supplyLevel } from '../../wiring/supplies.js';
import type { Test } from '../patterns.js';
import { chainTests, type Serial, serialise, type Tester } from '../tester.js';
import { identifier, stringLiteral } from './names.js';
import { portIdentifiers } from './writer.js';

/** Simulators limit the length of a token. */
const BITS_PER_LITERAL = 1024;

function literal(bits: string): string {
  const parts = (bits || '0').match(new RegExp(`.{1,${BITS_PER_LITERAL}}`, 'g')) ?? [];
  const literals = parts.map((part) => `${part.length}'b${part}`).join(',\n      ');
  return parts.length > 1 ? `{${literals}}` : literals;
}

const range = (width: number): string => `[0:${Math.max(width, 1) - 1}]`;

/** A self-checking Verilog testbench, which touches only the design's ports. */
export function* testbenchLines(tester: Tester, patterns: readonly Test[]): Generator<string> {
  const { length } = tester;
  const loads = ({ load }: Pick<Serial, 'load'>): string =>
    literal(load.map((bits) => bits.padStart(length, '0')).join(''));
  const unloads = ({ unload }: Pick<Serial, 'unload'>): string =>
    literal(unload.map((bits) => bits.padEnd(length, 'x')).join(''));
  yield '// Written by faultproof. Ends with $fatal on a mismatch.';
  yield '// +first=N and +last=N run only those patterns. The chain test is pattern 0.';
  yield* ['`timescale 1ns / 1ps', `module ${identifier(`${tester.wiring.name}_testbench`)};`];
  yield* declarations(tester);
  yield* tasks(tester);
  yield* [
    '  initial begin',
    '    if (!$value$plusargs("first=%d", first)) first = 0;',
    `    if (!$value$plusargs("last=%d", last)) last = ${patterns.length};`,
    `    inputs = ${literal(tester.shifting)};`,
    '    #100;',
  ];
  for (const test of chainTests(tester)) yield `    chain_test(${loads(test)}, ${unloads(test)});`;
  for (const [index, pattern] of patterns.entries()) {
    const serial = serialise(tester, pattern);
    yield `    test(${index + 1}, ${loads(serial)}, ${literal(serial.inputs)}, ${literal(serial.outputs)}, ${unloads(serial)});`;
  }
  yield* [
    '    shift(0);',
    '    if (mismatches > 0) $fatal(1, "FAIL: %0d mismatches", mismatches);',
    '    $display("PASS: %0d patterns", applied);',
    '    $finish;',
    '  end',
    'endmodule',
  ];
}

function* declarations({ wiring, inputs, outputs, chains, length }: Tester): Generator<string> {
  const nets = new Map<number, string>([
    ...inputs.map((wire, at) => [wire, `driven[${at}]`] as const),
    ...outputs.map((wire, at) => [wire, `outputs[${at}]`] as const),
  ]);
  const spare = wiring.ports.flatMap(({ wires }) => wires).filter((wire) => !nets.has(wire));
  spare.forEach((wire, at) => {
    const name = wiring.names[wire];
    const level = wiring.supplies?.get(wire) ?? (isPowerName(name) ? supplyLevel(name) : undefined);
    nets.set(wire, level === undefined ? `unused[${at}]` : level ? 'power' : 'ground');
  });
  yield* [
    `  reg ${range(inputs.length)} inputs;`,
    `  wire ${range(inputs.length)} driven = inputs;`,
    `  wire ${range(outputs.length)} outputs;`,
    ...(spare.length > 0
      ? [`  wire ${range(spare.length)} unused;`, '  supply1 power;', '  supply0 ground;']
      : []),
    `  reg ${range(chains.length * length)} to_unload = 'bx;`,
    '  integer first, last, pattern = 0, applied = 0, mismatches = 0;',
    '',
    `  ${identifier(wiring.name)} dut (`,
  ];
  const names = portIdentifiers(wiring.ports);
  for (const [at, { wires }] of wiring.ports.entries()) {
    const bits = wires.map((wire) => nets.get(wire)).join(', ');
    yield `    .${names[at]}(${wires.length > 1 ? `{${bits}}` : bits})${at + 1 < names.length ? ',' : ''}`;
  }
  yield* ['  );', ''];
}

function* tasks(tester: Tester): Generator<string> {
  const { wiring, inputs, outputs, chains, clocks, length } = tester;
  const serial = range(chains.length * length);
  const setClocks = (active: number): string[] =>
    [...clocks].map(([input, rest]) => `      inputs[${input}] = 1'b${rest ^ active};`);
  yield* [
    '  task check(input integer index, input expected, input integer position);',
    "    if (expected !== 1'bx && outputs[index] !== expected) begin",
    '      $write("Mismatch in pattern %0d at ", pattern);',
    '      case (index)',
    ...outputs.map(
      (wire, at) => `        ${at}: $write("%s", ${stringLiteral(wiring.names[wire])});`,
    ),
    '        default: ;',
    '      endcase',
    '      if (position >= 0) $write(", bit %0d of the unload", position + 1);',
    '      $display(": expected %b, got %b", expected, outputs[index]);',
    '      mismatches = mismatches + 1;',
    '      if (mismatches == 10) $fatal(1, "FAIL: stopped after 10 mismatches");',
    '    end',
    '  endtask',
    '',
    ...[
      '  task pulse;',
      '    begin',
      '      #10;',
      ...setClocks(1),
      '      #25;',
      ...setClocks(0),
      '      #25;',
      '    end',
      '  endtask',
      '',
    ],
    '  // Loads the chains while it checks what they held.',
    `  task shift(input ${serial} load);`,
    '    integer step;',
    `    for (step = 0; step < ${length}; step = step + 1) begin`,
    `      if (step == 0) inputs = ${literal(tester.shifting)};`,
    ...chains.map(({ input }, at) => `      inputs[${input}] = load[${at * length} + step];`),
    '      #40;',
    ...chains.map(
      ({ output }, at) => `      check(${output}, to_unload[${at * length} + step], step);`,
    ),
    '      pulse;',
    '    end',
    '  endtask',
    '',
    `  task chain_test(input ${serial} load, input ${serial} unload);`,
    ...[
      '    if (first == 0) begin',
      '      shift(load);',
      '      to_unload = unload;',
      '    end',
      '  endtask',
      '',
    ],
    `  task test(input integer number, input ${serial} load, input ${range(inputs.length)} stimulus,`,
    `            input ${range(outputs.length)} response, input ${serial} unload);`,
    '    integer index;',
    '    if (number >= first && number <= last) begin',
    ...['      shift(load);', '      pattern = number;', '      inputs = stimulus;', '      #40;'],
    `      for (index = 0; index < ${outputs.length}; index = index + 1) check(index, response[index], -1);`,
    ...[
      '      pulse;',
      '      to_unload = unload;',
      '      applied = applied + 1;',
      '    end',
      '  endtask',
      '',
    ],
  ];
}
