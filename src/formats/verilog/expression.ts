import { exceeds } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import {
  and,
  fromTable,
  HIGH,
  type Logic,
  LOW,
  not,
  notIf,
  or,
  pin,
  UNKNOWN,
  xor,
} from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { notANetlist } from '../../design/not-a-netlist.js';
import { fits, relate, shiftBy, WORD_OPERATORS, wordOf } from './arithmetic.js';
import type { VerilogTokens } from './lexer.js';
import { INTEGER_BITS, ofValue, parseLiteral } from './literals.js';
import { MONITOR_FUNCTIONS } from './monitor-functions.js';
import {
  ARITHMETIC,
  type DrivenBit,
  bitsOf,
  bitsOfInteger,
  choose,
  compare,
  type Expression,
  FLOATING,
  integerOf,
  ofBits,
  ofLogic,
  RELATIONS,
  shift,
  type Sizing,
  sizingOf,
  truthOf,
  valueOf,
} from './operators.js';
import type { Range, Scope } from './scope.js';

/** Loosest first. */
const LEVELS =
  '||, &&, |, ^ ~^ ^~, &, == != === !==, < <= > >= inside, << >> <<< >>>, + -, * / %, **';
const PRECEDENCE = new Map(
  LEVELS.split(', ').flatMap((level, rank) => level.split(' ').map((one) => [one, rank] as const)),
);
const TIE = /^1'[bh]([01])$/;
const BITWISE: Record<string, (parts: readonly Logic[]) => Logic> = { '&': and, '|': or, '^': xor };

/** Reads the expressions of structural Verilog. Outside a monitor, arithmetic is only for constants. */
export class ExpressionParser {
  /** While it is set, what a signal's name is refused as. */
  private constantOnly: string | undefined;

  constructor(
    private readonly tokens: VerilogTokens,
    private readonly scope: Scope,
  ) {}

  parse(): Expression {
    const { tokens } = this;
    return tokens.nested(() => {
      const first = this.binary(0);
      if (tokens.isMonitor && (tokens.accept('->') || tokens.accept('|->')))
        return ofLogic(or([not(truthOf(first)), truthOf(this.parse())]));
      if (!tokens.accept('?')) return first;
      const select = truthOf(first);
      const whenHigh = this.parse();
      tokens.expect(':');
      const whenLow = this.parse();
      return this.onDemand(sizingOf([whenHigh, whenLow]), 1, (index, context) =>
        choose(select, whenLow.bit(index, context), whenHigh.bit(index, context)),
      );
    });
  }

  /** An expression that names no signal. */
  constant(what: string, isPrimary = false): Expression {
    const outer = this.constantOnly;
    this.constantOnly = `${what} that is not a constant`;
    try {
      return isPrimary ? this.primary() : this.parse();
    } finally {
      this.constantOnly = outer;
    }
  }

  /** The wires of something that can be assigned to, leftmost first. */
  target(): readonly Wire[] {
    const { tokens } = this;
    if (!tokens.accept('{')) return this.reference(tokens.takeName('a net'));
    const wires = tokens.list(() => tokens.nested(() => this.target())).flat();
    tokens.expect('}');
    return wires;
  }

  /** What a port of an instance is connected to, leftmost bit first. */
  connection(instance: string): readonly Wire[] {
    const { tokens, scope } = this;
    if (tokens.token === ',' || tokens.token === ')') return [];
    const { token, line, isOnName, isLastOfItem } = tokens;
    if (isOnName && !scope.isParameter(token)) {
      if (isLastOfItem) return scope.declare(tokens.takeName()).wires;
      if (tokens.isLastBitOfItem) return this.reference(tokens.takeName());
    }
    const tie = isLastOfItem ? TIE.exec(token) : null;
    if (tie && tokens.take()) return [scope.module.constant(Number(tie[1]))];
    const wireOf = (bit: DrivenBit): Wire =>
      bit === FLOATING ? NO_WIRE : scope.module.wireFor(valueOf(bit), () => `${instance}$in`, line);
    return bitsOf(this.parse()).reverse().map(wireOf);
  }

  range(): Range | undefined {
    if (!this.tokens.accept('[')) return undefined;
    const left = this.integer();
    this.tokens.expect(':');
    const right = this.integer();
    this.tokens.expect(']');
    return [left, right];
  }

  integer(): number {
    const { tokens } = this;
    if (/^\d{1,15}$/.test(tokens.token) && tokens.isLastOfIndex) return Number(tokens.take());
    const value = Number(integerOf(this.constant('an index')));
    if (Number.isNaN(value)) tokens.fail('this index is unknown. Check the values in it.');
    return Number.isSafeInteger(value) ? value : tokens.fail('this index is too large.');
  }

  private binary(loosest: number): Expression {
    const { tokens } = this;
    let left = this.unary();
    for (let level; (level = PRECEDENCE.get(tokens.token) ?? -1) >= loosest;) {
      const [operators, operands] = [[] as string[], [left]];
      while (PRECEDENCE.get(tokens.token) === level && tokens.token !== 'inside') {
        operators.push(tokens.take());
        operands.push(this.binary(level + 1));
      }
      left = operators.length > 0 ? this.chain(operators, operands) : this.inside(left);
    }
    return left;
  }

