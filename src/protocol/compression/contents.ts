import {
  atEnd,
  type Compression,
  decompress,
  longestOf,
  parityOf,
} from '../../circuit/compression.js';
import { type Vector, X } from '../../circuit/vector.js';
import { type Content, UNTRACKED } from '../tester/chain-contents.js';

/** One shift: the levels of the scan inputs, and by chain what it took. */
interface Shifted {
  readonly bits: readonly number[];
  readonly fed: readonly number[];
}

/** `ChainContents` behind a decompressor and a compactor, where columns are bits at the scan pins. */
export class CompressedContents {
  private readonly length: number;
  private readonly ofZeros: readonly number[];
  /** The latest shifts since the cells last changed in another way, and how many those are in all. */
  private latest: Shifted[] = [];
  private count = 0;
  /** What the cells held before them. */
  private before: Vector | typeof X | typeof UNTRACKED = X;

  constructor(
    private readonly compression: Compression,
    private readonly outputCount: number,
  ) {
    this.length = longestOf(compression.chains);
    this.ofZeros = decompress(
      compression,
      compression.inputs.map(() => 0),
    );
  }

  /** What the scan output at that place among them shows. */
  atEndOf(scanOut: number): Content {
    const { compression, before, count, ofZeros } = this;
    const { chains, inverted } = compression.outputs[scanOut];
    const flushed = chains.filter((chain) => compression.chains[chain].cells.length <= count);
    if (flushed.length === chains.length) {
      const ends = chains.map((chain) => atEnd(compression.chains[chain], this.fedToEnd(chain)));
      return parityOf([...ends, Number(inverted)]);
    }
    if (typeof before === 'number') return before;
    // A response takes the next load to begin with zeros, which another tool's need not.
    const flips = parityOf(flushed.flatMap((chain) => [this.fedToEnd(chain), ofZeros[chain]]));
    const column = this.outputCount + scanOut * this.length + count;
    return flips === X ? X : { response: before, column, inverted: flips === 1 };
  }

  /** The bit that the chain took and now has in its last cell. X if that was not shifted in. */
  fedToEnd(chain: number): number {
    return this.latest.at(-this.compression.chains[chain].cells.length)?.fed[chain] ?? X;
  }

  /** Returns what each chain takes. */
  shift(levels: Vector): readonly number[] {
    const bits = this.compression.inputs.map((input) => Math.min(levels[input], X));
    const fed = decompress(this.compression, bits);
    if (this.latest.push({ bits, fed }) > this.length) this.latest.shift();
    this.count++;
    return fed;
  }

  get isLoaded(): boolean {
    return this.before === X || this.count >= this.length;
  }

  /** By scan input, and then by shift: the bits of the load. */
  state(): Vector {
    const { length, latest } = this;
    return Uint8Array.from(
      { length: this.compression.inputs.length * length },
      (_, at) => latest.at((at % length) - length)?.bits[Math.floor(at / length)] ?? X,
    );
  }

  capture(response: Vector): void {
    [this.before, this.latest, this.count] = [response, [], 0];
  }

  forget(): void {
    [this.before, this.latest, this.count] = [UNTRACKED, [], 0];
  }
}
