import { chainTests } from '../../protocol/tester/chain-test.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { type CompressedTests, serialiseAll } from '../../protocol/tester/serial.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { stringLiteral } from './names.js';
import {
  type PatternField,
  fieldsOf,
  literal,
  loadOf,
  range,
  unloadOf,
  widthOf,
} from './testbench-fields.js';
import { CLOSING, declarations, opening } from './testbench-module.js';

/** A self-checking Verilog testbench, which touches only the design's ports. */
export function* testbenchLines(
  tester: Tester,
  patterns: readonly Test[],
  compressed?: CompressedTests,
): Generator<string> {
  const { kind } = tester;
  const before = compressed?.patterns.length ?? 0;
  const count = before + patterns.length;
  yield '// Written by faultproof. Ends with $fatal on a mismatch.';
  yield kind === 'sequence'
    ? '// The patterns are one sequence. +last=N ends it early.'
    : '// +first=N and +last=N run only those patterns. The chain test is pattern 0.';
  yield* opening(tester);
  if (kind === 'delay') yield* parameters(tester);
  yield* declarations(tester, [
    '  integer first, last, next, pattern = 0, applied = 0, mismatches = 0;',
  ]);
  if (compressed) {
    yield '  generate if (1) begin : compressed';
    const first = yield* oneMode(compressed.tester, compressed.patterns, 0);
    yield* [
      '  task apply_patterns;',
      '  begin',
      ...first,
      '    pattern = 0;',
      '  end',
      '  endtask',
    ];
    yield* ['  end endgenerate', '', '  // The patterns in bypass mode.'];
  }
  const statements = yield* oneMode(tester, patterns, before);
  yield* [
    '  initial begin',
    ...(kind === 'delay' && tester.clocks.size > 0
      ? ['    if (INPUT_DELAY > AT_SPEED / 2) $fatal(1, "INPUT_DELAY is over half of AT_SPEED");']
      : []),
    `    ${kind === 'sequence' ? '' : 'if (!$value$plusargs("first=%d", first)) '}first = 0;`,
    `    if (!$value$plusargs("last=%d", last)) last = ${count};`,
    `    if (first > last || first > ${count}) $fatal(1, "No pattern is in that range");`,
    ...(compressed ? ['    compressed.apply_patterns;'] : []),
    ...statements,
    '    if (mismatches > 0) $fatal(1, "FAIL: %0d mismatches", mismatches);',
    '    $display("PASS: %0d patterns", applied);',
    '    $finish;',
    '  end',
    ...CLOSING,
  ];
}

/** Declares the patterns that shift in one way, numbered on from `before`. Returns the statements that apply them. */
function* oneMode(
  tester: Tester,
  patterns: readonly Test[],
  before: number,
): Generator<string, string[]> {
  const serials = serialiseAll(tester, patterns);
  const choosesClocks = serials.some(({ cycles }) =>
    cycles.some(({ pulses }) => pulses.length < tester.clocks.size),
  );
  const mostCycles = serials.reduce((most, { cycles }) => Math.max(most, cycles.length), 1);
  const fields = fieldsOf(tester, choosesClocks, mostCycles);
  const end = before + patterns.length;
  yield* [
    '  // Expected bits are followed by a mask of those to compare, since not every simulator has x.',
    `  reg ${range(2 * Math.max(tester.scanOuts.length * tester.length, 1))} to_unload = 0;`,
  ];
  // Verilator copies a task into each call, so a call for each pattern would take hours to build.
  const width = widthOf(fields);
  yield `  // Each is ${allOf(fields)}.`;
  yield* [`  reg ${range(width)} patterns [${before}:${end}];`, '  initial begin'];
  for (const [index, serial] of serials.entries())
    yield `    patterns[${before + index + 1}] = {${fields.map((field) => field.valueIn(serial)).join(', ')}};`;
  yield* ['  end', ''];
  yield* tasks(tester, fields, choosesClocks);
  return [
    ...[...tester.setup, tester.shifting].flatMap((levels) => [
      `    inputs = ${literal(levels)};`,
      '    #100;',
    ]),
    ...chainTests(tester).map(
      (test) => `    chain_test(${loadOf(tester, test)}, ${unloadOf(tester, test)});`,
    ),
    `    for (next = ${before + 1}; next <= ${end}; next = next + 1)`,
    '    test(next);',
    '    shift(0);',
  ];
}

const allOf = (fields: readonly PatternField[]): string =>
  `{${fields.map(({ name }) => name).join(', ')}}`;

function* parameters({ atSpeed, inputDelay, clocks }: Tester): Generator<string> {
  yield `  parameter real AT_SPEED = ${atSpeed}; // ns from launch to capture`;
  if (clocks.size > 0)
    yield `  parameter real INPUT_DELAY = ${Number(inputDelay.toFixed(3))}; // ns from launch until inputs change`;
}

