import { InputError, type Place } from '../support/errors.js';
import { checkLimit } from '../support/limits.js';
import { suggest } from '../support/suggest.js';
import { plural, quote, quoteSome } from '../support/wording.js';
import { type Cell, CONSTANT_CELLS } from './cell.js';
import { flatten } from './flatten.js';
import { isPowerName } from './supplies.js';
import { UNKNOWN } from './logic.js';
import { cellOfModel } from './model.js';
import { type Call, type Definition, type Definitions, Module } from './module.js';
import { normalForm, normalise } from './normal-form.js';
import { wordLevelCell } from './not-a-netlist.js';
import type { Override } from './parameters.js';
import type { CellNetlist } from './cell-netlist.js';
import { yosysCell } from './yosys-cells.js';

/** Finds what each instance is, in the design's files or else the libraries, and flattens it all. */
export class Elaborator {
  private readonly resolved = new Map<string, Module | Cell>();
  private readonly parameterised = new Map<string, Module | Cell>();
  private readonly resolving = new Set<string>();

  constructor(
    private readonly design: Definitions,
    private readonly library: Definitions,
  ) {}

  cellNetlist(top: string | undefined, place: Place): CellNetlist {
    const name = top ?? this.soleRoot(place);
    const module = this.design.get(name);
    if (module instanceof InputError) throw module;
    if (module instanceof Module) {
      const cellNetlist = flatten(module, this.resolve);
      normalise(cellNetlist);
      // This object lives as long as the circuit, and a flat netlist's top is as large as that.
      if (!this.library.has(name)) this.design.delete(name);
      return cellNetlist;
    }
    const modules = [...this.design.keys()];
    const remedy = suggest(name, modules, `It has ${quoteSome(modules)}.`);
    throw new InputError(`the design has no module ${quote(name)}. ${remedy}`, place);
  }

