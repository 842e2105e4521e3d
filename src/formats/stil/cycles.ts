import {
  type Bookmark,
  Drivers,
  type TesterCycle,
  type TesterProgram,
} from '../../protocol/tester/program.js';
import { InputError, type Place } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { type PinWaveform, pinWaveform, type SignalPins, stepsOf } from './pins.js';
import type { Assignments, Statement } from './statements.js';
import type { ScheduledPattern, Stil } from './syntax.js';
import type { DeclaredWaveforms } from './waveform-tables.js';

export interface StilForPins {
  readonly stil: Stil;
  readonly file: string | undefined;
  readonly signals: ReadonlyMap<string, SignalPins>;
  readonly inputCount: number;
  /** An input that no signal stands for, and that pulses as each cycle ends. */
  readonly clockOfEachCycle?: number;
}

/** What all passes over a file share. */
interface Shared extends StilForPins {
  readonly bookmarks: Bookmark[];
  /** By table, signal and character. */
  readonly waveforms: Map<DeclaredWaveforms, Map<string, Map<string | undefined, PinWaveform>>>;
  readonly stepsOfBody: WeakMap<readonly Statement[], number>;
}

/** The least number of cycles from one bookmark to the next. */
const BOOKMARK_SPACING = 64;

export function unrollCycles(source: StilForPins): TesterProgram {
  const shared: Shared = {
    ...source,
    bookmarks: [],
    waveforms: new Map(),
    stepsOfBody: new WeakMap(),
  };
  new CycleRunner(shared).addBookmark(0, 0);
  return shared;
}

/** What a call passes to one signal, and how far that is used up. Below 0, padding comes first. */
interface Feed {
  readonly data: string;
  next: number;
}

/** Unrolls a pattern's calls, shifts and loops into tester cycles. */
class CycleRunner {
  private readonly characters: Map<string, string>;
  private readonly drivers: Drivers;
  /** The signals whose waveforms have to be looked up for the next cycle. */
  private readonly changed: Set<string>;
  /** By signal that may do something in the next cycle: its waveform. */
  private readonly active = new Map<string, PinWaveform>();
  /** The signals that `Fixed` holds, until the end of its pattern or procedure. */
  private fixed: Set<string>;
  private table: DeclaredWaveforms | undefined;
  private bodyOf: ScheduledPattern['bodyOf'] = () => undefined;
  private isStopped = false;
  private steps: number;
  private cycle: number;

  /** Goes on from where `earlier` stands. */
  constructor(
    private readonly shared: Shared,
    earlier?: CycleRunner,
  ) {
    this.characters = new Map(earlier?.characters);
    this.drivers = new Drivers(shared.inputCount, earlier?.drivers);
    this.changed = new Set([...this.characters.keys(), ...(earlier?.changed ?? [])]);
    this.fixed = new Set(earlier?.fixed);
    this.table = earlier?.table;
    [this.steps, this.cycle] = [earlier?.steps ?? 0, earlier?.cycle ?? 0];
  }

  addBookmark(pattern: number, statement: number): void {
    const { shared, cycle } = this;
    const saved = new CycleRunner(shared, this);
    const cycles = (): Iterable<TesterCycle> =>
      new CycleRunner(shared, saved).run(pattern, statement);
    shared.bookmarks.push({ cycle, levels: saved.drivers.levels, cycles });
  }

  private *run(firstPattern: number, firstStatement: number): Generator<TesterCycle> {
    const { stil, bookmarks } = this.shared;
    for (let pattern = firstPattern; pattern < stil.pattern.length; pattern++) {
      const { statements, bodyOf } = stil.pattern[pattern];
      this.bodyOf = bodyOf;
      const first = pattern === firstPattern ? firstStatement : 0;
      for (let at = first; at < statements.length && !this.isStopped; at++) {
        if (this.cycle >= bookmarks[bookmarks.length - 1].cycle + BOOKMARK_SPACING)
          this.addBookmark(pattern, at);
        yield* this.runBody([statements[at]]);
      }
      this.fixed = new Set();
    }
  }

  /** `line` is that of the outermost call, which is where the user's data is. */
  private *runBody(
    statements: readonly Statement[],
    feeds = new Map<string, Feed>(),
    isScan = false,
    depth = 0,
    line?: number,
  ): Generator<TesterCycle> {
    const shifts = isScan || statements.some(({ kind }) => kind === 'shift');
    for (let at = 0; at < statements.length && !this.isStopped; at++) {
      const statement = statements[at];
      const place = { file: this.shared.file, line: line ?? statement.line };
      const refuse = (cause: string): never => {
        throw new InputError(cause, place);
      };
      const foreseen = depth === 0 ? this.leastSteps(statement, place, 0) : 1;
      checkLimit('stilSteps', this.steps++ + foreseen, 'this pattern', place);
      checkLimit('stilCallDepth', depth, 'this pattern', place);
      if (statement.kind === 'table') {
        const table =
          this.shared.stil.tables.get(statement.name) ??
          refuse(`there is no waveform table ${quote(statement.name)}.`);
        if (table !== this.table)
          for (const signal of this.characters.keys()) this.changed.add(signal);
        this.table = table;
      } else if (statement.kind === 'call' || statement.kind === 'macro') {
        const what = statement.kind === 'call' ? 'procedure' : 'macro';
        const body =
          this.bodyOf(statement.kind, statement.name) ??
          refuse(`there is no ${what} ${quote(statement.name)} for this burst.`);
        const passed = statement.data.map(
          ([signal, data]) =>
            [signal, (data === '#' && feeds.get(signal)) || { data, next: 0 }] as const,
        );
        const restore = statement.kind === 'call' ? this.save() : undefined;
        yield* this.runBody(body, new Map(passed), shifts, depth + 1, place.line);
        restore?.();
      } else if ('body' in statement) {
        const count =
          statement.kind === 'loop'
            ? statement.count
            : this.alignShift(statement.body, statements.slice(at + 1), feeds);
        for (let turn = 0; turn < count && statement.body.length > 0 && !this.isStopped; turn++)
          yield* this.runBody(statement.body, feeds, shifts, depth + 1, line);
      } else if ('data' in statement) {
        this.apply(statement.data, feeds, place);
        if (statement.kind === 'fixed')
          for (const [signal] of statement.data) this.fixed.add(signal);
        if (statement.kind === 'vector') yield this.emit(shifts, place);
      } else this.isStopped = statement.kind === 'stop';
    }
  }

