import type { Vector } from '../../circuit/vector.js';
import type { ScanChain } from '../recognise/scan-chains.js';

export const flipIf = (inverted: boolean, bit: string): string =>
  inverted && bit !== 'x' ? String(1 - Number(bit)) : bit;

/** By chain: the bits in the order in which they shift. */
export interface ChainTest {
  readonly load: readonly string[];
  readonly unload: readonly string[];
}

/** Shifts of 0011 over and over, which make every cell both change and keep each value. */
export function chainTests(chains: readonly ScanChain[]): ChainTest[] {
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
export function evidenceOfChainTests(
  chains: readonly ScanChain[],
  inputCount: number,
): ShiftEvidence {
  const [tests, length] = [chainTests(chains), longestOf(chains)];
  return {
    streams: chains.map((_, at) =>
      tests.map(({ load }) => load[at].padStart(length, 'x')).join(''),
    ),
    inputs: new Uint8Array(inputCount),
    bothValuesFrom: chains.map(() => 0),
  };
}

/** How many shifts load every chain. */
export const longestOf = (chains: readonly ScanChain[]): number =>
  chains.reduce((most, { cells }) => Math.max(most, cells.length), 0);
