import { quote } from '../../support/wording.js';
import { shareOf } from '../../design/connect.js';
import { type Call, indicesOf, NO_WIRE, type Wire } from '../../design/module.js';
import type { ExpressionParser } from './expression.js';
import type { VerilogTokens } from './lexer.js';
import type { ParameterParser } from './parameters.js';
import { PRIMITIVES } from './primitives.js';
import { type Scope, widthOf } from './scope.js';

const STRENGTH = /^((supply|strong|pull|weak|highz)[01]|small|medium|large)$/;

/**
 * From just after the opening bracket. A strength only settles a fight between drivers, and such a
 * net is X or an error. The exception is a driver that lets go.
 */
export function skipStrengths(tokens: VerilogTokens): void {
  if (tokens.skipNested('(', ')', []).some((strength) => strength.startsWith('highz'))) {
    tokens.fail(
      'an open drain or source cannot be modelled as a strength. Write it with bufif0 or bufif1.',
    );
  }
}

/** Reads the instances of gates, primitives and modules. */
export class InstanceParser {
  /** The nets that keep their value while nothing drives them. */
  readonly charged = new Set<Wire>();
  /** By type: its name, and the ports of its latest instance. The next can mostly share both. */
  private readonly latest = new Map<string, { type: string; ports: readonly string[] }>();

  constructor(
    private readonly tokens: VerilogTokens,
    private readonly scope: Scope,
    private readonly expressions: ExpressionParser,
    private readonly parameters: ParameterParser,
  ) {}

  /** Whether an instance of that type has been read, so that the word is no keyword. */
  knows(word: string): boolean {
    return this.latest.has(word);
  }

  parse(): void {
    const { tokens } = this;
    const isGate = PRIMITIVES.has(tokens.token);
    const word = tokens.token;
    const given = tokens.takeName('a declaration, an assignment or an instance');
    let latest = this.latest.get(word);
    if (!latest) this.latest.set(word, (latest = { type: given, ports: [] }));
    const { type } = latest;
    let isOpen = tokens.accept('(');
    if (isOpen && STRENGTH.test(tokens.token)) {
      skipStrengths(tokens);
      isOpen = false;
    }
    if (isGate && !isOpen) tokens.skipDelay();
    const overrides = isGate || isOpen ? undefined : this.parameters.overrides();
    const add = (call: Call): unknown =>
      isGate ? this.addGate(type, call) : this.scope.module.calls.push(call);
    do {
      const { line } = tokens;
      const name = !isOpen && tokens.isOnName ? tokens.takeName() : '';
      const range = isOpen ? undefined : this.expressions.range();
      if (!isOpen) tokens.expect('(');
      isOpen = false;
      const { ports, connections } = this.connections(name || type, latest.ports);
      if (ports) latest.ports = ports;
      const call = { type, name, line, ports, connections, overrides };
      if (!range) add(call);
      else {
        const count = widthOf(range);
        tokens.limit('busBits', count, `the array ${quote(name)}`);
        tokens.imply(count * (1 + connections.length));
        for (const [position, index] of indicesOf(range).entries())
          add({ ...call, name: `${name}[${index}]`, element: { position, count } });
      }
    } while (tokens.accept(','));
  }

  private addGate(type: string, call: Call): void {
    const { tokens } = this;
    tokens.limit('fanIn', call.connections.length - 1);
    const terminals = call.connections.map(
      (wires) => shareOf(call, wires, 'a terminal', 1, tokens).at(-1) ?? NO_WIRE,
    );
    const cells = !call.ports && PRIMITIVES.get(type)?.(terminals, this.charged.has(terminals[0]));
    if (!cells)
      return tokens.fail(
        `this ${type} has the wrong connections. List its output, then its inputs, by position.`,
      );
    for (const [cell, wires] of cells) this.scope.module.add(cell, wires, call.line, call.name);
  }

  /** Returns `expected` itself, if those are the ports. */
  private connections(
    instance: string,
    expected: readonly string[],
  ): Pick<Call, 'ports' | 'connections'> {
    const { tokens, expressions } = this;
    if (tokens.accept(')')) return { ports: undefined, connections: [] };
    const isByName = tokens.token === '.';
    // A name could be that of a parameter.
    const isPlain = this.scope.parameters.size === 0;
    const connections: (readonly Wire[])[] = [];
    let others: Set<string> | undefined;
    do {
      if (!isByName) {
        connections.push(expressions.connection(instance));
        continue;
      }
      const next = others || !isPlain ? undefined : expected[connections.length];
      const wires = next && tokens.takePlainConnection(next, this.scope.plainWires);
      if (wires) {
        connections.push(wires);
        continue;
      }
      tokens.expect('.');
      if (tokens.token === '*') tokens.fail("'.*' is not read. Name each port of the instance.");
      const port = tokens.takeName('a port');
      if (connections.length >= expected.length || port !== expected[connections.length])
        others ??= new Set(expected.slice(0, connections.length));
      if (others?.has(port))
        tokens.fail(`${quote(instance)} connects ${quote(port)} twice. Keep one.`);
      others?.add(port);
      if (tokens.accept('(')) {
        connections.push(expressions.connection(instance));
        tokens.expect(')');
      } else connections.push(this.scope.declare(port).wires);
    } while (tokens.accept(','));
    tokens.expect(')');
    const { length } = connections;
    const ports = others
      ? [...others]
      : length < expected.length
        ? expected.slice(0, length)
        : expected;
    // The copy has no spare room, which would outweigh the connections.
    return { ports: isByName ? ports : undefined, connections: connections.slice() };
  }
}
