// The inverse of `expand`: finds the scan patterns in a tester's cycles, where there are any.
import { longestOf } from '../../circuit/compression.js';
import { emptyCube, formatVector, type Vector, X } from '../../circuit/vector.js';
import { pinOf, type PinValue, valueOf } from '../../machine/waveform.js';
import { InputError, type Place, unlessRefused } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { CompressedContents } from '../compression/contents.js';
import { IDLE, PULSE, type Test } from '../pattern/pattern.js';
import { ChainContents, flipValueIf, UNTRACKED } from './chain-contents.js';
import { type PinCycle, PinCycleReader } from './pin-cycle.js';
import type { Pins, TesterCycle } from './program.js';
import { ShiftRecord } from './shift-record.js';
import type { Tester } from './tester.js';

const AFTER_CAPTURE: Record<Tester['kind'], string> = {
  scan: 'this goes on after a capture without a new load, so it is no one-cycle scan pattern; for delay tests, give --model.',
  delay: 'this goes on without a new load. A delay test is a launch, and one cycle right after it.',
  sequence:
    'this goes on after the clock pulse. A row of a sequence loads any chains, compares, and then pulses.',
};

/** The cycles of a load, of what follows it, and of the unload. */
export interface Span {
  readonly first: number;
  end: number;
}

/** One pattern of a file. */
export interface FoundPattern {
  /** Its first cycle after the load. */
  readonly start: number;
  readonly span?: Span;
  /** Absent if the scan graph cannot stand for it. */
  readonly test?: Test;
  /** In its place, if it is a plain capture of several cycles. */
  readonly longCapture?: Test;
}

interface Draft extends Omit<FoundPattern, 'test' | 'longCapture'> {
  readonly long?: Omit<Test, 'response'> & { readonly response: Vector };
  readonly row?: { readonly first?: string; stimulus: string; readonly response: Vector };
}

export class PatternFinder {
  readonly shifts: ShiftRecord;
  /** Why the first pattern that does not fit the scan graph does not. */
  misfit: InputError | undefined;
  /** Whether the file does more than its patterns say, although each of them fits. */
  isInexact = false;
  private readonly drafts: Draft[] = [];
  private readonly reader: PinCycleReader;
  private readonly contents: ChainContents | CompressedContents;
  private readonly chainAt: ReadonlyMap<number, number>;
  private readonly neededInShifts: readonly (readonly [number, number])[];
  private hasShifted = false;
  /** Whether a cycle before the first load has changed the state. */
  private isSetUp = false;
  /** The cycles since the last shift. */
  private cycles: PinCycle[] = [];
  private span: Span | undefined;
  /** Where the present run of scan cycles began, and where the last whole load did. */
  private run: { readonly first: number; shifts: number } | undefined;
  private loadStart: number | undefined;

  constructor(
    private readonly tester: Tester,
    pins: Pins,
  ) {
    this.reader = new PinCycleReader(tester, pins);
    const { compression, outputs } = tester;
    this.contents = compression
      ? new CompressedContents(compression, outputs.length)
      : new ChainContents(tester);
    this.shifts = new ShiftRecord(tester);
    this.chainAt = new Map(tester.scanOuts.map((output, at) => [output, at]));
    this.neededInShifts = [...tester.enables, ...tester.resets];
  }

  /** @throws InputError if it shows that no part of the file can be taken as scan patterns. */
  apply(given: TesterCycle, index: number): void {
    const cycle = this.reader.read(given, index);
    if (!given.isScan) {
      this.run = undefined;
      return this.collect(cycle);
    }
    this.play();
    this.run ??= { first: index, shifts: 0 };
    this.loadStart ??= index;
    if (this.span) this.span.end = index + 1;
    this.compareChains(cycle.early, cycle.place);
    if (cycle.pulses.length > 0) {
      this.shift(cycle);
      if (++this.run.shifts === longestOf(this.tester.chains)) this.loadStart = this.run.first;
    } else if (this.hasShifted && (cycle.irregularity || this.changesState(cycle)))
      this.isInexact = true;
    this.compareChains(cycle.late, cycle.place);
  }

  /** @throws InputError as `apply` does. */
  finish(): FoundPattern[] {
    this.play();
    this.shifts.endRun();
    return this.drafts.flatMap(({ row, long, ...found }): FoundPattern | [] => {
      if (long)
        return { ...found, longCapture: { ...long, response: formatVector(long.response) } };
      if (!row) return found;
      if (this.tester.kind !== 'sequence' && row.response.every((bit) => bit === X)) return [];
      return { ...found, test: { ...row, response: formatVector(row.response) } };
    });
  }

