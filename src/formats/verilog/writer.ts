import { claimName } from '../../support/free-name.js';
import { checkLimit } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { BUFFER, type Cell, type FlipFlop } from '../../design/cell.js';
import { withClock, withSeparatePorts } from '../../design/editor.js';
import { asLiteral, type Logic, LOW, STATE, termsOf, UNKNOWN } from '../../design/logic.js';
import { bitNames, NO_WIRE, type Port, type Wire } from '../../design/module.js';
import { asSimpleGate } from '../../design/decomposition.js';
import type { Instance, CellNetlist } from '../../design/cell-netlist.js';
import type { Override } from '../../design/parameters.js';
import { withWrittenCells } from '../../design/written-cells.js';
import { spellable } from '../names.js';
import { identifier, UNSPELLABLE } from './names.js';

const OPERATORS = { and: ' & ', or: ' | ', xor: ' ^ ' };

const rangeText = (range: Port['range']): string => (range ? `[${range.join(':')}] ` : '');

/** How the written module spells its ports. */
export const portIdentifiers = (ports: readonly Port[]): string[] =>
  spellable(
    ports.map(({ name }) => name),
    UNSPELLABLE,
  ).map(identifier);

const asWritten = (cellNetlist: CellNetlist): CellNetlist =>
  withWrittenCells(withClock(withSeparatePorts(cellNetlist)));

/** How the written module spells its wires. */
export function wireIdentifiers(cellNetlist: CellNetlist): ReadonlyMap<Wire, string> {
  const writer = new ModuleWriter(asWritten(cellNetlist));
  Array.from(writer.lines());
  return writer.spelt;
}

/** One flat module. Library cells stay instances; flip-flops that have no clock get one. */
export function* verilogLines(given: CellNetlist): Generator<string> {
  const cellNetlist = asWritten(given);
  const writer = new ModuleWriter(cellNetlist);
  yield* writer.lines();
  // Parameters may give one black box several widths. It is declared once, at its widest.
  const own = new Map<string, Cell>();
  for (const cell of new Set(cellNetlist.instances.map(({ cell }) => cell))) {
    const isWidest = cell.pins.length > (own.get(cell.name)?.pins.length ?? -1);
    if (cell.isOwn && cell.origin !== 'built-in' && isWidest) own.set(cell.name, cell);
  }
  for (const cell of own.values()) yield* definitionLines(cell);
}

/** A cell that the design's files defined: a black box's ports, or a model of any other. */
function* definitionLines(cell: Cell): Generator<string> {
  const { name, pins } = cell;
  const ports = cell.ports
    .filter((port) => port.pins.length > 0)
    .map((port): Port => {
      const { direction, logic, released } = pins[port.pins[0]];
      const isInout = direction === 'passive' || (released && !logic);
      const range = port.pins.length > 1 ? ([port.pins.length - 1, 0] as const) : undefined;
      return { name: port.name, direction: isInout ? 'inout' : direction, wires: port.pins, range };
    });
  const model = {
    cell: { ...cell, origin: 'built-in' },
    name: '',
    wires: [...pins.keys()],
    place: {},
    initial: cell.storage?.initial,
  } as const;
  const isBlackBox = cell.origin === 'black box';
  const cellNetlist = {
    name,
    names: pins.map((pin) => pin.name),
    aliases: [],
    ports,
    instances: isBlackBox ? [] : [model],
  };
  yield* isBlackBox ? ['', '`ifndef NO_BLACK_BOXES', '(* blackbox *)'] : ['', '`celldefine'];
  yield* new ModuleWriter(cellNetlist).lines();
  yield isBlackBox ? '`endif' : '`endcelldefine';
}

class ModuleWriter {
  readonly spelt = new Map<Wire, string>();
  private readonly taken = new Set<string>();
  /** The wires that an always block drives itself. */
  private readonly registers = new Set<Wire>();

  constructor(private readonly cellNetlist: CellNetlist) {}