  /** The libraries' cells that can be used. */
  libraryCells(): Cell[] {
    // A model that a library's cells only wrap, one for each drive strength, is no cell of the chip.
    const wrapped = new Set([...this.library.values()].flatMap(wrappedBy));
    return [...this.library.keys()].flatMap((name) => {
      if (wrapped.has(name)) return [];
      try {
        const type = this.typeNamed(name);
        return type instanceof Module || !type || type.slices ? [] : [normalForm(type)];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
  }

  private soleRoot(place: Place): string {
    const definitions = [...this.design];
    const called = new Set<Call['type']>();
    for (const [, one] of definitions)
      for (const { type } of one instanceof Module ? one.calls : []) called.add(type);
    const roots = definitions.filter(
      ([name, one]) => !called.has(name) && (one instanceof Module || one instanceof InputError),
    );
    const likely = roots.filter(
      ([, one]) => !(one instanceof Module && (one.isCell || one.isEmpty)),
    );
    const candidates = likely.length > 0 ? likely : roots;
    if (candidates.length === 1) return candidates[0][0];
    // A module that could not be read may well be the one that holds the others.
    for (const [, one] of candidates) if (one instanceof InputError) throw one;
    if (definitions.length === 0) throw new InputError('there is no module here.', place);
    const names = (candidates.length > 0 ? candidates : definitions).map(([name]) => name);
    throw new InputError(
      `any of ${quoteSome(names)} could be the top module. Choose with --top.`,
      place,
    );
  }

  private readonly resolve = (call: Call, place: Place): Module | Cell | undefined => {
    if (typeof call.type !== 'string') return call.type;
    const type =
      (call.overrides && this.withOverrides(call.type, call.overrides, place)) ??
      this.typeNamed(call.type);
    if (type) return type;
    // Fillers and taps are in no library of logic, and touch no signal.
    if (
      call.connections.every(
        (wires, at) => wires.length === 0 || isPowerName(call.ports?.[at] ?? ''),
      )
    )
      return undefined;
    if (call.type.startsWith('$')) throw wordLevelCell(call.type, place);
    const advice =
      'Name its library with --lib, add its file, or declare it as an empty module to make it a black box.';
    const remedy = suggest(call.type, [...this.design.keys(), ...this.library.keys()], '');
    throw new InputError(
      `nothing defines ${quote(call.type)}. ${remedy}${remedy && ' '}${advice}`,
      place,
    );
  };

  private typeNamed(name: string): Module | Cell | undefined {
    const type = this.resolved.get(name) ?? this.interpret(name);
    if (type) this.resolved.set(name, type);
    return type;
  }

  private definitionOf(name: string): { found?: Definition; fromLibrary: boolean } {
    const [own, offered] = [this.design.get(name), this.library.get(name)];
    // A netlist may declare the library's cells as empty modules. That also makes a black box of
    // a cell that the library cannot model.
    const yields = own instanceof Module && own.isEmpty && !(offered instanceof InputError);
    const fromLibrary = offered !== undefined && (!own || yields);
    return { found: fromLibrary ? offered : own, fromLibrary };
  }

  /** Nothing if the overrides change nothing, as a delay does. */
  private withOverrides(
    name: string,
    overrides: readonly Override[],
    place: Place,
  ): Module | Cell | undefined {
    const key = JSON.stringify([name, overrides]);
    if (this.parameterised.has(key)) return this.parameterised.get(key);
    const { found, fromLibrary } = this.definitionOf(name);
    if (!found || found instanceof InputError) return undefined;
    const named = namedOverrides(found, overrides, place);
    if (named.length === 0 || !(found instanceof Module && found.withOverrides)) return undefined;
    checkLimit('parameterSets', this.parameterised.size + 1, `module ${quote(name)}`, place);
    const type = this.typeOfModule(found.withOverrides(named), fromLibrary);
    this.parameterised.set(key, type instanceof Module ? type : { ...type, isParameterised: true });
    return this.parameterised.get(key);
  }

  private interpret(name: string): Module | Cell | undefined {
    const { found, fromLibrary } = this.definitionOf(name);
    if (found instanceof InputError) throw found;
    return found instanceof Module
      ? this.typeOfModule(found, fromLibrary)
      : (found ?? yosysCell(name));
  }

  private typeOfModule(found: Module, fromLibrary: boolean): Module | Cell {
    const { name } = found;
    if (found.isEmpty) return yosysCell(name) ?? { ...blackBox(found), isOwn: !fromLibrary };
    const hasSwitches = found.calls.some(
      ({ type }) => typeof type !== 'string' && type.name === 'switch',
    );
    if (this.resolving.has(name) || !(fromLibrary || found.isCell || hasSwitches)) return found;
    checkLimit('hierarchyDepth', this.resolving.size, `module ${quote(name)}`, found.place);
    this.resolving.add(name);
    try {
      const origin = fromLibrary || found.isCell ? 'library' : 'built-in';
      const cell = cellOfModel(flatten(found, this.resolve, true), origin);
      return cell ? { ...cell, isOwn: !fromLibrary } : found;
    } finally {
      this.resolving.delete(name);
    }
  }
}

/** The module after which this one is named, if that is its only part. */
function wrappedBy(definition: Definition): string[] {
  if (!(definition instanceof Module)) return [];
  const [only, ...others] = definition.calls.filter(
    ({ type }) => typeof type === 'string' || !CONSTANT_CELLS.includes(type),
  );
  return others.length === 0 &&
    typeof only?.type === 'string' &&
    definition.name.startsWith(only.type)
    ? [only.type]
    : [];
}

/** Gives each override its parameter's name. What a black box does not declare is only handed on. */
function namedOverrides(
  type: Module | Cell,
  overrides: readonly Override[],
  place: Place,
): Override[] {
  const module = type instanceof Module ? type : undefined;
  const names = module?.parameterNames ?? [];
  return overrides.flatMap(({ path: given, value }, position) => {
    const path = given.length > 0 ? given : names.slice(position, position + 1);
    if (path.length > 1 ? module && !module.isEmpty : names.includes(path[0]))
      return [{ path, value }];
    // On a type without parameters, values by position are delays.
    if (module?.isEmpty || (given.length === 0 && names.length === 0)) return [];
    const cause =
      given.length === 0
        ? `has only ${plural(names.length, 'parameter')}`
        : `has no parameter ${quote(given.join('.'))}`;
    const remedy = module?.withOverrides
      ? suggest(given[0] ?? '', names, 'Remove the value from the instance.')
      : 'Give its Verilog model with --lib, or flatten the design with Yosys.';
    throw new InputError(`${quote(type.name)} ${cause}. ${remedy}`, place);
  });
}

function blackBox({ name, names, ports, isCell, isBlackBox }: Module): Cell {
  const signals = ports.filter((port) => port.direction === 'output' || !isPowerName(port.name));
  // An empty cell on one net is a bus keeper or a diode, as it is in Liberty.
  const isKeeper = isCell && !isBlackBox && signals.flatMap(({ wires }) => wires).length === 1;
  const pins = ports.flatMap((port) => {
    const isPower = port.direction !== 'output' && isPowerName(port.name);
    const direction =
      isPower || (isKeeper && port.direction === 'inout')
        ? ('passive' as const)
        : port.direction === 'input'
          ? ('input' as const)
          : ('output' as const);
    // An inout may drive at any time, or not.
    return port.wires.map((wire) => ({
      name: names[wire],
      direction,
      ...(port.direction === 'inout' && { released: UNKNOWN }),
    }));
  });
  let next = 0;
  return {
    origin: 'black box',
    name,
    pins,
    ports: ports.map((port) => ({ name: port.name, pins: port.wires.map(() => next++) })),
    isDiode: isKeeper && signals[0].direction === 'input',
  };
}
