// While plain chains shift, what they hold follows from the test's bits. So a few cycles from the middle
// of a test can be played without those before, and judged without those after.
import type { Injection } from '../../../encodings/target.js';
import { type Vector, X } from '../../circuit/vector.js';
import type { FaultTrial, Stretches, StretchEnds } from '../../machine/trials.js';
import type { Waveform } from '../../machine/waveform.js';
import { LANES } from '../../simulation/lanes.js';
import { memoized } from '../../support/once.js';
import { type ChainTest, chainTests } from '../tester/chain-test.js';
import { expand, shift } from '../tester/expand.js';
import { type Serial, serialiseAll } from '../tester/serial.js';
import type { ChainSpan, Disturbance } from './disturbance.js';
import type { Excerptable, ScanChip } from './scan-chip.js';

/** Parts of a test that can be played in any order. */
export interface Parts extends Stretches {
  /** So many, the first ones, are tried on every fault. */
  readonly count: number;
  /** Whether they are the chain test's. Otherwise they are numbered as the patterns are. */
  readonly isChainTest?: boolean;
  /** The pattern that gets the credit for the first part, if it is not the first. */
  readonly first?: number;
  suits?(trial: FaultTrial): boolean;
}

/** Strings go by chain, and have `x` for a bit that is not known or not compared. */
interface Excerpt {
  /** The bits that have entered before it. */
  readonly entered: readonly string[];
  readonly steps: () => Waveform;
  /** The bits that are expected at the output after it. */
  readonly expected: readonly string[];
}

/** More patterns would show a few more faults that have none of their own, and take longer. */
const PATTERNS_TRIED = LANES / 2;

const valueOf = (bit = 'x', inverted = false): number =>
  bit === 'x' ? X : Number((bit === '1') !== inverted);

export class Excerpts {
  /** The stored bits of the chains, one chain after another. */
  private readonly order: number[] = [];
  /** By chain: where it starts in that order. */
  private readonly starts: number[] = [];
  private readonly places = new Map<number, { chain: number; place: number }>();
  /** By stored bit: what the set-up leaves in it. */
  private readonly kept: Vector;
  private readonly spansOf: (fault: Injection) => readonly ChainSpan[];
  private readonly loading = new Set<Injection>();
  private readonly serialOf = memoized(
    (at: number): Serial | undefined =>
      serialiseAll(this.test.tester, this.test.patterns.slice(at, at + 1))[0],
  );

  constructor(
    private readonly test: Excerptable,
    scanChip: ScanChip,
    disturbance: Disturbance,
  ) {
    const scanned = scanChip.scannedBits();
    test.tester.chains.forEach(({ cells }, chain) => {
      this.starts.push(this.order.length);
      cells.forEach(({ flipFlop }, place) => {
        this.order.push(scanned[flipFlop]);
        this.places.set(scanned[flipFlop], { chain, place });
      });
    });
    const { kept } = disturbance.assumptions;
    this.kept = Uint8Array.from(scanChip.chip.bits, (bit) => kept.get(bit) ?? X);
    this.spansOf = memoized((fault) => disturbance.spansOf(fault));
  }

  isDisturbing(fault: Injection): boolean {
    return this.spansOf(fault).length > 0;
  }

  /**
   * Whether, in an excerpt of a pattern so far, a known value has got into the first cell that the
   * fault affects. If none does, a whole load only fills the rest of the chain with X.
   */
  mayLoad(fault: Injection): boolean {
    return this.loading.has(fault);
  }

  /**
   * Excerpts of at least that many shifts, from the end of the first load on. A chip that passes the
   * test has the right bits after the last cell that its fault affects, as long as those are compared.
   */
  ofChainTest(shifts: number): Parts {
    const { tester } = this.test;
    const { chains, length } = tester;
    const tests = chainTests(tester);
    const inTurn = (bitsOf: (test: ChainTest) => string): string =>
      tests.map((test) => bitsOf(test).padStart(length, 'x')).join('');
    const entering = chains.map(
      (_, at) =>
        inTurn(({ load }) => load[at]) + (this.serialOf(0)?.load[at] ?? '').padStart(length, '0'),
    );
    const leaving = chains.map(
      ({ cells }, at) => 'x'.repeat(cells.length) + inTurn(({ unload }) => unload[at]),
    );
    // An odd step of the golden ratio spreads any first few evenly.
    const startOf = (nth: number): number =>
      length + Math.floor((2 * length * ((79 * nth) % LANES)) / LANES);
    const excerptOf = (nth: number): Excerpt => {
      const start = startOf(nth);
      const end = Math.min(3 * length, start + shifts);
      const during = (streams: string[]): string[] => streams.map((bits) => bits.slice(start, end));
      return {
        entered: entering.map((bits) => bits.slice(0, start)),
        steps: () =>
          shift({ ...tester, length: end - start }, during(entering), during(leaving), 0),
        expected: leaving.map((bits) => bits.slice(end)),
      };
    };
    return {
      ...this.stretchesOf(excerptOf, ({ last }) => last),
      // Enough to pass over each shift about twice.
      count: Math.min(LANES, Math.ceil((4 * length) / shifts)),
      isChainTest: true,
      suits: ({ fault, stretch }) =>
        this.spansOf(fault).every(({ last }) => startOf(stretch) <= 2 * length + last),
    };
  }

