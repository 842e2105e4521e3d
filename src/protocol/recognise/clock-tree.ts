import type { Instance } from '../../design/cell-netlist.js';
import { type Cell, pinsTowards } from '../../design/cell.js';
import { pinsOf } from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import type { CellProtocol } from './cell-protocol.js';

const clockPinsOf = ({ storage }: Cell): number[] =>
  storage?.kind === 'flip-flop' && storage.clock ? pinsOf(storage.clock) : [];

const clockedCells = ({ mode }: CellProtocol): Instance[] =>
  [...mode.scanned].flatMap(([instance, path]) => (path ? instance : []));

/** Whether some cell lies between a clock input and a flip-flop, so that the edge gets there late. */
export function hasClockTree(protocol: CellProtocol): boolean {
  const { drivers } = protocol.setup.structure.connections;
  return clockedCells(protocol).some(({ cell, wires }) =>
    clockPinsOf(cell).some((pin) => drivers[wires[pin]]),
  );
}

/**
 * The time from a clock's edge at its input until the last flip-flop has answered it. A flip-flop's
 * hold time is shorter than its own delay, so every input may change then. `delayFrom` gives the
 * time from the driver of a pin's wire to the outputs of the pin's cell.
 */
export function clockLatency(
  protocol: CellProtocol,
  delayFrom: (instance: Instance, pin: number) => number,
): number {
  const { structure } = protocol.setup;
  const isClock = structure.reachedFrom(protocol.mode.clocks.keys());
  const arrivals = new Map<Wire, number>();
  const through = (instance: Instance, pins: readonly number[]): number =>
    pins
      .filter((pin) => instance.wires[pin] !== NO_WIRE && isClock[instance.wires[pin]])
      .reduce(
        (latest, pin) =>
          Math.max(latest, arrivalAt(instance.wires[pin]) + delayFrom(instance, pin)),
        0,
      );
  function arrivalAt(wire: Wire): number {
    if (!arrivals.has(wire)) {
      arrivals.set(wire, 0); // Ends the search round a loop.
      const times = (structure.connections.drivers[wire] ?? []).map(({ instance }) =>
        through(instance, pinsTowards(instance.cell, 'input')),
      );
      arrivals.set(wire, Math.max(0, ...times));
    }
    return arrivals.get(wire) as number;
  }
  return clockedCells(protocol).reduce(
    (latest, instance) => Math.max(latest, through(instance, clockPinsOf(instance.cell))),
    0,
  );
}
