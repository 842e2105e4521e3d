import { X } from '../circuit/vector.js';
import {
  and,
  constant,
  type Logic,
  mux,
  not,
  or,
  pin,
  shapeOf,
  substitute,
  UNKNOWN,
  xor,
} from '../design/logic.js';

const TOKEN =
  /\d*'[bB][01]|[01]\b|(?:[A-Za-z_]|\\[^])(?:[\w$]|\\[^])*(?:\[\d+\])?|[=!]==?|&&|\|\||~\^|\^~|\S/g;
/** Bounds the recursion. No cell has a condition nearly as long. */
const MOST_TOKENS = 1000;

type Combine = (parts: readonly Logic[]) => Logic;
const same: Combine = (parts) => not(xor(parts));

/** Verilog's operators, those that bind the least first. */
const LEVELS = [
  { '||': or },
  { '&&': and },
  { '|': or },
  { '^': xor, '~^': same, '^~': same },
  { '&': and },
  { '==': same, '===': same, '!=': xor, '!==': xor },
].map((level) => new Map<string, Combine>(Object.entries(level)));

/** The expression of a `COND`. One that is more than logic on single bits may hold at any time. */
export class SdfCondition {
  /** The pins that it reads. */
  readonly names: string[] = [];
  /** The same for two spellings of one condition, such as `!B` and `B == 1'b0`. */
  readonly key: string;
  private readonly logic: Logic;
  private readonly results = new Map<string, number>();

  constructor(text: string) {
    const logic = parse(text.match(TOKEN) ?? [], this.names);
    this.logic = logic ?? UNKNOWN;
    this.key = logic ? `${shapeOf([logic])} of ${this.names.join(' ')}` : text;
  }

  /** 0, 1 or X, from such values of its pins. */
  valueFor(valueOf: (name: string) => number): number {
    const values = this.names.map(valueOf);
    const key = values.join('');
    let result = this.results.get(key);
    if (result === undefined) {
      const folded = substitute(this.logic, (index) => constant(values[index]));
      this.results.set(key, (result = folded.op === 'constant' ? folded.value : X));
    }
    return result;
  }
}

/** Adds the pins that it meets to `names`. */
function parse(tokens: readonly string[], names: string[]): Logic | undefined {
  if (tokens.length > MOST_TOKENS) return undefined;
  let at = 0;
  let isUnderstood = true;
  const expect = (token: string): unknown => (isUnderstood &&= tokens[at++] === token);

  function choice(): Logic {
    const select = operation(0);
    if (tokens[at] !== '?') return select;
    at++;
    const whenHigh = choice();
    expect(':');
    return mux(select, choice(), whenHigh);
  }

  function operation(level: number): Logic {
    if (level === LEVELS.length) return operand();
    let result = operation(level + 1);
    for (let combine; (combine = LEVELS[level].get(tokens[at]));) {
      at++;
      result = combine([result, operation(level + 1)]);
    }
    return result;
  }

  function operand(): Logic {
    const token = tokens[at++] ?? '';
    if (token === '!' || token === '~') return not(operand());
    if (/^(\d*'b)?[01]$/i.test(token)) return constant(Number(token.at(-1)));
    if (/^[A-Za-z_\\]/.test(token)) {
      const name = token.replace(/\\([^])/g, '$1');
      return pin(names.includes(name) ? names.indexOf(name) : names.push(name) - 1);
    }
    isUnderstood &&= token === '(';
    const inner = isUnderstood ? choice() : UNKNOWN;
    expect(')');
    return inner;
  }

  const logic = choice();
  return isUnderstood && at === tokens.length ? logic : undefined;
}
