import type { CellNetlist, Instance } from '../../design/cell-netlist.js';
import { isBlackBox, type Cell, type CellPin, portsOfPins } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import { pin, UNKNOWN } from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { groupBy } from '../../support/arrays.js';

/** @internal A pin of a black box that has become a port of the design. */
export interface BoxPin {
  readonly box: string;
  /** Such as `ram/addr[3]`, and then the names of its net. */
  readonly names: readonly string[];
}

const isOpaque = ({ direction, logic = UNKNOWN }: CellPin): boolean =>
  direction !== 'output' || logic === UNKNOWN;

/**
 * @internal Makes each output of a black box an input of the design, and each of its inputs an output.
 * A buffer with the box's name stands on each pin, so that the pin's faults keep their names.
 */
export function openBoxes(original: CellNetlist): {
  cellNetlist: CellNetlist;
  boxPins: ReadonlyMap<Wire, BoxPin>;
} {
  const boxPins = new Map<Wire, BoxPin>();
  const isBox = ({ cell }: Instance): boolean =>
    isBlackBox(cell) && !cell.isDiode && cell.pins.every(isOpaque);
  if (!original.instances.some(isBox)) return { cellNetlist: original, boxPins };
  const editor = new Editor(original);
  const aliases = groupBy(original.aliases, ([, wire]) => wire);
  for (const instance of original.instances) {
    if (!isBox(instance)) {
      editor.keep(instance);
      continue;
    }
    const { cell, name: box } = instance;
    const wires = instance.wires.map((wire, at) => {
      const { name, direction, released } = cell.pins[at];
      // A dump does not say who drives a shared net.
      if (wire === NO_WIRE || direction === 'passive' || released) return wire;
      const port = editor.addPort(
        `${box}/${name}:dump`,
        direction === 'input' ? 'output' : 'input',
      );
      editor.add(bufferOn(cell, cell.pins[at]), box, [wire, port].entries());
      const others = aliases.get(wire)?.map(([alias]) => alias) ?? [];
      boxPins.set(port, { box, names: [`${box}/${name}`, original.names[wire], ...others] });
      return NO_WIRE;
    });
    editor.keep(instance, { wires });
  }
  return { cellNetlist: boxPins.size > 0 ? editor.result : original, boxPins };
}

function bufferOn(box: Cell, { name, direction }: CellPin): Cell {
  const outer = `${name}:outer`;
  const pins: CellPin[] =
    direction === 'input'
      ? [
          { name, direction },
          { name: outer, direction: 'output', logic: pin(0) },
        ]
      : [
          { name, direction, logic: pin(1) },
          { name: outer, direction: 'input' },
        ];
  return { origin: 'library', name: box.name, pins, ports: portsOfPins(pins) };
}
