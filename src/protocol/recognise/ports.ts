import type { CellNetlist, Connections } from '../../design/cell-netlist.js';
import type { Wire } from '../../design/module.js';

/** The wires that have a column in a pattern. */
export interface PortWires {
  readonly inputs: readonly Wire[];
  readonly outputs: readonly Wire[];
  /** The pins that are both, because the tester drives them while the design does not. */
  readonly twoWay: ReadonlySet<Wire>;
}

/**
 * An inout counts as an output if the design drives it, and otherwise as an input if it reads it.
 * It is both if the design reads it and can let go of it. A supply is neither.
 */
export function portWiresOf(
  { ports, supplies }: CellNetlist,
  { drivers, isRead }: Connections,
  mayBeTwoWay: (wire: Wire) => boolean = () => false,
): PortWires {
  const wiresWhere = (direction: string, ifInout: (wire: Wire) => unknown): Wire[] =>
    ports.flatMap((port) =>
      port.wires.filter(
        (wire) => port.direction === direction || (port.direction === 'inout' && ifInout(wire)),
      ),
    );
  const canLetGo = (wire: Wire): unknown =>
    drivers[wire]?.every(({ instance, pin }) => instance.cell.pins[pin].released);
  const twoWay = new Set(
    wiresWhere('', (wire) => isRead[wire] && canLetGo(wire) && mayBeTwoWay(wire)),
  );
  return {
    inputs: wiresWhere(
      'input',
      (wire) => (!drivers[wire] && isRead[wire]) || twoWay.has(wire),
    ).filter((wire) => isRead[wire] || !supplies?.has(wire)),
    outputs: wiresWhere('output', (wire) => drivers[wire]),
    twoWay,
  };
}
