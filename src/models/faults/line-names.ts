import {
  driverOfLine,
  type Gate,
  type Line,
  NO_PIN,
  type Pin,
  pinOfLine,
  stemLine,
} from '../../../encodings/graph.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import { lineIntoPin } from '../../circuit/lines.js';
import { groupByKey } from '../../support/arrays.js';
import { once } from '../../support/once.js';

/** So few are listed again sooner than they are kept. */
const FEW_BRANCHES = 16;

/** Where a net is read: by what, and on which of its pins if it reads the net more than once. */
interface Reading {
  readonly reader: string;
  readonly position: number;
  repeated: boolean;
}

/**
 * Atalanta's names for lines: `a` for a stem, `a->y` or `a->y(2)` for a branch. A line on a pin of
 * a library cell has the pin's name, such as `u12/A`.
 */
export class LineNames {
  private readonly readingsOfGate = new Map<Gate, Map<Pin, Reading>>();

  private readonly branchesOfGate = new Map<Gate, Map<string, Pin>>();
  /** By instance: the nets that its gates belong to, and, once asked for, the lines on its pins. */
  private readonly instances = once(() => this.listInstances());
  private readonly gatesOfNet = once(() =>
    groupByKey(this.design.netOfGate, this.design.netlist.netCount),
  );

  constructor(private readonly design: Design) {}

  nameOf(line: Line): string {
    const { design } = this;
    const driver = driverOfLine(design.graph, line);
    const pin = pinOfLine(design.graph, line);
    const onCell = pin === NO_PIN ? this.outputName(driver) : this.inputName(pin);
    if (onCell !== undefined) return onCell;
    const reading = pin === NO_PIN ? undefined : this.readings(driver).get(pin);
    const net = netName(design, driver);
    // An escaped Verilog name may spell a pin or a branch, and then needs telling apart from it.
    if (!reading) return this.findPin(net) !== undefined ? `\\${net}` : net;
    const branch = `${net}->${reading.reader}`;
    const isShared =
      reading.repeated ||
      design.netlist.netsByName.has(branch) ||
      (branch.endsWith(')') && this.branches(driver).get(reading.reader) !== pin);
    return isShared ? `${branch}(${reading.position})` : branch;
  }

  find(name: string): Line | undefined {
    const { gateOfNet } = this.design;
    const onCell = this.findPin(name);
    if (onCell !== undefined) return onCell;
    const stem = this.netNamed(name) ?? this.netNamed(name.replace(/^\\/, ''));
    if (stem !== undefined) return stemLine(gateOfNet[stem]);
    // A net's own name may hold an arrow, so try each.
    for (let arrow = name.indexOf('->'); arrow >= 0; arrow = name.indexOf('->', arrow + 1)) {
      const net = this.netNamed(name.slice(0, arrow).trim());
      if (net === undefined) continue;
      const pin = this.branches(gateOfNet[net]).get(name.slice(arrow + 2).trim());
      if (pin !== undefined) return lineIntoPin(this.design, pin);
    }
    return undefined;
  }

  /** The names of what reads the gate, as they stand after the arrow. */
  readersOf(gate: Gate): string[] {
    return [...new Set(Array.from(this.readings(gate).values(), ({ reader }) => reader))];
  }

  /** The names of the pins of library cells. */
  pinNames(): Iterable<string> {
    const { gateCount, fanins } = this.design.graph;
    const outputs = Array.from({ length: gateCount }, (_, gate) => this.outputName(gate));
    const inputs = Array.from(fanins, (_, pin) => this.inputName(pin));
    return new Set([...outputs, ...inputs].filter((name) => name !== undefined));
  }

  netNamed(name: string): Net | undefined {
    const { netsByName, inner } = this.design.netlist;
    const net = netsByName.get(name);
    return net === undefined || inner.has(net) ? undefined : net;
  }

  private outputName(gate: Gate): string | undefined {
    const { netlist, netOfGate, parts } = this.design;
    const names = parts[gate] === Part.Net ? netlist.cells.get(netOfGate[gate])?.names : undefined;
    return names?.output === undefined ? undefined : `${names.instance}/${names.output}`;
  }

