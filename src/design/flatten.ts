import { indices } from '../support/arrays.js';
import { InputError, type Place } from '../support/errors.js';
import { claimName } from '../support/free-name.js';
import { quote } from '../support/wording.js';
import { BUFFER, CONSTANT_CELLS, pinsTowards } from './cell.js';
import { type Binder, connect } from './connect.js';
import { checkHierarchy, type Resolver } from './hierarchy-size.js';
import { asLiteral, STATE } from './logic.js';
import { Module, NO_WIRE, type Wire } from './module.js';
import { isPowerName } from './supplies.js';
import type { Instance, CellNetlist } from './cell-netlist.js';

const GENERATED_NAME = /(^|\/)(_\d+_($|\[)|\$|1'b)/;

/** The reader of a cell's model judges the gates that drive its inputs, since some are harmless. */
export function flatten(top: Module, resolve: Resolver, isModel = false): CellNetlist {
  checkHierarchy(top, resolve);
  const flattener = new Flattener(resolve);
  const wires = flattener.expand(top, '', [], isModel);
  const ports = top.ports
    .filter((port) => port.wires.length > 0)
    .map((port) => ({ ...port, wires: port.wires.map((wire) => wires[wire]) }));
  return {
    name: top.name,
    file: top.place.file,
    ports,
    byPosition: flattener.byPosition,
    modules: flattener.modules,
    ...flattener.mergeJoined(ports.flatMap((port) => port.wires)),
  };
}

const unconnected = (): Wire => NO_WIRE;

type OpenInstance = Instance & { wires: Wire[]; initial?: number };

/** Returns what refuses a driver on one of the module's own inputs. */
function inputGuard({ ports, names }: Module): (wire: Wire, driver: string, place: Place) => void {
  const inputs = new Set(
    ports.flatMap(({ name, direction, wires }) =>
      direction === 'input' && !isPowerName(name) ? wires : [],
    ),
  );
  return (wire, driver, place) => {
    if (!inputs.has(wire)) return;
    throw new InputError(
      `net ${quote(names[wire])} is an input, but is also driven by ${driver ? quote(driver) : 'an assignment'}. Remove that driver, or make the port an output.`,
      place,
    );
  };
}

class Flattener {
  private readonly names: string[] = [];
  private readonly instances: OpenInstance[] = [];
  private readonly initial = new Map<Wire, number>();
  private readonly joins: [Wire, Wire, Place][] = [];
  private readonly supplies = new Map<Wire, number>();
  readonly byPosition: string[] = [];
  readonly modules = new Map<string, string>();

  constructor(private readonly resolve: Resolver) {}

  /** `bound` has the outer wire for each of the module's own that a port connects. */
  expand(module: Module, path: string, bound: Wire[], isModel = false): Wire[] {
    const wires = module.names.map((name, wire) => bound[wire] ?? this.names.push(path + name) - 1);
    const { file } = module.place;
    const checkDriver = inputGuard(module);
    for (const [wire, value] of module.initial) this.initial.set(wires[wire], value);
    for (const [from, to, line] of module.joins) {
      checkDriver(to, '', { file, line });
      this.joins.push([wires[from], wires[to], { file, line }]);
    }
    // One binder serves all the calls, of which there may be millions.
    let inner: Wire[] = [];
    let driver = '';
    let place = module.place;
    const binder: Binder = {
      bind: (bit, wire, isAlwaysDriven) => {
        if (isAlwaysDriven && !isModel) checkDriver(wire, driver, place);
        inner[bit] = wires[wire];
      },
      supply: (level, wire) => wire !== NO_WIRE && this.supplies.set(wires[wire], level),
    };
    for (let index = 0; index < module.calls.length; index++) {
      const call = module.calls[index];
      place = { file, line: call.line };
      const type = this.resolve(call, place);
      if (!type) continue;
      const isAnonymous =
        call.name === '' && !(type instanceof Module) && type.origin === 'built-in';
      const name = isAnonymous ? '' : path + (call.name || `${type.name}$${index}`);
      inner = type instanceof Module ? [] : type.pins.map(unconnected);
      driver = call.name || type.name;
      connect(call, type, place, binder);
      if (type instanceof Module) {
        this.modules.set(name, type.name);
        this.expand(type, `${name}/`, inner);
      } else {
        const { overrides } = call;
        this.add({
          cell: type,
          name,
          wires: inner,
          place,
          initial: type.storage?.initial,
          overrides,
        });
        if (type.lacksOrder && !call.ports && call.connections.length > 1)
          this.byPosition.push(name);
      }
    }
    return wires;
  }

  private add(whole: OpenInstance): void {
    const { cell, name, place } = whole;
    if (!cell.slices) return void this.instances.push(whole);
    const wires = new Map(cell.pins.map((pin, index) => [pin.name, whole.wires[index]]));
    const pins = cell.slices.flatMap((slice) => slice.cell.pins);
    const read = new Set(pins.flatMap((pin) => (pin.direction === 'input' ? pin.name : [])));
    // What one slice passes to another needs a wire, even if the instance has none there.
    for (const pin of pins) {
      if (pin.direction === 'output' && read.has(pin.name) && (wires.get(pin.name) ?? -1) < 0)
        wires.set(pin.name, this.names.push(`${name}/${pin.name}`) - 1);
    }
    for (const slice of cell.slices) {
      this.instances.push({
        cell: slice.cell,
        name: slice.label ? `${name}/${slice.label}` : name,
        wires: slice.cell.pins.map((pin) => wires.get(pin.name) ?? NO_WIRE),
        place,
        whole,
      });
    }
  }

  /** An initial value may be given on any name of the net that shows the stored bit. */
  private initialise(find: (wire: Wire) => Wire): void {
    const initial = new Map([...this.initial].map(([wire, value]) => [find(wire), value]));
    for (const instance of initial.size > 0 ? this.instances : []) {
      instance.cell.pins.forEach(({ logic }, pin) => {
        const shown = logic && asLiteral(logic);
        const wire = instance.wires[pin];
        const value = this.initial.get(wire) ?? (wire < 0 ? undefined : initial.get(find(wire)));
        if (shown?.pin === STATE && value !== undefined)
          instance.initial = value ^ Number(shown.inverted);
      });
    }
  }

  /** An assignment passes values one way, so a wire with other drivers too cannot merge with its source. */
  private sharedTargets(): (wire: Wire) => boolean {
    const sources = new Map<Wire, Wire | 'several'>();
    for (const [from, to] of this.joins)
      sources.set(to, (sources.get(to) ?? from) === from ? from : 'several');
    for (const { cell, wires } of sources.size > 0 ? this.instances : []) {
      for (const pin of pinsTowards(cell, 'output'))
        if (sources.has(wires[pin])) sources.set(wires[pin], 'several');
    }
    return (wire) => sources.get(wire) === 'several';
  }

  /** Joined wires become the one with the best name. Two ports stay apart, with a buffer between. */
  mergeJoined(
    portWires: readonly Wire[],
  ): Pick<CellNetlist, 'names' | 'aliases' | 'drivenAs' | 'instances' | 'supplies'> {
    const { names, instances } = this;
    const isPort = new Set(portWires);
    const parents = indices(names.length);
    const find = (wire: Wire): Wire => {
      while (parents[wire] !== wire) wire = parents[wire] = parents[parents[wire]];
      return wire;
    };
    const rank = (wire: Wire): number =>
      isPort.has(wire) ? 0 : GENERATED_NAME.test(names[wire]) ? 2 : 1;
    const isShared = this.sharedTargets();
    for (const [source, target, place] of this.joins) {
      const [from, to] = [find(source), find(target)];
      if (from === to) continue;
      if ((isPort.has(from) && isPort.has(to)) || isShared(target))
        instances.push({ cell: BUFFER, name: '', wires: [to, from], place });
      else if ((rank(from) - rank(to) || from - to) < 0) parents[to] = from;
      else parents[from] = to;
    }
    this.initialise(find);

    const drivenAs = new Map<Wire, string>();
    const isUsed = new Uint8Array(names.length);
    for (const wire of portWires) isUsed[wire] = 1;
    for (const { cell, wires } of instances) {
      const isConstant = wires.length === 1 && CONSTANT_CELLS.includes(cell);
      for (let pin = 0; pin < wires.length; pin++) {
        if (wires[pin] === NO_WIRE) continue;
        if (parents[wires[pin]] !== wires[pin] && cell.pins[pin].direction === 'output')
          drivenAs.set(find(wires[pin]), names[wires[pin]]);
        wires[pin] = find(wires[pin]);
        if (!isConstant) isUsed[wires[pin]] = 1;
      }
    }
    const aliases: [string, Wire][] = [];
    for (let wire = 0; wire < names.length; wire++)
      if (parents[wire] !== wire && isUsed[find(wire)]) aliases.push([names[wire], find(wire)]);
    const taken = new Set<string>();
    for (const wire of isPort) names[wire] = claimName(names[wire], taken);
    for (let wire = 0; wire < names.length; wire++)
      if (isUsed[wire] && !isPort.has(wire)) names[wire] = claimName(names[wire], taken);
    // Synthesis leaves constants on wires that are only names.
    const kept = instances.filter(
      ({ cell, wires }) => wires.length > 1 || !CONSTANT_CELLS.includes(cell) || isUsed[wires[0]],
    );
    const supplies = new Map([...this.supplies].map(([wire, level]) => [find(wire), level]));
    return { names, aliases, drivenAs, instances: kept, supplies };
  }
}