  /** Each pattern's capture, between that many shifts. Nothing is known from the first affected cell on. */
  ofPatterns(most: number): Parts {
    const { tester, patterns } = this.test;
    const { chains, length } = tester;
    const shifts = Math.min(most, length);
    const loadOf = (at: number): string[] =>
      chains.map((_, chain) => (this.serialOf(at)?.load[chain] ?? '').padStart(length, '0'));
    const excerptOf = (at: number): Excerpt => {
      const [own, load] = [this.serialOf(at) as Serial, loadOf(at)];
      const tests = [{ ...own, load: load.map((bits) => bits.slice(-shifts)) }];
      const following = { load: loadOf(at + 1).map((bits) => bits.slice(0, shifts)), unload: [] };
      return {
        entered: load.map((bits) => bits.slice(0, -shifts)),
        steps: () => expand({ ...tester, setup: [], length: shifts }, tests, following),
        expected: own.unload.map((bits) => bits.slice(shifts)),
      };
    };
    const onEnd: StretchEnds['onEnd'] = ({ fault }, valueIn) => {
      const takesBits = ({ chain, first }: ChainSpan): boolean =>
        first === chains[chain].cells.length ||
        valueIn(this.order[this.starts[chain] + first]) !== X;
      if (this.spansOf(fault).some(takesBits)) this.loading.add(fault);
    };
    return {
      ...this.stretchesOf(excerptOf, ({ chain }) => chains[chain].cells.length, onEnd),
      count: Math.min(patterns.length, PATTERNS_TRIED),
    };
  }

  /**
   * A reset gives a value even to cells that no load gets into. This is the first pattern with one,
   * whole, and the pattern after it, whose response such cells then fail to give.
   */
  afterReset(): Parts | undefined {
    const { tester, patterns, framesAfter } = this.test;
    const resets = [...tester.resets];
    const at = patterns.findIndex(({ stimulus }) =>
      resets.some(([input, off]) => stimulus[input] === String(1 - off)),
    );
    if (at < 0) return undefined;
    const tests = [at, at + 1].flatMap((one) => this.serialOf(one) ?? []);
    const framesOf = memoized(() => framesAfter([], expand(tester, tests, this.serialOf(at + 2))));
    return { count: 1, first: at + tests.length - 1, framesOf };
  }

  /** The cells of a span start as X up to `endOfUnknowns`. */
  private stretchesOf(
    make: (stretch: number) => Excerpt,
    endOfUnknowns: (span: ChainSpan) => number,
    onEnd?: StretchEnds['onEnd'],
  ): Stretches {
    const { order, starts, test } = this;
    const { tester, framesAfter } = test;
    const lead = [...expand({ ...tester, setup: [], length: 0 }, [])];
    const excerptOf = memoized(make);
    const stateOf = (stretch: number): Vector => {
      const state = this.kept.slice();
      excerptOf(stretch).entered.forEach((bits, chain) =>
        tester.chains[chain].cells.forEach(({ inverted }, place) => {
          state[order[starts[chain] + place]] = valueOf(bits[bits.length - 1 - place], inverted);
        }),
      );
      return state;
    };
    const unknownsOf = (fault: Injection): number[] =>
      this.spansOf(fault).flatMap((span) =>
        [span.first, endOfUnknowns(span)].map((place) => starts[span.chain] + place),
      );
    const fails = ({ fault, stretch }: FaultTrial, bit: number, value: number): boolean => {
      const { chain, place } = this.places.get(bit) ?? {};
      if (chain === undefined || place === undefined) return false;
      if (this.spansOf(fault).some((span) => span.chain === chain && place <= span.last))
        return false;
      const { cells, inverted } = tester.chains[chain];
      const leaving = excerptOf(stretch).expected[chain][cells.length - 1 - place];
      return valueOf(leaving, inverted !== cells[place].inverted) === 1 - value;
    };
    return {
      framesOf: (stretch) => framesAfter(lead, excerptOf(stretch).steps()),
      ends: { lead: framesAfter([], lead), stateOf, order, unknownsOf, fails, onEnd },
    };
  }
}