function* tasks(
  tester: Tester,
  fields: readonly PatternField[],
  choosesClocks: boolean,
): Generator<string> {
  const { kind, cellNetlist, outputs, scanIns, scanOuts, length } = tester;
  const [loaded, unloaded] = [scanIns, scanOuts].map((pins) => Math.max(pins.length * length, 1));
  const ofCycle = fields.flatMap((field) => field.ofCycle ?? []);
  const cycle = (condition: string): string[] => [
    ...(kind === 'delay' ? launch(tester, choosesClocks) : apply(tester)),
    `      ${condition}for (index = 0; index < ${outputs.length}; index = index + 1)`,
    `        check(index, response[index], response[${outputs.length} + index], -1);`,
    ...withSlavesClosed(tester, capture(tester, choosesClocks)),
  ];
  const cycles = (width: number): string[] => [
    '      for (cycle = 0; cycle < cycle_count; cycle = cycle + 1) begin',
    `        ${allOf(ofCycle)} = cycles[${width} * cycle +: ${width}];`,
    ...cycle('if (cycle == cycle_count - 1) ').map((line) => `  ${line}`),
    '      end',
  ];
  yield* [
    '  task check(input integer index, input expected, input compared, input integer position);',
    '    if (compared && outputs[index] !== expected) begin',
    '      $write("Mismatch in pattern %0d at ", pattern);',
    '      case (index)',
    ...outputs.map(
      (wire, at) => `        ${at}: $write("%s", ${stringLiteral(cellNetlist.names[wire])});`,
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
    '  // Loads the chains while it checks what they held.',
    `  task shift(input ${range(loaded)} load);`,
    '    integer step;',
    `    for (step = 0; step < ${length}; step = step + 1) begin`,
    `      if (step == 0) inputs = ${literal(tester.shifting)};`,
    ...scanIns.map((input, at) => `      inputs[${input}] = load[${at * length} + step];`),
    '      #40;',
    ...scanOuts.map(
      (output, at) =>
        `      check(${output}, to_unload[${at * length} + step], to_unload[${unloaded + at * length} + step], step);`,
    ),
    ...withSlavesClosed(tester, shiftPulses(tester)),
    '    end',
    '  endtask',
    '',
    `  task chain_test(input ${range(loaded)} load, input ${range(2 * unloaded)} unload);`,
    ...[
      '    if (first == 0) begin',
      '      shift(load);',
      '      to_unload = unload;',
      '    end',
      '  endtask',
      '',
    ],
    '  task test(input integer number);',
    ...[...fields, ...ofCycle].map(({ name, width }) => `    reg ${range(width)} ${name};`),
    `    integer index${ofCycle.length > 0 ? ', cycle' : ''};`,
    '    if (number >= first && number <= last) begin',
    ...[
      `      ${allOf(fields)} = patterns[number];`,
      '      shift(load);',
      '      pattern = number;',
    ],
    ...(ofCycle.length > 0 ? cycles(widthOf(ofCycle)) : cycle('')),
    ...['      to_unload = unload;', '      applied = applied + 1;', '    end', '  endtask', ''],
  ];
}

/** In LSSD, no slave latch may be open together with a master. */
function withSlavesClosed({ slaveClocks }: Tester, pulses: readonly string[]): readonly string[] {
  const set = (closed: number): string[] =>
    [...slaveClocks].map(([input, open]) => `      inputs[${input}] = 1'b${open ^ closed};`);
  return slaveClocks.size > 0
    ? [...set(1), '      #15;', ...pulses, ...set(0), '      #25;']
    : pulses;
}

/** The edges of a shift are 25 ns apart, which is the skew between clocks that it tolerates. */
function shiftPulses({ shiftClocks }: Tester): string[] {
  const steps: string[][] = [];
  for (const [input, { rest, steps: edges }] of shiftClocks)
    edges.forEach((step, edge) =>
      (steps[step] ??= []).push(`      inputs[${input}] = 1'b${rest ^ edge ^ 1};`),
    );
  return ['      #10;', ...steps.flatMap((edges) => [...edges, '      #25;'])];
}

/** The tester drives a two-way pin only once the design has had time to let go of it. */
const apply = ({ twoWay }: Tester): string[] => [
  '      inputs = stimulus;',
  ...(twoWay.size > 0 ? ['      #10 driving = drives;', '      #30;'] : ['      #40;']),
];

/** At speed, a flip-flop on the trailing edge must capture one period after it launched. */
function capture(
  { kind, clocks, twoWay, hasTrailingEdge }: Tester,
  choosesClocks: boolean,
): string[] {
  const active = (input: number, rest: number): string =>
    choosesClocks ? `${rest ? '~' : ''}capturing[${input}]` : `1'b${1 - rest}`;
  return [
    ...(kind === 'delay' ? [] : ['      #10;']),
    ...[...clocks].map(([input, rest]) => `      inputs[${input}] = ${active(input, rest)};`),
    kind === 'delay' && hasTrailingEdge ? '      #(AT_SPEED / 2);' : '      #25;',
    ...[...clocks].map(([input, rest]) => `      inputs[${input}] = 1'b${rest};`),
    ...(twoWay.size > 0 ? ['      #15 driving = 0;', '      #10;'] : ['      #25;']),
  ];
}

/** From the first vector until the instant of the capture. Inputs wait out the hold time. */
function launch({ clocks, inputs }: Tester, choosesClocks: boolean): string[] {
  const settle = ['      inputs = setup;', '      #50;'];
  if (clocks.size === 0) return [...settle, '      inputs = stimulus;', '      #(AT_SPEED);'];
  const all = literal(inputs.map((_, input) => Number(clocks.has(input))).join(''));
  const pulsing = choosesClocks ? 'launching' : all;
  return [
    ...settle,
    `      inputs = setup ^ ${pulsing};`,
    `      #(INPUT_DELAY) inputs = stimulus ^ ${pulsing};`,
    '      #(AT_SPEED / 2 - INPUT_DELAY) inputs = stimulus;',
    '      #(AT_SPEED / 2);',
  ];
}
