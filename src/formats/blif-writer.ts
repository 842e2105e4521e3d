import type { Driver, Netlist } from '../circuit/netlist.js';
import { claimName } from '../support/free-name.js';
import { printable } from '../support/wording.js';
import { spellable } from './names.js';

const UNSPELLABLE = /[\s#=]|\\$|^\./g;

export function* blifLines(netlist: Netlist): Generator<string> {
  const names = spellable(netlist.names, UNSPELLABLE);
  const taken = new Set(names);
  yield `.model ${printable(netlist.name).replace(UNSPELLABLE, '_')}`;
  for (const net of netlist.inputs) yield `.inputs ${names[net]}`;
  for (const { net } of netlist.outputs) yield `.outputs ${names[net]}`;
  for (const gate of netlist.gates) {
    const inputs = gate.inputs.map((net) => names[net]);
    const output = names[gate.net];
    if (gate.kind === 'DFF') {
      yield `.latch ${inputs[0]} ${output} ${netlist.initial.get(gate.net) ?? 3}`;
      continue;
    }
    // The cover of a wide parity gate would be exponential.
    while (gate.kind.startsWith('X') && inputs.length > 2) {
      const partial = claimName(`${output}$${inputs.length}`, taken);
      yield* [`.names ${inputs.splice(-2).join(' ')} ${partial}`, '01 1', '10 1'];
      inputs.push(partial);
    }
    yield `.names ${[...inputs, output].join(' ')}`;
    yield* coverOf(gate, inputs.length).map((row) => row.trim());
  }
  yield '.end';
}

function coverOf({ kind, table = 0n }: Driver, width: number): string[] {
  const row = (bits: number): string =>
    Array.from({ length: width }, (_, at) => (bits >> at) & 1).join('');
  const where = (isOne: (bits: number) => boolean): string[] => {
    const ones = Array.from({ length: 2 ** width }, (_, bits) => bits).filter(isOne);
    return ones.length > 0 || width === 0
      ? ones.map((bits) => `${row(bits)} 1`)
      : [`${'-'.repeat(width)} 0`];
  };
  if (kind === 'LUT') return where((bits) => ((table >> BigInt(bits)) & 1n) === 1n);
  if (kind === 'XOR' || kind === 'XNOR')
    return where((bits) => ((bits ^ (bits >> 1)) & 1) === Number(kind === 'XOR'));
  if (kind === 'ZERO' || kind === 'ONE') return where(() => kind === 'ONE');
  const isOr = kind.endsWith('OR');
  return [`${(isOr ? '0' : '1').repeat(width)} ${Number(kind.startsWith('N') === isOr)}`];
}
