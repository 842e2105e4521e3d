import { Kind } from '../../encodings/graph.js';
import { X } from './vector.js';

/** A gate of a decompressor. Signals count the scan inputs first, and then these gates. */
export interface DecompressorGate {
  readonly kind: Kind.And | Kind.Or | Kind.Xor | Kind.Not;
  readonly inputs: readonly number[];
}

/** A chain between a decompressor and a compactor. */
export interface InternalChain {
  /** The decompressor's signal that it takes in a shift. */
  readonly feed: number;
  /** From that end on. `inverted` says whether a bit is upside down by the time it is there. */
  readonly cells: readonly { readonly flipFlop: number; readonly inverted: boolean }[];
}

/** A scan output that shows the parity of the last cells of some chains. */
export interface CompactorOutput {
  readonly output: number;
  readonly chains: readonly number[];
  readonly inverted: boolean;
}

/** The combinational logic between the scan pins and the chains, as it acts in a shift. */
export interface Compression {
  readonly inputs: readonly number[];
  readonly gates: readonly DecompressorGate[];
  readonly chains: readonly InternalChain[];
  readonly outputs: readonly CompactorOutput[];
}

type Chains = readonly Pick<InternalChain, 'cells'>[];

/** How many shifts fill every chain. */
export const longestOf = (chains: Chains): number =>
  chains.reduce((most, { cells }) => Math.max(most, cells.length), 0);

/**
 * While the longest chains still unload, the shorter ones already show the next load. So every load
 * begins with this many shifts of zeros, and no response depends on the pattern after it.
 */
export function leadingZerosOf({ chains }: Compression): number {
  const longest = longestOf(chains);
  return chains.reduce((most, { cells }) => Math.max(most, longest - cells.length), 0);
}

export const parityOf = (values: readonly number[]): number =>
  values.some((value) => value >= X) ? X : values.reduce((sum, value) => sum ^ value, 0);

/** By chain: the 0, 1 or X that it takes while the scan inputs have those values. */
export function decompress({ gates, chains }: Compression, bits: readonly number[]): number[] {
  const values = bits.map((bit) => Math.min(bit, X));
  for (const { kind, inputs } of gates) {
    const read = inputs.map((signal) => values[signal]);
    const controlling = Number(kind === Kind.Or);
    if (kind === Kind.Xor || kind === Kind.Not)
      values.push(parityOf([...read, Number(kind === Kind.Not)]));
    else if (read.includes(controlling)) values.push(controlling);
    else values.push(read.includes(X) ? X : 1 - controlling);
  }
  return chains.map(({ feed }) => values[feed]);
}

/** What the last cell of a chain holds once a bit has been shifted all the way through. */
export const atEnd = ({ cells }: InternalChain, fed: number): number =>
  parityOf([fed, Number(cells[cells.length - 1].inverted)]);
