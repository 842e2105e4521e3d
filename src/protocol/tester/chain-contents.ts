import { type Vector, X } from '../../circuit/vector.js';
import type { Tester } from './tester.js';

export const flipValueIf = (inverted: boolean, value: number): number =>
  inverted && value < X ? 1 - value : value;

/** A cell has changed in a way that no pattern describes, so whatever is expected of it is ignored. */
export const UNTRACKED = -1;

/** What a scan cell holds, as it will leave the chain: a value shifted in, or a bit of a response. */
export type Content =
  number | { readonly response: Vector; readonly column: number; readonly inverted: boolean };

/** Follows which bit is in which scan cell, without simulating any logic. */
export class ChainContents {
  /** For each chain, a ring of its cells' contents. The cell at its turn is the last. */
  private readonly rings: { readonly contents: Content[]; turn: number }[];

  constructor(private readonly tester: Tester) {
    this.rings = tester.chains.map(({ cells }) => ({ contents: cells.map(() => X), turn: 0 }));
  }

  atEndOf(chain: number): Content {
    const { contents, turn } = this.rings[chain];
    return contents[turn];
  }

  /** Returns what each chain takes. */
  shift(levels: Vector): readonly number[] {
    return this.tester.chains.map(({ input, inverted }, chain) => {
      const ring = this.rings[chain];
      ring.contents[ring.turn] = flipValueIf(inverted, levels[input]);
      ring.turn = (ring.turn + 1) % ring.contents.length;
      return levels[input];
    });
  }

  /** Whether every cell holds what was shifted into it. */
  get isLoaded(): boolean {
    return this.rings.every(({ contents }) =>
      contents.every((content) => typeof content === 'number' && content !== UNTRACKED),
    );
  }

  /** By flip-flop: its value, or X unless that was shifted in. */
  state(): Vector {
    const state = new Uint8Array(this.tester.flipFlops.length);
    this.forEachCell((flipFlop, inverted, contents, at) => {
      const content = contents[at];
      const isShiftedIn = typeof content === 'number' && content !== UNTRACKED;
      state[flipFlop] = isShiftedIn ? flipValueIf(inverted, content) : X;
    });
    return state;
  }

  /** What is later expected of each cell goes into that response. */
  capture(response: Vector): void {
    this.forEachCell((flipFlop, inverted, contents, at) => {
      contents[at] = { response, column: this.tester.outputs.length + flipFlop, inverted };
    });
  }

  forget(): void {
    for (const { contents } of this.rings) contents.fill(UNTRACKED);
  }

  /** `inverted` says whether the cell's bit is upside down when it leaves. */
  private forEachCell(
    visit: (flipFlop: number, inverted: boolean, contents: Content[], at: number) => void,
  ): void {
    this.tester.chains.forEach(({ cells, inverted: isChainInverted }, chain) => {
      const { contents, turn } = this.rings[chain];
      const { length } = contents;
      cells.forEach(({ flipFlop, inverted }, place) => {
        const at = (turn + length - 1 - place) % length;
        visit(flipFlop, inverted !== isChainInverted, contents, at);
      });
    });
  }
}
