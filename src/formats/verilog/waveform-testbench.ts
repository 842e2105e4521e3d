import { pinOf, valueOf, type Waveform } from '../../machine/waveform.js';
import { stringLiteral } from './names.js';
import { expectation, literal, range } from './testbench-fields.js';
import { type BenchPins, CLOSING, declarations, opening } from './testbench-module.js';

const LEVELS = '01xz';

/** A self-checking Verilog testbench for any waveform, with a row of a table for each step. Further `processes` may follow its `step`. */
export function* waveformTestbenchLines(
  pins: BenchPins,
  waveform: () => Waveform,
  remark: string,
  processes: readonly string[] = [],
): Generator<string> {
  const { cellNetlist, inputs, outputs, twoWay } = pins;
  let count = 0;
  for (const steps = waveform()[Symbol.iterator](); !steps.next().done;) count++;
  const fields = ['inputs', ...(twoWay.size > 0 ? ['driving'] : []), 'expected', 'compared'];
  const width = Math.max(inputs.length, 1) + twoWay.size + 2 * Math.max(outputs.length, 1);
  yield '// Written by faultproof. Ends with $fatal on a mismatch.';
  yield `// ${remark}.`;
  yield* opening(pins);
  yield* declarations(pins, [
    `  reg ${range(outputs.length)} expected, compared;`,
    '  integer step, index;',
  ]);
  yield `  // Each is {${fields.join(', ')}}.`;
  yield* [`  reg ${range(width)} steps ${range(count)};`, '  initial begin'];
  const levels = inputs.map(() => 'x');
  for (const input of twoWay.keys()) levels[input] = 'z';
  let step = 0;
  for (const { changes, compares } of waveform()) {
    for (const change of changes) levels[pinOf(change)] = LEVELS[valueOf(change)];
    const expected = outputs.map(() => 'x');
    for (const compare of compares) expected[pinOf(compare)] = LEVELS[valueOf(compare)];
    const driving = Array.from(twoWay.keys(), (input) => Number(levels[input] !== 'z')).join('');
    const row = [
      literal(levels.join('')),
      driving && literal(driving),
      expectation(expected.join('')),
    ];
    yield `    steps[${step++}] = {${row.filter(Boolean).join(', ')}};`;
  }
  yield* [
    `    for (step = 0; step < ${count}; step = step + 1) begin`,
    `      #10 {${fields.join(', ')}} = steps[step];`,
    `      #40 for (index = 0; index < ${outputs.length}; index = index + 1)`,
    '        if (compared[index] && outputs[index] !== expected[index]) begin',
    '          $write("Mismatch in step %0d at ", step);',
    '          case (index)',
    ...outputs.map(
      (wire, at) => `            ${at}: $write("%s", ${stringLiteral(cellNetlist.names[wire])});`,
    ),
    '            default: ;',
    '          endcase',
    '          $fatal(1, "FAIL: expected %b, got %b", expected[index], outputs[index]);',
    '        end',
    '    end',
    `    $display("PASS: ${count} steps");`,
    '    $finish;',
    '  end',
    ...processes,
    ...CLOSING,
  ];
}
