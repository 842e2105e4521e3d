import { inLowerCase, isVectorText } from '../circuit/vector.js';
import type { Assembly } from '../protocol/assemble.js';
import { columnsOf } from '../protocol/pattern/columns.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import type { Protocol } from '../protocol/tester/protocol.js';
import { flipFlopFinder } from '../protocol/pattern/scan-plan.js';
import { InputError, type Place } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { plural, quote } from '../support/wording.js';
import { splitLines } from './decode.js';

const MODES: Record<string, Protocol['launch']> = {
  BASIC_SCAN: undefined,
  LAUNCH_ON_CAPTURE: 'loc',
  LAUNCH_ON_SHIFT: 'los',
};
const HEAD = /^([^]*?)\b(BASIC_SCAN|LAUNCH_ON_CAPTURE|LAUNCH_ON_SHIFT)\s+_num_of_pattern_(\d+)/i;
const ROW =
  '_pattern_1 INPUTS | SECOND INPUTS | STATE | SCAN-IN | OUTPUTS | SECOND OUTPUTS | NEXT STATE';

export const isFanPatternFile = (text: string): boolean => /^\s*_(num_of_)?pattern_\d/im.test(text);

/**
 * Reads FAN_ATPG's `.pat` format by the names at its head. It leaves out the clock and the scan
 * ports, so those get the values that its patterns assume. What a launch leaves in the flip-flops
 * is not in the file, and is x in the second vector.
 */
export function parseFanPatterns(
  assembly: Assembly,
  protocol: Protocol,
  text: string,
  file?: string,
): Pattern[] {
  const lines = splitLines(text, 'a pattern file', file);
  const headLines = lines.findIndex(isFanPatternFile) + 1;
  const [, names = '', mode = '', count] = HEAD.exec(lines.slice(0, headLines).join('\n')) ?? [];
  const lists = names.split('|').map((list) => list.split(/\s+/).filter(Boolean));
  const head = { file, line: 1 };
  if (lists.length !== 3)
    throw new InputError("expected 'INPUTS | FLIP-FLOPS | OUTPUTS', and then BASIC_SCAN.", head);
  const launch = MODES[mode.toUpperCase()];
  if (launch !== protocol.launch || protocol.scanned) {
    const remedy = launch
      ? `Give --model transition --launch ${launch}.`
      : 'Leave --model and --scan out.';
    throw new InputError(`these are ${mode} patterns. ${remedy}`, { file, line: headLines - 1 });
  }

  const columns = columnsOf(assembly.design);
  const findFlipFlop = flipFlopFinder(assembly);
  const inputs = placesOf(lists[0], columns.inputs, 'input', head);
  const flipFlops = lists[1].map((name) => findFlipFlop(name, head));
  const outputs = placesOf(lists[2], columns.outputs, 'output', head);
  const unknown = (all: readonly string[]): string[] => all.map(() => 'x');
  const [inCapture, inShift] = [false, true].map((isShift) => assumedInputs(assembly, isShift));
  const scanIns = launch === 'los' ? assembly.scan().chains.map(({ input }) => input) : [];
  if (launch === 'los' && scanIns.length !== 1)
    throw new InputError('a launch on shift needs a design with one scan chain.', { file });

  function readRow(row: string, place: Place): Pattern {
    const fields = row
      .replace(/^_pattern_\d+/i, '')
      .split('|')
      .map((field) => field.trim());
    if (fields.length !== 7 || !fields.every(isVectorText))
      throw new InputError(`cannot read this row. A row is '${ROW}'.`, place);
    const spread = (field: number, places: readonly number[], others: string[]): string[] => {
      const bits = inLowerCase(fields[field]);
      if (bits !== '' && bits.length !== places.length) {
        const counts = `${plural(bits.length, 'bit')}, but the head names ${places.length}`;
        throw new InputError(`field ${field + 1} of this row has ${counts}.`, place);
      }
      const all = [...others];
      [...bits].forEach((bit, at) => (all[places[at]] = bit));
      return all;
    };
    const state = (field: number): string[] => spread(field, flipFlops, unknown(columns.flipFlops));
    const applied = launch === 'los' ? spread(3, scanIns, inShift) : inCapture;
    const first = [...spread(0, inputs, applied), ...state(2)].join('');
    const seen = spread(launch ? 5 : 4, outputs, unknown(columns.outputs));
    const response = [...seen, ...state(6)].join('');
    if (!launch) return { stimulus: first, response };
    const stimulus = [...spread(1, inputs, inCapture), ...unknown(columns.flipFlops)].join('');
    return { first, stimulus, response };
  }

  const patterns = lines.flatMap((line, at) =>
    at < headLines || line.trim() === '' ? [] : [readRow(line.trim(), { file, line: at + 1 })],
  );
  if (patterns.length === Number(count)) return patterns;
  const cause = `this announces ${plural(Number(count), 'pattern')}, but the file has ${patterns.length}.`;
  throw new InputError(`${cause} Is it cut short?`, { file, line: headLines });
}

function placesOf(names: string[], own: readonly string[], kind: string, place: Place): number[] {
  const places = new Map(own.map((name, at) => [name, at]));
  return names.map((name) => {
    const found = places.get(name);
    if (found !== undefined) return found;
    const remedy = suggest(name, own, 'Are these patterns for another circuit?');
    throw new InputError(`the circuit has no ${kind} ${quote(name)}. ${remedy}`, place);
  });
}

/** Clocks pulse, held inputs keep their values, and the scan enable is on only for a shift. */
function assumedInputs(assembly: Assembly, isShift: boolean): string[] {
  const { netlist, access } = assembly.design;
  const { enables } = assembly.scan();
  return netlist.inputs.map((net, input) => {
    const enable = enables.get(input);
    if (enable !== undefined) return String(isShift ? enable : 1 - enable);
    return String(access.ties.get(net)?.value ?? 'x');
  });
}
