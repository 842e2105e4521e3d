import type { Design } from '../circuit/compile.js';
import { type Driver, type GateKind, type Net, Netlist } from '../circuit/netlist.js';

/** A net, or a constant in its place. */
export type Operand = Net | 'ZERO' | 'ONE';

/** A gate whose inputs may be constants. */
export interface Tied {
  readonly kind: GateKind;
  readonly inputs: readonly Operand[];
  readonly table?: bigint;
}

const isNet = (operand: Operand): operand is Net => typeof operand === 'number';
export const constant = (value: number): 'ZERO' | 'ONE' => (value ? 'ONE' : 'ZERO');
const constantGate = (value: number): Tied => ({ kind: constant(value), inputs: [] });

/** The same function with no constant input. A flip-flop is left as it is. */
function reduce(gate: Tied): Tied {
  const { kind } = gate;
  const inputs = gate.inputs.filter(isNet);
  if (kind === 'DFF' || (inputs.length === gate.inputs.length && kind !== 'LUT')) return gate;
  if (kind === 'LUT') return reduceTable(gate);
  let inverted = Number(['NAND', 'NOR', 'XNOR', 'NOT'].includes(kind));
  const isParity = kind === 'XOR' || kind === 'XNOR';
  const controlling = Number(kind === 'OR' || kind === 'NOR');
  if (isParity) inverted ^= gate.inputs.filter((input) => input === 'ONE').length % 2;
  else if (gate.inputs.includes(constant(controlling))) return constantGate(controlling ^ inverted);
  if (inputs.length === 0) return constantGate((isParity ? 0 : 1 - controlling) ^ inverted);
  if (inputs.length === 1) return { kind: inverted ? 'NOT' : 'BUF', inputs };
  return { kind: isParity ? (inverted ? 'XNOR' : 'XOR') : kind, inputs };
}

function reduceTable({ inputs, table = 0n }: Tied): Tied {
  const rows = [...table.toString(2).padStart(2 ** inputs.length, '0')].reverse();
  const possible = rows.filter((_, row) =>
    inputs.every((input, pin) => isNet(input) || input === constant((row >> pin) & 1)),
  );
  if (possible.every((bit) => bit === possible[0])) return constantGate(Number(possible[0]));
  return {
    kind: 'LUT',
    inputs: inputs.filter(isNet),
    table: BigInt(`0b${possible.reverse().join('')}`),
  };
}

/**
 * Applies the changes, propagates constants and drops the gates that no output or flip-flop needs.
 * Every input, output and flip-flop stays, under its name and in its place.
 */
export function simplify(design: Design, changes: ReadonlyMap<Net, Tied>): Netlist {
  const { netlist, gateOfNet } = design;
  const reduced = new Map<Net, Tied>();
  const resolve = (input: Operand): Operand => {
    const kind = isNet(input) ? reduced.get(input)?.kind : undefined;
    return kind === 'ZERO' || kind === 'ONE' ? kind : input;
  };
  const inOrder = netlist.gates.toSorted((a, b) => gateOfNet[a.net] - gateOfNet[b.net]);
  for (const original of inOrder) {
    const { kind, inputs, table } = changes.get(original.net) ?? original;
    reduced.set(
      original.net,
      reduce({ kind, table, inputs: kind === 'DFF' ? inputs : inputs.map(resolve) }),
    );
  }

  const needed = new Set<Operand>([...netlist.outputs.map(({ net }) => net), ...design.flipFlops]);
  for (const net of needed) {
    for (const input of (isNet(net) && reduced.get(net)?.inputs) || []) needed.add(input);
  }
  const kept = netlist.gates.filter(({ net }) => needed.has(net));
  return assemble(netlist, kept, reduced);
}

function assemble(original: Netlist, kept: readonly Driver[], reduced: Map<Net, Tied>): Netlist {
  const result = new Netlist(original.name);
  const copy = (operand: Operand): Net => {
    if (!isNet(operand)) throw new Error('a constant was left on a pin');
    return result.net(original.names[operand]);
  };
  for (const net of original.inputs) result.addInput(copy(net));
  for (const { net } of original.outputs) result.addOutput(copy(net));
  for (const { net } of kept) {
    const { kind, inputs, table } = reduced.get(net) as Tied;
    result.addGate(copy(net), kind, inputs.map(copy), table);
  }
  return result;
}