  /** Unlike a macro, a procedure leaves its caller's table and signals as they were. */
  private save(): () => void {
    const { table, fixed } = this;
    const characters = [...this.characters];
    this.fixed = new Set(fixed);
    return () => {
      [this.table, this.fixed] = [table ?? this.table, fixed];
      for (const [signal, character] of characters) this.characters.set(signal, character);
      for (const signal of this.characters.keys()) this.changed.add(signal);
    };
  }

  private emit(isScan: boolean, place: Place): TesterCycle {
    const { table, active, drivers, changed } = this;
    if (!table)
      throw new InputError('this vector has no waveform table. Put a W before it.', place);
    for (const signal of changed) active.set(signal, this.waveformOf(table, signal, place));
    changed.clear();
    const steps = stepsOf(active.values(), drivers);
    for (const [signal, { isSteady }] of active) if (isSteady) active.delete(signal);
    const { clockOfEachCycle: clock } = this.shared;
    if (clock !== undefined)
      for (const level of [0, 1, 0]) steps.push(drivers.step([[clock, level]]));
    this.cycle++;
    return { steps, isScan, place };
  }

  private waveformOf(table: DeclaredWaveforms, signal: string, place: Place): PinWaveform {
    const { waveforms, signals } = this.shared;
    const character = this.characters.get(signal);
    const known = entryOf(entryOf(waveforms, table), signal);
    if (known.has(character)) return known.get(character) as PinWaveform;
    const events = character === undefined ? [] : table.get(character + signal);
    if (events instanceof InputError) throw events;
    if (!events) {
      const cause = `the waveform table has no ${quote(character ?? '')} for ${quote(signal)}.`;
      throw new InputError(cause, place);
    }
    const waveform = pinWaveform(events, signals.get(signal) ?? {});
    known.set(character, waveform);
    return waveform;
  }

  private isOutput(signal: string): boolean {
    return this.shared.signals.get(signal)?.output !== undefined;
  }

  /** Found without running it, so that a loop that would take hours is refused at once. */
  private leastSteps(statement: Statement, place: Place, depth: number): number {
    const { kind } = statement;
    const called = (kind === 'call' || kind === 'macro') && this.bodyOf(kind, statement.name);
    const body = kind === 'loop' ? statement.body : called || undefined;
    if (!body?.length) return 1;
    checkLimit('stilCallDepth', depth + 1, 'this pattern', place);
    const steps =
      this.shared.stepsOfBody.get(body) ??
      body.reduce((sum, inner) => sum + this.leastSteps(inner, place, depth + 1), 0);
    this.shared.stepsOfBody.set(body, steps);
    return 1 + (kind === 'loop' ? statement.count : 1) * steps;
  }

  /** Returns how often to shift. Short data for an input is padded before, and for an output after. */
  private alignShift(
    body: readonly Statement[],
    rest: readonly Statement[],
    feeds: Map<string, Feed>,
  ): number {
    const takers = (statements: readonly Statement[]): string[] =>
      statements.flatMap((one) =>
        'data' in one ? one.data.filter(([, data]) => data === '#').map(([signal]) => signal) : [],
      );
    const later = takers(rest);
    const shifted = [...new Set(takers(body))].flatMap((signal) => {
      const feed = feeds.get(signal);
      return feed
        ? [
            {
              signal,
              feed,
              left: feed.data.length - feed.next - later.filter((other) => other === signal).length,
            },
          ]
        : [];
    });
    const count = Math.max(0, ...shifted.map(({ left }) => left));
    for (const { signal, feed, left } of shifted) {
      if (!this.isOutput(signal))
        feeds.set(signal, { data: feed.data.slice(feed.next), next: left - count });
    }
    return count;
  }

  private apply(data: Assignments, feeds: Map<string, Feed>, place: Place): void {
    for (const [signal, given, isJoined] of data) {
      const feed = feeds.get(signal);
      const character =
        given === '%' ? feed?.data[0] : given === '#' ? feed?.data[feed.next++] : given;
      const present = this.characters.get(signal);
      if (this.fixed.has(signal)) {
        if (character === undefined || character === present || 'NX'.includes(character)) continue;
        const cause = `${quote(signal)} is Fixed at ${present}, but is given ${character}. Change one.`;
        throw new InputError(cause, place);
      }
      if (character !== undefined) {
        const joins = isJoined && this.shared.stil.joins.get(signal);
        const joined = joins?.get(present + character) ?? joins?.get(character + present);
        this.characters.set(signal, joined ?? character);
      } else if (this.isOutput(signal) && !isJoined) this.characters.delete(signal);
      if (this.characters.get(signal) !== present) this.changed.add(signal);
    }
  }
}

function entryOf<Key, InnerKey, Value>(
  maps: Map<Key, Map<InnerKey, Value>>,
  key: Key,
): Map<InnerKey, Value> {
  if (!maps.has(key)) maps.set(key, new Map());
  return maps.get(key) as Map<InnerKey, Value>;
}