  /** Keeps only the cycles that a pattern may need, so that a long set-up or sequence takes no room. */
  private collect(cycle: PinCycle): void {
    const { chains, kind } = this.tester;
    if (chains.length > 0 && !this.hasShifted) {
      this.isSetUp ||= this.changesState(cycle);
      if (cycle.early.length + cycle.late.length === 0) return;
      if (this.isSetUp) refuse('this compares a state that no load has set.', cycle.place);
    }
    this.cycles.push(cycle);
    if (chains.length === 0 && kind === 'sequence') this.play();
  }

  private play(): void {
    const { cycles, tester, drafts } = this;
    if (cycles.length === 0) return;
    this.cycles = [];
    const compares = cycles.some(({ early, late }) => early.length + late.length > 0);
    const changesState = cycles.some((cycle) => cycle.irregularity || this.changesState(cycle));
    if (compares) this.shifts.noteCompare();
    if (changesState) this.shifts.endRun();
    const isApart = tester.kind === 'scan' && this.hasShifted && this.contents.isLoaded;
    if (this.hasShifted && (compares || changesState)) {
      this.isInexact ||= !this.contents.isLoaded;
      const end = cycles[cycles.length - 1].index + 1;
      this.span = { first: this.loadStart ?? 0, end };
      if (changesState) this.loadStart = undefined;
    }
    const count = drafts.length;
    try {
      for (const cycle of cycles) this.requireRegular(cycle);
      if (tester.kind === 'delay') this.playDelayTests(cycles);
      else if (tester.kind === 'scan' || tester.chains.length > 0) this.playCapture(cycles);
      else for (const cycle of cycles) this.playRow(cycle);
    } catch (error) {
      if (!isApart || !(error instanceof InputError)) throw error;
      this.misfit ??= error;
      const long = unlessRefused(() => this.readLongCapture(cycles));
      drafts.splice(count, Infinity, { start: cycles[0].index, span: this.span, long });
      if (long) this.contents.capture(long.response);
      else this.contents.forget();
    }
  }

  /** Only the last cycle may compare. */
  private readLongCapture(cycles: readonly PinCycle[]): Draft['long'] {
    const { inputs, outputs, flipFlops, compression } = this.tester;
    if (compression) return undefined;
    const last = cycles[cycles.length - 1];
    for (const cycle of cycles) {
      this.requireRegular(cycle);
      this.requirePulse(cycle);
      const compares = cycle.late.length + (cycle === last ? 0 : cycle.early.length);
      if (compares > 0 || this.withResetsOn(cycle) !== cycle) return undefined;
    }
    const [stimulus, ...later] = cycles.map((cycle) => this.vectorIn(cycle));
    const laterInputs = later.map((vector) => vector.slice(0, inputs.length));
    const row = { stimulus, laterInputs, response: emptyCube(outputs.length + flipFlops.length) };
    expect(row, last);
    return later.length > 0 ? row : undefined;
  }

  /** Forcing, comparing and pulsing may each have a cycle of their own. */
  private playCapture(cycles: readonly PinCycle[]): void {
    const { tester, hasShifted } = this;
    const changing = cycles.findIndex((cycle) => this.changesState(cycle));
    const last = changing >= 0 ? changing : cycles.length - 1;
    this.refuseMore(cycles, last);
    const captures = hasShifted && (changing >= 0 || tester.choosesClocks);
    // With no chain, only a latch or a cell without scan can keep what a pulse does.
    this.isInexact ||= !hasShifted && changing >= 0;
    if (tester.kind === 'sequence' && hasShifted)
      for (const cycle of cycles.slice(0, captures ? last : undefined)) this.refuseComparing(cycle);
    if (captures) this.requirePulse(cycles[last]);
    let open: { row: Row; levels: string } | undefined;
    const rowOf = (cycle: PinCycle): Row => {
      const [levels, stimulus] = [formatVector(cycle.levels), this.vectorIn(cycle)];
      if (open?.levels !== levels) open = { row: this.begin(cycle, stimulus), levels };
      return Object.assign(open.row, { stimulus });
    };
    for (const cycle of cycles.slice(0, last + 1))
      if (cycle.early.length > 0) expect(rowOf(cycle), cycle);
    // A pulsed reset is off while the outputs are compared, and on for the flip-flops.
    if (captures) this.contents.capture(rowOf(this.withResetsOn(cycles[last])).response);
  }

