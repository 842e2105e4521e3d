import type { Wire } from '../../design/module.js';
import type { Mapper } from '../mapper.js';

/** More would only add delay, since there are enough different sums by then. */
const MOST_TERMS = 3;

/** The first `count` different sets of scan inputs, smallest first, or all if there are fewer. */
function sumsOf(inputCount: number, count: number): number[][] {
  const sums = Array.from({ length: inputCount }, (_, input) => [input]);
  for (let at = 0; at < sums.length && sums[at].length < MOST_TERMS; at++) {
    const terms = sums[at];
    for (let next = terms[terms.length - 1] + 1; next < inputCount && sums.length < count; next++)
      sums.push([...terms, next]);
  }
  return sums;
}

/**
 * Cuts plain chains into internal ones. While `bypass` is 0, each internal chain takes an XOR of
 * scan inputs, and each scan output shows the XOR of its own internal chains. At 1 they are joined.
 */
export class Compressor {
  private readonly sums: Wire[];

  constructor(
    private readonly mapper: Mapper,
    private readonly bypass: Wire,
    scanInputs: readonly Wire[],
    internalChains: number,
  ) {
    this.sums = sumsOf(scanInputs.length, internalChains).map((terms) =>
      this.parityOf(terms.map((input) => scanInputs[input])),
    );
  }

  /** What an internal chain shifts in. Neighbours share the most logic, so their sums differ. */
  linkInto(internalChain: number, inBypass: Wire): Wire {
    const sum = this.sums[internalChain % this.sums.length];
    return sum === inBypass ? sum : this.mapper.mux(this.bypass, sum, inBypass);
  }

  /** What a scan output shows, given the ends of its internal chains in order. */
  outputOf(ends: readonly Wire[]): Wire {
    return this.mapper.mux(this.bypass, this.parityOf(ends), ends[ends.length - 1]);
  }

  private parityOf(wires: readonly Wire[]): Wire {
    const half = wires.length >> 1;
    if (half === 0) return wires[0];
    return this.mapper.xor(this.parityOf(wires.slice(0, half)), this.parityOf(wires.slice(half)));
  }
}
