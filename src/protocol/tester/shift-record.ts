import { formatVector, type Vector, X } from '../../circuit/vector.js';
import type { ShiftEvidence } from './chain-test.js';
import type { Tester } from './tester.js';

/** The shifts between two cycles that change the state in another way. */
interface Run {
  shifts: number;
  /** By chain: the bits shifted in, and the same with X for each that is not compared later. */
  readonly loaded: number[][];
  readonly flushed: number[][];
  flushedCount: number;
  /** By chain and value: after how many shifts it was last expected. */
  readonly lastExpected: number[][];
  /** The levels that the shifts after a whole load have in common. */
  inputs?: Vector;
}

/** Notes what a file really shifts and compares. */
export class ShiftRecord {
  private run: Run;
  private best: Run;
  private readonly bothValuesFrom: number[];
  private firstCompare: { readonly run: Run; readonly shifts: number } | undefined;

  constructor(private readonly tester: Tester) {
    this.best = this.run = this.newRun();
    this.bothValuesFrom = tester.chains.map(() => Infinity);
  }

  /** `fed` is what each chain takes. */
  shift(levels: Vector, fed: readonly number[]): void {
    const { run, tester } = this;
    if (run.shifts < 2 * tester.length) fed.forEach((bit, chain) => run.loaded[chain].push(bit));
    if (run.shifts++ < tester.length) return;
    const inputs = (run.inputs ??= levels.slice());
    for (let input = 0; input < inputs.length; input++)
      if (inputs[input] !== levels[input]) inputs[input] = X;
  }

  noteCompare(): void {
    this.firstCompare ??= { run: this.run, shifts: this.run.shifts };
  }

  expect(chain: number, value: number): void {
    const { run } = this;
    this.noteCompare();
    run.lastExpected[chain][value] = run.shifts;
    const entered = run.shifts - this.tester.chains[chain].cells.length;
    if (!(entered in run.loaded[chain])) return;
    run.flushed[chain][entered] = run.loaded[chain][entered];
    run.flushedCount++;
  }

  endRun(): void {
    const { run, bothValuesFrom } = this;
    if (run.shifts === 0 && this.firstCompare?.run !== run) {
      for (const last of run.lastExpected) last.fill(-Infinity);
      return;
    }
    this.tester.chains.forEach(({ cells }, chain) => {
      const place = Math.max(0, cells.length - Math.min(...run.lastExpected[chain]));
      bothValuesFrom[chain] = Math.min(bothValuesFrom[chain], place);
    });
    if (run.flushedCount > this.best.flushedCount) this.best = run;
    this.run = this.newRun();
  }

  /** Call `endRun` first. */
  get evidence(): ShiftEvidence {
    const { best, bothValuesFrom, tester } = this;
    const streams = best.flushed.map((bits) =>
      formatVector(Uint8Array.from({ length: 2 * tester.length }, (_, at) => bits[at] ?? X)),
    );
    return { streams, bothValuesFrom, inputs: best.inputs ?? new Uint8Array(0) };
  }

  /** Whether, at the first compare, every cell holds a bit that is compared as it was loaded. */
  get beginsWithChainTest(): boolean {
    const { firstCompare: first, tester } = this;
    if (!first || tester.chains.length === 0) return false;
    return tester.chains.every(({ cells }, chain) =>
      cells.every((_, place) => first.run.flushed[chain][first.shifts - 1 - place] < X),
    );
  }

  private newRun(): Run {
    const { chains } = this.tester;
    const [loaded, flushed] = [chains.map(() => []), chains.map(() => [])];
    const lastExpected = chains.map(() => [-Infinity, -Infinity]);
    return { shifts: 0, loaded, flushed, flushedCount: 0, lastExpected };
  }
}
