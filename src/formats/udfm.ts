// Tessent's user-defined fault models, in the present syntax and in the first one, which has no brackets.
import { quote } from '../support/wording.js';
import { splitLines } from './decode.js';
import { PatternTokens } from './tokens.js';

/** Values on the pins of a cell, and the outputs that then go wrong. */
export interface CellTest {
  /** By pin: `0` or `1`. A delay test has a value for each vector, one of which may be `x`. */
  readonly inputs: Readonly<Record<string, string>>;
  /** By pin: its faulty value. */
  readonly outputs: Readonly<Record<string, number>>;
}

export interface UdfmFault {
  /** Whether `owner` names a type of cell, or one instance. */
  readonly scope: 'cell' | 'instance';
  readonly owner: string;
  readonly name: string;
  readonly line: number;
  /** Any one of them shows the defect. */
  readonly tests: readonly (CellTest & { readonly line: number })[];
}

const SKIPPED = String.raw`(?:\s|\/\/[^\n]*|\/\*[^]*?\*\/)*`;
const TOKEN = new RegExp(String.raw`${SKIPPED}("[^"\n]*"|[\w.$[\]-]+|[^]|)`, 'y');
const START = /^\s*(?:UDFM\s*\{|(?:UdfmType|Cell)\s*\(?\s*")/im;

export const isUdfm = (text: string): boolean => START.test(text);

/** @throws InputError */
export const parseUdfm = (text: string, file?: string): UdfmFault[] =>
  new UdfmParser(splitLines(text, 'a UDFM file', file).join('\n'), TOKEN, file).parse();

type Owner = Pick<UdfmFault, 'scope' | 'owner'>;

class UdfmParser extends PatternTokens {
  private readonly faults: UdfmFault[] = [];

  parse(): UdfmFault[] {
    while (this.token !== '') this.group();
    return this.faults;
  }

  private acceptWord(...words: string[]): boolean {
    return words.includes(this.token.toLowerCase()) && this.accept(this.token);
  }

  private word(wanted: string): string {
    if (this.token === '"') this.fail('this quotation mark is not closed on its line.');
    if (!/^["\w.$[\]-]/.test(this.token)) this.unexpected(wanted);
    return this.take().replace(/^"|"$/g, '');
  }

  private title(): string {
    const isBracketed = this.accept('(');
    const name = this.word('a name');
    if (isBracketed) this.expect(')');
    return name;
  }

  private block(item: () => void): void {
    this.expect('{');
    while (!this.accept('}')) {
      if (this.accept(';')) continue;
      if (!this.acceptWord('properties')) this.nested(item);
      else {
        this.expect('{');
        this.skipNested('{', '}');
      }
    }
  }

  private group(): void {
    if (this.acceptWord('udfm')) this.block(() => this.group());
    else if (this.acceptWord('version')) {
      this.expect(':');
      this.word('a version');
    } else if (this.acceptWord('udfmtype')) {
      this.title();
      this.block(() => this.group());
    } else if (this.acceptWord('cell', 'module')) this.faultsOf('cell');
    else if (this.acceptWord('instance')) this.faultsOf('instance');
    else this.unexpected('UdfmType, Cell, Module or Instance');
  }

  private faultsOf(scope: Owner['scope']): void {
    const owner = this.title();
    this.block(() => this.fault({ scope, owner }));
  }

  private fault(owner: Owner): void {
    const { line } = this;
    if (!this.acceptWord('fault')) this.refuse('Fault');
    const name = this.title();
    const tests: UdfmFault['tests'][number][] = [];
    this.block(() => tests.push(this.test()));
    this.faults.push({ ...owner, name, line, tests });
  }

  private refuse(wanted: string): never {
    if (/^encrypted/i.test(this.token))
      this.fail('this part is encrypted. Ask the maker of the library for a plain file.');
    return this.unexpected(wanted);
  }

  private test(): UdfmFault['tests'][number] {
    const { line } = this;
    if (!this.acceptWord('test')) this.refuse('Test');
    const [conditions, effects] = [new Map<string, string>(), new Map<string, string>()];
    const kinds = new Set<string>();
    this.block(() => {
      const keyword = this.token.toLowerCase();
      if (this.acceptWord('conditions', 'condition')) this.values(conditions, /^[01x]{1,2}$/);
      else if (this.acceptWord('staticfault', 'delayfault')) {
        kinds.add(keyword);
        this.values(effects, /^[01]$/);
      } else this.refuse('StaticFault, DelayFault or Conditions');
    });
    const fail = (cause: string): never => {
      this.line = line;
      return this.fail(cause);
    };
    if (kinds.size !== 1 || effects.size === 0)
      fail('a test needs either a StaticFault or a DelayFault, with an output and its value.');
    const isDelay = kinds.has('delayfault');
    const inputs = [...conditions].filter(([, value]) => /[01]/.test(value));
    const [pair] = inputs.find(([, value]) => !isDelay && value.length > 1) ?? [];
    if (pair) fail(`${quote(pair)} has two values in a static test. Keep one, or use DelayFault.`);
    if (isDelay && inputs.length === 0)
      fail('a delay test needs Conditions, such as "A" : 01, that say what changes.');
    return {
      line,
      inputs: Object.fromEntries(
        inputs.map(([pin, value]) => [pin, isDelay ? value.padEnd(2, value) : value]),
      ),
      outputs: Object.fromEntries(Array.from(effects, ([pin, value]) => [pin, Number(value)])),
    };
  }

  private values(values: Map<string, string>, form: RegExp): void {
    const read = (): void => {
      const pin = this.word('the name of a pin');
      if (!this.accept(':') && !this.accept('=')) this.unexpected("':'");
      const value = this.token.replaceAll('"', '').toLowerCase().replaceAll('-', 'x');
      if (!form.test(value))
        this.unexpected(form.test('x') ? '0, 1, - or a pair such as 01' : 'a faulty value, 0 or 1');
      if (values.has(pin)) this.fail(`this test gives ${quote(pin)} twice. Keep one.`);
      values.set(pin, value);
      this.take();
    };
    if (this.token === '{') this.block(() => this.list(read));
    else this.list(read);
  }
}
