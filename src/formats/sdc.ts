import type { Tester } from '../protocol/tester/tester.js';
import { printable } from '../support/wording.js';
import { TABLES, waveformTables } from './stil/timing.js';
import { UNSPELLABLE } from './verilog/names.js';

/** Inputs are counted as the tester has them. */
export interface TimedMode {
  readonly name: 'shift' | 'capture';
  /** The level of each input while it does not pulse, if that is always the same. */
  readonly held: ReadonlyMap<number, number>;
  /** The pairs of clocks that never pulse together. */
  readonly apart: readonly (readonly number[])[];
}

/** The constraints under which a timing tool sees what the tester does, with the timing of our STIL. */
export function* sdcLines(tester: Tester, { name, held, apart }: TimedMode): Generator<string> {
  const { cellNetlist, inputs, outputs, chains, slaveClocks } = tester;
  const isShift = name === 'shift';
  const [{ period, strobe, pulses }] = waveformTables(tester).filter(
    (table) => table.name === (isShift ? TABLES.shift : TABLES.cycle),
  );
  const word = (wire: number): string =>
    `{${cellNetlist.names[wire].replace(UNSPELLABLE, '_').replace(/[{}\\]/g, '\\$&')}}`;
  const port = (wire: number): string => `[get_ports ${word(wire)}]`;
  const clocks = [...pulses].filter(
    ([input]) =>
      (isShift ? tester.shiftClocks : tester.clocks).has(input) || slaveClocks.has(input),
  );
  const isClock = new Set(clocks.map(([input]) => input));

  yield `# A scan ${name} of ${printable(cellNetlist.name)}, in nanoseconds.`;
  for (const [input, { rest, edges }] of clocks) {
    const [, on, off] = edges;
    const waveform = rest ? [off % period, (off % period) + period - off + on] : [on, off];
    yield `create_clock -name ${word(inputs[input])} -period ${period} -waveform {${waveform.join(' ')}} ${port(inputs[input])}`;
  }
  for (const pair of apart) {
    const groups = pair.map((input) => `-group [get_clocks ${word(inputs[input])}]`);
    yield `set_clock_groups -physically_exclusive ${groups.join(' ')}`;
  }
  for (const [input, value] of held)
    if (!isClock.has(input)) yield `set_case_analysis ${value} ${port(inputs[input])}`;

  yield '# The tester drives the inputs as a cycle begins, and compares the outputs before the pulse.';
  yield `create_clock -name tester_drive -period ${period}`;
  yield `create_clock -name tester_strobe -period ${period} -waveform {${strobe} ${strobe + period / 2}}`;
  const driven = isShift ? new Set(chains.map(({ input }) => input)) : inputs.keys();
  const compared = isShift ? new Set(chains.map(({ output }) => output)) : outputs.keys();
  for (const input of driven)
    if (!isClock.has(input) && !held.has(input))
      yield `set_input_delay 0 -clock tester_drive ${port(inputs[input])}`;
  for (const output of compared)
    yield `set_output_delay 0 -clock tester_strobe ${port(outputs[output])}`;
}
