import { quote } from '../../support/wording.js';
import { normaliseText } from '../decode.js';
import { countLines, Tokens } from '../tokens.js';
import { Macros } from './macros.js';

enum Character {
  Foreign,
  Blank,
  LineFeed,
  Punctuation,
  Letter,
  Dollar,
  Digit,
  Backslash,
  Symbol,
}

/** By ASCII code. Nearly all of a netlist is read by these classes, and the rest by patterns. */
const CLASSES = Uint8Array.from({ length: 128 }, (_, code) => {
  const patterns = [/[^!-\x7f\n]/, /\n/, /[(),.;[\]]/, /[A-Za-z_]/, /\$/, /\d/, /\\/, /./];
  return 1 + patterns.findIndex((pattern) => pattern.test(String.fromCharCode(code)));
});
const classAt = (text: string, at: number): Character => {
  const code = at < text.length ? text.charCodeAt(at) : CLASSES.length;
  return code < CLASSES.length ? CLASSES[code] : Character.Foreign;
};

/** Where the name or keyword that starts there ends. Anything else ends at once. */
function endOfWord(text: string, start: number): number {
  let kind = classAt(text, start);
  let at = start;
  if (kind === Character.Backslash) {
    do kind = classAt(text, ++at);
    while (
      kind > Character.LineFeed ||
      (at < text.length && text[at] !== ' ' && /\S/.test(text[at]))
    );
    return at > start + 1 ? at : start;
  }
  if (kind !== Character.Letter && kind !== Character.Dollar) return start;
  while (kind >= Character.Letter && kind <= Character.Digit) kind = classAt(text, ++at);
  return at;
}

const DIRECTIVE = /`\w+/y;
const NUMBER =
  /(?:\d[\d_]*[ \t]*)?'[sS]?[bodhBODH][ \t]*[\da-fA-FxXzZ?_]+|'[01xXzZ]|\d[\d_]*(?:\.[\d_]+)?(?:[eE][-+]?\d+|[munpf]?s\b)?/y;
const SYMBOL =
  /"(?:[^"\\\n]|\\.)*"|~[\^&|]|\^~|&&&?|\|?->|\|\||[=!]==?|<<<?|>>>?|[<>]=|\*\*|[+-]:|[^]/y;
const LAST_INDEX = / ?\[\d+\] ?[),]/y;
const REST_OF_LINE = /(?:\\\n|[^\n])*/y;
const ANY_CHANGE = /\(\*\s*(?:\)|\/[/*])/y;
const ATTRIBUTE = /\(\*(?!\s*\))(?:"(?:[^"\\]|\\.)*"|[^"])*?\*\)/y;

const ATTRIBUTE_ITEM = /([A-Za-z_][\w$]*|\\\S+)(?:\s*=\s*("(?:[^"\\]|\\.)*"|[^,*]+))?/g;
const TIMESCALE = /\s*\d+\s*[munpf]?s\s*\/\s*\d+\s*[munpf]?s/y;

/** These bear only on timing, messages and other tools. The first kind takes the rest of its line. */
const LINE_DIRECTIVES =
  /^`(timescale|default_(decay_time|trireg_strength)|line|pragma|begin_keywords|uselib)$/;
const LONE_DIRECTIVES =
  /^`(end_keywords|delay_mode_\w+|(en|dis)able_portfaults|(no)?suppress_faults|(end)?protect|(no)?accelerate|(no|auto)?expand_vectornets|(no)?remove_(gate|net)names)$/;
const PLAIN_NET_TYPE = /^(wire|tri|uwire|none)$/;
/** SkyWater's models leave this delay for the user to define. */
const DELAY_MACRO = '`UNIT_DELAY';
/** What an expansion costs beside its text, so that empty ones count too. */
const CHARACTERS_PER_EXPANSION = 100;

/** Returns the text of an included file, and its name. */
export type Includer = (name: string, from: string | undefined) => { text: string; file: string };

