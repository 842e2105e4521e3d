import { suggest } from '../support/suggest.js';
import { oneOf, quote } from '../support/wording.js';
import { normaliseText } from './decode.js';
import { SdfCondition } from './sdf-condition.js';
import { PatternTokens } from './tokens.js';

/** In the order of a triple's fields. */
const CORNERS = ['min', 'typ', 'max'] as const;
export type Corner = (typeof CORNERS)[number];

const TOKEN =
  /(?:\s+|\/\/.*|\/\*[^]*?(?:\*\/|$))*("(?:[^"\\]|\\[^])*"|(?:[^\s()"\\]|\\[^])+|[^])?/y;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const NANOSECONDS: Record<string, number> = { s: 1e9, ms: 1e6, us: 1e3, ns: 1, ps: 1e-3, fs: 1e-6 };
const LONGEST_NANOSECONDS = 1e6;
const NOTES = 'SDFVERSION DESIGN DATE VENDOR PROGRAM VERSION VOLTAGE PROCESS TEMPERATURE';
/** The value that each kind of edge ends at. */
const EDGES = new Map(
  Object.entries({ posedge: 1, negedge: 0, '01': 1, '10': 0, z1: 1, z0: 0, '0z': 1, '1z': 0 }),
);

/** A pin or a port. Its instance has slashes between the levels, and is empty for the top module. */
export interface SdfPin {
  readonly instance: string;
  readonly pin: string;
}

export interface SdfDelay {
  readonly line: number;
  /** In nanoseconds, by the value that the change ends at. Absent where the file gives none. */
  readonly times: readonly [fall: number | undefined, rise: number | undefined];
  readonly isIncrement: boolean;
  /** A `wire` ends at `to`. An `arc` crosses a cell, from one input or, without `from`, from all. */
  readonly kind: 'wire' | 'arc';
  readonly from?: string;
  /** If it holds for one edge of the input only: the value that this edge ends at. */
  readonly edge?: number;
  /** Of a `COND`, or 'else' for a `CONDELSE`. */
  readonly condition?: SdfCondition | 'else';
  /** Where an `INTERCONNECT` starts. */
  readonly driver?: SdfPin;
  /** An arc without a pin goes to every output. */
  readonly to: SdfPin;
}

export interface SdfCell {
  readonly type: string;
  /** Whether it stands for every instance of its type. Its pins then have no instance. */
  readonly isWildcard: boolean;
  readonly instance: string;
  readonly delays: SdfDelay[];
}

export interface Sdf {
  readonly cells: readonly SdfCell[];
  /** By keyword: how many entries are read past, such as timing checks and pulse limits. */
  readonly skipped: ReadonlyMap<string, number>;
  /** How many triples have no value at the corner. The largest one that they have is taken. */
  readonly cornerless: number;
}

