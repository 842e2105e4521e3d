import { builtIn, type Latch } from '../../design/cell.js';
import { isNever } from '../../design/factoring.js';
import {
  and,
  given,
  HIGH,
  type Logic,
  LOW,
  mux,
  not,
  notIf,
  pin,
  pinsOf,
  shapeOf,
  STATE,
  xor,
} from '../../design/logic.js';
import { gatherPins, type Module, type Wire } from '../../design/module.js';
import { notANetlist } from '../../design/not-a-netlist.js';
import {
  controlsOf,
  type Forcing,
  latchOf,
  logicsOfStorage,
  mapStorage,
  type Storage,
} from '../../design/storage.js';
import type { ExpressionParser } from './expression.js';
import type { VerilogTokens } from './lexer.js';
import { bitsOf, truthOf, valueOf } from './operators.js';

/** What a statement does to one wire: nothing, a new value, or either of two things. */
type Effect = undefined | { value: Logic } | { condition: Logic; then: Effect; otherwise: Effect };
type Effects = Map<Wire, Effect>;

/** Reads an `always` block that is just flip-flops or latches, as netlist writers spell them. */
export class AlwaysParser {
  /** The wires in a list of events that has no edges. */
  private sensitivity: ReadonlySet<Wire> | undefined;
  private hasSequence = false;
  /** The wires that are assigned so far with `=`, whose value the next statement sees, and with `<=`. */
  private readonly assigned = { blocking: new Set<Wire>(), deferred: new Set<Wire>() };
  private readonly read = new Set<Wire>();
  private readonly readBeforeAssigned = new Set<Wire>();
  private readsNewValue = false;
  private readonly line: number;

  constructor(
    private readonly tokens: VerilogTokens,
    private readonly expressions: ExpressionParser,
    private readonly module: Module,
  ) {
    this.line = tokens.line;
  }

  parse(): void {
    const keyword = this.tokens.take();
    const edges = keyword === 'always_latch' || keyword === 'always_comb' ? [] : this.events();
    const effects = this.statement();
    if (edges.length === 0) return this.addLevelSensitive(effects);
    // Such a wire may be just a name for a value, and no flip-flop.
    if (this.readsNewValue && this.hasSequence) this.refuse();
    for (const [wire, effect] of effects) this.addFlipFlop(wire, effect, edges);
  }

  private refuse(): never {
    throw notANetlist('this always block', { file: this.tokens.file, line: this.line });
  }

  /** Each edge as what it makes true. */
  private events(): Logic[] {
    const { tokens } = this;
    if (!tokens.accept('@')) this.refuse();
    if (tokens.accept('*')) return [];
    const isBracketed = tokens.accept('(');
    const edges: Logic[] = [];
    const levels: Wire[] = [];
    if (!tokens.accept('*')) {
      do {
        if (tokens.token === 'posedge' || tokens.token === 'negedge') {
          const isFalling = tokens.take() === 'negedge';
          edges.push(notIf(isFalling, valueOf(bitsOf(this.expressions.parse(), 1)[0])));
        } else for (const wire of this.expressions.target()) levels.push(wire);
      } while (isBracketed && (tokens.accept('or') || tokens.accept(',')));
    }
    if (isBracketed && !tokens.accept(')')) this.refuse();
    if (levels.length > 0 && edges.length > 0) this.refuse();
    if (levels.length > 0) this.sensitivity = new Set(levels);
    return edges;
  }

  private statement(): Effects {
    const { tokens, expressions } = this;
    const inner = (): Effects => tokens.nested(() => this.statement());
    const effects: Effects = new Map();
    tokens.skipDelay();
    if (tokens.accept('begin')) {
      if (tokens.accept(':')) tokens.takeName();
      while (!tokens.accept('end')) {
        this.hasSequence ||= effects.size > 0;
        for (const [wire, effect] of inner())
          effects.set(wire, effects.has(wire) ? this.refuse() : effect);
      }
    } else if (tokens.accept('if')) {
      tokens.expect('(');
      const condition = truthOf(expressions.parse());
      tokens.expect(')');
      this.noteReading(condition);
      const then = inner();
      const otherwise: Effects = tokens.accept('else') ? inner() : new Map();
      for (const wire of [...then.keys(), ...otherwise.keys()]) {
        effects.set(wire, { condition, then: then.get(wire), otherwise: otherwise.get(wire) });
      }
    } else if (!tokens.accept(';')) this.assignment(effects);
    return effects;
  }

