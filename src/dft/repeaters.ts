import {
  type CellNetlist,
  connectionsOf,
  type Instance,
  type Terminal,
} from '../design/cell-netlist.js';
import { isBlackBox } from '../design/cell.js';
import { asLiteral, type PinLiteral } from '../design/logic.js';
import { NO_WIRE, type Wire } from '../design/module.js';
import type { CellStructure } from '../protocol/recognise/structure.js';
import { faninCone } from './locator.js';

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

/** A diode, or a buffer that drives nothing, does not count as reading its input. */
export function wiresInUse(cellNetlist: CellNetlist): Set<Wire> {
  const ends = [
    ...cellNetlist.ports.flatMap(({ direction, wires }) => (direction === 'input' ? [] : wires)),
    ...cellNetlist.instances.flatMap(({ cell, wires }) => {
      return isBlackBox(cell) || cell.storage
        ? wires.filter((_, at) => cell.pins[at].direction !== 'output' || cell.pins[at].released)
        : [];
    }),
  ];
  return faninCone(ends, connectionsOf(cellNetlist));
}
