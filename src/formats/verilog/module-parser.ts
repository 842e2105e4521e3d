import { quote } from '../../support/wording.js';
import { constant, HIGH, LOW } from '../../design/logic.js';
import type { Module, Port, Wire } from '../../design/module.js';
import { notANetlist } from '../../design/not-a-netlist.js';
import type { Override } from '../../design/parameters.js';
import { AlwaysParser } from './always.js';
import { BehaviourParser, refuseAssertion } from './behaviour.js';
import { ExpressionParser } from './expression.js';
import { parseInitial } from './initial.js';
import { InstanceParser, skipStrengths } from './instances.js';
import type { VerilogTokens } from './lexer.js';
import { parseLiteral } from './literals.js';
import { bitsOf, type Expression } from './operators.js';
import { ParameterParser, startsParameters } from './parameters.js';
import { addPorts, type ListedPort, parseListedPort } from './ports.js';
import { Scope } from './scope.js';
import { parseSpecify } from './specify.js';

const DIRECTION = /^(input|output|inout)$/;
const NET_TYPE = /^(wire|reg|logic|tri|trireg|uwire|supply[01]|signed|scalared|vectored)$/;
const RTL =
  /^(function|task|generate|genvar|integer|real(time)?|time|event|for|if|case|typedef|enum|import|begin)$/;
const UNMODELLED = /^(r?cmos|r?tran(if[01])?|wand|wor|triand|trior|tri[01]|alias)$/;

/** Reads one module, from just after its name up to `endmodule`. */
export class ModuleParser {
  private readonly scope: Scope;
  private readonly expressions: ExpressionParser;
  private readonly parameters: ParameterParser;
  private readonly instances: InstanceParser;
  /** The bits of variables that have a first value. */
  private readonly initialised = new Set<Wire>();
  private readonly delayedCopies: [signal: Wire, copy: Wire][] = [];

  constructor(
    private readonly tokens: VerilogTokens,
    private readonly module: Module,
    overrides: readonly Override[],
  ) {
    const scope = (this.scope = new Scope(module, tokens));
    this.expressions = new ExpressionParser(tokens, scope);
    this.parameters = new ParameterParser(tokens, scope, this.expressions, overrides);
    this.instances = new InstanceParser(tokens, scope, this.expressions, this.parameters);
  }

  parse(): void {
    const { tokens, module } = this;
    this.parameters.header();
    const ports = this.portList();
    while (tokens.token !== 'endmodule') {
      if (module.isBlackBox) this.itemOfBlackBox();
      else this.item();
    }
    this.parameters.distribute();
    this.driveTheRest();
    addPorts(ports, this.scope, tokens);
  }

  private portList(): ListedPort[] {
    const { tokens } = this;
    let declare: (() => string) | undefined;
    const port = (): ListedPort => {
      if (DIRECTION.test(tokens.token)) declare = this.declarer();
      if (!declare || tokens.token === ')') return parseListedPort(tokens, this.expressions);
      const name = declare();
      return { name, parts: [{ net: name }] };
    };
    let ports: ListedPort[] = [];
    if (tokens.accept('(') && !tokens.accept(')')) {
      ports = tokens.list(port);
      if (!tokens.accept(')')) tokens.unexpected("',' or ')'");
    }
    tokens.expect(';');
    return ports;
  }

  /** Only its ports matter, so its body may be anything. */
  private itemOfBlackBox(): void {
    const { tokens } = this;
    if (DIRECTION.test(tokens.token) || /^(parameter|localparam)$/.test(tokens.token)) this.item();
    else if (/^(function|task)$/.test(tokens.token)) tokens.skipPast(`end${tokens.token}`);
    else tokens.take();
  }

  private item(): void {
    const { tokens, expressions } = this;
    const word = tokens.token;
    const init = tokens.attribute('init');
    // A netlist is little else than these two.
    if (this.instances.knows(word)) {
      this.instances.parse();
      return tokens.expect(';');
    }
    if (tokens.accept('wire')) {
      if (tokens.isOnName && tokens.isLastOfStatement && init === undefined)
        this.scope.declare(tokens.takeName());
      else tokens.list(this.declarer(init));
      return tokens.expect(';');
    }
    if (word.startsWith('always') && /^always(_ff|_comb|_latch)?$/.test(word))
      return new (tokens.isMonitor ? BehaviourParser : AlwaysParser)(
        tokens,
        expressions,
        this.module,
      ).parse();
    if (tokens.accept('specify')) {
      for (const pair of parseSpecify(tokens, expressions)) this.delayedCopies.push(pair);
      return;
    }
    if (tokens.accept('initial'))
      return parseInitial(tokens, expressions, (wires, value) => this.initialise(wires, value));
    if (word === 'module' || word === '') tokens.unexpected("'endmodule'");
    if (tokens.isMonitor && /^(assume|assert|property)$/.test(word)) refuseAssertion(tokens);
    if (RTL.test(word)) throw notANetlist(quote(word), tokens.place);
    this.refuseUnmodelled();
    if (DIRECTION.test(word) || NET_TYPE.test(word)) tokens.list(this.declarer());
    else if (startsParameters(word)) this.parameters.declarations();
    else if (tokens.accept('defparam')) this.parameters.defparam();
    else if (word === 'timeunit' || word === 'timeprecision') return tokens.skipPast(';');
    else if (tokens.accept('assign')) {
      if (tokens.accept('(')) skipStrengths(tokens);
      tokens.skipDelay();
      tokens.list(() => this.assignTo(expressions.target()));
    } else if (word !== ';') this.instances.parse();
    tokens.expect(';');
  }

