// Synthesis numbers the cells and most nets. What is left of the designer's names is on the other nets.
import { type CellNetlist, connectionsOf, type Instance } from '../design/cell-netlist.js';
import { pinsTowards } from '../design/cell.js';
import { NO_WIRE, type Wire } from '../design/module.js';
import { groupBy } from '../support/arrays.js';
import { TOP_MODULE } from './page/data.js';

/** Our reader joins a path with slashes, and Yosys with dots. `x.4` is only a name. */
const PATH = /^(?:[A-Za-z_][\w$[\]]*(?:\/|\.(?!\d)))+/;
/** The names that Yosys and OpenROAD make up. */
const NUMBERED = /(^|\/)(_\d+_($|\[)|net\d+$|\$|1'b)/;

export const isNumbered = (name: string): boolean => NUMBERED.test(name);

export const moduleOf = (name: string): string =>
  PATH.exec(name)?.[0].replaceAll('.', '/') ?? TOP_MODULE;

/** By wire: the name that it has in the module that drives it, if the netlist tells. */
export function designerNames(cellNetlist: CellNetlist): string[] {
  const { names, aliases, drivenAs, ports } = cellNetlist;
  const known = [...names];
  const { isRead } = connectionsOf(cellNetlist);
  const aliasesOf = groupBy(aliases, ([, wire]) => wire);
  // No module reads such an output, so each of its names is on its way out of the one that drives it.
  for (const wire of ports.flatMap((port) => (port.direction === 'output' ? port.wires : []))) {
    for (const [name] of (!isRead[wire] && aliasesOf.get(wire)) || [])
      if (!isNumbered(name) && isInside(name, known[wire])) known[wire] = name;
  }
  for (const [wire, name] of drivenAs ?? [])
    if (!isNumbered(name) && !(isInside(known[wire], name) && !isRead[wire])) known[wire] = name;
  return known;
}

const isInside = (name: string, other: string): boolean =>
  moduleOf(name) !== moduleOf(other) && moduleOf(name).startsWith(moduleOf(other));

/**
 * A cell lies in the module of the net that it drives. If that net is only numbered, the cell lies
 * in the innermost module that holds all of the logic that it feeds.
 */
export function modulesOfCells(
  cellNetlist: CellNetlist,
  netNames: readonly string[],
): Map<Instance, string> {
  const modules = new Map<Instance, string>();
  const numbered = new Set<Instance>();
  for (const instance of cellNetlist.instances) {
    const own = moduleOf(instance.name);
    const outputs = wiresOf(instance, 'output').map((wire) => netNames[wire]);
    const named = outputs.find((name) => !isNumbered(name));
    // Synthesis leaves a black box its name.
    if (instance.cell.origin === 'black box' || outputs.length === 0) modules.set(instance, own);
    else if (named === undefined) numbered.add(instance);
    else modules.set(instance, moduleOf(named).startsWith(own) ? moduleOf(named) : own);
  }

  const { drivers } = connectionsOf(cellNetlist);
  for (const waiting = [...modules.keys()]; waiting.length > 0;) {
    const reader = waiting.pop() as Instance;
    const fed = modules.get(reader) as string;
    for (const wire of wiresOf(reader, 'input')) {
      for (const { instance } of drivers[wire] ?? []) {
        if (!numbered.has(instance)) continue;
        // A boundary that the netlist has kept is not crossed.
        const own = moduleOf(instance.name);
        const offered = own === moduleOf(reader.name) ? fed : own;
        const common = commonModule(modules.get(instance) ?? offered, offered);
        if (common === modules.get(instance)) continue;
        modules.set(instance, common);
        waiting.push(instance);
      }
    }
  }
  for (const instance of numbered)
    if (!modules.has(instance)) modules.set(instance, moduleOf(instance.name));
  return modules;
}

const wiresOf = ({ cell, wires }: Instance, direction: 'input' | 'output'): Wire[] =>
  pinsTowards(cell, direction)
    .map((pin) => wires[pin])
    .filter((wire) => wire !== NO_WIRE);

function commonModule(module: string, other: string): string {
  while (!other.startsWith(module)) module = module.replace(/[^/]*\/$/, '');
  return module;
}
