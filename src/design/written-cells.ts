import { claimName } from '../support/free-name.js';
import type { Cell } from './cell.js';
import type { CellNetlist, Instance } from './cell-netlist.js';
import { NO_WIRE, type Wire } from './module.js';
import { asWritten } from './normal-form.js';

/**
 * The design as a netlist file should have it. Slices are one instance of the library's cell again,
 * unless an edit has parted them, and each variant that parameters made of a cell has its own name.
 */
export function withWrittenCells(normal: CellNetlist): CellNetlist {
  const cellNetlist = asWritten(normal);
  const cells = new Set(cellNetlist.instances.map(({ cell }) => cell));
  const taken = new Set([cellNetlist.name, ...[...cells].map(({ name }) => name)]);
  const renamed = new Map<Cell, Cell>();
  for (const cell of cells) {
    if (cell.isParameterised && cell.isOwn && cell.origin === 'library')
      renamed.set(cell, { ...cell, name: claimName(cell.name, taken) });
  }
  const instances = rejoinSlices(cellNetlist).map((instance) => {
    const cell = renamed.get(instance.cell);
    return cell ? { ...instance, cell } : instance;
  });
  return { ...cellNetlist, instances };
}

function rejoinSlices({ instances, ports }: CellNetlist): readonly Instance[] {
  const groups = new Map<Instance, Instance[]>();
  for (const instance of instances) {
    const { whole } = instance;
    if (whole) groups.set(whole, [...(groups.get(whole) ?? []), instance]);
  }
  if (groups.size === 0) return instances;
  const users = new Map<Wire, Instance | 'several'>();
  for (const wire of ports.flatMap(({ wires }) => wires)) users.set(wire, 'several');
  for (const instance of instances) {
    const user = instance.whole ?? instance;
    for (const wire of instance.wires)
      users.set(wire, (users.get(wire) ?? user) === user ? user : 'several');
  }
  const joined = new Map(
    [...groups].map(([whole, slices]) => [
      whole,
      joinOne(whole, slices, (wire) => users.get(wire) === whole),
    ]),
  );
  return instances.flatMap((instance) => {
    const { whole } = instance;
    const one = whole && joined.get(whole);
    return !one ? instance : groups.get(whole)?.[0] === instance ? one : [];
  });
}

function joinOne(
  whole: Instance,
  slices: readonly Instance[],
  isPrivate: (wire: Wire) => boolean,
): Instance | undefined {
  const expected = whole.cell.slices ?? [];
  const isIntact =
    slices.length === expected.length &&
    expected.every(({ cell }) => slices.some((slice) => slice.cell === cell));
  if (!isIntact) return undefined;
  const outer = new Set(whole.cell.pins.map(({ name }) => name));
  const wires = new Map<string, Wire>();
  for (const slice of slices) {
    for (const [at, { name }] of slice.cell.pins.entries()) {
      const wire = slice.wires[at];
      if ((wires.get(name) ?? wire) !== wire || !(outer.has(name) || isPrivate(wire)))
        return undefined;
      wires.set(name, wire);
    }
  }
  return { ...whole, wires: whole.cell.pins.map(({ name }) => wires.get(name) ?? NO_WIRE) };
}