  *lines(): Generator<string> {
    const { name, names, ports, instances } = this.cellNetlist;
    const identifiers = portIdentifiers(ports);
    yield `module ${identifier(name)}(`;
    yield* identifiers.map((port, at) => `  ${port}${at + 1 < ports.length ? ',' : ''}`);
    yield ');';
    for (const [at, { direction, range, wires }] of ports.entries()) {
      this.taken.add(identifiers[at]);
      bitNames({ name: identifiers[at], range }).forEach((bit, index) =>
        this.spelt.set(wires[index], bit),
      );
      yield `  ${direction} ${rangeText(range)}${identifiers[at]};`;
    }
    const labels = instances.map((instance) =>
      instance.cell.origin === 'built-in' ? '' : this.fresh(instance.name),
    );
    for (const { cell, wires } of instances) {
      if (
        cell.origin === 'built-in' &&
        cell.storage &&
        isOnlyState(cell) &&
        !this.spelt.has(wires[outputOf(cell)])
      )
        this.registers.add(wires[outputOf(cell)]);
    }
    for (const wire of new Set(instances.flatMap(({ wires }) => wires))) {
      if (wire === NO_WIRE || this.spelt.has(wire)) continue;
      this.spelt.set(wire, this.fresh(names[wire].replace(/1'b(.)$/, 'constant_$1')));
      yield `  ${this.registers.has(wire) ? 'reg' : 'wire'} ${this.spelt.get(wire)};`;
    }
    for (const [at, instance] of instances.entries()) {
      yield* labels[at] ? [this.instanceLine(instance, labels[at])] : this.builtInLines(instance);
    }
    yield 'endmodule';
  }

  private fresh(name: string): string {
    return claimName(name, this.taken, identifier);
  }

  private wire(wire: Wire): string {
    return this.spelt.get(wire) ?? "1'bz";
  }

  private instanceLine({ cell, wires, overrides = [] }: Instance, label: string): string {
    const connections = cell.ports
      .filter(({ pins }) => pins.some((pin) => wires[pin] !== NO_WIRE))
      .map(({ name, pins }) => {
        const bits = pins
          .map((pin) => (wires[pin] === NO_WIRE ? this.fresh('open') : this.wire(wires[pin])))
          .join(', ');
        return `.${identifier(name)}(${pins.length > 1 ? `{${bits}}` : bits})`;
      });
    // A cell of the design's own is written as its parameters made it.
    const isSet = cell.origin === 'black box' || (cell.isParameterised && !cell.isOwn);
    const settings = isSet ? settingsOf(overrides, label) : ['', ''];
    return `  ${identifier(cell.name)}${settings[0]} ${label} (${connections.join(', ')});${settings[1]}`;
  }

  private *builtInLines(instance: Instance): Generator<string> {
    const { cell, wires } = instance;
    const simple = asSimpleGate(cell);
    if (simple && cell !== BUFFER && simple.inputs.length > 0 && !wires.includes(NO_WIRE)) {
      yield `  ${simple.kind.toLowerCase()} (${[simple.output, ...simple.inputs].map((pin) => this.wire(wires[pin])).join(', ')});`;
      return;
    }
    const output = wires[outputOf(cell)];
    const isRegister = output !== NO_WIRE && this.registers.has(output);
    const state = isRegister
      ? this.wire(output)
      : cell.storage
        ? this.fresh(`${this.cellNetlist.names[output] ?? cell.name}_state`)
        : '';
    const text = (logic: Logic): string => {
      const subject = `the logic of ${quote(this.cellNetlist.names[output] ?? cell.name)}`;
      checkLimit('writtenTerms', termsOf(logic), subject, {
        file: this.cellNetlist.file,
        ...instance.place,
      });
      return expressionText(logic, (pin) => (pin === STATE ? state : this.wire(wires[pin])));
    };
    if (cell.storage && !isRegister) yield `  reg ${state};`;
    if (instance.initial !== undefined) yield `  initial ${state} = 1'b${instance.initial};`;
    if (cell.storage?.kind === 'latch')
      yield `  always @* if (${text(cell.storage.enable)}) ${state} = ${text(cell.storage.data)};`;
    else if (cell.storage) yield flipFlopLine(cell.storage, state, text);
    for (const [pin, { direction, logic = UNKNOWN, released }] of cell.pins.entries()) {
      if (direction !== 'output' || wires[pin] === NO_WIRE || isRegister) continue;
      yield `  assign ${this.wire(wires[pin])} = ${released ? `${text(released)} ? 1'bz : ` : ''}${text(logic)};`;
    }
  }
}

/** What goes before and after an instance to set its parameters. One list cannot mix names and positions. */
function settingsOf(overrides: readonly Override[], label: string): [string, string] {
  const depth = overrides.some(({ path }) => path.length === 0) ? 0 : 1;
  const listed = overrides.filter(({ path }) => path.length === depth);
  const items = new Map(
    listed.map(({ path: [name], value: { text } }, at) =>
      name === undefined ? [String(at), text] : [name, `.${identifier(name)}(${text})`],
    ),
  );
  const defparams = overrides
    .filter(({ path }) => path.length !== depth)
    .map(
      ({ path, value }) =>
        ` defparam ${[label, ...path.map(identifier)].join('.')} = ${value.text};`,
    );
  return [items.size > 0 ? ` #(${[...items.values()].join(', ')})` : '', defparams.join('')];
}

const outputOf = ({ pins }: Cell): number =>
  pins.findIndex(({ direction }) => direction === 'output');

function isOnlyState({ pins }: Cell): boolean {
  const outputs = pins.filter(({ direction }) => direction === 'output');
  return outputs.length === 1 && outputs[0].logic?.op === 'pin' && !outputs[0].released;
}

function flipFlopLine(
  { next, clock = LOW, clear, preset, presetWins }: FlipFlop,
  state: string,
  text: (logic: Logic) => string,
): string {
  const edge = (logic: Logic): string =>
    logic.op === 'not' ? `negedge ${text(logic.of)}` : `posedge ${text(logic)}`;
  const controls = [clear, preset].flatMap((control, value) =>
    (control.op === 'or' ? control.of : control === LOW ? [] : [control]).map((logic) => ({
      logic,
      value,
    })),
  );
  if (presetWins) controls.reverse();
  const events = [clock, ...controls.map(({ logic }) => logic)].map(edge).join(' or ');
  const forced = controls
    .map(({ logic, value }) => `if (${text(logic)}) ${state} <= 1'b${value}; else `)
    .join('');
  return `  always @(${events}) ${forced}${state} <= ${text(next)};`;
}

function expressionText(logic: Logic, pinText: (pin: number) => string): string {
  const operand = (part: Logic): string =>
    asLiteral(part) || part.op === 'constant' || part.op === 'not'
      ? expressionText(part, pinText)
      : `(${expressionText(part, pinText)})`;
  if (logic.op === 'constant') return `1'b${'01x'[logic.value]}`;
  if (logic.op === 'pin') return pinText(logic.pin);
  return logic.op === 'not'
    ? `~${operand(logic.of)}`
    : logic.of.map(operand).join(OPERATORS[logic.op]);
}
