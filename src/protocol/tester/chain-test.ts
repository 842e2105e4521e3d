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

/** How many shifts load every chain. */
export const longestOf = (chains: readonly ScanChain[]): number =>
  chains.reduce((most, { cells }) => Math.max(most, cells.length), 0);
