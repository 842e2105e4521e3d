import { longestOf } from '../../circuit/compression.js';
import { formatVector, X } from '../../circuit/vector.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { type ChainTest, flipIf } from './chain-test.js';
import { IDLE, PULSE, type Test } from '../pattern/pattern.js';
import type { ScanChain } from '../recognise/scan-chains.js';
import type { Tester } from './tester.js';

const ZERO = '0'.charCodeAt(0);

/** What the tester applies in one cycle. */
export interface AppliedCycle {
  /** By input: `0`, `1`, `x`, or `z` for a two-way pin that is left alone. Clocks are off. */
  readonly inputs: string;
  /** The clocks that pulse after the outputs are compared. */
  readonly pulses: readonly number[];
}

/** A pattern of any model as it passes the pins: a load, its cycles, and an unload. */
export interface Serial extends ChainTest {
  readonly cycles: readonly AppliedCycle[];
  /** Compared in the last cycle. */
  readonly outputs: string;
}

/** The compressed patterns of a design with a bypass, which come before those in bypass mode. */
export interface CompressedTests {
  readonly tester: Tester;
  readonly patterns: readonly Test[];
}

export const ASK_FOR_INPUT_DELAY =
  'The design has a clock tree, so say how long that takes: give --input-delay NS, or --delays FILE.sdf to atpg.';

/** @throws InputError for a pattern that the tester cannot apply. */
export function serialiseAll(tester: Tester, patterns: readonly Test[]): Serial[] {
  return patterns.map((pattern, index) => {
    const problem = applicationProblem(tester, pattern);
    if (problem) throw new InputError(`pattern ${index + 1} ${problem}`);
    const serial = serialise(tester, pattern);
    const [launch, capture = launch] = serial.cycles;
    if (tester.lacksInputDelay && launch.inputs !== capture.inputs)
      throw new InputError(
        `pattern ${index + 1} changes an input after its launch. ${ASK_FOR_INPUT_DELAY}`,
      );
    return serial;
  });
}

function applicationProblem(tester: Tester, { first, stimulus }: Test): string | undefined {
  const { kind, launch, inputs, enables, chains, cellNetlist } = tester;
  if (first === undefined)
    return kind === 'delay' ? 'has no first vector, so it is no delay test.' : undefined;
  if (kind !== 'delay') return 'is a delay test. Say how it is launched.';
  if (launch !== 'los') return undefined;
  // The launching shift is a clock pulse like any other, under the first vector's inputs.
  for (const [input, value] of enables) {
    if (first[input] !== String(value))
      return `cannot launch on shift, since its first vector does not hold ${quote(cellNetlist.names[inputs[input]])} at ${value}.`;
  }
  for (const { input, cells } of chains) {
    let entering = first[input];
    for (const { flipFlop, inverted } of cells) {
      const wanted = stimulus[inputs.length + flipFlop];
      if (wanted !== 'x' && wanted !== flipIf(inverted, entering))
        return `cannot launch on shift, since a shift does not bring ${wanted} into ${quote(tester.flipFlops[flipFlop])}.`;
      entering = flipIf(inverted, first[inputs.length + flipFlop]);
    }
  }
  return undefined;
}

function serialise(tester: Tester, { first, stimulus, laterInputs = [], response }: Test): Serial {
  const { inputs, outputs, chains, compression } = tester;
  const byPin = (bits: string): string[] =>
    bits.match(new RegExp(`.{${longestOf(chains)}}`, 'g')) ?? [];
  const along = (bits: string, isLeaving: boolean): string[] =>
    compression ? byPin(bits) : chains.map((chain) => inShiftOrder(chain, bits, isLeaving));
  return {
    load: along((first ?? stimulus).slice(inputs.length), false),
    cycles: [first ?? [], stimulus, laterInputs].flat().map((vector) => cycleOf(tester, vector)),
    outputs: response.slice(0, outputs.length),
    unload: along(response.slice(outputs.length), true),
  };
}

/** The bits of the chain's cells as they pass its input, or else its output. */
function inShiftOrder({ cells, inverted }: ScanChain, bits: string, isLeaving: boolean): string {
  const values = new Uint8Array(cells.length);
  const flip = Number(isLeaving && inverted);
  for (let place = 0; place < cells.length; place++) {
    const value = bits.charCodeAt(cells[place].flipFlop) - ZERO;
    values[cells.length - 1 - place] = value > 1 ? X : value ^ flip ^ Number(cells[place].inverted);
  }
  return formatVector(values);
}

function cycleOf(
  { inputs, clocks, shiftClocks, slaveClocks, resets, twoWay, shifting }: Tester,
  vector: string,
): AppliedCycle {
  const levels = inputs.map((_, input) => {
    const bit = vector[input];
    const isClock = clocks.has(input) || shiftClocks.has(input) || slaveClocks.has(input);
    if (isClock || bit === IDLE || bit === PULSE) return clocks.get(input) ?? shifting[input];
    // To a simulator, a reset that goes to X is an edge.
    return bit === 'x' ? (resets.get(input) ?? (twoWay.has(input) ? 'z' : bit)) : bit;
  });
  return {
    inputs: levels.join(''),
    pulses: [...clocks.keys()].filter((at) => vector[at] !== IDLE),
  };
}
