// A netlist of a million cells has ten million gates and nets. Held in columns of numbers, they
// take a fraction of the memory that objects would, and none of the garbage collector's time.
import { Kind } from '../../encodings/graph.js';
import { IntList, placesOf } from '../support/arrays.js';
import type { Driver, GateKind, InnerNet, Net, Stencil } from './nets.js';

const NONE = -1;

/** What drives a net, as a number. It is the graph's `Kind` where there is one. */
export const ROW_KINDS: Readonly<Record<GateKind | 'INPUT', number>> = {
  BUF: Kind.Buffer,
  NOT: Kind.Not,
  AND: Kind.And,
  NAND: Kind.Nand,
  OR: Kind.Or,
  NOR: Kind.Nor,
  XOR: Kind.Xor,
  XNOR: Kind.Xnor,
  ZERO: Kind.Zero,
  ONE: Kind.One,
  INPUT: Kind.Source,
  DFF: 14,
  LUT: 15,
};

const KIND_NUMBERS = new Map(Object.entries(ROW_KINDS));
const KIND_NAMES: (GateKind | 'INPUT')[] = [];
for (const [name, kind] of KIND_NUMBERS) KIND_NAMES[kind] = name as GateKind | 'INPUT';

const COLUMNS = ['kinds', 'nets', 'inputStart', 'inputs', 'lines', 'rowOfNet'] as const;
export type DriverColumns = Record<(typeof COLUMNS)[number], Int32Array>;

/** One row for each input and gate, in order of declaration. */
export class DriverTable {
  /** Of `ROW_KINDS`. */
  readonly kinds = new IntList();
  readonly nets = new IntList();
  /** A row's inputs are those from its own start up to that of the next row. */
  readonly inputStart = new IntList();
  readonly inputs = new IntList();
  private readonly lines = new IntList();
  private readonly truthTables = new Map<number, bigint>();
  private readonly rowOfNet = new IntList();

  constructor() {
    this.inputStart.push(0);
  }

  adopt(columns: DriverColumns): void {
    for (const name of COLUMNS) this[name].adopt(columns[name]);
  }

  addNet(): void {
    this.rowOfNet.push(NONE);
  }

  isDriven(net: Net): boolean {
    return this.rowOfNet.items[net] !== NONE;
  }

  add(
    net: Net,
    kind: GateKind | 'INPUT',
    inputs: readonly Net[],
    table?: bigint,
    line?: number,
  ): void {
    const row = (this.rowOfNet.items[net] = this.kinds.length);
    this.kinds.push(KIND_NUMBERS.get(kind) as number);
    this.nets.push(net);
    this.lines.push(line ?? NONE);
    for (let at = 0; at < inputs.length; at++) this.inputs.push(inputs[at]);
    this.inputStart.push(this.inputs.length);
    if (table !== undefined) this.truthTables.set(row, table);
  }

  /** `nets` has the net at each of the stencil's places. */
  stamp({ kinds, nets: places, inputs }: Stencil, nets: readonly Net[], line = NONE): void {
    for (let gate = 0; gate < kinds.length; gate++) {
      this.rowOfNet.items[nets[places[gate]]] = this.kinds.length;
      this.kinds.push(kinds[gate]);
      this.nets.push(nets[places[gate]]);
      this.lines.push(line);
      const own = inputs[gate];
      for (let at = 0; at < own.length; at++) this.inputs.push(nets[own[at]]);
      this.inputStart.push(this.inputs.length);
    }
  }

  /** The nets that no row drives, in order. */
  undriven(): Net[] {
    return placesOf(this.rowOfNet.view(), NONE);
  }

  kindAt(row: number): GateKind | 'INPUT' {
    return KIND_NAMES[this.kinds.items[row]];
  }

  inputCount(row: number): number {
    return this.inputStart.items[row + 1] - this.inputStart.items[row];
  }

  /** Makes an object of the row. */
  driverAt(row: number): Driver<GateKind | 'INPUT'> {
    const [first, line] = [this.inputStart.items[row], this.lines.items[row]];
    const inputs = new Array<Net>(this.inputCount(row));
    for (let at = 0; at < inputs.length; at++) inputs[at] = this.inputs.items[first + at];
    return {
      net: this.nets.items[row],
      kind: this.kindAt(row),
      inputs,
      table: this.truthTables.get(row),
      line: line === NONE ? undefined : line,
    };
  }

  driverOf(net: Net): Driver<GateKind | 'INPUT'> | undefined {
    return this.isDriven(net) ? this.driverAt(this.rowOfNet.items[net]) : undefined;
  }
}

/** The nets that are inside cells. */
export class InnerNets {
  size = 0;
  /** By net, up to the last inner one: as in an `InnerNet`, or else negative. */
  readonly owners = new IntList();
  readonly pins = new IntList();

  has(net: Net): boolean {
    return net < this.owners.length && this.owners.items[net] >= 0;
  }

  get(net: Net): InnerNet | undefined {
    if (!this.has(net)) return undefined;
    const pin = this.pins.items[net];
    return { owner: this.owners.items[net], pin: pin === NONE ? undefined : pin };
  }

  set(net: Net, owner: Net, pin = NONE): void {
    if (!this.has(net)) this.size++;
    while (this.owners.length <= net) {
      this.owners.push(NONE);
      this.pins.push(NONE);
    }
    this.owners.items[net] = owner;
    this.pins.items[net] = pin;
  }
}
