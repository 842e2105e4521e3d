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
  private pinLines: Map<string, Line> | undefined;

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
    if (!reading) return net.includes('/') && this.pins().has(net) ? `\\${net}` : net;
    const branch = `${net}->${reading.reader}`;
    const isShared =
      reading.repeated ||
      design.netlist.netsByName.has(branch) ||
      (branch.endsWith(')') && this.branches(driver).get(reading.reader) !== pin);
    return isShared ? `${branch}(${reading.position})` : branch;
  }

  find(name: string): Line | undefined {
    const { gateOfNet } = this.design;
    const onCell = this.pins().get(name);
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
    return this.pins().keys();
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

  private pins(): Map<string, Line> {
    return (this.pinLines ??= this.listPinLines());
  }

  private listPinLines(): Map<string, Line> {
    const { design } = this;
    const lines = new Map<string, Line>();
    if (design.netlist.cells.size === 0) return lines;
    const add = (name: string | undefined, line: Line): unknown => name && lines.set(name, line);
    for (let gate = 0; gate < design.graph.gateCount; gate++)
      add(this.outputName(gate), stemLine(gate));
    for (const pin of design.graph.fanins.keys())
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
