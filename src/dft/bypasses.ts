import {
  FALSE,
  isConstant,
  isNegated,
  type Literal,
  negateIf,
  TRUE,
} from '../../encodings/literals.js';
import type { Instance, Terminal } from '../design/cell-netlist.js';
import type { Editor } from '../design/editor.js';
import { constant, given, type Logic, notIf, pin, pinsOf, STATE } from '../design/logic.js';
import { NO_WIRE, type Wire } from '../design/module.js';
import { constantCopy, itself, rootOf } from '../protocol/recognise/copies.js';
import type { CellStructure } from '../protocol/recognise/structure.js';
import type { Mapper } from './mapper.js';
import { isDummyLoad, repeaterInto } from './repeaters.js';
import { proveUnchanged } from './unchanged.js';

/** What a pin is to see in place of its own wire: a constant, or a copy of another wire. */
export type Signal = Literal;

export const signalOf = (input: Wire): Signal => itself(input as number);

/** A flip-flop's clock pin, whether it captures as that falls, and the input that pulses it low. */
interface Pulsing {
  readonly pin: number;
  readonly inverted: boolean;
  readonly clock: Wire;
}

/**
 * Gives input pins other signals while a control input is 1. Each bypass adds faults that no test
 * can reach, so pins that want the same share one, as high up in their buffer tree as possible.
 */
export class BypassLogic {
  private readonly wanted = new Map<Instance, Map<number, Signal>>();
  /** The clock pins, whose bypasses stay where they are put. */
  private readonly fixed = new Map<Instance, number>();
  private readonly rewired = new Map<Instance, Map<number, Signal>>();
  private readonly pulsed = new Map<Instance, Pulsing>();
  /** With nothing held, so that wires with the same copy are equal in every mode. */
  private readonly copies: Int32Array;
  private readonly states: ReadonlySet<number>;

  constructor(private readonly structure: CellStructure) {
    this.copies = structure.copiesUnder(new Map());
    this.states = new Set(structure.flipFlops.map(({ state }) => state));
  }

  get isEmpty(): boolean {
    return this.wanted.size === 0;
  }

  give({ instance, pin: at }: Terminal, signal: Signal): void {
    if (instance.wires[at] === NO_WIRE) return;
    this.wanted.set(
      instance,
      (this.wanted.get(instance) ?? new Map<number, Signal>()).set(at, signal),
    );
  }

  giveHere(terminal: Terminal, signal: Signal): void {
    this.fixed.set(terminal.instance, terminal.pin);
    this.give(terminal, signal);
  }

  /** Connects the pin, in every mode, to a wire further up the buffers that drive it. */
  rewire({ instance, pin: at }: Terminal, source: Signal): void {
    const sources = this.rewired.get(instance) ?? new Map<number, Signal>();
    this.rewired.set(instance, sources.set(at, source));
  }

  /** Lets the pin's own wire enable the pulses of a test clock, in place of hiding it. */
  pulse(instance: Instance, pulsing: Pulsing): void {
    this.pulsed.set(instance, pulsing);
  }

  /** Holds as few pins as it takes to fix the value of that logic, and those in `spared` last. */
  settle(instance: Instance, logic: Logic, value: number, spared: readonly number[] = []): void {
    const pins = pinsOf(logic)
      .filter((at) => at !== STATE)
      .sort((a, b) => Number(spared.includes(a)) - Number(spared.includes(b)));
    for (const [at, level] of settling(logic, pins, constant(value)) ?? [])
      this.give({ instance, pin: at }, constantCopy(level));
  }

