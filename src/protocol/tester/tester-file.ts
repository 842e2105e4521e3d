import { X } from '../../circuit/vector.js';
import {
  NO_PINS,
  pinOf,
  type PinValue,
  pinValue,
  valueOf,
  type WaveformStep,
} from '../../machine/waveform.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { ShiftEvidence } from './chain-test.js';
import { type FoundPattern, PatternFinder, type Span } from './pattern-finder.js';
import { cyclesBetween, type Pins, type TesterCycle, type TesterProgram } from './program.js';
import type { Tester } from './tester.js';

/** A tester's program, and the scan patterns that were found in it. */
export class TesterFile {
  /** In the order of the file. A step's label is the number of its pattern, or 0 before the first. */
  readonly patterns: readonly FoundPattern[];
  /** Why some or all of them are not patterns of the scan graph. */
  readonly misfit: InputError | undefined;
  /** Whether it can only be played from its start to its end. */
  readonly isWhole: boolean;
  readonly comparesAnything: boolean;
  readonly shifts:
    { readonly evidence: ShiftEvidence; readonly beginsWithChainTest: boolean } | undefined;

  /** In place of the tester, a design that has no scan patterns gives the cause. */
  constructor(
    private readonly program: TesterProgram,
    private readonly pins: Pins,
    tester: Tester | InputError,
  ) {
    let finder = tester instanceof InputError ? tester : new PatternFinder(tester, pins);
    const unfit: FoundPattern[] = [];
    let [index, hasScan, wasScan, comparesAnything] = [0, false, false, false];
    const overridden = new Set<number>();
    for (const cycle of program.bookmarks[0].cycles()) {
      if (pins.constraints.size > 0) this.checkConstraints(cycle, overridden);
      const compares = comparesIn(cycle);
      // What follows a load is one pattern. Without loads, so is each cycle that compares.
      if (!cycle.isScan && (hasScan ? wasScan : compares)) unfit.push({ start: index });
      [hasScan, wasScan] = [hasScan || cycle.isScan, cycle.isScan];
      comparesAnything ||= compares;
      try {
        if (finder instanceof PatternFinder) finder.apply(cycle, index);
      } catch (error) {
        finder = asMisfit(error);
      }
      index++;
    }
    this.patterns = unfit;
    try {
      if (finder instanceof PatternFinder) this.patterns = finder.finish();
    } catch (error) {
      finder = asMisfit(error);
    }
    this.comparesAnything = comparesAnything;
    this.misfit = finder instanceof InputError ? finder : finder.misfit;
    this.isWhole = finder instanceof InputError || finder.isInexact;
    this.shifts = finder instanceof InputError ? undefined : finder.shifts;
  }

  whole(): Iterable<WaveformStep> {
    return this.waveform({ first: 0, end: Infinity }, 0);
  }

  /** What comes before the load of the first pattern. */
  setup(): Iterable<WaveformStep> {
    const end = this.patterns.find(({ span }) => span)?.span?.first;
    return end === 0 ? [] : this.waveform({ first: 0, end: end ?? Infinity }, 0);
  }

  /** One pattern with its load and unload, to be played from an unknown state. */
  alone(pattern: number): Iterable<WaveformStep> {
    const { span, start } = this.patterns[pattern];
    return span ? this.waveform(span, start) : [];
  }

  /** The same for each run of patterns that the scan graph cannot stand for. */
  misfits(): Iterable<WaveformStep>[] {
    const runs: (Span & { readonly start: number })[] = [];
    for (const { test, span, start } of this.patterns) {
      if (test || !span) continue;
      const last = runs.at(-1);
      if (last && span.first < last.end) last.end = span.end;
      else runs.push({ ...span, start });
    }
    return runs.map((run) => ({ [Symbol.iterator]: () => this.waveform(run, run.start) }));
  }

  /** Before the cycle `start`, what is compared belongs to an earlier pattern. An input
   * that the file leaves unknown has its constraint's level. */
  private *waveform({ first, end }: Span, start: number): Generator<WaveformStep> {
    const { constraints } = this.pins;
    const held = (change: PinValue): PinValue => {
      const level = valueOf(change) === X ? constraints.get(pinOf(change)) : undefined;
      return level === undefined ? change : pinValue(pinOf(change), level);
    };
    let label = 0;
    for (const [index, { steps }] of cyclesBetween(this.program, first, end)) {
      while (this.patterns[label]?.start <= index) label++;
      for (const { changes, compares } of steps) {
        yield {
          changes: constraints.size > 0 ? changes.map(held) : changes,
          compares: index < start ? NO_PINS : compares,
          label,
        };
      }
    }
  }

  /** A set-up or a shift may need another level. `overridden` has the inputs that are at one. */
  private checkConstraints({ steps, isScan, place }: TesterCycle, overridden: Set<number>): void {
    const { constraints, inputs, cellNetlist } = this.pins;
    for (const { changes, compares } of steps) {
      for (const change of changes) {
        const level = constraints.get(pinOf(change));
        if (level === 1 - valueOf(change)) overridden.add(pinOf(change));
        else if (level !== undefined) overridden.delete(pinOf(change));
      }
      if (isScan || compares.length === 0 || overridden.size === 0) continue;
      const [input] = overridden;
      const [name, level] = [cellNetlist.names[inputs[input]], constraints.get(input) as number];
      const cause = `this sets ${quote(name)} to ${1 - level}, but as a constraint it is held at ${level}.`;
      throw new InputError(`${cause} Leave that --constrain out.`, place);
    }
  }
}

const comparesIn = ({ steps }: TesterCycle): boolean =>
  steps.some(({ compares }) => compares.length > 0);

function asMisfit(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}
