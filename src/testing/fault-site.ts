import type { CircuitDescription } from '../circuit/description.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';

/** A stem if there is no reader. */
export interface FaultSite {
  readonly net: string;
  /** The net that the reading gate drives, or `OUTPUTS`. */
  readonly reader?: string | typeof OUTPUTS;
  /** An index into the reader's inputs, or into the outputs. */
  readonly pin?: number;
  readonly value: 0 | 1;
}

export const OUTPUTS = Symbol('outputs');

/** Reads a fault's name against plain data, apart from the engine's own reading of it. */
export function locateFault(circuit: CircuitDescription, fault: string): FaultSite {
  const [, line = '', digit] = /^(.*?) *\/([01])$/s.exec(String(fault).trim()) ?? [];
  const value = digit === '1' ? 1 : 0;
  const isNet = (net: string): boolean =>
    circuit.inputs.includes(net) ||
    circuit.gates.some(({ name, inputs }) => name === net || inputs.includes(net));
  if (isNet(line)) return { net: line, value };
  for (const { index } of line.matchAll(/->/g)) {
    const branch = locateBranch(circuit, line.slice(0, index), line.slice(index + 2));
    if (branch) return { ...branch, value };
  }
  throw new InputError(`the circuit has no fault ${quote(String(fault))}. listFaults names them.`);
}

function locateBranch(
  { gates, outputs }: CircuitDescription,
  net: string,
  target: string,
): Omit<FaultSite, 'value'> | undefined {
  const [, reader, position] = /^(.*?)(?:\((\d+)\))?$/s.exec(target) ?? [];
  const gate = gates.find(({ name, inputs }) => name === reader && inputs.includes(net));
  if (gate) {
    const pin = position ? Number(position) - 1 : gate.inputs.indexOf(net);
    return gate.inputs[pin] === net ? { net, reader, pin } : undefined;
  }
  if (!reader.startsWith(net) || !/^(_PO)+$/.test(reader.slice(net.length))) return undefined;
  const pin = [...outputs.keys()].filter((at) => outputs[at] === net)[Number(position ?? 1) - 1];
  return pin === undefined ? undefined : { net, reader: OUTPUTS, pin };
}