  /** Takes the design over into the editor. Returns the wires that the bypasses hide. */
  apply(editor: Editor, mapper: Mapper, control: Wire): Wire[] {
    this.hoist();
    const { instances } = this.structure.cellNetlist;
    const made = new Map<string, Wire>();
    const hidden: Wire[] = [];
    const inverses = new Map<Wire, Wire>();
    const polarised = (wire: Wire, inverted: boolean): Wire => {
      if (inverted && !inverses.has(wire)) inverses.set(wire, mapper.notIf(true, wire));
      return inverted ? (inverses.get(wire) as Wire) : wire;
    };
    const bypassed = (wire: Wire, signal: Signal): Wire => {
      const key = `${this.isCopy(wire) ? `copy ${this.copies[wire]}` : wire} ${signal}`;
      if (made.has(key)) return made.get(key) as Wire;
      hidden.push(wire);
      if (signal === TRUE) made.set(key, mapper.or(wire, control));
      else if (signal === FALSE) made.set(key, mapper.and(wire, polarised(control, true)));
      else made.set(key, mapper.mux(control, wire, polarised(rootOf(signal), isNegated(signal))));
      return made.get(key) as Wire;
    };
    const shared = (key: string, make: () => Wire): Wire =>
      (made.get(key) ?? made.set(key, make()).get(key)) as Wire;
    const withPulses = (wire: Wire, { clock, inverted }: Pulsing): Wire => {
      const pulses = shared(`pulses ${clock}`, () => mapper.and(clock, control));
      return shared(`pulsed ${wire} ${inverted}`, () =>
        inverted ? mapper.and(wire, polarised(pulses, true)) : mapper.or(wire, pulses),
      );
    };
    for (const instance of instances) {
      const [signals, pulsing] = [this.wanted.get(instance), this.pulsed.get(instance)];
      const sources = this.rewired.get(instance);
      const wires =
        (signals?.size || pulsing || sources) &&
        instance.wires.map((own, at) => {
          const source = sources?.get(at);
          const wire = source === undefined ? own : polarised(rootOf(source), isNegated(source));
          if (pulsing?.pin === at) return withPulses(wire, pulsing);
          return signals?.has(at) ? bypassed(wire, signals.get(at) as Signal) : wire;
        });
      editor.keep(instance, wires ? { wires } : undefined);
    }
    proveUnchanged(editor, [control], (wire) =>
      this.isCopy(wire)
        ? notIf(
            isNegated(this.copies[wire]),
            pin(editor.result.names.length + rootOf(this.copies[wire])),
          )
        : this.repeated(wire),
    );
    return hidden;
  }

  /** The wire in terms of the highest one that it repeats. A ring of inverters has no such wire. */
  private repeated(wire: Wire): Logic {
    const passed = new Set([wire]);
    let [top, inverted] = [wire, false];
    for (let above; (above = repeaterInto(this.structure, top)); passed.add(top)) {
      [top, inverted] = [above.instance.wires[above.pin], inverted !== above.inverted];
      if (passed.has(top)) return pin(wire);
    }
    return notIf(inverted, pin(top));
  }

  /** Whether the wire only repeats an input or a flip-flop, and so lies on no loop. */
  private isCopy(wire: Wire): boolean {
    const root = rootOf(this.copies[wire]);
    return (
      !isConstant(this.copies[wire]) && (this.states.has(root) || this.structure.isInput.has(root))
    );
  }

  /** Moves a wish to the input of a buffer or inverter once all of its loads have it. */
  private hoist(): void {
    const { cellNetlist, connections, order } = this.structure;
    const ports = new Set(cellNetlist.ports.flatMap(({ wires }) => wires));
    for (const wire of order.toReversed().filter((gate) => gate < cellNetlist.names.length)) {
      const loads = (connections.readers[wire] ?? []).filter(
        ({ instance }) => !isDummyLoad(instance),
      );
      const signals = new Set(
        loads.map(({ instance, pin: at }) => this.wanted.get(instance)?.get(at)),
      );
      const [signal] = signals;
      const input = signals.size === 1 && !ports.has(wire) && repeaterInto(this.structure, wire);
      if (!input || signal === undefined || this.wanted.has(input.instance)) continue;
      if (loads.some(({ instance, pin: at }) => this.fixed.get(instance) === at)) continue;
      for (const { instance, pin: at } of loads) this.wanted.get(instance)?.delete(at);
      this.give(input, negateIf(signal, Number(input.inverted)));
    }
  }
}

type Levels = (readonly [pin: number, level: number])[];

function settling(logic: Logic, pins: readonly number[], value: Logic): Levels | undefined {
  if (logic.op === 'constant' || pins.length === 0) return logic === value ? [] : undefined;
  const [first, ...rest] = pins;
  const held = [0, 1].map((level): Levels | undefined => {
    const others = settling(given(logic, first, constant(level)), rest, value);
    return others && [[first, level], ...others];
  });
  return [...held, settling(logic, rest, value)]
    .filter((levels) => levels !== undefined)
    .sort((a, b) => a.length - b.length)[0];
}
