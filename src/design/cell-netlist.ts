import type { Place } from '../support/errors.js';
import { once } from '../support/once.js';
import type { Cell } from './cell.js';
import { NO_WIRE, type Port, type Wire } from './module.js';
import type { Override } from './parameters.js';

export interface Instance {
  readonly cell: Cell;
  /** With its path, such as `core/u12`. May be empty for a built-in cell. */
  readonly name: string;
  /** By pin of the cell; `NO_WIRE` where nothing is connected. */
  readonly wires: readonly Wire[];
  readonly place: Place;
  readonly initial?: number;
  /** For a writer to hand on. */
  readonly overrides?: readonly Override[];
  /** If it is a slice: the instance as the design has it, which is in no list of instances. */
  readonly whole?: Instance;
}

/** A design with its hierarchy flattened: cells, and the wires between them. */
export interface CellNetlist {
  readonly name: string;
  readonly file?: string;
  /** By wire. No two that are in use are the same. */
  readonly names: readonly string[];
  /** Further names of wires, from assignments. */
  readonly aliases: readonly (readonly [string, Wire])[];
  /** For a wire that goes by another name: the one that it has at the cell that drives it. */
  readonly drivenAs?: ReadonlyMap<Wire, string>;
  /** By the path of an instance that was flattened: the name of its module. */
  readonly modules?: ReadonlyMap<string, string>;
  readonly ports: readonly Port[];
  readonly instances: readonly Instance[];
  /** The wires on power pins, and their values. */
  readonly supplies?: ReadonlyMap<Wire, number>;
  /** The instances that are connected by position, though their library gives no order. */
  readonly byPosition?: readonly string[];
}

export interface Terminal {
  readonly instance: Instance;
  readonly pin: number;
}

/** By wire: the pins that drive it, and those that read it. */
export interface Connections {
  readonly drivers: readonly (readonly Terminal[] | undefined)[];
  /** Listed on first use, since most callers only ask whether there is one. */
  readonly readers: readonly (readonly Terminal[] | undefined)[];
  readonly isRead: Uint8Array;
}

export function connectionsOf(cellNetlist: CellNetlist): Connections {
  const isRead = new Uint8Array(cellNetlist.names.length);
  for (const { cell, wires } of cellNetlist.instances) {
    for (let pin = 0; pin < wires.length; pin++)
      if (wires[pin] !== NO_WIRE && cell.pins[pin].direction === 'input') isRead[wires[pin]] = 1;
  }
  const readers = once(() => terminalsOf(cellNetlist, 'input'));
  return {
    drivers: terminalsOf(cellNetlist, 'output'),
    isRead,
    get readers() {
      return readers();
    },
  };
}

const FEW_TERMINALS = 4;

function terminalsOf(
  { names, instances }: CellNetlist,
  direction: 'input' | 'output',
): (Terminal[] | undefined)[] {
  const terminals = new Array<Terminal[] | undefined>(names.length).fill(undefined);
  for (const instance of instances) {
    const { cell, wires } = instance;
    for (let pin = 0; pin < wires.length; pin++) {
      if (wires[pin] === NO_WIRE || cell.pins[pin].direction !== direction) continue;
      // Most lists stay short, and a push reserves room for sixteen more.
      const earlier = terminals[wires[pin]];
      if (earlier && earlier.length > FEW_TERMINALS) earlier.push({ instance, pin });
      else terminals[wires[pin]] = earlier?.concat({ instance, pin }) ?? [{ instance, pin }];
    }
  }
  return terminals;
}

/** What to call an instance in a message: its name, or else its output's. */
export const labelOf = ({ names }: CellNetlist, { cell, name, wires }: Instance): string =>
  (cell.origin === 'built-in' &&
    names[wires[cell.pins.findIndex((p) => p.direction === 'output')]]) ||
  name;
