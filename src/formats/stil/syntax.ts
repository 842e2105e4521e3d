import { grouped, quote } from '../../support/wording.js';
import { normaliseText } from '../decode.js';
import { PatternTokens } from '../tokens.js';

/** Data is one token, from its equals sign to its semicolon. */
const TOKEN =
  /(?:\s+|\/\*[^]*?(?:\*\/|$)|\/\/.*|Ann\s*\{\*[^]*?(?:\*\}|$))*("[^"]*"(?:\[[\d.]+\])?|'[^']*'|=[^;'"{]*;|[\w.]+(?:\[[\d.]+\])?|[^])?/y;
const SIGNAL = /"[^"]*"(?:\[[\d.]+\])?|[\w.]+(?:\[[\d.]+\])?|[-+]/g;
const SECONDS: Record<string, number> = {
  '': 1,
  s: 1,
  ms: 1e-3,
  us: 1e-6,
  ns: 1e-9,
  ps: 1e-12,
  fs: 1e-15,
};
const EVENTS: Record<string, string> = {
  ForceDown: 'D',
  ForceUp: 'U',
  ForceOff: 'Z',
  ForceUnknown: 'N',
  CompareLow: 'L',
  CompareHigh: 'H',
  l: 'L',
  h: 'H',
};

/** For each signal, its waveform characters. */
export type Assignments = readonly (readonly [signal: string, characters: string])[];

export type Statement = { readonly line: number } & (
  | { readonly kind: 'vector' | 'condition'; readonly data: Assignments }
  | { readonly kind: 'call'; readonly name: string; readonly data: Assignments }
  | { readonly kind: 'table'; readonly name: string }
  | { readonly kind: 'shift' | 'loop'; readonly count: number; readonly body: readonly Statement[] }
);

export type Waveform = readonly { readonly time: number; readonly event: string }[];

export interface Stil {
  readonly signals: Set<string>;
  /** By table, then by waveform character followed by signal. */
  readonly tables: Map<string, Map<string, Waveform>>;
  readonly procedures: Map<string, readonly Statement[]>;
  readonly pattern: Statement[];
}

export function parseStilSyntax(text: string, file: string | undefined): Stil {
  return new StilParser(normaliseText(text, 'a STIL file', file), TOKEN, file).parse();
}

const unquoted = (token: string): string => token.replaceAll('"', '');

class StilParser extends PatternTokens {
  private readonly stil: Stil = {
    signals: new Set(),
    tables: new Map(),
    procedures: new Map(),
    pattern: [],
  };
  private readonly groups = new Map<string, string[]>();
  private repeated = 0;

  parse(): Stil {
    const { stil } = this;
    this.expect('STIL');
    this.skipStatement();
    while (this.token !== '') {
      const keyword = this.take();
      if (keyword === 'Include') this.fail('Include is not followed. Put that file into this one.');
      else if (keyword === 'Signals') this.block(() => this.signal());
      else if (keyword === 'SignalGroups') this.block(() => this.group());
      else if (keyword === 'Timing')
        this.block(() => (this.accept('WaveformTable') ? this.table() : this.skipStatement()));
      else if (keyword === 'Procedures' || keyword === 'MacroDefs')
        this.block(() => stil.procedures.set(unquoted(this.take()), this.statements()));
      else if (keyword === 'Pattern')
        for (const statement of this.statements()) stil.pattern.push(statement);
      else this.skipStatement();
    }
    return stil;
  }

  /** A block may have a name before its brace. */
  private block(item: () => unknown): void {
    if (this.token !== '{') this.take();
    this.expect('{');
    while (!this.accept('}')) if (!this.accept(';')) this.nested(item);
  }

  private skipStatement(): void {
    for (let token = this.take(); !token.endsWith(';'); token = this.take()) {
      if (token === '{') return void this.skipNested('{', '}');
    }
  }

  private signal(): void {
    for (const name of this.bitsOf(this.take())) this.stil.signals.add(name);
    this.limit('nets', this.stil.signals.size);
    this.skipStatement();
  }

  private group(): void {
    const name = unquoted(this.take());
    this.expect('=');
    this.groups.set(name, this.signalsOf(this.take()));
    this.skipStatement();
  }

  private bitsOf(token: string): string[] {
    const [, name, from, to] = /^(.*)\[(\d+)\.\.(\d+)\]$/.exec(unquoted(token)) ?? [];
    if (name === undefined) return [unquoted(token)];
    const [first, step] = [Number(from), Number(to) < Number(from) ? -1 : 1];
    const length = Math.abs(Number(to) - first) + 1;
    this.limit('busBits', length, quote(token));
    return Array.from({ length }, (_, at) => `${name}[${first + step * at}]`);
  }

