import type { Flavoured } from '../../encodings/graph.js';
import type { InputError, Place } from '../support/errors.js';
import { builtIn, type Cell, CONSTANT_CELLS } from './cell.js';
import { type Logic, pin, pinsOf, shapeOf, STATE, substitute } from './logic.js';
import type { Override } from './parameters.js';

/** One bit of a module's nets: an index into its names. */
export type Wire = Flavoured<'wire'>;
export const NO_WIRE: Wire = -1;

/** Whether two instances of a cell have the same pins connected. */
export function wiredAlike(one: readonly Wire[], other: readonly Wire[]): boolean {
  for (let pin = 0; pin < one.length; pin++)
    if ((one[pin] === NO_WIRE) !== (other[pin] === NO_WIRE)) return false;
  return true;
}

export interface Port {
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  /** Leftmost bit first. */
  readonly wires: readonly Wire[];
  /** For a bus: its leftmost and its rightmost index. */
  readonly range?: readonly [number, number];
}

/** An instance whose type may still be just a name. */
export interface Call {
  readonly type: Cell | string;
  readonly name: string;
  readonly line: number | undefined;
  /** The port that each connection goes to; absent if they go by position. */
  readonly ports?: readonly string[];
  readonly connections: readonly (readonly Wire[])[];
  readonly overrides?: readonly Override[];
  /** In an array of instances, which share their connections: its place from the left. */
  readonly element?: { readonly position: number; readonly count: number };
}

/** What a name stands for. What cannot be used stands as the error to throw if it is. */
export type Definition = Module | Cell | InputError;
export type Definitions = Map<string, Definition>;

export function indicesOf([left, right]: readonly [number, number]): number[] {
  const step = left > right ? -1 : 1;
  return Array.from({ length: Math.abs(left - right) + 1 }, (_, i) => left + step * i);
}

export const bitNames = ({ name, range }: Pick<Port, 'name' | 'range'>): string[] =>
  range ? indicesOf(range).map((index) => `${name}[${index}]`) : [name];

/** One level of a hierarchy, bit by bit, as every reader of modules leaves it. */
export class Module {
  readonly names: string[] = [];
  readonly ports: Port[] = [];
  readonly calls: Call[] = [];
  /** Pairs of wires that are one net. The first drives the second. */
  readonly joins: [Wire, Wire, line?: number][] = [];
  /** By the output of a flip-flop: its value at power-up. */
  readonly initial = new Map<Wire, number>();
  /** Whether it is marked as a cell, or as a black box. */
  isCell = false;
  isBlackBox = false;
  /** Those that an instance may set, in order. */
  readonly parameterNames: string[] = [];
  /** Reads the module again, with other values for parameters. Each override has a path. */
  withOverrides?: (overrides: readonly Override[]) => Module;
  private readonly constants: Wire[] = [];
  private readonly cells = new Map<string, Cell>();

  constructor(
    readonly name: string,
    readonly place: Place,
  ) {}

  get isEmpty(): boolean {
    return this.isBlackBox || this.calls.length + this.joins.length === 0;
  }

  addWire(name: string): Wire {
    return this.names.push(name) - 1;
  }

  constant(value: number): Wire {
    if (this.constants[value] === undefined) {
      this.constants[value] = this.addWire(`1'b${'01x'[value]}`);
      this.add(CONSTANT_CELLS[value], [this.constants[value]]);
    }
    return this.constants[value];
  }

  /** One cell for all gates of that description, since a cell is far larger than an instance. */
  sharedCell(description: string, make: () => Cell): Cell {
    const cell = this.cells.get(description) ?? make();
    this.cells.set(description, cell);
    return cell;
  }

  add(type: Cell, wires: readonly Wire[], line?: number, name = ''): void {
    this.calls.push({ type, name, line, connections: wires.map((wire) => [wire]) });
  }

  /** Drives a wire by logic whose pins are wires. */
  assign(output: Wire, logic: Logic, line?: number, released?: Logic): void {
    if (!released && logic.op === 'pin') this.joins.push([logic.pin, output, line]);
    else if (!released && logic.op === 'constant')
      this.add(CONSTANT_CELLS[logic.value], [output], line);
    else {
      const { wires, local } = gatherPins(released ? [logic, released] : [logic]);
      const cell = this.sharedCell(`assign ${shapeOf(local)}`, () =>
        builtIn('assign', wires.length, { logic: local[0], released: local[1] }),
      );
      this.add(cell, [output, ...wires], line);
    }
  }

  /** A wire with that value. One that has to be made gets that name. */
  wireFor(logic: Logic, name: () => string, line?: number): Wire {
    if (logic.op === 'pin') return logic.pin;
    if (logic.op === 'constant') return this.constant(logic.value);
    const wire = this.addWire(name());
    this.assign(wire, logic, line);
    return wire;
  }
}

/** Turns logic on wires into logic on the pins of a built-in cell, and lists their wires. */
export function gatherPins(logics: readonly Logic[]): { wires: Wire[]; local: Logic[] } {
  const wires = [...new Set(logics.flatMap(pinsOf))].filter((wire) => wire !== STATE);
  const pins = new Map(wires.map((wire, index) => [wire, pin(index + 1)]));
  const local = logics.map((logic) => substitute(logic, (wire) => pins.get(wire) ?? pin(STATE)));
  return { wires, local };
}
