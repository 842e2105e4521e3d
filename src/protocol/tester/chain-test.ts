import {
  atEnd,
  type Compression,
  decompress,
  leadingZerosOf,
  longestOf,
  parityOf,
} from '../../circuit/compression.js';
import type { Vector } from '../../circuit/vector.js';
import { Random } from '../../support/random.js';
import type { Scan } from '../recognise/scan-chains.js';

type Chains = Pick<Scan, 'chains' | 'compression'>;

export const flipIf = (inverted: boolean, bit: string): string =>
  inverted && bit !== 'x' ? String(1 - Number(bit)) : bit;

/** By scan input and by scan output: the bits in the order in which they shift. */
export interface ChainTest {
  readonly load: readonly string[];
  readonly unload: readonly string[];
}

/** Shifts of 0011 over and over, which make every cell both change and keep each value. */
export function chainTests({ chains, compression }: Chains): ChainTest[] {
  if (compression) return flushThrough(compression).tests;
  if (chains.length === 0) return [];
  // Twice, so that a chain of one or two cells sees both values as well.
  return ['0011', '1100'].map((bits) => {
    const load = chains.map(({ cells }) => ''.padEnd(cells.length, bits));
    return {
      load,
      unload: load.map((loaded, at) =>
        Array.from(loaded, (bit) => flipIf(chains[at].inverted, bit)).join(''),
      ),
    };
  });
}

/**
 * Random loads, since a compactor would cancel chains that carry the same bits. `streams` is what
 * the chains take, as `ShiftEvidence` has it.
 */
function flushThrough(compression: Compression): { tests: ChainTest[]; streams: string[] } {
  const { inputs, chains, outputs } = compression;
  const [longest, zeros, random] = [longestOf(chains), leadingZerosOf(compression), new Random(1)];
  const length = zeros + longest;
  const shifts = Array.from({ length: 2 * length + zeros }, (_, shift) =>
    inputs.map(() => (shift % length < zeros ? 0 : random.below(2))),
  );
  const fed = shifts.map((bits) => decompress(compression, bits));
  const during = (first: number, bitAt: (shift: number) => number): string =>
    Array.from({ length: longest }, (_, nth) => bitAt(first + nth)).join('');
  const tests = [0, length].map((start) => ({
    load: inputs.map((_, at) => during(start + zeros, (shift) => shifts[shift][at])),
    unload: outputs.map((output) =>
      during(start + length, (shift) => {
        const ends = output.chains.map((at) =>
          atEnd(chains[at], fed[shift - chains[at].cells.length][at]),
        );
        return parityOf([...ends, Number(output.inverted)]);
      }),
    ),
  }));
  const isCompared = (shift: number): boolean => shift >= length && shift % length < longest;
  const streams = chains.map(({ cells }, at) =>
    fed
      .slice(0, 2 * length)
      .map((bits, shift) => (isCompared(shift + cells.length) ? bits[at] : 'x'))
      .join(''),
  );
  return { tests, streams };
}

/** What a test shifts and compares, from which it follows that some faults make it fail. */
export interface ShiftEvidence {
  /** By chain: two loads in a row, with `x` for each bit that is not compared as it was loaded. */
  readonly streams: readonly string[];
  /** By input: its level while they are unloaded. X where it has none. */
  readonly inputs: Vector;
  /** By chain: the first place through which one unload brings both a 0 and a 1 that are compared. */
  readonly bothValuesFrom: readonly number[];
}

/** That of our own chain tests, during which the tester holds the other inputs at 0. */
export function evidenceOfChainTests(scan: Chains, inputCount: number): ShiftEvidence {
  const { chains, compression } = scan;
  const [tests, length] = [chainTests(scan), shiftsOf(scan)];
  const streams = compression
    ? flushThrough(compression).streams
    : chains.map((_, at) => tests.map(({ load }) => load[at].padStart(length, 'x')).join(''));
  return {
    streams,
    inputs: new Uint8Array(inputCount),
    bothValuesFrom: streams.map((bits) =>
      bits.includes('0') && bits.includes('1') ? 0 : Infinity,
    ),
  };
}

/** How many shifts load every chain. */
export const shiftsOf = ({ chains, compression }: Chains): number =>
  longestOf(chains) + (compression ? leadingZerosOf(compression) : 0);
