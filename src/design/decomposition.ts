import type { GateKind, Net, Netlist } from '../circuit/netlist.js';
import { X } from '../circuit/vector.js';
import { type Cell, pinsTowards } from './cell.js';
import { asLiteral, type Logic, type PinLiteral, STATE } from './logic.js';

const KINDS = { and: ['AND', 'NAND'], or: ['OR', 'NOR'], xor: ['XOR', 'XNOR'] } as const;

export interface SimpleGate {
  readonly kind: GateKind;
  readonly output: number;
  readonly inputs: readonly number[];
}

/** The one gate that the cell is, if it is one. Such a cell's faults collapse as a gate's do. */
export function asSimpleGate(cell: Cell): SimpleGate | undefined {
  const [inputs, outputs] = [pinsTowards(cell, 'input'), pinsTowards(cell, 'output')];
  const { logic, released } = cell.pins[outputs[0]] ?? {};
  if (outputs.length !== 1 || !logic || released || cell.storage) return undefined;
  const inverted = Number(logic.op === 'not');
  const core = logic.op === 'not' ? logic.of : logic;
  let kind: GateKind | undefined;
  if (core.op === 'constant')
    kind =
      inputs.length === 0 && core.value !== X ? (['ZERO', 'ONE'] as const)[core.value] : undefined;
  else if (core.op === 'pin')
    kind = inputs.length === 1 ? (['BUF', 'NOT'] as const)[inverted] : undefined;
  else if (core.op !== 'not')
    kind = kindOf(core.op, core.of.map(asLiteral), inverted, inputs.length);
  return kind && { kind, output: outputs[0], inputs };
}

function kindOf(
  op: keyof typeof KINDS,
  operands: (PinLiteral | undefined)[],
  inverted: number,
  inputCount: number,
): GateKind | undefined {
  const pins = new Set(operands.map((operand) => operand?.pin));
  if (pins.has(undefined) || pins.size !== operands.length || pins.size !== inputCount)
    return undefined;
  const negations = operands.filter((operand) => operand?.inverted).length;
  if (op === 'xor') return KINDS.xor[(inverted + negations) % 2];
  if (negations === 0) return KINDS[op][inverted];
  return negations === inputCount ? KINDS[op === 'and' ? 'or' : 'and'][1 - inverted] : undefined;
}

/** Writes one cell's logic into a netlist, as gates on nets that have no faults. */
export class Decomposition {
  /** The net of the cell that new inner nets belong to. */
  owner: Net;
  state: Net | undefined;
  private readonly nets = new Map<Logic, Net>();
  /** By the pin's index in the cell. */
  private readonly pinNets: (Net | undefined)[] = [];

  /** `inputs` has the net on each of `pins`. */
  constructor(
    private readonly netlist: Netlist,
    owner: Net,
    pins: readonly number[],
    inputs: readonly Net[],
    private readonly line: number | undefined,
  ) {
    this.owner = owner;
    for (let at = 0; at < pins.length; at++)
      this.pinNets[pins[at]] = this.gate('BUF', [inputs[at]], at);
  }

  netOf(logic: Logic): Net {
    if (logic.op === 'pin')
      return logic.pin === STATE
        ? (this.state ??= this.unknown())
        : (this.pinNets[logic.pin] ?? this.unknown());
    if (logic.op === 'constant' && logic.value === X) return this.unknown();
    const net = this.nets.get(logic) ?? this.gate(...this.topGate(logic));
    this.nets.set(logic, net);
    return net;
  }

  /** From now on the cell's logic reads that net in place of the pin. */
  replacePin(index: number, net: Net): void {
    this.pinNets[index] = net;
  }

  drive(net: Net, logic: Logic): void {
    this.netlist.addGate(net, ...this.topGate(logic), undefined, this.line);
  }

  gate(kind: GateKind, inputs: readonly Net[], pin?: number): Net {
    const net = this.innerNet(pin);
    this.netlist.addGate(net, kind, inputs, undefined, this.line);
    return net;
  }

  unknown(): Net {
    const net = this.innerNet();
    this.netlist.unknowns.add(net);
    return net;
  }

  private innerNet(pin?: number): Net {
    return this.netlist.innerNet(this.owner, pin);
  }

  private topGate(logic: Logic): [GateKind, Net[]] {
    if (logic.op === 'constant' && logic.value !== X) return [logic.value ? 'ONE' : 'ZERO', []];
    const inverted = Number(logic.op === 'not');
    const core = logic.op === 'not' ? logic.of : logic;
    if (core.op === 'pin' || core.op === 'constant' || core.op === 'not')
      return [inverted ? 'NOT' : 'BUF', [this.netOf(core)]];
    const operands = core.of.map((part) => this.netOf(part));
    while (core.op === 'xor' && operands.length > 2)
      operands.push(this.gate('XOR', operands.splice(-2)));
    return [KINDS[core.op][inverted], operands];
  }
}