  private inputName(pin: Pin): string | undefined {
    const { graph, netlist, netOfGate, parts, cellPins } = this.design;
    const reader = graph.pinOwners[pin];
    const names = netlist.cells.get(netOfGate[reader])?.names;
    if (!names || parts[reader] === Part.Output || parts[graph.fanins[pin]] !== Part.Net)
      return undefined;
    return `${names.instance}/${names.inputs[cellPins[reader] + pin - graph.faninStart[reader]]}`;
  }

  /** The names of both an instance and a pin may hold a slash, so this tries each. */
  private findPin(name: string): Line | undefined {
    let found: Line | undefined;
    for (let slash = -1; (slash = name.indexOf('/', slash + 1)) >= 0;) {
      const instance = this.instances().get(name.slice(0, slash));
      const line = instance && (instance.lines ??= this.listPinLines(instance.nets)).get(name);
      found = line ?? found;
    }
    return found;
  }

  private listInstances(): Map<string, { nets: Net[]; lines?: Map<string, Line> }> {
    const instances = new Map<string, { nets: Net[] }>();
    this.design.netlist.cells.forEach(({ names }, net) => {
      if (names && !instances.get(names.instance)?.nets.push(net))
        instances.set(names.instance, { nets: [net] });
    });
    return instances;
  }

  private listPinLines(nets: readonly Net[]): Map<string, Line> {
    const { design } = this;
    const { start, members } = this.gatesOfNet();
    const { faninStart } = design.graph;
    const gates = nets.flatMap((net) => [...members.subarray(start[net], start[net + 1])]);
    const lines = new Map<string, Line>();
    const add = (name: string | undefined, line: Line): unknown => name && lines.set(name, line);
    for (const gate of gates.sort((a, b) => a - b)) add(this.outputName(gate), stemLine(gate));
    for (const gate of gates)
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
        add(this.inputName(pin), lineIntoPin(design, pin));
    return lines;
  }

  /** By what may stand after the arrow: the first pin that it names. */
  private branches(driver: Gate): Map<string, Pin> {
    let branches = this.branchesOfGate.get(driver);
    if (branches) return branches;
    branches = new Map();
    const readings = [...this.readings(driver)].reverse();
    for (const [pin, { reader }] of readings) branches.set(reader, pin);
    for (const [pin, { reader, position }] of readings) branches.set(`${reader}(${position})`, pin);
    if (branches.size > FEW_BRANCHES) this.branchesOfGate.set(driver, branches);
    return branches;
  }

  private readings(driver: Gate): Map<Pin, Reading> {
    const readings = this.readingsOfGate.get(driver) ?? this.listReadings(driver);
    this.readingsOfGate.set(driver, readings);
    return readings;
  }

  private listReadings(driver: Gate): Map<Pin, Reading> {
    const { design } = this;
    const { faninStart, fanins, fanoutStart, fanouts } = design.graph;
    const gates = [
      ...new Set(fanouts.subarray(fanoutStart[driver], fanoutStart[driver + 1])),
    ].filter((gate) => !design.taps.has(gate));
    const taken = new Set(gates.map((gate) => netName(design, gate)));
    let outputName = `${netName(design, driver)}_PO`;
    while (taken.has(outputName)) outputName += '_PO';

    const readings = new Map<Pin, Reading>();
    const firstByReader = new Map<string, Reading>();
    let outputs = 0;
    for (const gate of gates) {
      const isOutput = design.parts[gate] === Part.Output;
      const reader = isOutput ? outputName : netName(design, gate);
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
        if (fanins[pin] !== driver) continue;
        const position = isOutput ? ++outputs : design.cellPins[gate] + pin - faninStart[gate] + 1;
        const first = firstByReader.get(reader);
        const reading = { reader, position, repeated: first !== undefined };
        if (first) first.repeated = true;
        else firstByReader.set(reader, reading);
        readings.set(pin, reading);
      }
    }
    return readings;
  }
}