  /** Without chains, each cycle that can change the state is a row. */
  private playRow(cycle: PinCycle): void {
    if (cycle.late.length > 0) refuse(AFTER_CAPTURE.sequence, cycle.place);
    const isIdleRow = this.tester.choosesClocks && (cycle.early.length > 0 || cycle.index > 0);
    if (!this.changesState(cycle) && !isIdleRow) return this.refuseComparing(cycle);
    this.requirePulse(cycle);
    const applied = this.withResetsOn(cycle);
    const row = this.begin(cycle, this.vectorIn(applied));
    if (applied === cycle) expect(row, cycle);
    else this.isInexact = true;
  }

  /** The first pulse after a load launches. If only the last cycle pulses, the inputs launch. */
  private playDelayTests(cycles: readonly PinCycle[]): void {
    if (this.tester.chains.length === 0) {
      for (const [at, cycle] of cycles.entries())
        if (at > 0 && cycle.early.length > 0) this.playPair(cycles[at - 1], cycle);
      return;
    }
    if (!this.hasShifted) return;
    const pulsing = cycles.findIndex(({ pulses }) => pulses.length > 0);
    const launch = pulsing >= 0 && pulsing < cycles.length - 1 ? pulsing : cycles.length - 2;
    if (launch >= 0) {
      this.refuseMore(cycles, launch + 1);
      this.playPair(cycles[launch], cycles[launch + 1]);
    } else if (pulsing >= 0) {
      const cause =
        'this pattern has one cycle, so it is no delay test. Grade it for stuck-at faults.';
      refuse(cause, cycles[0].place);
    }
  }

  private playPair(launch: PinCycle, cycle: PinCycle): void {
    const { tester, contents } = this;
    const first = this.vectorIn(launch, tester.chains.length > 0);
    if (launch.pulses.length > 0 || tester.compression) contents.forget();
    const row = this.begin(launch, this.vectorIn(cycle), first);
    expect(row, cycle);
    if (tester.choosesClocks || cycle.pulses.length > 0) contents.capture(row.response);
    else if (this.changesState(cycle)) contents.forget();
  }

  private begin({ index }: PinCycle, stimulus: string, first?: string): Row {
    const { outputs, flipFlops, compression, chains, scanOuts } = this.tester;
    const unloaded = compression ? scanOuts.length * longestOf(chains) : flipFlops.length;
    const response = emptyCube(outputs.length + unloaded);
    const row = { ...(first !== undefined && { first }), stimulus, response };
    this.drafts.push({ start: index, span: this.span, row });
    return row;
  }

  private changesState({ pulses, levels }: PinCycle): boolean {
    for (const [reset, off] of this.tester.resets) if (levels[reset] === 1 - off) return true;
    return pulses.length > 0;
  }

  private withResetsOn(cycle: PinCycle): PinCycle {
    const pulsed = [...this.tester.resets].filter(([reset]) => cycle.pulses.includes(reset));
    const levels = cycle.levels.slice();
    for (const [reset, off] of pulsed) levels[reset] = 1 - off;
    return pulsed.length > 0 ? { ...cycle, levels } : cycle;
  }

  private compareChains(compares: readonly PinValue[], place: Place): void {
    const { contents, shifts } = this;
    if (contents instanceof CompressedContents) this.noteFlushed(contents, compares);
    for (const compare of compares) {
      const [chain, value] = [this.chainAt.get(pinOf(compare)), valueOf(compare)];
      this.isInexact ||= chain === undefined;
      if (chain === undefined) continue;
      if (contents instanceof ChainContents) shifts.expect(chain, value);
      const content = contents.atEndOf(chain);
      if (typeof content !== 'number')
        content.response[content.column] = flipValueIf(content.inverted, value);
      else if (content !== value && content !== UNTRACKED) {
        const { cellNetlist, outputs } = this.tester;
        const name = quote(cellNetlist.names[outputs[pinOf(compare)]]);
        const cause = `${name} should give ${value} here, but the design's chain shifts out ${'01x'[content]}.`;
        refuse(`${cause} Do the chains differ?`, place);
      }
    }
  }

