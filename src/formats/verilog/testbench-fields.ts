// The patterns as a testbench holds them. Verilator has only 0 and 1, so no x or z carries meaning.
import type { ChainTest } from '../../protocol/tester/chain-test.js';
import type { Serial } from '../../protocol/tester/serial.js';
import type { Tester } from '../../protocol/tester/tester.js';

/** Simulators limit the length of a token. */
const PIECES = /.{1,1024}/g;

function inPieces(bits: string, spell: (piece: string) => string): string {
  const pieces = (bits.match(PIECES) ?? ['0']).map((piece) => `${piece.length}'${spell(piece)}`);
  return pieces.length > 1 ? `{${pieces.join(',\n      ')}}` : pieces[0];
}

export const literal = (bits: string): string =>
  inPieces(bits, (piece) => `b${piece.replaceAll('z', 'x')}`);

export const range = (width: number): string => `[0:${Math.max(width, 1) - 1}]`;

/** The bits, and then a mask of those that are known. */
export function expectation(bits: string): string {
  const mask = inPieces(bits, (piece) => {
    const known = piece.replaceAll('0', '1').replaceAll('x', '0');
    return `h${BigInt(`0b${known}`).toString(16)}`;
  });
  return `{${literal(bits)}, ${bits ? mask : "1'b0"}}`;
}

export const loadOf = ({ length }: Tester, { load }: ChainTest): string =>
  literal(load.map((bits) => bits.padStart(length, '0')).join(''));

export const unloadOf = ({ length }: Tester, { unload }: ChainTest): string =>
  expectation(unload.map((bits) => bits.padEnd(length, 'x')).join(''));

/** A part of each pattern, and the variable that it is read into. */
export interface PatternField {
  readonly name: string;
  readonly width: number;
  valueIn(serial: Serial): string;
  /** If it holds a list of cycles: the fields that each of them is read into. */
  readonly ofCycle?: readonly PatternField[];
}

export const widthOf = (fields: readonly PatternField[]): number =>
  fields.reduce((sum, field) => sum + field.width, 0);

/** How many cycles a capture has, and then those cycles, with room for `most`. */
function repeated(ofCycle: readonly PatternField[], most: number): PatternField[] {
  const width = widthOf(ofCycle);
  const cyclesIn = (serial: Serial): string[] => [
    ...serial.cycles.flatMap((cycle) =>
      ofCycle.map((field) => field.valueIn({ ...serial, cycles: [cycle] })),
    ),
    ...(serial.cycles.length < most ? [`${width * (most - serial.cycles.length)}'b0`] : []),
  ];
  return [
    { name: 'cycle_count', width: 32, valueIn: ({ cycles }) => `32'd${cycles.length}` },
    { name: 'cycles', width: most * width, ofCycle, valueIn: (one) => cyclesIn(one).join(', ') },
  ];
}

/** `mostCycles` is the length of the longest capture. */
export function fieldsOf(
  tester: Tester,
  choosesClocks: boolean,
  mostCycles: number,
): PatternField[] {
  const { kind, inputs, outputs, twoWay, scanIns, scanOuts, length } = tester;
  const [loaded, unloaded] = [scanIns, scanOuts].map((pins) => Math.max(pins.length * length, 1));
  const vector = (name: string, width: number, bitsIn: PatternField['valueIn']): PatternField => ({
    name,
    width: Math.max(width, 1),
    valueIn: (serial) => literal(bitsIn(serial)),
  });
  const cycle = (at: number, levels: string, pulsing: string): PatternField[] => [
    vector(levels, inputs.length, ({ cycles }) => cycles[at].inputs),
    ...(choosesClocks
      ? [
          vector(pulsing, inputs.length, ({ cycles }) =>
            inputs.map((_, input) => Number(cycles[at].pulses.includes(input))).join(''),
          ),
        ]
      : []),
  ];
  const last = Number(kind === 'delay');
  const drives = vector('drives', twoWay.size, ({ cycles }) =>
    [...twoWay.keys()].map((input) => Number(cycles[last].inputs[input] !== 'z')).join(''),
  );
  const capture = [...cycle(last, 'stimulus', 'capturing'), ...(twoWay.size > 0 ? [drives] : [])];
  return [
    { name: 'load', width: loaded, valueIn: (serial) => loadOf(tester, serial) },
    ...(kind === 'delay' ? cycle(0, 'setup', 'launching') : []),
    ...(kind !== 'delay' && mostCycles > 1 ? repeated(capture, mostCycles) : capture),
    {
      name: 'response',
      width: 2 * Math.max(outputs.length, 1),
      valueIn: (serial) => expectation(serial.outputs),
    },
    { name: 'unload', width: 2 * unloaded, valueIn: (serial) => unloadOf(tester, serial) },
  ];
}
