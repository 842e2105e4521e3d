import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import type { Cell, CellPin } from './cell.js';
import { isPowerName, supplyLevel } from './supplies.js';
import {
  asLiteral,
  constant,
  given,
  hasUnknown,
  HIGH,
  type Logic,
  LOW,
  not,
  notIf,
  pin,
  pinsOf,
  shapeOf,
  STATE,
  substitute,
  UNKNOWN,
} from './logic.js';
import { NO_WIRE, type Wire } from './module.js';
import { statePin, withStorage } from './slices.js';
import { logicsOfStorage, mapStorage, type Storage } from './storage.js';
import { connectionsOf, type Instance, type CellNetlist } from './cell-netlist.js';

/** A module with more parts than this is a block of a design, whatever file it is in. */
const MOST_PARTS_OF_A_CELL = 200;

class NoCell extends Error {}

export class UndrivenInModel extends InputError {}

/** Reads a simulation model as one cell. Nothing if it has a loop or an inner bus, or stores several bits. */
export function cellOfModel(model: CellNetlist, origin: Cell['origin']): Cell | undefined {
  if (model.instances.length > MOST_PARTS_OF_A_CELL) return undefined;
  try {
    const reader = new ModelReader(model);
    const cell = reader.cell(origin);
    if (cell.slices) return undefined;
    if (origin === 'library') reader.refuseUndriven();
    return cell;
  } catch (error) {
    if (error instanceof NoCell) return undefined;
    throw error;
  }
}

class ModelReader {
  private readonly connections: ReturnType<typeof connectionsOf>;
  private readonly logics = new Map<Wire, Logic | undefined>();
  private readonly stores: Instance[] = [];
  /** The cell's logic so far, and the first wire in it that nothing drives. */
  private readonly results: Logic[] = [];
  private undriven: Wire | undefined;

  constructor(private readonly model: CellNetlist) {
    this.connections = connectionsOf(model);
  }

  cell(origin: Cell['origin']): Cell {
    const { model } = this;
    const bits = model.ports.flatMap((port) =>
      port.wires.map((wire) => ({
        wire,
        direction: this.directionOf(port.direction, port.name, wire),
      })),
    );
    bits.forEach(({ wire, direction }, index) => {
      if (direction === 'input') this.logics.set(wire, pin(index));
      if (direction === 'passive') this.logics.set(wire, constant(supplyLevel(model.names[wire])));
    });
    // Nangate's models drive an input with a copy of itself, which changes no known value.
    bits.forEach(({ wire, direction }, index) => {
      const driven = direction === 'input' && this.driveOf(wire).logic;
      if (driven && shapeOf([driven]) !== shapeOf([pin(index)])) throw new NoCell();
    });
    const pins = bits.map(({ wire, direction }): CellPin => {
      const name = model.names[wire];
      return { name, direction, ...(direction === 'output' && this.driveOf(wire)) };
    });
    let first = 0;
    const ports = model.ports.map(({ name, wires }) => ({ name, pins: wires.map(() => first++) }));
    const stored: Storage[] = [];
    // Reading one store may find another.
    for (const part of this.stores) {
      const storage = { ...(part.cell.storage as Storage), initial: part.initial };
      stored.push(mapStorage(storage, (logic) => this.within(part, logic)));
    }
    this.results.push(
      ...pins.flatMap(({ logic = LOW, released = LOW }) => [logic, released]),
      ...stored.flatMap(logicsOfStorage),
    );
    return withStorage({ origin, name: model.name, ports, pins }, stored);
  }

  /** Such a wire would make every instance a source of X, for no reason that the design shows. */
  refuseUndriven(): void {
    const { model, undriven } = this;
    if (undriven === undefined || !hasUnknown(...this.results)) return;
    const remedy =
      'If a timing check should drive it, add the specify block. Otherwise choose the functional models, as with --define FUNCTIONAL, or give the Liberty file.';
    throw new UndrivenInModel(
      `nothing drives ${quote(model.names[undriven])} in the model of ${quote(model.name)}. ${remedy}`,
      this.connections.readers[undriven]?.[0].instance.place,
    );
  }

  private directionOf(declared: string, name: string, wire: Wire): CellPin['direction'] {
    const { drivers, readers } = this.connections;
    if (declared !== 'output' && isPowerName(name)) return 'passive';
    if (declared === 'inout' && this.isKept(wire)) return 'passive';
    if (declared === 'output' || (declared === 'inout' && drivers[wire])) return 'output';
    return declared === 'input' || readers[wire] ? 'input' : 'passive';
  }

  /** Whether the whole model is a bus keeper: a ring of buffers and inverters through the wire. */
  private isKept(port: Wire): boolean {
    let [wire, inverted] = [port, false];
    for (let left = this.model.instances.length; left > 0; left--) {
      const driver = this.connections.drivers[wire]?.[0];
      const copied = driver && asLiteral(driver.instance.cell.pins[driver.pin].logic ?? UNKNOWN);
      if (!copied || copied.pin === STATE) return false;
      [wire, inverted] = [driver.instance.wires[copied.pin], inverted !== copied.inverted];
      if (wire === port) return left === 1 && !inverted;
    }
    return false;
  }

  private driveOf(wire: Wire): Pick<CellPin, 'logic' | 'released'> {
    const [driver, ...others] = this.connections.drivers[wire] ?? [];
    if (others.length > 0) throw new NoCell();
    if (!driver) return {};
    const { logic, released } = driver.instance.cell.pins[driver.pin];
    return {
      logic: logic && this.within(driver.instance, logic),
      released: released && this.within(driver.instance, released),
    };
  }

  private logicOf(wire: Wire): Logic {
    if (wire === NO_WIRE) return UNKNOWN;
    if (!this.logics.has(wire)) {
      this.logics.set(wire, undefined);
      if (!this.connections.drivers[wire]) this.undriven ??= wire;
      const { logic = UNKNOWN, released } = this.driveOf(wire);
      if (released) throw new NoCell();
      this.logics.set(wire, logic);
    }
    const logic = this.logics.get(wire);
    if (!logic) throw new NoCell();
    return logic;
  }

  /** Turns logic on a part's pins into logic on the model's. */
  private within(part: Instance, logic: Logic): Logic {
    return substitute(this.withoutConstants(part, logic), (index) => {
      if (index !== STATE) return this.logicOf(part.wires[index]);
      if (!this.stores.includes(part)) this.stores.push(part);
      return pin(statePin(this.stores.indexOf(part)));
    });
  }

  /** A power-aware model passes each output through a table that, once powered, is a wire. */
  private withoutConstants(part: Instance, logic: Logic): Logic {
    const rest = substitute(logic, (index) => {
      const input = index === STATE ? undefined : this.logicOf(part.wires[index]);
      return input?.op === 'constant' ? input : pin(index);
    });
    const [only, ...others] = pinsOf(rest);
    if (only === undefined || others.length > 0) return rest;
    const [low, high] = [LOW, HIGH].map((value) => given(rest, only, value));
    return low !== high && low === not(high) ? notIf(low === HIGH, pin(only)) : rest;
  }
}
