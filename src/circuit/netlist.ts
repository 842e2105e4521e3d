import type { Flavoured } from '../../encodings/graph.js';
import { InputError, type Place } from '../support/errors.js';
import { quote } from '../support/wording.js';

export const GATE_KINDS = [
  'AND',
  'NAND',
  'OR',
  'NOR',
  'XOR',
  'XNOR',
  'NOT',
  'BUF',
  'DFF',
  'ZERO',
  'ONE',
  'LUT',
] as const;

export type GateKind = (typeof GATE_KINDS)[number];

/** An index into `Netlist.names`. */
export type Net = Flavoured<'net'>;

export interface Driver<Kind = GateKind> {
  readonly net: Net;
  readonly kind: Kind;
  readonly inputs: readonly Net[];
  /** For a LUT: bit i is the output when the inputs spell i, the first being the lowest bit. */
  readonly table: bigint | undefined;
  readonly line: number | undefined;
}

const MOST_LUT_INPUTS = 16;

/** A circuit as a reader collects it: named nets in any order, each statement checked alone. */
export class Netlist {
  readonly names: string[] = [];
  readonly netsByName = new Map<string, Net>();
  readonly driverOf: (Driver<GateKind | 'INPUT'> | undefined)[] = [];
  readonly inputs: Net[] = [];
  readonly outputs: { readonly net: Net; readonly line: number | undefined }[] = [];
  /** In order of declaration, flip-flops included. */
  readonly gates: Driver[] = [];

  constructor(
    readonly name: string,
    readonly file?: string,
  ) {}

  /** The net of that name, which is made on first mention. */
  net(name: string): Net {
    let net = this.netsByName.get(name);
    if (net === undefined) {
      net = this.names.push(name) - 1;
      this.driverOf.push(undefined);
      this.netsByName.set(name, net);
    }
    return net;
  }

  addInput(net: Net, line?: number): void {
    this.drive({ net, kind: 'INPUT', inputs: [], table: undefined, line });
    this.inputs.push(net);
  }

  addOutput(net: Net, line?: number): void {
    this.outputs.push({ net, line });
  }

  addGate(net: Net, kind: GateKind, inputs: readonly Net[], table?: bigint, line?: number): void {
    const problem = kind === 'LUT' ? lutProblem(inputs.length, table) : arityProblem(kind, inputs);
    if (problem) {
      throw new InputError(`the ${kind} ${quote(this.names[net])} ${problem}`, this.place(line));
    }
    const gate = { net, kind, inputs, table, line };
    this.drive(gate);
    this.gates.push(gate);
  }

  place(line?: number): Place {
    return { file: this.file, line };
  }

  private drive(driver: Driver<GateKind | 'INPUT'>): void {
    const earlier = this.driverOf[driver.net];
    if (earlier) {
      const where = driver.line ? `, on lines ${earlier.line} and ${driver.line}` : '';
      throw new InputError(
        `net ${quote(this.names[driver.net])} has two drivers${where}. Rename or remove one.`,
        this.place(driver.line),
      );
    }
    this.driverOf[driver.net] = driver;
  }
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
  if (inputCount > MOST_LUT_INPUTS) return `has over ${MOST_LUT_INPUTS} inputs. Split it.`;
  if (table >> BigInt(2 ** inputCount) === 0n) return undefined;
  return `has a table of more than the ${2 ** inputCount} bits that its inputs can select.`;
}
