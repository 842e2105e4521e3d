import { driverOfLine, gateOfLine, type Line } from '../../encodings/graph.js';
import { injectedLine, injectedValue, type Injection, injection } from '../../encodings/target.js';
import { netName, Part } from '../circuit/compile.js';
import { labelOf } from '../design/cell-netlist.js';
import { instanceName } from '../explain/names.js';
import { equivalenceClasses } from '../models/faults/collapse.js';
import { LineNames } from '../models/faults/line-names.js';
import type { Assembly } from '../protocol/assemble.js';
import { once } from '../support/once.js';
import { designerNames, isNumbered, moduleOf, modulesOfCells } from './designer-names.js';
import { TOP_MODULE } from './page/data.js';
import { nearestEnds, registerOfBit } from './registers.js';
import type { FaultResult } from './results.js';

/** Where a fault lies. */
export interface Site {
  /** The first line in the fault's name, and whether the name is just that and a suffix. */
  readonly line?: Line;
  readonly isOneLine: boolean;
  /** What the designer calls the net of that line. */
  readonly net: string;
  readonly module: string;
  /** On request: the register or output port that it lies in, or feeds most directly. */
  readonly register?: string;
  /** The kind of gate or cell. */
  readonly gate: string;
  /** One for each other net with a designer's name, which collapsing would hide. */
  readonly equivalents: readonly Equivalent[];
}

/** A fault that is collapsed into a listed one. */
interface Equivalent extends Pick<Site, 'net' | 'module'> {
  readonly fault: string;
}

const NOWHERE: Site = {
  isOneLine: false,
  net: '',
  module: TOP_MODULE,
  gate: 'unknown',
  equivalents: [],
};

/** Finds faults of any model by the first line in each name. A branch lies in the gate that reads it. */
export function findSites(
  assembly: Assembly,
  faults: readonly string[],
  hasRegisters = false,
): Site[] {
  const { design } = assembly;
  const { graph, netlist, netOfGate, parts } = design;
  const lines = new LineNames(design);
  const addsNames = hasNamesToAdd(assembly);
  const { nets, modules } = addsNames ? namesIn(assembly) : NO_NAMES;
  const classes = once(() => equivalenceClasses(design));
  const listed = once(() => new Set(faults));

  function placeOf(line: Line): Pick<Site, 'net' | 'module' | 'gate'> {
    const [name, gate] = [netName(design, driverOfLine(graph, line)), gateOfLine(graph, line)];
    const net = nets.get(name) ?? name;
    if (parts[gate] === Part.Output) return { net, module: TOP_MODULE, gate: 'OUTPUT' };
    const [owner, label] = [netOfGate[gate], instanceName(design, gate)];
    return {
      net,
      module: modules.get(label) ?? moduleOf(label),
      gate: netlist.cells.get(owner)?.type ?? netlist.driverOf[owner]?.kind ?? 'undriven',
    };
  }

  const ends = hasRegisters ? nearestEnds(design) : [];
  function registerOf(line: Line): string | undefined {
    const end = ends[gateOfLine(graph, line)];
    return end && registerOfBit(nets.get(end) ?? end);
  }

  function equivalentsOf(stuck: Injection, ownNet: string): Equivalent[] {
    const byNet = new Map<string, Equivalent>();
    for (const other of classes()(stuck)) {
      const { net, module } = placeOf(injectedLine(other));
      if (net === ownNet || isNumbered(net)) continue;
      const fault = `${lines.nameOf(injectedLine(other))} /${injectedValue(other)}`;
      if (!listed().has(fault)) byNet.set(net, { fault, net, module });
    }
    return [...byNet.values()];
  }

  return faults.map((fault) => {
    const whole = lines.find(fault.replace(/ \/\w+$/, ''));
    const line = whole ?? lines.find(fault.split(/ |->/, 1)[0]);
    if (line === undefined) return NOWHERE;
    const [place, isOneLine] = [placeOf(line), whole !== undefined];
    const equivalents =
      addsNames && isOneLine && / \/[01]$/.test(fault)
        ? equivalentsOf(injection(line, Number(fault.at(-1))), place.net)
        : [];
    return { line, isOneLine, ...place, register: registerOf(line), equivalents };
  });
}

/** Without cells or modules, a fault's name says it all. */
export function hasNamesToAdd({ design: { netlist }, mode, cellNetlist }: Assembly): boolean {
  const hasPath = (name: string): boolean => moduleOf(name) !== TOP_MODULE;
  if (netlist.cells.size > 0) return true;
  if (mode && cellNetlist().instances.some(({ name }) => hasPath(name))) return true;
  return [...netlist.netsByName.keys()].some(hasPath);
}

/** The results as a report has them, each with its net, the path of its module and perhaps its register. */
export function withSites(
  assembly: Assembly,
  faults: readonly FaultResult[],
  hasRegisters: boolean,
): readonly FaultResult[] {
  if (!hasRegisters && !hasNamesToAdd(assembly)) return faults;
  const sites = findSites(
    assembly,
    faults.map(({ fault }) => fault),
    hasRegisters,
  );
  const pathOf = (module: string): string => module.slice(0, -1);
  return faults.map((result, at) => {
    const { net, module, register } = sites[at];
    const equivalents = sites[at].equivalents.map((one) => ({
      ...one,
      module: pathOf(one.module),
    }));
    return {
      ...result,
      net,
      module: pathOf(module),
      ...(register && { register }),
      ...(equivalents.length > 0 && { equivalents }),
    };
  });
}

/** By our name of a net, the designer's. By the label of a cell, its module. */
type Names = Readonly<Record<'nets' | 'modules', ReadonlyMap<string, string>>>;

const NO_NAMES: Names = { nets: new Map(), modules: new Map() };

function namesIn(assembly: Assembly): Names {
  const cellNetlist = assembly.cellNetlist();
  const known = designerNames(cellNetlist);
  const nets = new Map<string, string>();
  cellNetlist.names.forEach((name, wire) => name !== known[wire] && nets.set(name, known[wire]));
  const modules = new Map<string, string>();
  for (const [instance, module] of modulesOfCells(cellNetlist, known))
    modules.set(labelOf(cellNetlist, instance), module);
  return { nets, modules };
}
