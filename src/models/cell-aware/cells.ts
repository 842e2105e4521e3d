import type { Gate } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { type Instance, labelOf } from '../../design/cell-netlist.js';
import { BUFFER, type Cell, isBlackBox, pinsTowards } from '../../design/cell.js';
import { constant, HIGH, LOW, type Logic, substitute, UNKNOWN } from '../../design/logic.js';
import type { Assembly } from '../../protocol/assemble.js';
import { hasPins } from '../faults/pins.js';

/** An instance of a cell, or a plain gate, as a home for defects. */
export interface Host {
  readonly name: string;
  /** The cell's name. A plain gate has its kind and its width, as in `NAND2`. */
  readonly type: string;
  readonly instance: Instance;
  /** By the name of each pin that is connected: the gate that drives its net. */
  readonly gates: ReadonlyMap<string, Gate>;
  /** Whether its outputs' nets are no function of its inputs alone. */
  readonly isOpaque: boolean;
}

/** By name. */
export function findHosts(assembly: Assembly): Map<string, Host> {
  const { netlist, gateOfNet } = assembly.design;
  const cells = assembly.cellNetlist();
  const hasAssignments = hasPins(assembly);
  const hosts = new Map<string, Host>();
  for (const part of cells.instances) {
    const instance = part.whole ?? part;
    const { cell, wires } = instance;
    if (hasAssignments && cell === BUFFER && instance.name === '') continue;
    const gates = new Map<string, Gate>();
    let isOpaque = Boolean(part.whole ?? cell.storage) || isBlackBox(cell);
    cell.pins.forEach(({ name, direction, released }, pin) => {
      const net = netlist.netsByName.get(cells.names[wires[pin]]);
      if (net === undefined || direction === 'passive') return;
      gates.set(name, gateOfNet[net]);
      // A net that three-state outputs share belongs to no cell.
      if (released && !netlist.cells.has(net)) isOpaque = true;
    });
    const name = labelOf(cells, instance);
    const width = cell.origin === 'built-in' ? pinsTowards(cell, 'input').length : '';
    hosts.set(name, { name, type: `${cell.name}${width}`, instance, gates, isOpaque });
  }
  return hosts;
}

export const connectedPins = ({ instance, gates }: Host, direction: 'input' | 'output'): string[] =>
  pinNames(instance.cell, direction).filter((name) => gates.has(name));

export const pinNames = (cell: Cell, direction: 'input' | 'output' | 'passive'): string[] =>
  pinsTowards(cell, direction).map((pin) => cell.pins[pin].name);

/** Cells with more inputs have too many combinations to go through. */
export const MOST_INPUTS = 16;

const tables = new WeakMap<Cell, Map<string, Uint8Array>>();

/** The output's value for each combination of the connected inputs, of which the first is bit 0. */
export function truthTableOf(host: Host, output: string): Uint8Array {
  const { cell } = host.instance;
  const inputs = connectedPins(host, 'input');
  const known = tables.get(cell) ?? new Map<string, Uint8Array>();
  const key = `${output} ${inputs}`;
  const table = known.get(key) ?? tabulate(cell, inputs, output);
  tables.set(cell, known.set(key, table));
  return table;
}

function tabulate({ pins }: Cell, inputs: readonly string[], output: string): Uint8Array {
  const { logic = UNKNOWN, released = LOW } = pins.find(({ name }) => name === output) ?? {};
  const places = pins.map(({ name }) => inputs.indexOf(name));
  return new Uint8Array(2 ** inputs.length).map((_, row) => {
    const valueOf = (pin: number): Logic =>
      places[pin] >= 0 ? constant((row >> places[pin]) & 1) : UNKNOWN;
    const value = substitute(released, valueOf) === LOW ? substitute(logic, valueOf) : UNKNOWN;
    return value === LOW ? 0 : value === HIGH ? 1 : X;
  });
}