  private signalsOf(expression: string): string[] {
    let signals: string[] = [];
    let isAdding = true;
    for (const token of expression.match(SIGNAL) ?? []) {
      if (token === '+' || token === '-') isAdding = token === '+';
      else {
        const named = this.groups.get(unquoted(token)) ?? this.bitsOf(token);
        const unknown = named.find((name) => !this.stil.signals.has(name));
        if (unknown !== undefined)
          this.fail(`${quote(unknown)} is no signal and no group. Declare it first.`);
        if (isAdding) {
          this.limit('busBits', signals.length + named.length);
          for (const name of named) signals.push(name);
        } else {
          const removed = new Set(named);
          signals = signals.filter((name) => !removed.has(name));
        }
      }
    }
    return signals;
  }

  private table(): void {
    const table = new Map<string, Waveform>();
    this.stil.tables.set(unquoted(this.take()), table);
    const waveformsOfSignals = (): void => {
      const signals = this.signalsOf(this.take());
      this.block(() => {
        const characters = this.take();
        const steps: { time: number; events: string[] }[] = [];
        this.block(() => steps.push(this.timedEvents()));
        [...characters].forEach((character, at) => {
          const waveform = steps.map(({ time, events }) => ({
            time,
            event: events[at] ?? events[0],
          }));
          for (const signal of signals) table.set(character + signal, waveform);
        });
      });
    };
    this.block(() =>
      this.accept('Waveforms') ? this.block(waveformsOfSignals) : this.skipStatement(),
    );
  }

  private timedEvents(): { time: number; events: string[] } {
    const [, amount, unit = ''] =
      /^'\s*([\d.]+(?:e[-+]?\d+)?)\s*([munpf]?s)?\s*'$/.exec(this.token) ??
      this.unexpected("a plain time, such as '40ns'");
    this.take();
    const events = [this.take()];
    while (this.accept('/')) events.push(this.take());
    return {
      time: Number(amount) * SECONDS[unit],
      events: events.map((event) => EVENTS[event] ?? event),
    };
  }

  private statements(): Statement[] {
    const statements: Statement[] = [];
    this.block(() => {
      const { line } = this;
      const word = this.take();
      if (this.accept(':')) return;
      if (/^(V|Vector)$/.test(word))
        statements.push({ kind: 'vector', data: this.assignments(), line });
      else if (/^(C|Condition|F|Fixed)$/.test(word))
        statements.push({ kind: 'condition', data: this.assignments(), line });
      else if (/^(W|WaveformTable)$/.test(word))
        statements.push({ kind: 'table', name: unquoted(this.take()), line });
      else if (/^(Call|Macro)$/.test(word))
        statements.push({
          kind: 'call',
          name: unquoted(this.take()),
          data: this.token === '{' ? this.assignments() : [],
          line,
        });
      else if (word === 'Shift')
        statements.push({ kind: 'shift', count: 0, body: this.statements(), line });
      else if (word === 'Loop' && /^\d+$/.test(this.token))
        statements.push({
          kind: 'loop',
          count: Number(this.take()),
          body: this.statements(),
          line,
        });
      else if (/^(ScanChain|ActiveScanChains|IddqTestPoint|BreakPoint|Stop|TimeUnit)$/.test(word))
        this.skipStatement();
      else this.fail(`the statement ${quote(word)} cannot be graded. Use plain scan patterns.`);
    });
    return statements;
  }

  /** A group's data is dealt out to its signals, one character each in turn. */
  private assignments(): Assignments {
    const assignments: [string, string][] = [];
    this.block(() => {
      const signals = this.signalsOf(this.take());
      if (!/^=.*;$/s.test(this.token)) this.unexpected("'=', waveform characters and ';'");
      const data = this.expanded(this.token.slice(1, -1));
      if (data.length % signals.length > 0 && data !== '#' && data !== '%') {
        this.fail(
          `${grouped(data.length)} waveform characters do not fit ${grouped(signals.length)} signals.`,
        );
      }
      const dealt = signals.map(() => (data.length === 1 ? data : ''));
      if (signals.length === 1) dealt[0] = data;
      else if (data.length > 1)
        for (let at = 0; at < data.length; at++) dealt[at % signals.length] += data[at];
      signals.forEach((signal, at) => assignments.push([signal, dealt[at]]));
      this.take();
    });
    return assignments;
  }

  private expanded(data: string): string {
    const plain = data
      .replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)|\\[jw]\s/g, ' ')
      .replace(/\\r(\d+)\s+([^\s\\]+)/g, (_, count: string, characters: string) => {
        this.limit('stilCharacters', (this.repeated += Number(count) * characters.length));
        return characters.repeat(Number(count));
      })
      .replace(/\s+/g, '');
    return /^[\w#%]*$/.test(plain)
      ? plain
      : this.fail(`cannot read the data ${quote(plain)}. Write waveform characters, not numbers.`);
  }
}
