import { InputError, type Place } from '../support/errors.js';
import { plural, quote, quoteSome } from '../support/wording.js';
import type { Cell } from './cell.js';
import { type Call, Module, NO_WIRE, type Wire } from './module.js';
import { isPowerName } from './supplies.js';

export interface Binder {
  /** `bit` is a wire of the module that is called, or a pin of the cell. */
  bind(bit: number, wire: Wire): void;
  supply(pinName: string, wire: Wire): void;
}

/** Pairs each bit of the type's ports with the wire that the call gives it. */
export function connect(call: Call, type: Module | Cell, place: Place, binder: Binder): void {
  const refuse = (cause: string): never => {
    throw new InputError(`${quote(call.name || type.name)} ${cause}`, place);
  };
  const isModule = type instanceof Module;
  const bitsOf = (port: number): readonly number[] =>
    isModule ? type.ports[port].wires : type.ports[port].pins;
  const { ports } = type;
  if (!call.ports && call.connections.length > ports.length) {
    refuse(
      `has ${plural(call.connections.length, 'connection')}, but ${quote(type.name)} has ${plural(ports.length, 'port')}.`,
    );
  }

  /** BLIF connects a bus bit by bit. */
  function bitNamed(name: string): number[] {
    const all = ports.flatMap((_, port) => bitsOf(port));
    const bit = all.find((one) => (isModule ? type.names[one] : type.pins[one].name) === name);
    const known = (): string =>
      quoteSome(
        ports.map((port) => port.name),
        12,
      );
    return [bit ?? refuse(`connects ${quote(name)}, but ${quote(type.name)} has only ${known()}.`)];
  }

  call.connections.forEach((wires, position) => {
    if (wires.length === 0) return;
    const name = call.ports?.[position] ?? ports[position].name;
    const port = call.ports ? ports.findIndex((other) => other.name === name) : position;
    if (port < 0 && isPowerName(name)) return binder.supply(name, wires[0]);
    const bits = port < 0 ? bitNamed(name) : bitsOf(port);
    const direction = isModule ? type.ports[port]?.direction : type.pins[bits[0]].direction;
    if (direction === 'passive' && isPowerName(name)) binder.supply(name, wires[0]);
    if (wires.length < bits.length && direction !== 'output') {
      refuse(
        `connects ${plural(wires.length, 'bit')} to ${quote(name)}, which has ${bits.length}. Make the widths agree.`,
      );
    }
    // As in Verilog, the rightmost bits meet.
    bits.forEach((bit, at) => {
      const wire = wires[wires.length - bits.length + at] ?? NO_WIRE;
      if (wire !== NO_WIRE) binder.bind(bit, wire);
    });
  });
}