  private assignment(effects: Effects): void {
    const { tokens, expressions } = this;
    if (/^(case[xz]?|for|while|repeat|unique|priority|[$:#].*)$/.test(tokens.token)) this.refuse();
    const wires = expressions.target();
    const isBlocking = tokens.accept('=');
    if (!isBlocking && !tokens.accept('<=')) this.refuse();
    tokens.skipDelay();
    const values = bitsOf(expressions.parse(), wires.length).reverse().map(valueOf);
    tokens.expect(';');
    for (const value of values) this.noteReading(value);
    for (const [at, wire] of wires.entries()) {
      effects.set(wire, { value: values[at] });
      this.assigned[isBlocking ? 'blocking' : 'deferred'].add(wire);
      if (this.read.has(wire)) this.readBeforeAssigned.add(wire);
    }
  }

  private noteReading(logic: Logic): void {
    for (const wire of pinsOf(logic)) {
      this.read.add(wire);
      this.readsNewValue ||= this.assigned.blocking.has(wire);
    }
  }

  /** Whether the block always gets to act on the wire's latest value. */
  private follows(wire: Wire): boolean {
    const { blocking, deferred } = this.assigned;
    // A block is not woken by its own blocking assignments.
    if (this.hasSequence && blocking.has(wire))
      return !deferred.has(wire) && !this.readBeforeAssigned.has(wire);
    return this.sensitivity?.has(wire) ?? true;
  }

  private addLevelSensitive(effects: Effects): void {
    const latches = new Map([...effects].map(([wire, one]) => [wire, this.asLatch(wire, one)]));
    for (const [wire, effect] of effects) {
      const latch = latches.get(wire);
      const logics = latch ? [latch.enable, and([latch.enable, latch.data])] : [nextState(effect)];
      // A block that sleeps through a change of its input is not the logic that it looks like.
      for (const logic of logics) {
        const missed = pinsOf(logic).filter((input) => !this.follows(input));
        if (!missed.every((input) => ignoresWhileOpen(logic, input, latches.get(input))))
          this.refuse();
      }
      if (latch) this.add('latch', wire, latch);
      else this.module.assign(wire, nextState(effect), this.line);
    }
  }

  /** A chain of conditions is a latch, or plain logic if its last branch assigns too. */
  private asLatch(wire: Wire, whole: Effect): Latch | undefined {
    const holds = (effect: Effect): boolean =>
      !effect || ('value' in effect && shapeOf([effect.value]) === shapeOf([pin(wire)]));
    const mayHold = (effect: Effect): boolean =>
      effect && 'then' in effect
        ? mayHold(effect.then) || mayHold(effect.otherwise)
        : holds(effect);
    const forcings: Forcing[] = [];
    let effect = whole;
    while (effect && 'then' in effect && mayHold(effect)) {
      const { condition, then, otherwise } = effect;
      const isThen = !mayHold(then);
      if (!isThen && mayHold(otherwise)) this.refuse();
      forcings.push({
        condition: isThen ? condition : not(condition),
        value: nextState(isThen ? then : otherwise),
      });
      effect = isThen ? otherwise : then;
    }
    return holds(effect) ? latchOf(forcings) : undefined;
  }

  /** Every edge but the clock's must be tested first, and force a value. */
  private addFlipFlop(wire: Wire, whole: Effect, edges: readonly Logic[]): void {
    const forcings: Forcing[] = [];
    const left = [...edges];
    let effect = whole;
    while (left.length > 1) {
      if (!effect || !('then' in effect)) this.refuse();
      const { condition, then, otherwise } = effect;
      const find = (logic: Logic): number => left.findIndex((edge) => isSame(edge, logic));
      const isThen = find(condition) >= 0;
      const [tested, forced] = isThen ? [find(condition), then] : [find(not(condition)), otherwise];
      if (tested < 0 || !forced || !('value' in forced)) this.refuse();
      forcings.push({ condition: left.splice(tested, 1)[0], value: forced.value });
      effect = isThen ? otherwise : then;
    }
    const [next, clock] = [nextState(effect), left[0]];
    this.add('DFF', wire, { kind: 'flip-flop', next, clock, ...controlsOf(forcings) });
  }

  private add(name: string, wire: Wire, storage: Storage): void {
    const { wires, local } = gatherPins(logicsOfStorage(storage));
    const description = `${name} ${storage.kind === 'flip-flop' && storage.presetWins} ${shapeOf(local)}`;
    let next = 0;
    const cell = this.module.sharedCell(description, () =>
      builtIn(
        name,
        wires.length,
        { logic: pin(STATE) },
        mapStorage(storage, () => local[next++]),
      ),
    );
    this.module.add(cell, [wire, ...wires], this.line);
  }
}

const isSame = (a: Logic, b: Logic): boolean => shapeOf([a]) === shapeOf([b]);

/** Whether the logic cannot see the latch's wire change, as a clock gate's output cannot. */
function ignoresWhileOpen(logic: Logic, wire: Wire, latch: Latch | undefined): boolean {
  if (!latch) return false;
  return isNever(and([latch.enable, xor([given(logic, wire, LOW), given(logic, wire, HIGH)])]));
}

function nextState(effect: Effect): Logic {
  if (!effect) return pin(STATE);
  return 'value' in effect
    ? effect.value
    : mux(effect.condition, nextState(effect.otherwise), nextState(effect.then));
}