/** What carries over from one file to the next. */
export interface Preprocessing {
  readonly macros: Macros;
  readonly include?: Includer;
  /** A monitor has no faults, so it may be RTL. */
  readonly isMonitor?: boolean;
}

/** Verilog's tokens, after its compiler directives. An escaped identifier keeps its backslash. */
export class VerilogTokens extends Tokens {
  inCellDefinition = false;
  /** The directives in force that would change the value of an undriven net, by their names. */
  readonly unmodelled = new Map<string, string>();
  /** The attributes just before the token. */
  private attributes = '';
  private recording: string[] | undefined;
  private text: string;
  private position = 0;
  private readonly isRereading: boolean = false;
  private readonly suspended: { text: string; position: number; line: number; file?: string }[] =
    [];
  /** For each open conditional: whether its text counts, and whether some branch has been taken. */
  private readonly branches: { isOn: boolean; isSettled: boolean }[] = [];
  private readonly included = new Set<string>();
  /** Shared with each further reading of a module. */
  private readonly spent = { expanded: 0, impliedBits: 0 };

  constructor(
    text: string,
    file: string | undefined,
    private readonly context: Preprocessing,
  ) {
    super(file);
    this.text = normaliseText(text, 'Verilog', file);
    this.spent.impliedBits = -text.length;
    this.advance();
  }

  get isMonitor(): boolean {
    return this.context.isMonitor ?? false;
  }

  get isOnName(): boolean {
    const first = classAt(this.token, 0);
    return first === Character.Letter || first === Character.Backslash;
  }

  /** A cheap look ahead, for the commonest case. It may say no though the answer is yes. */
  get isLastOfItem(): boolean {
    const next = this.text[this.position + Number(this.text[this.position] === ' ')];
    return next === ')' || next === ',';
  }

  get isLastOfStatement(): boolean {
    return this.text[this.position + Number(this.text[this.position] === ' ')] === ';';
  }

  /** The same, for a name with an index, as in `data[3]`. */
  get isLastBitOfItem(): boolean {
    LAST_INDEX.lastIndex = this.position;
    return LAST_INDEX.test(this.text);
  }

  /** The same, for the index of a select. */
  get isLastOfIndex(): boolean {
    return this.text[this.position] === ']' || this.text[this.position] === ':';
  }

  /** The value of an attribute just before the token. One that is only named is 1. */
  attribute(name: string): string | undefined {
    if (!this.attributes.includes(name)) return undefined;
    const item = [...this.attributes.matchAll(ATTRIBUTE_ITEM)].findLast(([, key]) => key === name);
    return item && (item[2]?.trim() ?? '1');
  }

  /** The tokens of a piece of text that stands here. */
  of(text: string): VerilogTokens {
    const tokens = new VerilogTokens(text, this.file, { macros: new Macros() });
    return Object.assign(tokens, { line: this.line, spent: this.spent });
  }

  /** Returns what starts another reading from here, with the macros as they are now. */
  bookmark(): () => VerilogTokens {
    const { text, position, line, file, token, spent, context } = this;
    const [suspended, branches] = [[...this.suspended], this.branches.map((one) => ({ ...one }))];
    const { version } = context.macros;
    return () => {
      const macros = context.macros.asOf(version);
      return Object.assign(new VerilogTokens('', file, { ...context, macros }), {
        ...{ text, position, line, token, spent, isRereading: true },
        suspended: [...suspended],
        branches: branches.map((one) => ({ ...one })),
      });
    };
  }

  /** The tokens that `read` takes. It can look at those so far. */
  recorded(read: (taken: readonly string[]) => void): string[] {
    const taken = (this.recording = []);
    try {
      read(taken);
      return taken;
    } finally {
      this.recording = undefined;
    }
  }

  /** Skips `#` and what follows: a number, a name, or anything in brackets. */
  skipDelay(): void {
    if (this.accept('#') && this.take() === '(') this.skipNested('(', ')');
  }

  takeName(what = 'a name'): string {
    if (!this.isOnName) this.unexpected(what);
    const name = this.take();
    return name[0] === '\\' ? name.slice(1) : name;
  }