  /** Behind a compactor, a chain's bit counts as compared only where every scan output is. */
  private noteFlushed(contents: CompressedContents, compares: readonly PinValue[]): void {
    const { chains, scanOuts } = this.tester;
    const compared = new Set(compares.map(pinOf));
    if (compares.length > 0) this.shifts.noteCompare();
    if (!scanOuts.every((output) => compared.has(output))) return;
    const ends = chains.map((_, chain) => contents.fedToEnd(chain));
    if (!ends.includes(X)) ends.forEach((bit, chain) => this.shifts.expect(chain, bit));
  }

  private shift({ pulses, levels, irregularity, place }: PinCycle): void {
    const { shiftClocks, resets, kind, heldInShifts, chains } = this.tester;
    const { reader } = this;
    if (chains.length === 0) refuse('this shifts, but no flip-flop is scanned.', place);
    if (irregularity) refuse(irregularity, place);
    for (const input of pulses) {
      if (resets.has(input))
        refuse(`${reader.nameOf(input)} resets flip-flops during this shift.`, place);
      if (!shiftClocks.has(input) && kind === 'sequence')
        refuse(`${reader.nameOf(input)} clocks unscanned flip-flops during this shift.`, place);
    }
    for (const clock of shiftClocks.keys())
      if (!pulses.includes(clock))
        refuse(`the chains shift only if ${reader.nameOf(clock)} pulses too.`, place);
    for (const [input, value] of this.neededInShifts)
      if (levels[input] !== value)
        refuse(`the chains shift only with ${reader.nameOf(input)} at ${value}.`, place);
    for (const [input, value] of heldInShifts) this.isInexact ||= levels[input] === 1 - value;
    this.shifts.shift(levels, this.contents.shift(levels));
    this.hasShifted = true;
  }

  private refuseMore(cycles: readonly PinCycle[], last: number): void {
    const more = cycles.find(
      (cycle, at) =>
        (at >= last && cycle.late.length > 0) ||
        (at > last && cycle.early.length + cycle.pulses.length > 0),
    );
    if (more) refuse(AFTER_CAPTURE[this.tester.kind], more.place);
    const { levels } = cycles[last];
    const resetsLater = cycles.slice(last + 1).find((cycle) => {
      const resets = [...this.tester.resets];
      return resets.some(([at, off]) => cycle.levels[at] === 1 - off && levels[at] === off);
    });
    if (resetsLater) refuse(AFTER_CAPTURE[this.tester.kind], resetsLater.place);
  }

  private refuseComparing({ early, place }: PinCycle): void {
    if (early.length > 0)
      refuse(
        'this compares outputs in a cycle without a clock pulse, which no row of a sequence does.',
        place,
      );
  }

  private requirePulse({ pulses, place }: PinCycle): void {
    const [clock] = this.tester.clocks.keys();
    if (!this.tester.choosesClocks && clock !== undefined && !pulses.includes(clock))
      refuse(`${this.reader.nameOf(clock)} does not pulse here, as it does in a pattern.`, place);
  }

  private requireRegular(cycle: PinCycle): void {
    const { clocks, resets, kind, testMode } = this.tester;
    const { irregularity, pulses, levels, early, place } = cycle;
    // The cycle that sets the chip up may leave its clocks unknown.
    if (irregularity && (this.hasShifted || early.length + pulses.length > 0 || cycle.index > 0))
      refuse(irregularity, place);
    const other = pulses.find(
      (input) => !clocks.has(input) && (!resets.has(input) || kind === 'delay'),
    );
    if (other !== undefined)
      refuse(`${this.reader.nameOf(other)} pulses, but is no clock of a capture.`, place);
    for (const [input, value] of early.length + pulses.length > 0 ? testMode : [])
      if (levels[input] === 1 - value)
        refuse(`the test mode holds ${this.reader.nameOf(input)} at ${value}.`, place);
  }

  /** The cycle's inputs, then what the chains hold. `mayIdle` lets the only clock stay off. */
  private vectorIn({ levels, pulses }: PinCycle, mayIdle = false): string {
    const { clocks, choosesClocks } = this.tester;
    const inputs = [...formatVector(levels)];
    for (const clock of clocks.keys()) {
      if (!pulses.includes(clock)) inputs[clock] = choosesClocks || mayIdle ? IDLE : inputs[clock];
      else if (choosesClocks) inputs[clock] = PULSE;
    }
    return inputs.join('') + formatVector(this.contents.state());
  }
}

type Row = NonNullable<Draft['row']>;

function expect({ response }: Row, { early }: PinCycle): void {
  for (const compare of early) response[pinOf(compare)] = valueOf(compare);
}

function refuse(cause: string, place: Place): never {
  throw new InputError(cause, place);
}
