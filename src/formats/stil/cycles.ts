import { InputError, type Place } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import type { Assignments, Statement, Stil, Waveform } from './syntax.js';

export interface Cycle {
  /** Each signal's waveform; nothing until it is first set. */
  readonly waveforms: ReadonlyMap<string, Waveform>;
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
  private readonly waveforms = new Map<string, Waveform>();
  private table: ReadonlyMap<string, Waveform> | undefined;
  private steps = 0;
  private readonly stepsOfBody = new WeakMap<readonly Statement[], number>();

  constructor(
    private readonly stil: Stil,
    private readonly file: string | undefined,
    private readonly isOutput: (signal: string) => boolean,
    private readonly onCycle: (cycle: Cycle) => void,
  ) {}

  /** `line` is that of the outermost call, which is where the user's data is. */
  run(
    statements: readonly Statement[],
    feeds = new Map<string, Feed>(),
    isScan = false,
    depth = 0,
    line?: number,
  ): void {
    const shifts = isScan || statements.some(({ kind }) => kind === 'shift');
    for (const [at, statement] of statements.entries()) {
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
        for (const [signal, character] of this.characters) this.set(signal, character, place);
      } else if (statement.kind === 'call') {
        const body =
          this.stil.procedures.get(statement.name) ??
          refuse(`there is no procedure or macro ${quote(statement.name)}.`);
        const passed = statement.data.map(
          ([signal, data]) =>
            [signal, (data === '#' && feeds.get(signal)) || { data, next: 0 }] as const,
        );
        this.run(body, new Map(passed), shifts, depth + 1, place.line);
      } else if ('body' in statement) {
        const count =
          statement.kind === 'loop'
            ? statement.count
            : this.alignShift(statement.body, statements.slice(at + 1), feeds);
        for (let turn = 0; turn < count && statement.body.length > 0; turn++)
          this.run(statement.body, feeds, shifts, depth + 1, line);
      } else {
        this.apply(statement.data, feeds, place);
        if (statement.kind === 'vector')
          this.onCycle({ waveforms: this.waveforms, isScan: shifts, place });
      }
    }
  }

  /** Found without running it, so that a loop that would take hours is refused at once. */
  private leastSteps(statement: Statement, place: Place, depth: number): number {
    if (statement.kind !== 'call' && statement.kind !== 'loop') return 1;
    const isCall = statement.kind === 'call';
    const body = isCall ? this.stil.procedures.get(statement.name) : statement.body;
    if (!body?.length) return 1;
    checkLimit('stilCallDepth', depth + 1, 'this pattern', place);
    const steps =
      this.stepsOfBody.get(body) ??
      body.reduce((sum, inner) => sum + this.leastSteps(inner, place, depth + 1), 0);
    this.stepsOfBody.set(body, steps);
    return 1 + (isCall ? 1 : statement.count) * steps;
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
    for (const [signal, given] of data) {
      const feed = feeds.get(signal);
      const character =
        given === '%' ? feed?.data[0] : given === '#' ? feed?.data[feed.next++] : given;
      if (character !== undefined) this.set(signal, character, place);
      else if (this.isOutput(signal)) {
        this.characters.delete(signal);
        this.waveforms.delete(signal);
      }
    }
  }

  private set(signal: string, character: string, place: Place): void {
    this.characters.set(signal, character);
    if (!this.table) return;
    const waveform = this.table.get(character + signal);
    if (!waveform)
      throw new InputError(
        `the waveform table has no ${quote(character)} for ${quote(signal)}.`,
        place,
      );
    this.waveforms.set(signal, waveform);
  }
}