  /** A set of values, which may have wildcards, and of ranges. */
  private inside(subject: Expression): Expression {
    const { tokens } = this;
    if (!tokens.isMonitor) throw notANetlist("the operator 'inside'", tokens.place);
    tokens.take();
    tokens.expect('{');
    const members = tokens.list(() => {
      const isRange = tokens.accept('[');
      const first = this.parse();
      if (!isRange) return fits([subject, first], sizingOf([subject, first]), ['x', 'z']);
      tokens.expect(':');
      const bounds = [this.apply('>=', subject, first), this.apply('<=', subject, this.parse())];
      tokens.expect(']');
      return and(bounds.map(truthOf));
    });
    tokens.expect('}');
    return ofLogic(or(members));
  }

  /** The operators are of one precedence. */
  private chain(operators: readonly string[], operands: readonly Expression[]): Expression {
    const [first] = operators;
    if (first === '||' || first === '&&') return ofLogic(BITWISE[first[0]](operands.map(truthOf)));
    const combine = BITWISE[first.replace('~', '')];
    if (!combine) {
      this.tokens.limit('nesting', operators.length);
      return operands.reduce((left, right, at) => this.apply(operators[at - 1], left, right));
    }
    const inverted = operators.filter((operator) => operator.includes('~')).length % 2 === 1;
    return this.onDemand(sizingOf(operands), operands.length, (index, context) => ({
      logic: notIf(inverted, combine(operands.map((one) => valueOf(one.bit(index, context))))),
    }));
  }

  private apply(operator: string, left: Expression, right: Expression): Expression {
    if (/^[=!]=/.test(operator)) return compare(left, right, operator);
    const { tokens } = this;
    const { place } = tokens;
    const refuse = (): never => {
      throw notANetlist(`the operator ${quote(operator)}`, place);
    };
    const known = (operand: Expression, context?: Sizing): bigint =>
      integerOf(operand, context) ?? refuse();
    if (/^(<<|>>)/.test(operator)) {
      const places = integerOf(right, { width: right.width });
      if (places !== undefined) return shift(left, operator, Number(places));
      if (tokens.isMonitor)
        return this.ofWords(left, (context) => {
          const word = wordOf(left, context);
          const fill = operator === '>>>' && context.isSigned ? word.at(-1) : LOW;
          return shiftBy(word, wordOf(right), operator[0] === '<', fill);
        });
      return operator === '>>' ? this.lookUp(left, right, refuse) : refuse();
    }
    const both = sizingOf([left, right]);
    const words = (context: Sizing) => [wordOf(left, context), wordOf(right, context)] as const;
    if (tokens.isMonitor && operator in RELATIONS)
      return ofLogic(relate(operator, ...words(both), both.isSigned));
    if (tokens.isMonitor && operator in WORD_OPERATORS)
      return this.ofWords(both, (context) => WORD_OPERATORS[operator](...words(context)));
    if (operator in RELATIONS)
      return ofLogic(RELATIONS[operator](known(left, both), known(right, both)) ? HIGH : LOW);
    let latest: { context: Sizing; bits: readonly DrivenBit[] } | undefined;
    return this.onDemand(operator === '**' ? left : both, 0, (index, context) => {
      const { width } = context;
      if (latest?.context !== context) {
        tokens.imply(operator === '**' ? width * right.width : Math.ceil(width / INTEGER_BITS));
        const second = known(right, operator === '**' ? right : context);
        const value = ARITHMETIC[operator](known(left, context), second, width);
        latest = { context, bits: value === undefined ? [] : bitsOfInteger(value, width) };
      }
      return latest.bits[index] ?? { logic: UNKNOWN };
    });
  }

  /** An expression whose bits are made together, once for each context. */
  private ofWords(sizing: Sizing, make: (context: Sizing) => readonly Logic[]): Expression {
    let latest: { context: Sizing; word: readonly Logic[] } | undefined;
    return this.onDemand(sizing, 1, (index, context) => {
      if (latest?.context !== context) latest = { context, word: make(context) };
      return { logic: latest.word[index] };
    });
  }

  /** Yosys writes a lookup table as a constant that its inputs shift. */
  private lookUp(table: Expression, address: Expression, refuse: () => never): Expression {
    const inputs = bitsOf(address).map(valueOf);
    if (exceeds('tableInputs', inputs.length)) refuse();
    return this.onDemand(table, 2 ** inputs.length, (index, context) => {
      const entries = Array.from({ length: 2 ** inputs.length }, (_, places) => {
        const logic = valueOf(shift(table, '>>', places).bit(index, context));
        return logic.op === 'constant' ? logic.value : refuse();
      });
      return { logic: fromTable(entries, inputs) };
    });
  }

  /** An expression that takes `cost` steps for each bit that is asked of it. */
  private onDemand({ width, isSigned }: Sizing, cost: number, bit: Expression['bit']): Expression {
    return { width, isSigned, bit: (at, context) => (this.tokens.imply(cost), bit(at, context)) };
  }

