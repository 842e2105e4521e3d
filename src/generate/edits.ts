import type { CircuitDescription, GateDescription } from '../circuit/description.js';
import { isFlipFlop, logicBehind, sinksOf } from './structure.js';

export type Description = CircuitDescription;

/** Removes the logic and the inputs that neither the response nor a kept net depends on. */
export function prune(circuit: Description, kept: readonly string[] = []): Description {
  const roots = [...sinksOf(circuit), ...kept];
  const live = new Set([...roots, ...logicBehind(circuit, roots).flatMap(({ inputs }) => inputs)]);
  return {
    ...circuit,
    inputs: circuit.inputs.filter((net) => live.has(net)),
    gates: circuit.gates.filter((gate) => isFlipFlop(gate) || live.has(gate.name)),
  };
}

/** Makes the nets of these gates primary inputs. */
export function cut(circuit: Description, removed: readonly GateDescription[]): Description {
  const names = new Set(removed.map(({ name }) => name));
  return {
    ...circuit,
    inputs: [...circuit.inputs, ...names],
    outputs: circuit.outputs.filter((net) => !names.has(net)),
    gates: circuit.gates.filter(({ name }) => !names.has(name)),
  };
}

/** The same, and the gates that fed them become outputs. */
export function excise(circuit: Description, removed: readonly GateDescription[]): Description {
  const rest = cut(circuit, removed);
  const exposed = new Set(removed.flatMap(({ inputs }) => inputs));
  const feeders = rest.gates.filter((gate) => !isFlipFlop(gate) && exposed.has(gate.name));
  return { ...rest, outputs: [...new Set([...rest.outputs, ...feeders.map(({ name }) => name)])] };
}

/** Makes all that read one net read another. */
export function substitute(circuit: Description, old: string, replacement: string): Description {
  const swap = (nets: readonly string[]): string[] =>
    nets.map((net) => (net === old ? replacement : net));
  return {
    ...circuit,
    outputs: [...new Set(swap(circuit.outputs))],
    gates: circuit.gates.map((gate) => ({ ...gate, inputs: swap(gate.inputs) })),
  };
}

export function replaceGate(circuit: Description, changed: GateDescription): Description {
  const gates = circuit.gates.map((gate) => (gate.name === changed.name ? changed : gate));
  return { ...circuit, gates };
}

/** A LUT keeps the half of its table in which that pin is 0. */
export function withoutPin(gate: GateDescription, pin: number): GateDescription {
  const inputs = gate.inputs.toSpliced(pin, 1);
  if (gate.table === undefined) return { ...gate, inputs };
  const rows = [...gate.table.toString(2)].reverse().filter((_, row) => !((row >> pin) & 1));
  return { ...gate, inputs, table: BigInt(`0b${rows.reverse().join('')}`) };
}
