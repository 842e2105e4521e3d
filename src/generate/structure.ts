import type { GateKind } from '../circuit/netlist.js';
import type { CircuitDescription, GateDescription } from '../circuit/description.js';

export const isFlipFlop = ({ kind }: GateDescription): boolean => kind === 'DFF';

/** Whether gates of the kind take any number of inputs. */
export const isWide = (kind: GateKind): boolean => /AND|OR|LUT/.test(kind);

/** The nets that a stimulus sets, in the order of its columns. */
export function sourcesOf({ inputs, gates }: CircuitDescription): string[] {
  return [...inputs, ...gates.filter(isFlipFlop).map(({ name }) => name)];
}

/** The nets that a response shows, in the order of its columns. */
export function sinksOf({ outputs, gates }: CircuitDescription): string[] {
  return [...outputs, ...gates.filter(isFlipFlop).map(({ inputs }) => inputs[0])];
}

/** A net stands here once for each output or pin that reads it. */
export function readingsOf({ outputs, gates }: CircuitDescription): string[] {
  return [...outputs, ...gates.flatMap(({ inputs }) => inputs)];
}

export function unreadNets(circuit: CircuitDescription): string[] {
  const read = new Set(readingsOf(circuit));
  const nets = [...circuit.inputs, ...circuit.gates.map(({ name }) => name)];
  return nets.filter((net) => !read.has(net));
}

export const countGates = ({ gates }: CircuitDescription): number =>
  gates.filter((gate) => !isFlipFlop(gate)).length;

/** The logic that the roots depend on, each gate after those that it reads. */
export function logicBehind(
  { gates }: CircuitDescription,
  roots: readonly string[],
): GateDescription[] {
  const unseen = new Map(gates.filter((gate) => !isFlipFlop(gate)).map((g) => [g.name, g]));
  const ordered: GateDescription[] = [];
  // A name asks for a visit; a gate is one whose inputs have had theirs.
  const stack: (string | GateDescription)[] = roots.toReversed();
  for (let top = stack.pop(); top !== undefined; top = stack.pop()) {
    if (typeof top !== 'string') ordered.push(top);
    const gate = typeof top === 'string' && unseen.get(top);
    if (!gate) continue;
    unseen.delete(gate.name);
    stack.push(gate);
    for (const input of gate.inputs) stack.push(input);
  }
  return ordered;
}

export function hasOddities(circuit: CircuitDescription): boolean {
  const repeats = (nets: readonly string[]): boolean => new Set(nets).size < nets.length;
  return (
    repeats([...sourcesOf(circuit), ...circuit.outputs]) ||
    circuit.gates.some(({ kind, inputs }) => repeats(inputs) || (isWide(kind) && !inputs[1])) ||
    unreadNets(circuit).length > 0
  );
}