  /**
   * Takes `.PORT(net)` or `.PORT(bus[3])` in one step, if the text is spelt in just that way and
   * `find` knows the wires, which it returns.
   */
  takePlainConnection<Wires>(
    port: string,
    find: (net: string, index?: number) => Wires | undefined,
  ): Wires | undefined {
    const { text, position } = this;
    const start = position + port.length + 1;
    if (this.token !== '.' || text[start - 1] !== '(' || !text.startsWith(port, position))
      return undefined;
    const end = endOfWord(text, start);
    let closing = end + Number(text[end] === ' ');
    let index: number | undefined;
    if (text[closing] === '[') {
      const first = ++closing;
      while (classAt(text, closing) === Character.Digit) closing++;
      if (closing === first || text[closing] !== ']') return undefined;
      index = Number(text.slice(first, closing++));
    }
    if (end === start || text[closing] !== ')' || text[start] === '$') return undefined;
    const wires = find(text.slice(start + Number(text[start] === '\\'), end), index);
    if (wires === undefined) return undefined;
    this.position = closing + 1;
    this.advance();
    return wires;
  }

  /** Counts work on bits before it is done. Each character of the file pays for one. */
  imply(bits: number): void {
    this.limit('impliedBits', (this.spent.impliedBits += bits), 'the file');
  }

  protected advance(): void {
    this.attributes = '';
    this.recording?.push(this.token);
    if (this.isRereading) this.imply(1);
    for (;;) {
      const token = this.scan();
      if (token !== '' && token[0] === '`') this.obey(token);
      else if (token === '' && this.suspended.length > 0) Object.assign(this, this.suspended.pop());
      else if (token === '' || this.isOn) {
        if (token === '' && this.branches.length > 0) this.fail('an `ifdef has no `endif.');
        this.token = token;
        return;
      }
    }
  }

  private get isOn(): boolean {
    const { branches } = this;
    return branches.length === 0 || branches[branches.length - 1].isOn;
  }

