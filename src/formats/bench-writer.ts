import type { Driver, GateKind, Netlist } from '../circuit/netlist.js';
import { printable } from '../support/wording.js';
import { spellable } from './names.js';

/** The spellings that ABC reads. */
const CONSTANTS: Partial<Record<GateKind, string>> = { ZERO: 'gnd', ONE: 'vdd' };

export function* benchLines(netlist: Netlist): Generator<string> {
  const names = spellable(netlist.names, /[\s(),=#]/g);
  yield `# ${printable(netlist.name)}`;
  for (const net of netlist.inputs) yield `INPUT(${names[net]})`;
  for (const { net } of netlist.outputs) yield `OUTPUT(${names[net]})`;
  for (const gate of netlist.gates) yield `${names[gate.net]} = ${expression(gate, names)}`;
}

function expression({ kind, inputs, table = 0n }: Driver, names: readonly string[]): string {
  const list = `(${inputs.map((net) => names[net]).join(', ')})`;
  if (kind !== 'LUT') return CONSTANTS[kind] ?? `${kind === 'BUF' ? 'BUFF' : kind}${list}`;
  return `LUT 0x${table.toString(16).padStart(2 ** inputs.length / 4, '0')} ${list}`;
}