  private refuseUnmodelled(): void {
    const { tokens } = this;
    if (UNMODELLED.test(tokens.token))
      tokens.fail(
        `${quote(tokens.token)} cannot be modelled. Put it in a module of its own, and make that a black box.`,
      );
  }

  /** Reads what a list of names has in common. Returns what reads one of them, and gives its name. */
  private declarer(init = this.tokens.attribute('init')): () => string {
    const { tokens, scope, module } = this;
    const direction = DIRECTION.test(tokens.token)
      ? (tokens.take() as Port['direction'])
      : undefined;
    const types = new Set<string>();
    while (NET_TYPE.test(tokens.token) || (module.isBlackBox && UNMODELLED.test(tokens.token)))
      types.add(tokens.take());
    this.refuseUnmodelled();
    if (tokens.accept('(')) skipStrengths(tokens);
    const range = this.expressions.range();
    tokens.skipDelay();
    return () => {
      const name = tokens.takeName();
      const { wires } = scope.declare(name, range);
      if (direction && (scope.directions.get(name) ?? direction) !== direction)
        tokens.fail(`${quote(name)} is given two directions. Keep one.`);
      if (direction) scope.directions.set(name, direction);
      if (types.has('signed')) scope.signed.add(name);
      tokens.imply(wires.length);
      for (const wire of wires) {
        if (types.has('trireg')) this.instances.charged.add(wire);
        if (types.has('supply0') || types.has('supply1'))
          module.assign(wire, constant(Number(types.has('supply1'))), tokens.line);
      }
      if (init !== undefined) this.setInitial(wires, parseLiteral(tokens.of(init)));
      if (tokens.token === '[') throw notANetlist(`the memory ${quote(name)}`, tokens.place);
      const isVariable = types.has('reg') || types.has('logic');
      if (direction === 'input' && tokens.token === '=')
        tokens.fail(`the default of the input ${quote(name)} is not read. Connect it instead.`);
      if (isVariable && tokens.accept('='))
        this.initialise(wires, this.expressions.constant('a first value'));
      else if (tokens.token === '=') this.assignTo(wires);
      return name;
    };
  }

  private assignTo(wires: readonly Wire[]): void {
    const { line } = this.tokens;
    this.tokens.expect('=');
    const bits = bitsOf(this.expressions.parse(), wires.length).reverse();
    bits.forEach(({ logic, released }, at) => this.module.assign(wires[at], logic, line, released));
  }

  private initialise(wires: readonly Wire[], value: Expression): void {
    this.setInitial(wires, value);
    for (const wire of wires) this.initialised.add(wire);
  }

  /** Scan overwrites a flip-flop's first value, but a converted design should keep it. */
  private setInitial(wires: readonly Wire[], value: Expression): void {
    bitsOf(value, wires.length).forEach(({ logic }, index) => {
      const wire = wires[wires.length - 1 - index];
      if (logic === LOW || logic === HIGH) this.module.initial.set(wire, Number(logic === HIGH));
      else this.module.initial.delete(wire);
    });
  }

  /** A variable that nothing assigns keeps its first value, and a delayed copy follows its signal. */
  private driveTheRest(): void {
    const { module, initialised, delayedCopies } = this;
    if (initialised.size + delayedCopies.length === 0) return;
    const assigned = new Set(module.joins.map(([, to]) => to));
    for (const { type, connections } of module.calls)
      if (typeof type !== 'string') assigned.add(connections[0][0]);
    for (const [signal, copy] of delayedCopies)
      if (!assigned.has(copy)) module.joins.push([signal, copy]);
    for (const wire of initialised) {
      const value = module.initial.get(wire);
      if (value !== undefined && !assigned.has(wire)) module.assign(wire, constant(value));
    }
  }
}
