import { placesOf } from '../support/arrays.js';
import { InputError, type Place } from '../support/errors.js';
import { freeName } from '../support/free-name.js';
import { limitError, LIMITS } from '../support/limits.js';
import { quote } from '../support/wording.js';
import { type DriverColumns, DriverTable, InnerNets, ROW_KINDS } from './netlist-tables.js';
import type { Driver, GateKind, Net, Stencil } from './nets.js';

export { type Driver, GATE_KINDS, type GateKind, type Net } from './nets.js';

/** What drives a net, where that is more than its `Driver` says. */
export interface CellOutput {
  readonly type: string;
  /** The nets on the cell's input pins. */
  readonly inputs: readonly Net[];
  /** Absent where faults are named by nets. */
  readonly names?: {
    readonly instance: string;
    readonly inputs: readonly string[];
    readonly output?: string;
  };
  /** For a slice of a cell that stores several bits: that cell. */
  readonly whole?: { readonly instance: string; readonly type: string };
  /** Whether the output is no function of the inputs alone. */
  readonly isOpaque: boolean;
}

interface DriverObjects {
  readonly gates: Driver[];
  readonly byNet: (Driver<GateKind | 'INPUT'> | undefined)[];
}

/** A circuit as a reader collects it: named nets in any order, each statement checked alone. */
export class Netlist {
  readonly drivers = new DriverTable();
  readonly inputs: Net[] = [];
  /** Where an output's `doubt` is X, a tester cannot see it. Otherwise that net is 0. */
  readonly outputs: {
    readonly net: Net;
    readonly line: number | undefined;
    readonly doubt?: Net;
  }[] = [];
  /** Cells are spelt out as gates. These two say which gates are a cell. */
  readonly cells = new Map<Net, CellOutput>();
  readonly inner = new InnerNets();
  /** Nets that have no driver on purpose: their value is X. */
  readonly unknowns = new Set<Net>();
  /** The flip-flops that have a value at power-up, which only writers care about. */
  readonly initial = new Map<Net, number>();
  /** An inner net has none until it is asked for. */
  private readonly netNames: (string | undefined)[] = [];
  private byName: Map<string, Net> | undefined = new Map();
  /** Names the nets that came from `fill`. */
  private spell: ((net: Net) => string) | undefined;
  private hasAllNames = false;
  private objects: DriverObjects | undefined;

  constructor(
    readonly name: string,
    readonly file?: string,
    /** Keeps the names of inner nets apart, so no other name may hold it. */
    private readonly innerMark = '$',
  ) {}

  // Reading a design needs none of the next four. Each is made on first use, and kept up to date
  // from then on.

  get netsByName(): Map<string, Net> {
    if (this.byName) return this.byName;
    const byName = new Map<string, Net>();
    for (let net = 0; net < this.netCount; net++)
      if (!this.inner.has(net)) byName.set(this.nameOf(net), net);
    return (this.byName = byName);
  }

  get names(): readonly string[] {
    if (!this.hasAllNames) for (let net = 0; net < this.netCount; net++) this.nameOf(net);
    this.hasAllNames = true;
    return this.netNames as string[];
  }

  /** In order of declaration, flip-flops included. */
  get gates(): readonly Driver[] {
    return this.allObjects().gates;
  }

  get driverOf(): Readonly<DriverObjects['byNet']> {
    return this.allObjects().byNet;
  }

  get netCount(): number {
    return this.netNames.length;
  }

  nameOf(net: Net): string {
    const name = this.netNames[net];
    if (name !== undefined) return name;
    const inner = this.inner.get(net);
    return (this.netNames[net] = inner
      ? `${this.nameOf(inner.owner)}${this.innerMark}${net}`
      : (this.spell?.(net) as string));
  }

  /** Gives an empty netlist all its nets and drivers at once, which the reader has checked. */
  fill(spell: (net: Net) => string, columns: DriverColumns): void {
    this.netNames.length = columns.rowOfNet.length;
    this.spell = spell;
    this.byName = undefined;
    this.drivers.adopt(columns);
    for (const row of placesOf(columns.kinds, ROW_KINDS.INPUT)) this.inputs.push(columns.nets[row]);
  }

  /** The net of that name, which is made on first mention. */
  net(name: string): Net {
    const { netsByName } = this;
    let net = netsByName.get(name);
    if (net === undefined) netsByName.set(name, (net = this.addNet(name)));
    return net;
  }

  /** A new net, under that name or one like it. */
  freshNet(name: string): Net {
    return this.net(freeName(name, this.netsByName));
  }

