import { BUFFER, type Cell } from './cell.js';
import { clockedFlipFlop } from './from-netlist.js';
import { NO_WIRE, type Port, type Wire } from './module.js';
import type { Instance, CellNetlist } from './cell-netlist.js';

/** Makes a changed copy of a design. Wires and instances share one set of names, as in Verilog. */
export class Editor {
  readonly instances: Instance[] = [];
  /** By instance of the original: the one that took its place, where that is another. */
  readonly successors = new Map<Instance, Instance>();
  private readonly names: string[];
  private readonly ports: Port[];
  private readonly taken: Set<string>;
  private readonly lastNumbers = new Map<string, number>();
  /** By the name of a power pin: the wire that the design has there. */
  private readonly supplies = new Map<string, Wire>();

  /** The copy starts with no instances. */
  constructor(readonly original: CellNetlist) {
    this.names = [...original.names];
    this.ports = [...original.ports];
    const others = [...original.ports, ...original.instances].map(({ name }) => name);
    for (const { cell, wires } of original.supplies?.size ? original.instances : []) {
      wires.forEach(
        (wire, pin) =>
          original.supplies?.has(wire) &&
          cell.pins[pin].direction === 'passive' &&
          this.supplies.set(cell.pins[pin].name, wire),
      );
    }
    this.taken = new Set([...original.names, ...others]);
  }

  get result(): CellNetlist {
    const { names, ports, instances } = this;
    return { ...this.original, names, ports, instances };
  }

  freshName(wanted: string): string {
    let name = wanted;
    let number = this.lastNumbers.get(wanted) ?? 1;
    while (this.taken.has(name)) name = `${wanted}_${++number}`;
    if (name !== wanted) this.lastNumbers.set(wanted, number);
    this.taken.add(name);
    return name;
  }

  addWire(name: string): Wire {
    return this.names.push(this.freshName(name)) - 1;
  }

  addPort(name: string, direction: Port['direction']): Wire {
    const wire = this.addWire(name);
    this.ports.push({ name: this.names[wire], direction, wires: [wire] });
    return wire;
  }

  /** Its wire stays, as an inner one. */
  removePort(name: string): void {
    this.ports.splice(
      this.ports.findIndex((port) => port.name === name),
      1,
    );
  }

  /** Lets an output show another wire, which takes over its name. Its readers keep the old one. */
  moveOutput(wire: Wire, successor: Wire): void {
    const name = this.names[wire];
    this.names[wire] = this.freshName(`${name.replace(/\[(-?\d+)\]$/, '_$1')}_function`);
    this.names[successor] = name;
    const at = this.ports.findIndex(({ wires }) => wires.includes(wire));
    const { wires } = this.ports[at];
    this.ports[at] = { ...this.ports[at], wires: wires.with(wires.indexOf(wire), successor) };
  }

  /** `wires` has them by pin. Power pins connect themselves. */
  add(cell: Cell, name: string, wires: Iterable<readonly [number, Wire]>): Instance {
    const byPin = new Map(wires);
    const instance = {
      cell,
      name,
      wires: cell.pins.map((one, pin) => byPin.get(pin) ?? this.supplies.get(one.name) ?? NO_WIRE),
      place: {},
    };
    this.instances.push(instance);
    return instance;
  }

  /** Takes over an instance of the original, with those changes. */
  keep(instance: Instance, changes?: Partial<Instance>): void {
    const kept = changes ? { ...instance, ...changes } : instance;
    if (changes) this.successors.set(instance, kept);
    this.instances.push(kept);
  }
}

/** The design with a buffer and a new name for each output that is another port too. */
export function withSeparatePorts(cellNetlist: CellNetlist): CellNetlist {
  let editor: Editor | undefined;
  const seen = new Set(
    cellNetlist.ports.flatMap(({ direction, wires }) => (direction === 'output' ? [] : wires)),
  );
  const ports = cellNetlist.ports.map((port) => {
    const [wire] = port.wires;
    if (port.direction !== 'output' || port.range || seen.size < seen.add(wire).size) return port;
    editor ??= new Editor(cellNetlist);
    const copy = editor.addWire(`${port.name}_PO`);
    editor.add(BUFFER, '', [copy, wire].entries());
    return { ...port, name: editor.result.names[copy], wires: [copy] };
  });
  if (!editor) return cellNetlist;
  return { ...editor.result, ports, instances: [...cellNetlist.instances, ...editor.instances] };
}

/** The design with a new input, `clock`, for the flip-flops that have none. */
export function withClock(cellNetlist: CellNetlist): CellNetlist {
  const lacksClock = ({ cell: { storage } }: Instance): boolean =>
    storage?.kind === 'flip-flop' && !storage.clock;
  if (!cellNetlist.instances.some(lacksClock)) return cellNetlist;
  const editor = new Editor(cellNetlist);
  const [clock, cell] = [editor.addPort('clock', 'input'), clockedFlipFlop(false)];
  for (const instance of cellNetlist.instances) {
    editor.instances.push(
      lacksClock(instance) ? { ...instance, cell, wires: [...instance.wires, clock] } : instance,
    );
  }
  return editor.result;
}