  private scan(): string {
    const { text } = this;
    while (this.position < text.length) {
      let at = this.position;
      let kind = classAt(text, at);
      for (; kind === Character.Blank || kind === Character.LineFeed; kind = classAt(text, ++at))
        if (kind === Character.LineFeed) this.line++;
      this.position = at;
      if (kind === Character.Punctuation) {
        if (text[at] === '(' && text[at + 1] === '*' && this.skipAttribute()) continue;
        return text[this.position++];
      }
      if ((this.position = endOfWord(text, at)) > at) return text.slice(at, this.position);
      if (at === text.length) break;
      if (text[at] === '\xa0' || text[at] === '\ufeff') this.position++;
      else if (text[at] === '/' && (text[at + 1] === '/' || text[at + 1] === '*'))
        this.skipComment(text[at + 1] === '/' ? '\n' : '*/');
      else return this.match(DIRECTIVE) ?? this.match(NUMBER) ?? (this.match(SYMBOL) as string);
    }
    return '';
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.text)) return undefined;
    return this.text.slice(this.position, (this.position = pattern.lastIndex));
  }

  private skipComment(end: string): void {
    const at = this.text.indexOf(end, this.position + 2);
    if (at < 0 && end !== '\n') this.fail("this comment has no end. Close it with '*/'.");
    const next = at < 0 ? this.text.length : at + end.length;
    this.line += countLines(this.text.slice(this.position, next));
    this.position = next;
  }

  private skipAttribute(): boolean {
    const attribute = this.match(ATTRIBUTE) ?? '';
    ANY_CHANGE.lastIndex = this.position;
    if (attribute === '' && !ANY_CHANGE.test(this.text))
      this.fail("this attribute has no end. Close it with '*)'.");
    this.line += countLines(attribute);
    if (this.isOn) this.attributes += attribute;
    return attribute !== '';
  }

  private restOfLine(): string {
    const rest = this.match(REST_OF_LINE) ?? '';
    this.line += countLines(rest);
    return rest.replace(/\/\/.*|\\\n/g, ' ');
  }

  private obey(directive: string): void {
    const { macros, include } = this.context;
    if (/^`(ifn?def|elsif|else|endif)$/.test(directive)) this.branch(directive);
    else if (!this.isOn || LONE_DIRECTIVES.test(directive)) return;
    else if (directive === '`timescale' && this.match(TIMESCALE)) return;
    else if (LINE_DIRECTIVES.test(directive)) this.restOfLine();
    else if (directive.endsWith('celldefine')) this.inCellDefinition = directive === '`celldefine';
    else if (directive === '`resetall') this.unmodelled.clear();
    else if (directive === '`nounconnected_drive') this.unmodelled.delete('`unconnected_drive');
    else if (directive === '`unconnected_drive' || directive === '`default_nettype') {
      const setting = this.scan();
      if (PLAIN_NET_TYPE.test(setting)) this.unmodelled.delete(directive);
      else this.unmodelled.set(directive, `${directive} ${setting}`);
    } else if (directive === '`protected')
      this.fail('this text is encrypted. Give the Liberty file, or make the module a black box.');
    else if (directive === '`define') {
      const [name, rest] = [this.scan(), this.restOfLine()];
      macros.set(name, rest.startsWith('(') ? {} : { body: rest });
    } else if (directive === '`undef') macros.set(this.scan());
    else if (directive === '`include') {
      if (!include) this.fail('`include needs files. Read this design with readCircuit.');
      const { text, file } = include(this.scan().slice(1, -1), this.file);
      if (!this.included.has(file)) this.spent.impliedBits -= text.length;
      this.included.add(file);
      this.insert(normaliseText(text, 'Verilog', file), file, 1);
    } else {
      const macro = macros.get(directive.slice(1));
      if (!macro && directive === DELAY_MACRO) return;
      if (!macro)
        this.fail(
          `${quote(directive)} is not defined. Give it with --define, or name the file that defines it first.`,
        );
      const { body } = macro;
      if (body === undefined)
        this.fail(`${quote(directive)} takes arguments. Expand it first, with 'iverilog -E'.`);
      if (this.suspended.length === 0 && body.includes('`'))
        this.limit('expandedCharacters', this.foresee(body, new Map(), 1), quote(directive));
      this.insert(body, this.file, this.line);
    }
  }

  private branch(directive: string): void {
    const { branches, context } = this;
    if (directive.startsWith('`if')) branches.push({ isOn: false, isSettled: false });
    const branch = branches.at(-1) ?? this.fail(`${directive} has no \`ifdef before it.`);
    if (directive === '`endif') return void branches.pop();
    const name = directive === '`else' ? undefined : this.scan();
    if (name) context.macros.tested.add(name);
    const holds = name === undefined || !context.macros.get(name) === (directive === '`ifndef');
    branch.isOn = holds && !branch.isSettled && (branches.at(-2)?.isOn ?? true);
    branch.isSettled ||= holds;
  }

  /** The characters that a macro's body will expand to. */
  private foresee(body: string, known: Map<string, number>, depth: number): number {
    this.limit('expansionDepth', depth);
    let size = body.length + CHARACTERS_PER_EXPANSION;
    for (const [, name] of body.matchAll(/`(\w+)/g)) {
      const inner = this.context.macros.get(name)?.body;
      if (inner === undefined) continue;
      if (!known.has(name)) known.set(name, this.foresee(inner, known.set(name, 0), depth + 1));
      size += known.get(name) ?? 0;
    }
    return size;
  }

  private insert(text: string, file: string | undefined, line: number): void {
    this.limit('expansionDepth', this.suspended.length + 1);
    this.spent.expanded += text.length + CHARACTERS_PER_EXPANSION;
    this.limit('expandedCharacters', this.spent.expanded);
    this.suspended.push({
      text: this.text,
      position: this.position,
      line: this.line,
      file: this.file,
    });
    Object.assign(this, { text, position: 0, line, file });
  }
}
