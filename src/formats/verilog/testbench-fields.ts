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
}

export function fieldsOf(tester: Tester, choosesClocks: boolean): PatternField[] {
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
  return [
    { name: 'load', width: loaded, valueIn: (serial) => loadOf(tester, serial) },
    ...(kind === 'delay' ? cycle(0, 'setup', 'launching') : []),
    ...cycle(last, 'stimulus', 'capturing'),
    ...(twoWay.size > 0 ? [drives] : []),
    {
      name: 'response',
      width: 2 * Math.max(outputs.length, 1),
      valueIn: (serial) => expectation(serial.outputs),
    },
    { name: 'unload', width: 2 * unloaded, valueIn: (serial) => unloadOf(tester, serial) },
  ];
}