  /** There are many of these and nobody asks for one by name, so they stay out of `netsByName`. */
  innerNet(owner: Net, pin?: number): Net {
    const net = this.addNet(undefined);
    this.inner.set(net, owner, pin);
    if (this.hasAllNames) this.nameOf(net);
    return net;
  }

  /** An inner net under its owner's own name, for a column of a pattern. */
  namesake(owner: Net): Net {
    const net = this.addNet(this.nameOf(owner));
    this.inner.set(net, owner);
    return net;
  }

  /** Whether the gates say it all, as they do in a .bench file. */
  get isPlain(): boolean {
    return this.cells.size + this.inner.size + this.unknowns.size === 0;
  }

  addInput(net: Net, line?: number): void {
    this.drive(net, 'INPUT', [], undefined, line);
    this.inputs.push(net);
  }

  addOutput(net: Net, line?: number, doubt?: Net): void {
    this.outputs.push({ net, line, doubt });
  }

  addGate(net: Net, kind: GateKind, inputs: readonly Net[], table?: bigint, line?: number): void {
    if (inputs.length > (kind === 'LUT' ? LIMITS.lutInputs : LIMITS.fanIn).most)
      throw limitError(
        kind === 'LUT' ? 'lutInputs' : 'fanIn',
        quote(this.nameOf(net)),
        this.place(line),
      );
    const problem = kind === 'LUT' ? lutProblem(inputs.length, table) : arityProblem(kind, inputs);
    if (problem) {
      throw new InputError(`the ${kind} ${quote(this.nameOf(net))} ${problem}`, this.place(line));
    }
    this.drive(net, kind, inputs, table, line);
  }

  /** Adds the stencil's gates on those outer nets, to which it appends the inner ones. */
  stamp(stencil: Stencil, nets: Net[], line?: number): void {
    const { drivers, objects } = this;
    const { owners, pins } = stencil;
    for (let at = 0; at < owners.length; at++) nets.push(this.innerNet(nets[owners[at]], pins[at]));
    let row = drivers.kinds.length;
    drivers.stamp(stencil, nets, line);
    while (objects && row < drivers.kinds.length) addObject(objects, drivers.driverAt(row++));
  }

  place(line?: number): Place {
    return { file: this.file, line };
  }

  private addNet(name: string | undefined): Net {
    if (this.netCount >= LIMITS.nets.most) throw limitError('nets', 'the circuit', this.place());
    this.drivers.addNet();
    this.objects?.byNet.push(undefined);
    return this.netNames.push(name) - 1;
  }

  private drive(
    net: Net,
    kind: GateKind | 'INPUT',
    inputs: readonly Net[],
    table: bigint | undefined,
    line: number | undefined,
  ): void {
    const { drivers, objects } = this;
    if (drivers.isDriven(net)) {
      const where = line ? `, on lines ${drivers.driverOf(net)?.line} and ${line}` : '';
      throw new InputError(
        `net ${quote(this.nameOf(net))} has two drivers${where}. Rename or remove one.`,
        this.place(line),
      );
    }
    drivers.add(net, kind, inputs, table, line);
    if (objects) addObject(objects, { net, kind, inputs, table, line });
  }

  private allObjects(): DriverObjects {
    if (this.objects) return this.objects;
    const objects = { gates: [], byNet: new Array<undefined>(this.netCount).fill(undefined) };
    for (let row = 0; row < this.drivers.kinds.length; row++)
      addObject(objects, this.drivers.driverAt(row));
    return (this.objects = objects);
  }
}

function addObject({ gates, byNet }: DriverObjects, driver: Driver<GateKind | 'INPUT'>): void {
  byNet[driver.net] = driver;
  if (driver.kind !== 'INPUT') gates.push(driver as Driver);
}

function arityProblem(kind: GateKind, { length }: readonly Net[]): string | undefined {
  if (kind === 'ZERO' || kind === 'ONE') {
    return length === 0 ? undefined : 'is a constant, and takes no inputs.';
  }
  if (kind === 'NOT' || kind === 'BUF' || kind === 'DFF') {
    return length === 1 ? undefined : `takes one input, but has ${length}.`;
  }
  return length > 0 ? undefined : 'has no inputs. Give it one at least.';
}

function lutProblem(inputCount: number, table: bigint | undefined): string | undefined {
  if (typeof table !== 'bigint' || table < 0n) return 'needs a truth table, such as 0x6.';
  if (table >> BigInt(2 ** inputCount) === 0n) return undefined;
  return `has a table of more than the ${2 ** inputCount} bits that its inputs can select.`;
}
