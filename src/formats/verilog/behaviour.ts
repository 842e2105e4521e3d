import { CLOCKLESS_FLIP_FLOP } from '../../design/from-netlist.js';
import { type Logic, mux, or, pin, pinsOf, substitute } from '../../design/logic.js';
import type { Module, Wire } from '../../design/module.js';
import { notANetlist } from '../../design/not-a-netlist.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { fits } from './arithmetic.js';
import type { ExpressionParser } from './expression.js';
import type { VerilogTokens } from './lexer.js';
import { bitsOf, type Expression, sizingOf, truthOf, valueOf } from './operators.js';

/** What the statements so far have assigned: `now` with `=`, and `last` with either `=` or `<=`. */
interface Values {
  readonly now: ReadonlyMap<Wire, Logic>;
  readonly last: ReadonlyMap<Wire, Logic>;
}

const WILD_DIGITS: Record<string, string[]> = { case: [], casez: ['z'], casex: ['x', 'z'] };

/** Reads an `always` block of a monitor. One with edges runs once in each cycle of the design. */
export class BehaviourParser {
  constructor(
    private readonly tokens: VerilogTokens,
    private readonly expressions: ExpressionParser,
    private readonly module: Module,
  ) {}

  parse(): void {
    const { tokens, module } = this;
    const { line, place } = tokens;
    const isClocked = tokens.take() !== 'always_comb' && this.hasEdges();
    for (const [wire, logic] of this.statement({ now: new Map(), last: new Map() }).last) {
      const name = module.names[wire];
      if (isClocked)
        module.add(CLOCKLESS_FLIP_FLOP, [wire, module.wireFor(logic, () => `${name}$next`)], line);
      else if (!pinsOf(logic).includes(wire)) module.assign(wire, logic, line);
      else
        throw new InputError(
          `${quote(name)} would be a latch, which a monitor may not have. Give it a default value.`,
          place,
        );
    }
  }

  private hasEdges(): boolean {
    const { tokens } = this;
    tokens.expect('@');
    if (tokens.accept('*')) return false;
    tokens.expect('(');
    const hasEdges = tokens.token === 'posedge' || tokens.token === 'negedge';
    tokens.skipNested('(', ')');
    return hasEdges;
  }

  private statement(before: Values): Values {
    const { tokens } = this;
    return tokens.nested(() => {
      tokens.skipDelay();
      if (tokens.token === 'unique' || tokens.token === 'priority') tokens.take();
      if (tokens.accept(';')) return before;
      if (tokens.accept('begin')) return this.block(before);
      if (Object.hasOwn(WILD_DIGITS, tokens.token)) return this.cases(before);
      if (!tokens.accept('if')) return this.assignment(before);
      const condition = seenIn(before, truthOf(this.expressions.bracketed()));
      const then = this.statement(before);
      return either(condition, then, tokens.accept('else') ? this.statement(before) : before);
    });
  }

  private block(before: Values): Values {
    const { tokens } = this;
    if (tokens.accept(':')) tokens.takeName();
    let values = before;
    while (!tokens.accept('end')) values = this.statement(values);
    return values;
  }

  private cases(before: Values): Values {
    const { tokens, expressions } = this;
    const wild = WILD_DIGITS[tokens.take()];
    const subject = expressions.bracketed();
    const branches: { labels: Expression[]; values: Values }[] = [];
    let otherwise = before;
    while (!tokens.accept('endcase')) {
      if (tokens.accept('default')) {
        tokens.accept(':');
        otherwise = this.statement(before);
        continue;
      }
      const labels = tokens.list(() => expressions.parse());
      tokens.expect(':');
      branches.push({ labels, values: this.statement(before) });
    }
    const context = sizingOf([subject, ...branches.flatMap(({ labels }) => labels)]);
    const isChosen = (label: Expression): Logic => fits([subject, label], context, wild);
    return branches.reduceRight(
      (rest, { labels, values }) => either(seenIn(before, or(labels.map(isChosen))), values, rest),
      otherwise,
    );
  }

  private assignment(before: Values): Values {
    const { tokens, expressions } = this;
    if (/^(for|while|repeat|forever|\$.*)$/.test(tokens.token))
      throw notANetlist(quote(tokens.token), tokens.place);
    if (/^(assume|assert)$/.test(tokens.token)) refuseAssertion(tokens);
    const wires = expressions.target();
    const isBlocking = tokens.accept('=');
    if (!isBlocking) tokens.expect('<=');
    tokens.skipDelay();
    const assigned = bitsOf(expressions.parse(), wires.length)
      .reverse()
      .map((bit, at) => [wires[at], seenIn(before, valueOf(bit))] as const);
    tokens.expect(';');
    return {
      now: isBlocking ? new Map([...before.now, ...assigned]) : before.now,
      last: new Map([...before.last, ...assigned]),
    };
  }
}

export const refuseAssertion = (tokens: VerilogTokens): never =>
  tokens.fail(
    `${quote(tokens.token)} is not read. Give the monitor an output that is 1 while the rule holds.`,
  );

const seenIn = ({ now }: Values, logic: Logic): Logic =>
  now.size === 0 ? logic : substitute(logic, (wire) => now.get(wire) ?? pin(wire));

function either(condition: Logic, then: Values, otherwise: Values): Values {
  const merge = (high: Values['now'], low: Values['now']): Values['now'] =>
    new Map(
      Array.from(new Set([...high.keys(), ...low.keys()]), (wire) => {
        const [a, b] = [low, high].map((values) => values.get(wire) ?? pin(wire));
        return [wire, a === b ? a : mux(condition, a, b)];
      }),
    );
  return { now: merge(then.now, otherwise.now), last: merge(then.last, otherwise.last) };
}