  private unary(): Expression {
    const { tokens } = this;
    if (!/^([-+!~]|~?[&|^]|\^~)$/.test(tokens.token)) return this.primary();
    const operator = tokens.take();
    const operand = tokens.nested(() => this.unary());
    if (operator === '+') return operand;
    if (operator === '-') return this.apply('-', ofBits([{ logic: LOW }], true), operand);
    if (operator === '!') return ofLogic(not(truthOf(operand)));
    if (operator === '~')
      return this.onDemand(operand, 1, (index, context) => ({
        logic: not(valueOf(operand.bit(index, context))),
      }));
    return ofLogic(
      notIf(operator.length > 1, BITWISE[operator.replace('~', '')](bitsOf(operand).map(valueOf))),
    );
  }

  private primary(): Expression {
    const { tokens, scope } = this;
    if (tokens.token === '(') return this.bracketed();
    if (tokens.accept('{')) return this.concatenation();
    if (tokens.token[0] === '$') return this.systemFunction();
    if (!tokens.isOnName) return parseLiteral(tokens);
    const name = tokens.takeName();
    if (tokens.token === '(') throw notANetlist(`the call of ${quote(name)}`, tokens.place);
    if (scope.parameters.has(name)) return this.parameter(name);
    if (this.constantOnly) throw notANetlist(this.constantOnly, tokens.place);
    const isSigned = tokens.token !== '[' && scope.signed.has(name);
    const bits = this.reference(name).map((wire) => ({ logic: pin(wire) }));
    return ofBits(bits.reverse(), isSigned);
  }

  bracketed(): Expression {
    this.tokens.expect('(');
    const inner = this.parse();
    this.tokens.expect(')');
    return inner;
  }

  private systemFunction(): Expression {
    const { place } = this.tokens;
    const name = this.tokens.take();
    if (name === '$signed' || name === '$unsigned')
      return ofBits(bitsOf(this.bracketed()), name === '$signed');
    const call = this.tokens.isMonitor ? MONITOR_FUNCTIONS[name] : undefined;
    if (call)
      return ofBits(call(wordOf(this.bracketed()), this.scope.module).map((logic) => ({ logic })));
    const value = name === '$clog2' ? integerOf(this.bracketed()) : undefined;
    if (value === undefined) throw notANetlist(quote(name), place);
    const bits = value > 1n ? (value - 1n).toString(2).length : 0;
    return ofBits(bitsOfInteger(BigInt(bits), INTEGER_BITS), true);
  }

  private parameter(name: string): Expression {
    const { tokens, scope } = this;
    const { value, range } = scope.parameters.get(name) ?? {};
    if (!value?.bits)
      return tokens.fail(
        `the parameter ${quote(name)} bears on the logic, but is not a whole number that can be worked out. Give it one.`,
      );
    tokens.imply(Math.ceil(value.bits.length / INTEGER_BITS));
    const bounds = range ?? [value.bits.length - 1, 0];
    if (!tokens.accept('[')) return ofValue(value);
    const [from, to] = scope.offsets(name, bounds, this.selection(bounds));
    return ofValue({ ...value, bits: value.bits.slice(from, to + 1), isSigned: false });
  }

  private reference(name: string): readonly Wire[] {
    const { tokens, scope } = this;
    if (tokens.token === '.' && tokens.isMonitor)
      tokens.fail(
        `a monitor reads a net inside ${quote(name)} as an input. Declare one with an escaped name, such as '\\${name}.net '.`,
      );
    if (tokens.token === '.')
      throw notANetlist(`the reference into the instance ${quote(name)}`, tokens.place);
    let wires;
    if (tokens.accept('[')) {
      const { wires: all, range = [0, 0] } = scope.declared(name);
      const [from, to] = scope.offsets(name, range, this.selection(range));
      wires = all.slice(from, to + 1);
    } else ({ wires } = scope.declare(name));
    tokens.imply(wires.length);
    return wires;
  }

  /** The indices that a select names, from just after its opening bracket. */
  private selection([first, last]: Range): Range {
    const { tokens } = this;
    let left = this.integer();
    let right = tokens.accept(':') ? this.integer() : left;
    if (tokens.token === '+:' || tokens.token === '-:') {
      const other = left + (tokens.take() === '+:' ? 1 : -1) * (this.integer() - 1);
      [left, right] = other > left === first >= last ? [other, left] : [left, other];
    }
    tokens.expect(']');
    return [left, right];
  }

  private concatenation(): Expression {
    const { tokens } = this;
    const parts = tokens.list(() => this.parse());
    const isRepeated = parts.length === 1 && tokens.accept('{');
    const count = isRepeated ? Number(integerOf(parts[0])) : 1;
    const items = isRepeated ? [tokens.nested(() => this.concatenation())] : parts;
    const width = count * items.reduce((sum, item) => sum + item.width, 0);
    if (!(count >= 0)) tokens.fail('the count of a replication must be a constant, 0 or more.');
    tokens.limit('busBits', width);
    tokens.imply(width);
    tokens.expect('}');
    const bits = items.reverse().flatMap((item) => bitsOf(item));
    return ofBits(new Array<DrivenBit[]>(width && count).fill(bits).flat());
  }
}
