import {
  driverOfLine,
  type Gate,
  type Line,
  NO_PIN,
  type Pin,
  pinOfLine,
  stemLine,
} from '../../encodings/graph.js';
import { type Design, netName, Part } from '../circuit/compile.js';
import { lineIntoPin } from './lines.js';

/** Where a net is read: by what, and on which of its pins if it reads the net more than once. */
interface Reading {
  readonly reader: string;
  readonly position: number;
  repeated: boolean;
}

/** Atalanta's names for lines: `a` for a stem, `a->y` or `a->y(2)` for a branch. */
export class LineNames {
  private readonly readingsOfGate = new Map<Gate, Map<Pin, Reading>>();

  constructor(private readonly design: Design) {}

  nameOf(line: Line): string {
    const { design } = this;
    const driver = driverOfLine(design.graph, line);
    const pin = pinOfLine(design.graph, line);
    const reading = pin === NO_PIN ? undefined : this.readings(driver).get(pin);
    if (!reading) return netName(design, driver);
    const position = reading.repeated ? `(${reading.position})` : '';
    return `${netName(design, driver)}->${reading.reader}${position}`;
  }

  find(name: string): Line | undefined {
    const { netlist, gateOfNet } = this.design;
    const stem = netlist.netsByName.get(name);
    if (stem !== undefined) return stemLine(gateOfNet[stem]);
    // A net's own name may hold an arrow, so try each.
    for (let arrow = name.indexOf('->'); arrow >= 0; arrow = name.indexOf('->', arrow + 1)) {
      const net = netlist.netsByName.get(name.slice(0, arrow).trim());
      if (net === undefined) continue;
      const wanted = name.slice(arrow + 2).trim();
      for (const [pin, { reader, position }] of this.readings(gateOfNet[net])) {
        if (wanted === reader || wanted === `${reader}(${position})`) {
          return lineIntoPin(this.design, pin);
        }
      }
    }
    return undefined;
  }

  /** The names of what reads the gate, as they stand after the arrow. */
  readersOf(gate: Gate): string[] {
    return [...new Set(Array.from(this.readings(gate).values(), ({ reader }) => reader))];
  }

  private readings(driver: Gate): Map<Pin, Reading> {
    const readings = this.readingsOfGate.get(driver) ?? this.listReadings(driver);
    this.readingsOfGate.set(driver, readings);
    return readings;
  }

  private listReadings(driver: Gate): Map<Pin, Reading> {
    const { design } = this;
    const { faninStart, fanins, fanoutStart, fanouts } = design.graph;
    const gates = [...new Set(fanouts.subarray(fanoutStart[driver], fanoutStart[driver + 1]))];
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
