import type { Instance, Terminal } from '../design/cell-netlist.js';
import type { Cell } from '../design/cell.js';
import { asLiteral, type PinLiteral, UNKNOWN } from '../design/logic.js';
import { NO_WIRE, type Wire } from '../design/module.js';
import type { CellStructure } from '../protocol/recognise/structure.js';

/** A library may list a macro, such as a RAM, with pins but no function. */
export const isBlackBox = ({ origin, pins, storage }: Cell): boolean =>
  origin === 'black box' ||
  (origin === 'library' &&
    !storage &&
    pins.some(({ direction, logic = UNKNOWN }) => direction === 'output' && logic === UNKNOWN));

/** Clock trees are balanced with cells that drive nothing, and diodes have no output. */
export const isDummyLoad = ({ cell, wires }: Instance): boolean =>
  !cell.storage &&
  cell.origin !== 'black box' &&
  cell.pins.every(({ direction }, at) => direction !== 'output' || wires[at] === NO_WIRE);

/** For the only output of a buffer or an inverter: the pin that it repeats. */
export function repeatedPin({ instance: { cell }, pin: at }: Terminal): PinLiteral | undefined {
  const { logic, released } = cell.pins[at];
  const isAlone = cell.pins.filter(({ direction }) => direction === 'output').length === 1;
  return logic && isAlone && !released && !cell.storage ? asLiteral(logic) : undefined;
}

/** The input pin of the buffer or inverter that alone drives the wire, if one does. */
export function repeaterInto(
  { connections }: CellStructure,
  wire: Wire,
): (Terminal & PinLiteral) | undefined {
  const [driver, ...others] = connections.drivers[wire] ?? [];
  const input = driver && others.length === 0 ? repeatedPin(driver) : undefined;
  return input && driver.instance.wires[input.pin] !== NO_WIRE
    ? { instance: driver.instance, ...input }
    : undefined;
}