export const isSdf = (text: string): boolean =>
  /^(?:\s|\/\/.*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*\(\s*DELAYFILE\b/i.test(
    text.slice(0, 10_000).replaceAll('\r', '\n'),
  );

/** Reads the Standard Delay Format, versions 2.1 to 4.0. */
export const parseSdf = (text: string, corner: Corner, file?: string): Sdf =>
  new SdfParser(
    new PatternTokens(normaliseText(text, 'an SDF file', file), TOKEN, file),
    corner,
  ).parse();

type SdfHandlers = Readonly<Record<string, (keyword: string) => unknown>>;

const each = (keywords: string, handler: SdfHandlers[string]): SdfHandlers =>
  Object.fromEntries(keywords.split(' ').map((keyword) => [keyword, handler]));

class SdfParser {
  private readonly cells: SdfCell[] = [];
  private readonly skipped = new Map<string, number>();
  private readonly conditions = new Map<string, SdfCondition>();
  private cornerless = 0;
  private nanoseconds = 1;
  private divider = '.';
  private cell: SdfCell = { type: '', isWildcard: false, instance: '', delays: [] };
  private isIncrement = false;

  constructor(
    private readonly tokens: PatternTokens,
    private readonly corner: Corner,
  ) {}

  parse(): Sdf {
    const { tokens, cells, skipped } = this;
    const header: SdfHandlers = {
      ...each(NOTES, () => this.skipRest()),
      DIVIDER: () => this.readDivider(),
      TIMESCALE: () => this.readTimescale(),
      CELL: () => this.readCell(),
    };
    this.items({ DELAYFILE: () => this.items(header) });
    if (tokens.token !== '') tokens.unexpected('the end of the file');
    return { cells, skipped, cornerless: this.cornerless };
  }

  /** Reads bracketed items by their keywords, and refuses any other. */
  private items(handlers: SdfHandlers): void {
    const { tokens } = this;
    while (tokens.accept('(')) {
      const keyword = tokens.token.toUpperCase();
      if (!Object.hasOwn(handlers, keyword)) {
        const known = Object.keys(handlers);
        if (keyword === '') tokens.unexpected(oneOf(known));
        const remedy = suggest(keyword, known, `Only ${oneOf(known)} may stand here.`);
        tokens.fail(`${quote(tokens.token)} is not read. ${remedy}`);
      }
      tokens.take();
      handlers[keyword](keyword);
      tokens.expect(')');
    }
  }

  private skipRest(): void {
    const { tokens } = this;
    while (tokens.token !== ')') if (tokens.take() === '(') tokens.skipNested('(', ')');
  }

  private readonly skipAndCount = (keyword: string): void => {
    this.skipped.set(keyword, (this.skipped.get(keyword) ?? 0) + 1);
    this.skipRest();
  };

  /** The words up to the closing bracket, with one space between each two. */
  private words(): string {
    const { tokens } = this;
    const words = [];
    while (tokens.token !== ')')
      words.push(tokens.token === '(' ? tokens.unexpected("')'") : tokens.take());
    return words.join(' ');
  }

  private readDivider(): void {
    this.divider = this.words();
    if (!/^[./]$/.test(this.divider)) this.tokens.fail("the DIVIDER must be '.' or '/'.");
  }

  private readTimescale(): void {
    const text = this.words();
    const [, amount, unit] = /^(10{0,2})(?:\.0*)? ?([munpf]?s)$/i.exec(text) ?? [];
    if (!unit) this.tokens.fail(`${quote(text)} is no TIMESCALE. Write one such as 1ns or 100ps.`);
    if (this.cells.length > 0) this.tokens.fail('the TIMESCALE must come before the first CELL.');
    this.nanoseconds = Number(amount) * NANOSECONDS[unit.toLowerCase()];
  }

  private readCell(): void {
    const { tokens } = this;
    const cell = { type: '', isWildcard: false, instance: '', delays: [] };
    this.cells.push((this.cell = cell));
    const countEach = (): void => {
      for (; tokens.accept('('); tokens.take()) this.skipAndCount(tokens.take().toUpperCase());
    };
    this.items({
      CELLTYPE: () => (cell.type = unescaped(this.words().replaceAll('"', ''))),
      // Version 2.1 may give a path as one INSTANCE for each level.
      INSTANCE: () => {
        const path = this.words();
        if (path === '*') cell.isWildcard = true;
        else cell.instance = joined([cell.instance, ...this.levels(path)]);
      },
      DELAY: () => this.items(this.delayTypes),
      TIMINGCHECK: countEach,
      TIMINGENV: countEach,
      ...each('LABEL CORRELATION', this.skipAndCount),
    });
  }

  private readonly delayTypes: SdfHandlers = {
    ...each('ABSOLUTE INCREMENT', (keyword) => {
      this.isIncrement = keyword === 'INCREMENT';
      this.items(this.definitions);
    }),
    ...each('PATHPULSE PATHPULSEPERCENT GLOBALPATHPULSE', this.skipAndCount),
  };

  private readonly definitions: SdfHandlers = {
    IOPATH: () => this.readPath(),
    ...each('COND CONDELSE', (keyword) => this.readConditionalPath(keyword)),
    INTERCONNECT: () => {
      const [driver] = this.pins();
      this.add('wire', this.pins(), { driver });
    },
    PORT: () => this.add('wire', this.pins()),
    DEVICE: () =>
      this.add(
        'arc',
        this.tokens.token === '(' ? [{ instance: this.cell.instance, pin: '' }] : this.pins(),
      ),
    NETDELAY: this.skipAndCount,
  };

  private readConditionalPath(keyword: string): void {
    const { tokens, conditions } = this;
    const words = [];
    for (let depth = 0; tokens.token.toUpperCase() !== 'IOPATH';) {
      if (depth === 0 && tokens.token === ')') tokens.unexpected('an IOPATH');
      const token = tokens.take();
      depth += Number(token === '(') - Number(token === ')');
      // A string only labels the condition.
      if (!token.startsWith('"')) words.push(token);
    }
    tokens.take();
    const text = words.slice(0, -1).join(' ');
    if (!conditions.has(text)) conditions.set(text, new SdfCondition(text));
    this.readPath(keyword === 'CONDELSE' ? 'else' : conditions.get(text));
    tokens.expect(')');
  }

  private readPath(condition?: SdfDelay['condition']): void {
    const { tokens } = this;
    const hasEdge = tokens.accept('(');
    const edge = hasEdge ? EDGES.get(tokens.token.toLowerCase()) : undefined;
    if (hasEdge && edge === undefined) tokens.unexpected("'posedge' or 'negedge'");
    if (hasEdge) tokens.take();
    const inputs = this.pins().map(({ pin }) => pin);
    if (hasEdge) tokens.expect(')');
    this.add('arc', this.pins(), { edge, condition }, inputs);
  }

  private add(
    kind: SdfDelay['kind'],
    ends: readonly SdfPin[],
    { edge, condition, driver }: Pick<SdfDelay, 'edge' | 'condition' | 'driver'> = {},
    inputs: readonly (string | undefined)[] = [undefined],
  ): void {
    const { tokens, isIncrement } = this;
    const { line } = tokens;
    const times = this.times();
    tokens.limit('busBits', inputs.length * ends.length);
    for (const from of inputs)
      for (const to of ends)
        this.cell.delays.push({
          kind,
          line,
          times,
          isIncrement,
          from,
          edge,
          condition,
          driver,
          to,
        });
  }

  private levels(path: string): string[] {
    if (!path.includes('\\')) return path.split(this.divider);
    const level = this.divider === '.' ? /(?:[^.\\]|\\[^])+/g : /(?:[^/\\]|\\[^])+/g;
    return (path.match(level) ?? []).map(unescaped);
  }

  /** One pin, or those of a range such as `D[3:0]`. */
  private pins(): SdfPin[] {
    const { tokens } = this;
    if (/^[()]$/.test(tokens.token)) tokens.unexpected('a pin');
    const levels = this.levels(tokens.take());
    const pin = levels.pop() ?? '';
    const instance = joined([this.cell.instance, ...levels]);
    const range = pin.includes(':') && /^(.*)\[(\d+):(\d+)\]$/.exec(pin);
    if (!range) return [{ instance, pin }];
    const [low, high] = [Number(range[2]), Number(range[3])].sort((a, b) => a - b);
    tokens.limit('busBits', high - low + 1, quote(pin));
    return Array.from({ length: high - low + 1 }, (_, at) => ({
      instance,
      pin: `${range[1]}[${low + at}]`,
    }));
  }

  /** The list goes 0 to 1, 1 to 0, 0 to Z, Z to 1, 1 to Z and Z to 0, and then has changes of X. */
  private times(): SdfDelay['times'] {
    const { tokens } = this;
    const values: (number | undefined)[] = [];
    for (; tokens.accept('('); tokens.expect(')')) {
      if (tokens.token.toUpperCase() === 'RETAIN') this.skipAndCount('RETAIN');
      else values.push(this.delayValue());
    }
    if (values.length === 0) tokens.unexpected('a delay in brackets');
    const [rise, fall, , riseFromZ, , fallFromZ] = values;
    return values.length === 1
      ? [rise, rise]
      : [largest([fall, fallFromZ]), largest([rise, riseFromZ])];
  }

  /** A value, or a bracketed one with pulse limits after it. */
  private delayValue(): number | undefined {
    const { tokens } = this;
    if (!tokens.accept('(')) return this.triple();
    const value = this.triple();
    tokens.expect(')');
    if (tokens.token !== ')') this.skipAndCount('PATHPULSE');
    return value;
  }

  private triple(): number | undefined {
    const text = this.words();
    const fields = text.split(/ ?: ?/);
    const times = fields.map((field) => (field ? Number(field) * this.nanoseconds : undefined));
    if (![1, 3].includes(fields.length) || fields.some((field) => field && !NUMBER.test(field)))
      this.tokens.fail(`${quote(text)} is no delay. Write a number, or min:typ:max.`);
    if (times.some((time = 0) => Math.abs(time) > LONGEST_NANOSECONDS))
      this.tokens.fail(`${quote(text)} is more than a millisecond. Check the TIMESCALE.`);
    const time = times[fields.length === 1 ? 0 : CORNERS.indexOf(this.corner)];
    if (time === undefined && largest(times) !== undefined) this.cornerless++;
    return time ?? largest(times);
  }
}

const unescaped = (name: string): string => name.replace(/\\([^])/g, '$1');
const joined = (levels: readonly string[]): string => levels.filter(Boolean).join('/');

function largest(times: readonly (number | undefined)[]): number | undefined {
  const given = times.filter((time) => time !== undefined);
  return given.length > 0 ? Math.max(...given) : undefined;
}
