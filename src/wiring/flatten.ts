import { InputError, type Place } from '../support/errors.js';
import { grouped, plural, quote, quoteSome } from '../support/wording.js';
import { BUFFER, type Cell, CONSTANT_CELLS } from './cell.js';
import { type Call, Module, NO_WIRE, type Wire } from './module.js';
import type { Instance, Wiring } from './wiring.js';

/** What a name stands for. Nothing if its instance can be left out. */
export type Resolver = (call: Call, place: Place) => Module | Cell | undefined;

const MOST_WIRES_AND_CELLS = 20_000_000;
const DEEPEST_HIERARCHY = 200;
const GENERATED_NAME = /(^|\/)(_\d+_($|\[)|\$|1'b)/;

/** Place-and-route tools connect these even where the library leaves them out. */
export const isPowerName = (name: string): boolean =>
  /^(V(DD|SS|CC|EE|PWR|GND|[PN][BW])|GND)/i.test(name);

export function flatten(top: Module, resolve: Resolver): Wiring {
  const flattener = new Flattener(resolve);
  const wires = flattener.expand(top, '', []);
  const ports = top.ports.map((port) => ({
    ...port,
    wires: port.wires.map((wire) => wires[wire]),
  }));
  return {
    name: top.name,
    file: top.place.file,
    ports,
    ...flattener.mergeJoined(ports.flatMap((port) => port.wires)),
  };
}

class Flattener {
  private readonly names: string[] = [];
  private readonly instances: (Instance & { wires: Wire[] })[] = [];
  private readonly joins: [Wire, Wire][] = [];
  private readonly open: Module[] = [];

  constructor(private readonly resolve: Resolver) {}

  /** `bound` has the outer wire for each of the module's own that a port connects. */
  expand(module: Module, path: string, bound: Wire[]): Wire[] {
    if (this.open.includes(module) || this.open.length > DEEPEST_HIERARCHY) {
      throw new InputError(
        `module ${quote(module.name)} contains itself, or lies too deep. Check the hierarchy.`,
        module.place,
      );
    }
    if (this.names.length + this.instances.length > MOST_WIRES_AND_CELLS) {
      throw new InputError(
        `the hierarchy has over ${grouped(MOST_WIRES_AND_CELLS)} nets and cells. Choose a smaller --top.`,
        module.place,
      );
    }
    this.open.push(module);
    const wires = module.names.map((name, wire) => bound[wire] ?? this.names.push(path + name) - 1);
    for (const [from, to] of module.joins) this.joins.push([wires[from], wires[to]]);
    for (const [index, call] of module.calls.entries()) {
      const place = { file: module.place.file, line: call.line };
      const type = this.resolve(call, place);
      if (!type) continue;
      const isAnonymous =
        call.name === '' && !(type instanceof Module) && type.origin === 'built-in';
      const name = isAnonymous ? '' : path + (call.name || `${type.name}$${index}`);
      if (type instanceof Module) {
        const inner: Wire[] = [];
        connect(
          call,
          type,
          type.ports.map((port) => port.wires),
          place,
          (bit, wire) => (inner[bit] = wires[wire]),
        );
        this.expand(type, `${name}/`, inner);
      } else {
        const onPins = new Array<Wire>(type.pins.length).fill(NO_WIRE);
        connect(
          call,
          type,
          type.ports.map((port) => port.pins),
          place,
          (pin, wire) => (onPins[pin] = wires[wire]),
        );
        this.instances.push({ cell: type, name, wires: onPins, place, initial: call.initial });
      }
    }
    this.open.pop();
    return wires;
  }

  /** Joined wires become the one with the best name. Two ports stay apart, with a buffer between. */
  mergeJoined(portWires: readonly Wire[]): Pick<Wiring, 'names' | 'aliases' | 'instances'> {
    const { names, instances } = this;
    const isPort = new Set(portWires);
    const parents = Int32Array.from(names.keys());
    const find = (wire: Wire): Wire => {
      while (parents[wire] !== wire) wire = parents[wire] = parents[parents[wire]];
      return wire;
    };
    const rank = (wire: Wire): number =>
      isPort.has(wire) ? 0 : GENERATED_NAME.test(names[wire]) ? 2 : 1;
    for (const join of this.joins) {
      const [from, to] = join.map(find);
      if (from === to) continue;
      if (isPort.has(from) && isPort.has(to))
        instances.push({ cell: BUFFER, name: '', wires: [to, from], place: {} });
      else if ((rank(from) - rank(to) || from - to) < 0) parents[to] = from;
      else parents[from] = to;
    }

    const isUsed = new Uint8Array(names.length);
    for (const wire of portWires) isUsed[wire] = 1;
    for (const { cell, wires } of instances) {
      wires.forEach((wire, pin) => {
        if (wire === NO_WIRE) return;
        wires[pin] = find(wire);
        if (!CONSTANT_CELLS.includes(cell)) isUsed[wires[pin]] = 1;
      });
    }
    const aliases = [...names.keys()]
      .filter((wire) => parents[wire] !== wire && isUsed[find(wire)])
      .map((wire) => [names[wire], find(wire)] as const);
    const taken = new Set<string>();
    for (const wire of new Set([...portWires, ...names.keys()])) {
      if (!isUsed[wire]) continue;
      while (taken.size === taken.add(names[wire]).size) names[wire] += '_';
    }
    // Synthesis leaves constants on wires that are only names.
    const kept = instances.filter(
      ({ cell, wires }) => !CONSTANT_CELLS.includes(cell) || isUsed[wires[0]],
    );
    return { names, aliases, instances: kept };
  }
}

/** Pairs each bit of the type's ports with the wire that the call gives it. */
function connect(
  call: Call,
  type: Module | Cell,
  bitsOfPorts: readonly (readonly number[])[],
  place: Place,
  bind: (bit: number, wire: Wire) => void,
): void {
  const refuse = (cause: string): never => {
    throw new InputError(`${quote(call.name || type.name)} ${cause}`, place);
  };
  const { ports } = type;
  if (!call.ports && call.connections.length > ports.length) {
    refuse(
      `has ${plural(call.connections.length, 'connection')}, but ${quote(type.name)} has ${plural(ports.length, 'port')}.`,
    );
  }
  call.connections.forEach((wires, position) => {
    const name = call.ports?.[position];
    const port = name === undefined ? position : ports.findIndex((other) => other.name === name);
    if (wires.length === 0 || (port < 0 && isPowerName(name ?? ''))) return;
    if (port < 0) {
      refuse(
        `connects ${quote(name ?? '')}, but ${quote(type.name)} has only ${quoteSome(
          ports.map((other) => other.name),
          12,
        )}.`,
      );
    }
    const bits = bitsOfPorts[port];
    if (wires.length < bits.length) {
      refuse(
        `connects ${plural(wires.length, 'bit')} to ${quote(ports[port].name)}, which has ${bits.length}. Make the widths agree.`,
      );
    }
    // As in Verilog, a wider connection loses its leftmost bits.
    bits.forEach((bit, at) => {
      const wire = wires[wires.length - bits.length + at];
      if (wire !== NO_WIRE) bind(bit, wire);
    });
  });
}
