import { quote } from '../../support/wording.js';
import { normaliseText } from '../decode.js';
import { countLines, Tokens } from '../tokens.js';

const WORD = /[A-Za-z_$][\w$]*|\\\S+|`\w+/y;
const NUMBER =
  /(?:\d[\d_]*[ \t]*)?'[sS]?[bodhBODH][ \t]*[\da-fA-FxXzZ?_]+|'[01xXzZ]|\d[\d_]*(?:\.\d+)?/y;
const SYMBOL = /"(?:[^"\\\n]|\\.)*"|~[\^&|]|\^~|&&&?|\|\||[=!]==?|<<<?|>>>?|[<>]=|\*\*|[+-]:|[^]/y;
const REST_OF_LINE = /(?:\\\n|[^\n])*/y;
const ANY_CHANGE = /\(\*\s*(?:\)|\/[/*])/y;
const ATTRIBUTE = /\(\*(?!\s*\))(?:"(?:[^"\\]|\\.)*"|[^"])*?\*\)/y;

const LINE_DIRECTIVES =
  /^`(timescale|default_\w+|line|pragma|unconnected_drive|begin_keywords|uselib)$/;
const LONE_DIRECTIVES =
  /^`(resetall|nounconnected_drive|end_keywords|delay_mode_\w+|(en|dis)able_portfaults|(no)?suppress_faults|(end)?protect)$/;
/** What an expansion costs beside its text, so that empty ones count too. */
const CHARACTERS_PER_EXPANSION = 100;

/** Returns the text of an included file, and its name. */
export type Includer = (name: string, from: string | undefined) => { text: string; file: string };

/** What carries over from one file to the next. */
export interface Preprocessing {
  readonly macros: Map<string, string>;
  readonly include?: Includer;
}

/** Verilog's tokens, after its compiler directives. An escaped identifier keeps its backslash. */
export class VerilogTokens extends Tokens {
  inCellDefinition = false;
  /** The attributes just before the token. */
  attributes = '';
  private text: string;
  private position = 0;
  private readonly suspended: { text: string; position: number; line: number; file?: string }[] =
    [];
  /** For each open conditional: whether its text counts, and whether some branch has been taken. */
  private readonly branches: { isOn: boolean; isSettled: boolean }[] = [];
  private readonly included = new Set<string>();
  private expanded = 0;
  private impliedBits: number;

  constructor(
    text: string,
    file: string | undefined,
    private readonly context: Preprocessing,
  ) {
    super(file);
    this.text = normaliseText(text, 'Verilog', file);
    this.impliedBits = -text.length;
    this.advance();
  }

  get isOnName(): boolean {
    return /^[A-Za-z_\\]/.test(this.token);
  }

  /** A cheap look ahead, for the commonest case. It may say no though the answer is yes. */
  get isLastOfItem(): boolean {
    const next = this.text[this.position + Number(this.text[this.position] === ' ')];
    return next === ')' || next === ',';
  }

  takeName(what = 'a name'): string {
    if (!this.isOnName) this.unexpected(what);
    const name = this.take();
    return name[0] === '\\' ? name.slice(1) : name;
  }

  /** Counts work on bits before it is done. Each character of the file pays for one. */
  imply(bits: number): void {
    this.limit('impliedBits', (this.impliedBits += bits), 'the file');
  }

  protected advance(): void {
    this.attributes = '';
    for (;;) {
      const token = this.scan();
      if (token[0] === '`') this.obey(token);
      else if (token === '' && this.suspended.length > 0) Object.assign(this, this.suspended.pop());
      else if (token === '' || this.isOn) {
        if (token === '' && this.branches.length > 0) this.fail('an `ifdef has no `endif.');
        this.token = token;
        return;
      }
    }
  }

  private get isOn(): boolean {
    return this.branches.at(-1)?.isOn ?? true;
  }

  private scan(): string {
    const { text } = this;
    while (this.position < text.length) {
      const first = text[this.position];
      const second = text[this.position + 1];
      if (first <= ' ' || first === '\xa0' || first === '\ufeff') {
        if (first === '\n') this.line++;
        this.position++;
      } else if (first === '/' && (second === '/' || second === '*'))
        this.skipComment(second === '/' ? '\n' : '*/');
      else if (first === '(' && second === '*' && this.skipAttribute()) continue;
      else if ('(),.;[]'.includes(first)) return text[this.position++];
      else return this.match(WORD) ?? this.match(NUMBER) ?? (this.match(SYMBOL) as string);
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
    this.attributes += attribute;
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
    else if (LINE_DIRECTIVES.test(directive)) this.restOfLine();
    else if (directive.endsWith('celldefine')) this.inCellDefinition = directive === '`celldefine';
    else if (directive === '`define') macros.set(this.scan(), this.restOfLine());
    else if (directive === '`undef') macros.delete(this.scan());
    else if (directive === '`include') {
      if (!include) this.fail('`include needs files. Read this design with readCircuit.');
      const { text, file } = include(this.scan().slice(1, -1), this.file);
      if (!this.included.has(file)) this.impliedBits -= text.length;
      this.included.add(file);
      this.insert(normaliseText(text, 'Verilog', file), file, 1);
    } else {
      const body = macros.get(directive.slice(1));
      if (body === undefined)
        this.fail(`${quote(directive)} is not defined. Name the file that defines it first.`);
      if (/^\(\s*[A-Za-z_]/.test(body))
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
    const holds =
      directive === '`else' || context.macros.has(this.scan()) !== (directive === '`ifndef');
    branch.isOn = holds && !branch.isSettled && (branches.at(-2)?.isOn ?? true);
    branch.isSettled ||= holds;
  }

  /** The characters that a macro's body will expand to. */
  private foresee(body: string, known: Map<string, number>, depth: number): number {
    this.limit('expansionDepth', depth);
    let size = body.length + CHARACTERS_PER_EXPANSION;
    for (const [, name] of body.matchAll(/`(\w+)/g)) {
      const inner = this.context.macros.get(name);
      if (inner === undefined) continue;
      if (!known.has(name)) known.set(name, this.foresee(inner, known.set(name, 0), depth + 1));
      size += known.get(name) ?? 0;
    }
    return size;
  }

  private insert(text: string, file: string | undefined, line: number): void {
    this.limit('expansionDepth', this.suspended.length + 1);
    this.limit('expandedCharacters', (this.expanded += text.length + CHARACTERS_PER_EXPANSION));
    this.suspended.push({
      text: this.text,
      position: this.position,
      line: this.line,
      file: this.file,
    });
    Object.assign(this, { text, position: 0, line, file });
  }
}
