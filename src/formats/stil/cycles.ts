import { InputError, type Place } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import type { Assignments, Statement } from './statements.js';
import type { ScheduledPattern, Stil } from './syntax.js';
import type { SignalEvents, DeclaredWaveforms } from './waveform-tables.js';

export interface Cycle {
  /** Each signal's waveform; nothing until it is first set. */
  readonly waveforms: ReadonlyMap<string, SignalEvents>;
  /** Whether it is part of a procedure that shifts. */
  readonly isScan: boolean;
  readonly place: Place;
}

/** What a call passes to one signal, and how far that is used up. Below 0, padding comes first. */
interface Feed {
  readonly data: string;
  next: number;
}

/** Unrolls a pattern's calls, shifts and loops into tester cycles. */
export class CycleRunner {
  private readonly characters = new Map<string, string>();
  private readonly waveforms = new Map<string, SignalEvents>();
  /** The signals whose waveforms have to be looked up for the next cycle. */
  private readonly changed = new Set<string>();
  /** The signals that `Fixed` holds, until the end of its pattern or procedure. */
  private fixed = new Set<string>();
  private table: DeclaredWaveforms | undefined;
  private bodyOf: ScheduledPattern['bodyOf'] = () => undefined;
  private isStopped = false;
  private steps = 0;
  private readonly stepsOfBody = new WeakMap<readonly Statement[], number>();

  constructor(
    private readonly stil: Stil,
    private readonly file: string | undefined,
    private readonly isOutput: (signal: string) => boolean,
    private readonly onCycle: (cycle: Cycle) => void,
  ) {}

  run(patterns: readonly ScheduledPattern[]): void {
    for (const { statements, bodyOf } of patterns) {
      [this.bodyOf, this.fixed] = [bodyOf, new Set()];
      this.runBody(statements);
    }
  }

  /** `line` is that of the outermost call, which is where the user's data is. */
  private runBody(
    statements: readonly Statement[],
    feeds = new Map<string, Feed>(),
    isScan = false,
    depth = 0,
    line?: number,
  ): void {
    const shifts = isScan || statements.some(({ kind }) => kind === 'shift');
    for (const [at, statement] of statements.entries()) {
      if (this.isStopped) return;
      const place = { file: this.file, line: line ?? statement.line };
      const refuse = (cause: string): never => {
        throw new InputError(cause, place);
      };
      const foreseen = depth === 0 ? this.leastSteps(statement, place, 0) : 1;
      checkLimit('stilSteps', this.steps++ + foreseen, 'this pattern', place);
      checkLimit('stilCallDepth', depth, 'this pattern', place);
      if (statement.kind === 'table') {
        this.table =
          this.stil.tables.get(statement.name) ??
          refuse(`there is no waveform table ${quote(statement.name)}.`);
        this.waveforms.clear();
        for (const signal of this.characters.keys()) this.changed.add(signal);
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
        this.runBody(body, new Map(passed), shifts, depth + 1, place.line);
        restore?.();
      } else if ('body' in statement) {
        const count =
          statement.kind === 'loop'
            ? statement.count
            : this.alignShift(statement.body, statements.slice(at + 1), feeds);
        for (let turn = 0; turn < count && statement.body.length > 0 && !this.isStopped; turn++)
          this.runBody(statement.body, feeds, shifts, depth + 1, line);
      } else if ('data' in statement) {
        this.apply(statement.data, feeds, place);
        if (statement.kind === 'fixed')
          for (const [signal] of statement.data) this.fixed.add(signal);
        if (statement.kind === 'vector') this.emit(shifts, place);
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

  private emit(isScan: boolean, place: Place): void {
    const { table, waveforms } = this;
    if (!table)
      throw new InputError('this vector has no waveform table. Put a W before it.', place);
    for (const signal of this.changed) {
      const character = this.characters.get(signal);
      const waveform = character === undefined ? [] : table.get(character + signal);
      if (waveform instanceof InputError) throw waveform;
      if (!waveform) {
        const cause = `the waveform table has no ${quote(character ?? '')} for ${quote(signal)}.`;
        throw new InputError(cause, place);
      }
      waveforms.set(signal, waveform);
    }
    this.changed.clear();
    this.onCycle({ waveforms, isScan, place });
  }

  /** Found without running it, so that a loop that would take hours is refused at once. */
  private leastSteps(statement: Statement, place: Place, depth: number): number {
    const { kind } = statement;
    const called = (kind === 'call' || kind === 'macro') && this.bodyOf(kind, statement.name);
    const body = kind === 'loop' ? statement.body : called || undefined;
    if (!body?.length) return 1;
    checkLimit('stilCallDepth', depth + 1, 'this pattern', place);
    const steps =
      this.stepsOfBody.get(body) ??
      body.reduce((sum, inner) => sum + this.leastSteps(inner, place, depth + 1), 0);
    this.stepsOfBody.set(body, steps);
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
        const joins = isJoined && this.stil.joins.get(signal);
        const joined = joins?.get(present + character) ?? joins?.get(character + present);
        this.characters.set(signal, joined ?? character);
      } else if (this.isOutput(signal) && !isJoined) this.characters.delete(signal);
      this.changed.add(signal);
    }
  }
}
