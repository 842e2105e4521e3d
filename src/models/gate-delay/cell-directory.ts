import type { Gate, Pin } from '../../../encodings/graph.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import type { CellOutput } from '../../circuit/netlist.js';
import { type Arc, arcsInto } from '../../timing/cell-arcs.js';
import type { Constants } from '../../timing/constants.js';

/** An arc of the graph, with the names of its cell's pins. */
export interface NamedArc extends Arc {
  /** Absent for the stored bit of a flip-flop, which changes with the clock. */
  readonly from?: string;
  /** Absent for a three-state output that shares its net. */
  readonly to?: string;
}

/** The logic between the inputs of a cell and one output. That of a bus has several cells. */
export interface OutputCone {
  readonly output: Gate;
  /** In the graph's order. */
  readonly inside: readonly Gate[];
  /** An arc that is no cell's, such as one from a source of X, has no delay. */
  readonly arcs: readonly { readonly arc: NamedArc; readonly cell?: PlacedCell }[];
}

export interface PlacedCell {
  readonly type: string;
  /** By name: the pins of the graph that read the net on an input. */
  readonly inputs: Map<string, Pin[]>;
  readonly outputs: Set<string>;
  readonly arcs: NamedArc[];
}

/** Where the library cells and the output ports of a design are in its graph. */
export class CellDirectory {
  readonly cells = new Map<string, PlacedCell>();
  readonly outputPorts = new Map<string, Pin[]>();
  /** The cells' outputs that have named arcs. */
  readonly outputs: OutputCone[] = [];
  private readonly flipFlops: ReadonlySet<Gate>;

  constructor(
    private readonly design: Design,
    private readonly constants: Constants,
  ) {
    const { graph, parts, flipFlops, gateOfNet } = design;
    this.flipFlops = new Set(flipFlops.map((net) => gateOfNet[net]));
    graph.fanins.forEach((driver, pin) => {
      const reader = graph.pinOwners[pin];
      if (parts[reader] === Part.Output) append(this.outputPorts, netName(design, reader), pin);
      else if (parts[driver] === Part.Net) {
        const [cell, name] = [this.cellOf(reader), this.inputName(pin)];
        if (cell && name !== undefined) append(cell.inputs, name, pin);
      }
    });
    for (let gate = 0; gate < graph.gateCount; gate++)
      if (parts[gate] === Part.Net) this.addArcsInto(gate);
  }

  private addArcsInto(output: Gate): void {
    const { graph, parts } = this.design;
    const own = this.cellOf(output);
    // A net that is no one cell's output may be a bus, with the gates of several cells before it.
    const isInside = (gate: Gate): boolean =>
      parts[gate] === Part.Inner &&
      graph.faninStart[gate + 1] > graph.faninStart[gate] &&
      (!own || this.cellOf(gate) === own);
    const { arcs, inside } = arcsInto(graph, this.constants, output, isInside);
    const to = this.describe(output)?.names?.output;
    if (to !== undefined) own?.outputs.add(to);
    const placed = arcs.map((arc): OutputCone['arcs'][number] => {
      const input = graph.fanins[arc.pin];
      if (parts[input] === Part.Net)
        return { cell: own, arc: { ...arc, from: this.inputName(arc.pin), to } };
      if (parts[input] === Part.CellPin) {
        const from = this.inputName(graph.faninStart[input]);
        return { cell: this.cellOf(input), arc: { ...arc, from, to } };
      }
      const isStored = this.flipFlops.has(input) && this.cellOf(input) === own;
      return isStored ? { cell: own, arc: { ...arc, to } } : { arc };
    });
    for (const { cell, arc } of placed) cell?.arcs.push(arc);
    if (placed.some(({ cell }) => cell)) this.outputs.push({ output, inside, arcs: placed });
  }

  private describe(gate: Gate): CellOutput | undefined {
    return this.design.netlist.cells.get(this.design.netOfGate[gate]);
  }

  private cellOf(gate: Gate): PlacedCell | undefined {
    const described = this.describe(gate);
    if (!described?.names) return undefined;
    const { names, whole } = described;
    const [instance, type] = [whole?.instance ?? names.instance, whole?.type ?? described.type];
    if (!this.cells.has(instance))
      this.cells.set(instance, { type, inputs: new Map(), outputs: new Set(), arcs: [] });
    return this.cells.get(instance);
  }

  private inputName(pin: Pin): string | undefined {
    const { graph, cellPins } = this.design;
    const reader = graph.pinOwners[pin];
    return this.describe(reader)?.names?.inputs[cellPins[reader] + pin - graph.faninStart[reader]];
  }
}

function append(pins: Map<string, Pin[]>, name: string, pin: Pin): void {
  if (!pins.get(name)?.push(pin)) pins.set(name, [pin]);
}
